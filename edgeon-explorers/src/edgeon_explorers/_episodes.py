"""Anneal one region after another, going back to the best plan after each.

Over a whole country, some demand is always short and some region is always unlucky. A region of a
dozen sites ends valid, and is kept only if it improved.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from edgeon import Search
from edgeon.kernels import restore_best
from edgeon_explorers._starts import among_likely_sites, start
from edgeon_explorers._tuning import TUNING
from edgeon_explorers._walker import Walker

Anneal = Callable[[Walker, int], None]
"""Cools the walker's focus once, in about that many moves."""

# With time to spare, a search ends after this many schedules' worth of moves without a gain.
_PATIENCE = 6
_LEAST_PASSES = 2.0


def explore(search: Search, anneal: Anneal, effort: float, *, guided: bool = True) -> None:
    """Search from a first plan until the schedule or the time ends."""
    state = search.placement.state
    if state.judge_address:
        # Black-box rules slow every move down a hundredfold, so get near a good plan without them.
        with search.drafting(judged=False):
            _improve(search, anneal, effort, time_share=0.3)
        search.offer()
    elif guided:
        with among_likely_sites(
            search, partial(_improve, search, anneal, effort, TUNING.head_start)
        ) as has_hint:
            if has_hint:
                _improve(search, anneal, effort * TUNING.guided_share, TUNING.guided_share)
                effort *= 1 - TUNING.guided_share
    _improve(search, anneal, effort, time_share=1.0)


def _improve(search: Search, anneal: Anneal, effort: float, time_share: float) -> None:
    if (walker := start(search)) is None:
        return
    walk, seconds = walker.walk, search.seconds_left
    scheduled = walker.scheduled_moves(effort)
    began = last_gain = walk.moves
    for copies in regions(walker):
        budget = scheduled if seconds is None else walker.moves_per_second * seconds * time_share
        share_of_pass = len(walker.focus) / walker.demand_count
        moves = min(
            TUNING.moves_per_copy * copies * 2 ** search.rng.uniform(-0.5, 0.5),
            budget * share_of_pass / _LEAST_PASSES,
        )
        if episode(walker, anneal, moves):
            last_gain = walk.moves
        if seconds is None:
            walker.fraction = (walk.moves - began) / scheduled
            done = walker.fraction >= 1
        else:
            done = (search.seconds_left or 0) < seconds * (1 - time_share)
            done |= walk.moves - last_gain > _PATIENCE * scheduled
        if search.should_stop(walker.fraction) or done:
            return


def episode(walker: Walker, anneal: Anneal, moves: float) -> bool:
    """Anneal the focus, and go back to the best plan. Returns whether that is a new one."""
    state = walker.state
    version = state.best.version
    with _with_one_site_fewer(walker):
        anneal(walker, max(20, int(moves)))
    restore_best(state)
    if state.best.faults > 0 and not walker.search.should_stop():
        walker.mend()
    return state.best.version > version


@contextmanager
def _with_one_site_fewer(walker: Walker) -> Iterator[None]:
    """Now and then close a site that spare capacity could stand in for, and allow no more.

    Left to itself, a walk opens a site for the last few percent of the load, and keeps it.
    """
    search, sites, flows = walker.search, walker.state.sites, walker.state.flows
    live = np.flatnonzero(flows.share[: flows.used])
    near = np.unique(flows.site[live[walker.walk.in_focus[flows.demand[live]]]])
    spare = near[
        (sites.compute[near] <= sites.compute_left[near].sum())
        & (sites.network[near] <= sites.network_left[near].sum())
        & ~sites.required[near]
    ]
    if len(spare) and not walker.state.best.faults and search.rng.random() < TUNING.lean_rate:
        idle = sites.compute_left[spare] / sites.compute[spare]
        search.placement.close(int(spare[np.argmax(idle + search.rng.random(len(spare)) / 2)]))
        sites.most_open = sites.open_count
    try:
        yield
    finally:
        sites.most_open = len(sites.node)


def regions(walker: Walker) -> Iterator[float]:
    """Focus on region after region, least visited first. Yields each one's number of copies."""
    state, rng = walker.state, walker.search.rng
    visits = rng.random(walker.demand_count)
    while True:
        per_site = walker.demand_count / max(1, state.sites.open_count)
        size = max(per_site, 2) * TUNING.region_sites * 2 ** rng.uniform(-0.7, 1.3)
        short = state.short.items[: state.short.count]
        seed = rng.choice(short) if len(short) and rng.random() < 0.7 else visits.argmin()
        walker.focus_around(int(seed), int(size))
        focus = walker.focus
        # The middle of a region gains more from an episode than its rim does.
        visits[focus] += np.linspace(1.3, 0.7, len(focus))
        yield float(state.demands.copies[focus].sum())
