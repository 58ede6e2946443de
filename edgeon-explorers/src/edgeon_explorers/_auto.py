"""`auto`: core's engine, with annealing and, where it is installed, the solver as further steps."""

from collections.abc import Generator, Iterator
from contextlib import nullcontext, suppress
from typing import ClassVar

import attrs
import numpy as np
from numpy.typing import NDArray

import edgeon
from edgeon import Search, Step
from edgeon_explorers._episodes import episode, regions
from edgeon_explorers._hsa import HybridAnnealing
from edgeon_explorers._parameters import effort
from edgeon_explorers._starts import only_likely_sites, start, take_up_best, take_up_rounding
from edgeon_explorers._tuning import TUNING
from edgeon_explorers._walker import PYTHON_COST

_WORK_TO_LIST_A_DEMAND, _WORK_PER_MOVE, _WITH_SIDE_RULES = 1e4, 1600, 6
# The first pass is short, and each later one has twice the moves.
_FIRST_MOVES_PER_COPY = 30
# It ends after so many schedules' worth of moves without a gain.
_PATIENCE = 3
# After the search, the solver gets a network this small; or this one, if there is no plan.
_QUICK_TO_PROVE, _PROVABLE, _EFFORT_TO_PROVE = 15, 110, 10


@attrs.frozen(kw_only=True)
class Automatic:
    """The default: every search that suits the network, each for as long as it gains."""

    can_resume: ClassVar = True
    relocates: ClassVar = True
    gives_way_to: ClassVar = "milp"

    effort: float = effort()

    def explore(self, search: Search) -> None:
        problem = search.problem
        is_judged = search.implementing("edgeon_plan_cost") or search.implementing(
            "edgeon_check_plan"
        )
        if is_judged or not len(problem.demands.node) or not problem.sites.allowed.any():
            # Only annealing can heed such rules, but the best sites without them are a good start.
            search.relocate(self.effort, seconds=search.seconds_left and 0.3 * search.seconds_left)
            take_up_best(search)
            search.run("hsa", effort=self.effort)
            return
        demands = len(problem.demands.node)
        work, is_fresh = _WORK_TO_LIST_A_DEMAND * demands * min(self.effort, 1), search.best is None
        steps = Step(_head_start(search), work), Step(_annealing(search, is_fresh), work)
        search.schedule(*steps, "lns", "milp", effort=self.effort)
        if demands <= (_PROVABLE if search.best is None else _QUICK_TO_PROVE):
            search.schedule("milp", effort=_EFFORT_TO_PROVE)
        if search.best is None:
            start(search)  # The nearest attempt shows the user what is in the way.

    def warm_up(self) -> None:
        """It picks its kernels by the network, and a later run should not stop for more of them."""
        operator = edgeon.generate(20, shape="operator")
        whole = attrs.evolve(operator, settings=attrs.evolve(operator.settings, split=False))
        for scenario in whole, edgeon.generate(8):
            with suppress(edgeon.InputError):
                edgeon.solve(scenario, explorer="hsa", params={"effort": 0.05})


def _head_start(search: Search) -> Generator[float | None, None, None]:
    """Until the relaxation has settled."""
    episodes = _episodes(search, None, is_fresh=False)
    while search.openness is None and (work := next(episodes, None)) is not None:
        yield work


def _annealing(search: Search, is_fresh: bool) -> Generator[float | None, None, None]:
    while (openness := search.openness) is None:
        yield None
    yield from _episodes(search, openness, is_fresh=is_fresh)


def _episodes(
    search: Search, openness: NDArray[np.float64] | None, *, is_fresh: bool
) -> Iterator[float]:
    """`hsa`, with the work of each episode. A search that `is_fresh` began without a plan."""
    take_up_best(search)
    if (walker := start(search)) is None:
        return
    walk, anneal, demands = walker.walk, HybridAnnealing().anneal, len(search.problem.demands.node)
    slowness = 1 if search.is_compiled else PYTHON_COST
    per_move = (
        _WORK_PER_MOVE * slowness * (_WITH_SIDE_RULES if search.problem.has_side_rules else 1)
    )
    if openness is not None and is_fresh:
        take_up_rounding(search, openness, is_fresh)
    known, last_gain, visited = search.best_score, walk.moves, 0
    for copies in regions(walker):
        if search.best_score < known:
            take_up_best(search)
        passes, before = visited // demands, walk.moves
        moves = copies * min(_FIRST_MOVES_PER_COPY * 2 ** min(passes, 9), TUNING.moves_per_copy)
        hint = openness if passes % 3 < 2 and search.best is not None else None
        with nullcontext() if hint is None else only_likely_sites(search, hint):
            if episode(walker, anneal, moves / slowness):
                last_gain = walk.moves
        known, visited = search.best_score, visited + len(walker.focus)
        yield per_move * (walk.moves - before)
        is_stale = walk.moves - last_gain > _PATIENCE * walker.scheduled_moves(1)
        if is_stale and search.best is not None:
            return
