"""From shares of a market back to a plan of the problem, with links that fill up after all."""

import numpy as np

from edgeon._placement.build import empty_state
from edgeon._placement.kernels.changes import reset_to
from edgeon._placement.kernels.further import assign_further
from edgeon._placement.kernels.state import NONE, SLIVER
from edgeon._placement.route_tree import load_plan, plan_of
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


def fitted(problem: Problem, plan: Plan, most_short: float = np.inf) -> Plan | None:
    """The plan if it is valid. Otherwise what does not fit goes wherever there is room, if any."""
    if plan.fits(problem, 1e-7):
        return plan
    state = empty_state(problem, 0)
    state.demands.price[~state.demands.optional] = 1e100
    reset_to(state, np.concatenate((plan.sites, problem.standing_sites())))
    # Those with the least time to spare have the fewest other routes.
    urgency = problem.demands.horizon[plan.routes.demand] - plan.routes.delay(problem)
    load_plan(state, problem, plan.take(np.lexsort((urgency, plan.share > 1e-4))))
    if state.short.count > most_short:
        return None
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
    mended = plan_of(state, state.sites.is_open, state.flows)
    return mended if not state.limits.broken.count and mended.fits(problem) else None
