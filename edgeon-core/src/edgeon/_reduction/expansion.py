"""From the clients' shares back to a plan of the problem, with links that fill up after all."""

import attrs
import numpy as np

from edgeon._placement.build import empty_state
from edgeon._placement.kernels.changes import reset_to
from edgeon._placement.kernels.further import assign_further
from edgeon._placement.kernels.state import NONE, SLIVER, State
from edgeon._placement.route_tree import load_plan, plan_of
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Floats, Ints, Problem
from edgeon._reduction.layout import Layout
from edgeon._reduction.matrix import CostMatrix

_ATTEMPTS, _MOST_STUCK = 4, 50
_CAUTIONS = 1e-6, 0.001, 0.002, 0.004, 0.008, 0.015, 0.03, 0.06, 0.12, 0.25, 0.5


def expanded(layout: Layout, shares: Floats, matrix: CostMatrix) -> Plan:
    """Each demand takes its client's shares, on its own cheapest routes."""
    share = np.minimum(shares, 1.0)[layout.aggregation.pair_of_client()]
    used = np.flatnonzero(share > 1e-10)
    pairs, sites = layout.aggregation.pairs[used], layout.sites
    routes = matrix.routes(pairs, sites[matrix.host[pairs]])
    return Plan(sites=np.sort(sites[sites != NONE]), routes=routes, share=share[used])


def fitted(
    problem: Problem, plan: Plan, most_short: float = np.inf, wanting: Ints | None = None
) -> Plan | None:
    """The plan if it is valid. Otherwise what does not fit goes wherever there is room, if any.

    The demands that are `wanting` get what they lack too, where that pays.
    """
    if wanting is None and plan.fits(problem, 1e-7):
        return plan
    if problem.hours is None:
        return _refitted(problem, plan, most_short, wanting)
    capacities, one_hour = problem.capacities, attrs.evolve(problem, hours=None)
    limit = capacities.limit
    for caution in _CAUTIONS:
        # Each row counts as smaller by as much as its own busy hour adds, and more if it broke.
        load, peak = capacities.load(plan), capacities.peak(plan)
        is_broken = peak > capacities.limit * (1 + 1e-7)
        stated = np.divide(load, peak, out=np.ones(len(load)), where=is_broken) * (1 - caution)
        left = np.where(is_broken, stated * capacities.limit, capacities.limit - (peak - load))
        limit = np.maximum(np.minimum(limit, left), load * ~is_broken)
        mended = _refitted(capacities._resized(one_hour, limit), plan, most_short, wanting)
        if mended is None or mended.fits(problem):
            return mended
        plan = mended
    return None


def _refitted(problem: Problem, plan: Plan, most_short: float, wanting: Ints | None) -> Plan | None:
    first: list[int] = []
    for _ in range(_ATTEMPTS):
        state = empty_state(problem, 0)
        state.demands.price[~state.demands.optional] = 1e100
        reset_to(state, np.concatenate((plan.sites, problem.standing_sites())))
        _serve(state, first)
        rest = plan.take(np.flatnonzero(~np.isin(plan.routes.demand, first)))
        # Those with the least time to spare have the fewest other routes.
        urgency = problem.demands.horizon[rest.routes.demand] - rest.routes.delay(problem)
        load_plan(state, problem, rest.take(np.lexsort((urgency, rest.share > 1e-4))))
        if state.short.count > most_short:
            return None
        missing, routes = state.demands.missing, rest.routes
        displaced = np.flatnonzero(missing[routes.demand] > SLIVER)
        for demand, site in zip(routes.demand[displaced], routes.site[displaced], strict=True):
            assign_further(state, demand, site, 1.0, False)
        for demand in np.unique(routes.demand[displaced]).tolist():
            assign_further(state, demand, NONE, missing[demand], False)
        short = state.short.items[: state.short.count].tolist()
        stuck = _serve(state, short + ([] if wanting is None else wanting.tolist()))
        if not stuck:
            mended = plan_of(state, state.sites.is_open, state.flows)
            return mended if not state.limits.broken.count and mended.fits(problem) else None
        if len(stuck) > _MOST_STUCK or set(stuck) <= set(first):
            break
        # Their only sites may be full of demands that could go elsewhere.
        first = list(dict.fromkeys(stuck + first))
    return None


def _serve(state: State, demands: list[int]) -> list[int]:
    """Returns those that must be served and still are not, until they are too many."""
    missing, stuck = state.demands.missing, []
    for demand in demands:
        # A site that was opened for a neighbour may have room, though another is nearer.
        for may_open in False, True:
            assign_further(state, demand, NONE, missing[demand], may_open)
        if missing[demand] > SLIVER and not state.demands.optional[demand]:
            stuck.append(demand)
        if len(stuck) > _MOST_STUCK:
            break
    return stuck
