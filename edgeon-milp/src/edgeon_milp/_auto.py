"""`auto`: the cost matrix where it suits; otherwise a dive, annealing, and the solver."""

import math

import numpy as np

from edgeon import Search

# Above this certified gap, the cost matrix may be what is in the way.
_NEAR = 0.03
_NEARLY_PROVEN, _MOST_DOUBT = 0.01, 0.2
# The solver proves a plan of this many demands within a second or two; and with time, of this many.
_QUICK_TO_PROVE, _PROVABLE = 15, 110
# A dive through n demands takes about this many seconds times n².
_DIVING_SECONDS, _MOST_DEMANDS_FOR_A_COUNTED_DIVE = 2.4e-5, 400
_LEAST_SECONDS_FOR_SOLVER, _SOLVER_SECONDS_PER_DEMAND = 2.0, 0.012
# For hsa. On a mesh, listing the routes takes about this long, and cannot be cut short.
_SECONDS_TO_LIST_A_DEMAND = 1e-3
_SECONDS_TO_PACK_A_DEMAND = 0.08


def run_auto(search: Search, effort: float) -> None:
    if search.implementing("edgeon_plan_cost") or search.implementing("edgeon_check_plan"):
        # Only annealing can heed such rules, but the best sites without them are a good start.
        search.relocate(effort, seconds=search.seconds_left and _share(search, 0.3))
        _anneal(search, effort=effort)
    elif search.seconds_left is None:
        _by_schedule(search, effort)
    else:
        _by_clock(search)


def _by_schedule(search: Search, effort: float) -> None:
    demands = len(search.problem.demands.node)
    suits = search.relocate(effort)
    if suits and _is_near(search) and demands > _PROVABLE:
        return
    can_dive = (
        search.problem.split
        and not suits
        and demands <= _MOST_DEMANDS_FOR_A_COUNTED_DIVE * min(effort, 1)
    )
    if can_dive:
        search.dive()
    if _is_near(search):
        _anneal(search, effort=effort * (0.3 if suits else 0.8))
    else:
        _anneal_afresh(search, effort=effort)
    if demands <= _QUICK_TO_PROVE or (search.best is None and demands <= _PROVABLE):
        _prove(search)


def _by_clock(search: Search) -> None:
    demands = len(search.problem.demands.node)
    is_provable = demands <= _PROVABLE
    suits = search.relocate(math.inf, seconds=_share(search, 0.2 if is_provable else 0.7))
    listing = _SECONDS_TO_LIST_A_DEMAND * demands
    is_late = math.isfinite(search.best_score) and _share(search, 1) < listing
    if suits and (_is_near(search) or is_late) and not is_provable:
        search.relocate(math.inf)
        if _share(search, 1) < 2 * listing:
            return
    if search.should_stop():
        return
    is_annealed = False
    if not suits and search.problem.split and _DIVING_SECONDS * demands**2 < _share(search, 0.6):
        _anneal(search, seconds=_share(search, 0.04))
        is_quick = _DIVING_SECONDS * demands**2 < _share(search, 0.3)
        if is_quick or search.best is None or _is_decided(search):
            search.dive(seconds=_share(search, 0.7))
        if is_annealed := not _is_near(search):
            _anneal_afresh(search, seconds=_share(search, 0.2))
    if not search.problem.split and search.best is None:
        # No dive packs whole demands, and the solver cannot mend a rough plan of them.
        packing = _SECONDS_TO_PACK_A_DEMAND * demands
        _anneal(search, seconds=packing if packing < _share(search, 0.7) else None)
    if _share(search, 1) < _LEAST_SECONDS_FOR_SOLVER + _SOLVER_SECONDS_PER_DEMAND * demands:
        _anneal(search)
    elif demands <= _QUICK_TO_PROVE * 2 or (is_provable and _is_near(search, _NEARLY_PROVEN)):
        _anneal(search, seconds=min(_share(search, 0.4), demands / 15))
        _prove(search, seconds=_share(search, 0.6))
    if _share(search, 1) > _LEAST_SECONDS_FOR_SOLVER and _resume(search):
        search.run("lns", anneal=not is_annealed)
    else:
        _anneal(search)


def _share(search: Search, share: float) -> float:
    return share * (search.seconds_left or 0.0)


def _is_near(search: Search, gap: float = _NEAR) -> bool:
    bound, score = search.bound, search.best_score
    return math.isfinite(score) and (bound is None or score - bound <= gap * abs(bound))


def _is_decided(search: Search) -> bool:
    """Whether the relaxation has most sites wholly open or closed, so that a dive stays near it."""
    if (openness := search.openness) is None:
        return search.bound is None
    return bool(np.minimum(openness, 1 - openness).sum() <= _MOST_DOUBT * openness.sum())


def _resume(search: Search) -> bool:
    """Put the best plan in the placement. False if the search has to stop."""
    if search.should_stop():
        return False
    if (plan := search.best) is None:
        return True
    with search.drafting():
        search.placement.load(plan)
    search.offer()
    return True


def _anneal(search: Search, seconds: float | None = None, effort: float = 1.0) -> None:
    if _resume(search):
        search.run("hsa", seconds=seconds, effort=effort)


def _anneal_afresh(search: Search, seconds: float | None = None, effort: float = 1.0) -> None:
    """Where the relaxation is loose, a dive ends far from the best plans."""
    if not search.should_stop():
        with search.drafting():
            search.placement.clear()
        search.run("hsa", seconds=seconds, effort=effort)


def _prove(search: Search, seconds: float | None = None) -> None:
    problem = search.problem
    if len(problem.demands.node) and problem.sites.allowed.any() and not search.should_stop():
        search.run("milp", seconds=seconds)
