"""Round the master program: open its most open facility for good, solve again, and so on."""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.master import Master
from edgeon._bound.relaxation import RouteRelaxation
from edgeon._problem.arrays import Flags
from edgeon._problem.constraints import Constraints
from edgeon._problem.plan import Plan
from edgeon._routed.pool import Pool

_LIKELY, _FEW_SITES, _ROUTES_PER_DEMAND = 0.005, 100, 9
# With more facilities in doubt than this, several are opened at once.
_DOUBTFUL_PER_STEP, _NOISE, _CRUMB = 40, 0.15, 1e-6
# If opening a facility adds this share of its score, closing it is tried too.
_SETBACK = 0.25


def favoured_program(relaxation: RouteRelaxation, pool: Pool) -> Master:
    """Over the sites that the relaxation favours, and with its cuts."""
    problem, sites = relaxation.problem, relaxation.problem.sites
    is_likely = (pool.openness[: len(sites.node)] > _LIKELY) | (sites.allowed.sum() <= _FEW_SITES)
    allowed = sites.required | (sites.allowed & is_likely)
    routes = pool.routes.take(np.flatnonzero(allowed[pool.routes.site]))
    most = _ROUTES_PER_DEMAND * (1 + 3 * (problem.protection is not None))
    routes = relaxation.favoured_routes(allowed, most) + routes.first_of_each_demand(most)
    problem = attrs.evolve(problem, sites=attrs.evolve(sites, allowed=allowed))
    return Master.over(
        Constraints(problem), routes.take(np.flatnonzero(routes.are_allowed(problem)))
    )


def dive(master: Master, rng: np.random.Generator, should_stop: Callable[[], bool]) -> Plan | None:
    """A different plan each time, which may leave demands short.

    If it is stopped, the facilities that are still in doubt open.
    """
    constraints, last = master.constraints, None

    def solved(held: Flags, allowed: Flags) -> float:
        master.restrict(held, allowed)
        return master.score() if master.solve(should_stop) else np.inf

    held, allowed = constraints.required, constraints.allowed
    score = solved(held, allowed)
    while score < np.inf:
        opened = master.opened
        last = master.plan(opened > _CRUMB)
        if not len(doubtful := np.flatnonzero((opened > _CRUMB) & (opened < 1 - _CRUMB))):
            return last
        order = np.argsort(-opened[doubtful] - _NOISE * rng.random(len(doubtful)))
        chosen = doubtful[order[: 1 + len(doubtful) // _DOUBTFUL_PER_STEP]]
        is_chosen = np.zeros(len(held), np.bool_)
        is_chosen[chosen[np.unique(constraints.place[chosen], return_index=True)[1]]] = True
        if_open = solved(held | is_chosen, allowed)
        if if_open > score + _SETBACK * abs(constraints.score[chosen]).sum():
            if (if_closed := solved(held, allowed & ~is_chosen)) < if_open:
                score, allowed = if_closed, allowed & ~is_chosen
                continue
            if_open = solved(held | is_chosen, allowed)
        score, held = if_open, held | is_chosen
    return last if should_stop() else None
