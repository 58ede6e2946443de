"""From shares of a market back to a plan of the problem, with links that fill up after all."""

import numpy as np

from edgeon._placement.build import empty_state
from edgeon._placement.kernels.changes import assign_further, reset_to
from edgeon._placement.kernels.state import NONE, SLIVER
from edgeon._placement.route_lists import load_plan, plan_of
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Floats, Problem
from edgeon._reduction.layout import Layout
from edgeon._reduction.matrix import CostMatrix


def expanded(layout: Layout, shares: Floats, matrix: CostMatrix) -> Plan:
    """Each demand takes its client's shares, on its own cheapest routes."""
    share = np.minimum(shares, 1.0)[layout.market.pair_of_client()]
    used = np.flatnonzero(share > 1e-10)
    pairs, sites = layout.market.pairs[used], layout.sites
    routes = matrix.routes(pairs, sites[matrix.host[pairs]])
    return Plan(sites=np.sort(sites[sites != NONE]), routes=routes, share=share[used])


def fitted(problem: Problem, plan: Plan) -> Plan | None:
    """The plan if it is valid. Otherwise what does not fit goes wherever there is room, if any."""
    if _fits(problem, plan):
        return plan
    state = empty_state(problem, 0)
    state.demands.price[~state.demands.optional] = 1e100
    reset_to(state, plan.sites)
    # Those with the least time to spare have the fewest other routes.
    urgency = problem.demands.horizon[plan.routes.demand] - plan.routes.delay(problem)
    load_plan(state, problem, plan.take(np.lexsort((urgency, plan.share > 1e-4))))
    missing = state.demands.missing
    displaced = np.flatnonzero(missing[plan.routes.demand] > SLIVER)
    for demand, site in zip(
        plan.routes.demand[displaced], plan.routes.site[displaced], strict=True
    ):
        assign_further(state, demand, site, 1.0, False)
    for demand in np.unique(plan.routes.demand[displaced]).tolist():
        assign_further(state, demand, NONE, missing[demand], False)
    for demand in state.short.items[: state.short.count].tolist():
        assign_further(state, demand, NONE, missing[demand], True)
        if missing[demand] > SLIVER:
            return None
    return None if state.limits.broken.count else plan_of(state, state.sites.is_open, state.flows)


def _fits(problem: Problem, plan: Plan) -> bool:
    sites, limits = problem.sites, problem.limits
    owner = np.repeat(np.arange(len(limits.names)), np.diff(limits.terms.start))
    terms = limits.terms.value * np.isin(limits.terms.index, plan.sites)
    totals = np.bincount(owner, terms, len(limits.names))
    sides = (
        *zip(
            plan.loads(problem), (sites.compute, sites.network, problem.passage_room()), strict=True
        ),
        (plan.unserved(problem)[np.isinf(problem.demands.penalty)], np.zeros(1)),
        (totals, limits.upper),
        (-totals, -limits.lower),
    )
    is_within = all((used <= most + 1e-7 * np.maximum(abs(most), 1)).all() for used, most in sides)
    return is_within and bool(plan.routes.are_allowed(problem).all())
