"""The best shares for a given set of open sites, by linear programming.

Moves leave many demands in needless pieces, and never fill the last few percent of a site.
"""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.master import Master
from edgeon._problem.additions import Candidates
from edgeon._problem.constraints import Constraints
from edgeon._problem.partition import partition
from edgeon._problem.plan import Plan, Routes
from edgeon._problem.problem import Problem

_MOST_DEMANDS, _PARTS = 1500, 4
_ROUTES_PER_DEMAND = 14


def as_built(problem: Problem, plan: Plan) -> Problem:
    """With the plan's sites open and no others. Limits on them have no say, and links are free."""
    is_open = np.isin(np.arange(len(problem.sites.node)), plan.sites)
    unlimited = np.full(len(problem.limits.names), np.inf)
    return attrs.evolve(
        problem,
        sites=attrs.evolve(problem.sites, required=is_open, allowed=is_open),
        limits=attrs.evolve(problem.limits, lower=-unlimited, upper=unlimited),
        candidates=Candidates(),
    )


def standing(problem: Problem, plan: Plan, routes: Routes) -> Routes:
    """Those that need only the plan's sites and links."""
    route, candidate = routes.candidates_used(problem)
    is_kept = np.isin(routes.site, plan.sites)
    is_kept[route[~np.isin(candidate, plan.built(problem))]] = False
    return routes.take(np.flatnonzero(is_kept))


def rebalanced(
    problem: Problem,
    plan: Plan,
    routes: Routes,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
) -> Plan:
    """It serves as much as it can. `routes` are by demand and best first."""
    if should_stop() or not len(plan.sites) or not len(problem.demands.node):
        return plan
    if len(problem.demands.node) > _MOST_DEMANDS:
        for region in partition(problem, plan, _PARTS, rng):
            if len(region.demands) < 0.9 * len(problem.demands.node):
                own = region.inward(routes)
                part = rebalanced(region.problem, region.plan, own, rng, should_stop)
                plan = region.merged(plan, part)
        return plan
    return best_shares(problem, plan, routes, should_stop)


def best_shares(
    problem: Problem, plan: Plan, routes: Routes, should_stop: Callable[[], bool]
) -> Plan:
    """As `rebalanced`, in one program however large."""
    routes = plan.routes + standing(problem, plan, routes).first_of_each_demand(_ROUTES_PER_DEMAND)
    if not len(routes):
        return plan
    constraints, score = Constraints(as_built(problem, plan)), abs(routes.score(problem))
    master = Master(constraints, float(score.mean()) or 1.0, 1000 * (score.max() or 1.0))
    master.add(routes)
    return master.plan(constraints.allowed) if master.solve(should_stop) else plan
