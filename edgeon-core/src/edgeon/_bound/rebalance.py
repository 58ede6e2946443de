"""The best shares for a given set of open sites, by linear programming.

Moves leave many demands in needless pieces, and never fill the last few percent of a site.
"""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.linear import LinearProgram
from edgeon._bound.prices import Accounts
from edgeon._problem.additions import Candidates
from edgeon._problem.partition import partition
from edgeon._problem.plan import Plan, Routes
from edgeon._problem.problem import Problem

_MOST_DEMANDS, _PARTS = 400, 4
_ROUTES_PER_DEMAND = 14


def rebalanced(
    problem: Problem,
    plan: Plan,
    routes: Routes,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
) -> Plan:
    """It serves as much as it can. `routes`, by demand and best first, end at open sites."""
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
    is_open = np.isin(np.arange(len(problem.sites.node)), plan.sites)
    sites = attrs.evolve(problem.sites, required=is_open, allowed=is_open)
    # The open sites are given, so limits on them have no say.
    unlimited = np.full(len(problem.limits.names), np.inf)
    limits = attrs.evolve(problem.limits, lower=-unlimited, upper=unlimited)
    # So are the links.
    route, candidate = routes.candidates_used(problem)
    unbuilt = route[~np.isin(candidate, plan.built(problem))]
    routes = routes.take(np.setdiff1d(np.arange(len(routes)), unbuilt))
    routes = plan.routes + routes.first_of_each_demand(_ROUTES_PER_DEMAND)
    if not len(routes):
        return plan
    score = abs(routes.score(problem))
    scale = float(score.mean()) or 1.0
    shortfall_price = np.full(len(problem.demands.node), 1000 * (score.max() or 1.0))
    accounts = Accounts(attrs.evolve(problem, sites=sites, limits=limits, candidates=Candidates()))
    program = LinearProgram(accounts, scale, shortfall_price)
    program.add(routes)
    if not program.solve(should_stop):
        return plan
    share = np.minimum(program.values()[2], 1.0)
    return Plan(sites=plan.sites, routes=program.routes, share=share).take(
        np.flatnonzero(share > 1e-9)
    )
