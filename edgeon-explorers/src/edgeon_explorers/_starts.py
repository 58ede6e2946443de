"""Where a heuristic begins: the strategy's first plan, and then the relaxation, rounded."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from edgeon import Search
from edgeon.kernels import restore_best
from edgeon_explorers._tuning import TUNING
from edgeon_explorers._walker import Walker


def start(search: Search) -> Walker | None:
    """Make and keep a first plan, unless the placement has one. None if nothing can vary."""
    state = search.placement.state
    if math.isinf(state.best.faults):
        search.placement.insist()
        search.complete()
        search.offer()
    restore_best(state)
    if not len(search.problem.demands.node) or not len(search.problem.sites.node):
        return None
    walker = Walker(search)
    if state.best.faults > 0:
        walker.mend()
    return walker


@contextmanager
def among_likely_sites(search: Search, head_start: Callable[[], object] = bool) -> Iterator[bool]:
    """Start from the bound's relaxation, rounded, and open only sites that it favours.

    Moves alone are slow to find which few sites should be large. Gives False if there is no hint.
    `head_start` makes a fair plan before the bound takes its time.
    """
    is_fresh = math.isinf(search.placement.state.best.faults)
    if is_relocated := _relocated(search):
        take_up_best(search)
    elif is_fresh and search.seconds_left and search.bound is not None:
        head_start()
    if start(search) is None or search.should_stop() or (openness := search.openness) is None:
        yield False
        return
    if not is_relocated:
        take_up_rounding(search, openness, is_fresh)
    with only_likely_sites(search, openness):
        yield True


@contextmanager
def only_likely_sites(search: Search, openness: NDArray[np.float64]) -> Iterator[None]:
    placement = search.placement
    placement.allow_only(np.flatnonzero((openness > TUNING.likely) | placement.state.sites.is_open))
    try:
        yield
    finally:
        placement.allow_only(None)


def take_up_rounding(search: Search, openness: NDArray[np.float64], is_fresh: bool) -> None:
    """A rounding that is still rough leads further than a polished first plan does."""
    _round(search, openness)
    leeway = TUNING.rough_rounding * abs(search.best_score) if is_fresh else 0.0
    search.offer()
    if not search.placement.is_complete or search.placement.score > search.best_score + leeway:
        take_up_best(search)


def _relocated(search: Search) -> bool:
    """Round the relaxation on the cost matrix, where that suits and the run has a bound."""
    if search.bound is None or search.placement.state.judge_address:
        return False
    seconds = search.seconds_left and search.seconds_left * TUNING.relocation_share
    return search.relocate(TUNING.relocation_effort, seconds=seconds) and search.best is not None


def _round(search: Search, openness: NDArray[np.float64]) -> None:
    with search.drafting():
        search.placement.clear()
        order, capacity = np.argsort(-openness, kind="stable"), search.problem.sites.compute
        count = np.searchsorted(np.cumsum(capacity[order]), openness @ capacity) + 1
        for site in order[:count].tolist():
            search.placement.open(site)
        search.rebalance()
        start(search)


def take_up_best(search: Search) -> None:
    if (best := search.best) is not None:
        with search.drafting():
            search.placement.load(best)
        search.offer()
