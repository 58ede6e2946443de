"""What fits where. Nothing here changes a Placement."""

from edgeon._native.jit import inner_kernel
from edgeon._placement.kernels.building import building_score
from edgeon._placement.kernels.ledger import excess_at
from edgeon._placement.kernels.routing import rule_score
from edgeon._placement.kernels.shield import shielded
from edgeon._placement.kernels.state import NONE, SLIVER, State

LEAST_SHARE = 1e-5
"""A demand is not split for less than this."""


@inner_kernel
def fit(share: float, need: float, left: float) -> float:
    """`share`, cut down so that `share × need` fits into `left`. An exact fit survives rounding."""
    fits = need == 0 or share * need * (1 - 1e-10) <= left + 1e-8
    return share if fits else max(left, 0.0) / need


@inner_kernel
def least_traffic(state: State, demand: int) -> float:
    """The room that a route needs in order to be of any use to the demand."""
    share = min(2 * LEAST_SHARE, state.demands.missing[demand]) if state.split else 1 - 1e-10
    return float(share * state.demands.network[demand] - 1e-8)


@inner_kernel
def copies_at(state: State, demand: int, site: int) -> float:
    flows, copies = state.flows, 0.0
    flow = state.demands.first_flow[demand]
    while flow != NONE:
        if flows.site[flow] == site:
            copies += flows.share[flow]
        flow = flows.next_of_demand[flow]
    return copies


@inner_kernel
def usable(state: State, share: float, wanted: float) -> float:
    """`share`, or 0 if it is a crumb, or part of a copy that must stay whole."""
    if state.split:
        return share if share >= LEAST_SHARE or (share >= wanted and share > SLIVER / 2) else 0.0
    return 1.0 if share > 1 - 1e-9 else 0.0


@inner_kernel
def site_room(state: State, demand: int, site: int) -> float:
    """How much of what the demand lacks the site could take, if open, routes aside."""
    demands, sites = state.demands, state.sites
    wanted = demands.missing[demand]
    share = fit(min(wanted, 1.0), demands.compute[demand], sites.compute_left[site])
    share = fit(share, demands.network[demand], sites.network_left[site])
    if usable(state, share, wanted) == 0:
        return 0.0
    if demands.copies[demand] > 1:
        share = min(share, 1.0 - copies_at(state, demand, site))
        if state.shield.is_used:
            share = shielded(state, demand, site, demand, share)
    if state.loads.count:
        share = _within_loads(state, demand, site, share)
    return usable(state, share, wanted)


@inner_kernel
def _within_loads(state: State, demand: int, site: int, share: float) -> float:
    loads, is_closed = state.loads, not state.sites.is_open[site]
    for i in range(loads.start[site], loads.start[site + 1]):
        need = loads.weight[i] * loads.amount[loads.first_amount[i] + demand]
        share = fit(share, need, loads.left[loads.limit[i]] - is_closed * loads.when_open[i])
    return share


@inner_kernel
def route_room(state: State, demand: int, route: int, share: float) -> float:
    """How much of `share` the route can carry."""
    routes, network = state.routes, state.network
    roots, left, most = len(state.demands.node), 1e300, share
    if state.candidates.count and building_score(state, route) > 1e300:
        return 0.0
    if state.shield.is_used:
        most = shielded(state, demand, NONE, route, share)
    while route >= roots:
        arc, route = routes.arc[route], routes.parent[route]
        left = min(left, network.bandwidth_left[arc])
        if route >= roots:
            left = min(left, network.transit_left[network.tail[arc]])
    return usable(state, fit(most, state.demands.network[demand], left), share)


@inner_kernel
def copy_score(state: State, demand: int, site: int) -> float:
    """The score of one copy at the site, route aside; infinite if a rule forbids it."""
    demands, sites = state.demands, state.sites
    credit = demands.compute[demand] * sites.compute_credit[site]
    credit += demands.network[demand] * sites.network_credit[site]
    return float(rule_score(demands, demand, site) - credit * demands.duty[demand])


@inner_kernel
def can_open(state: State, site: int) -> bool:
    """Whether the site is allowed, its node is free, and no ceiling stands in the way."""
    sites, limits = state.sites, state.limits
    if not sites.allowed[site] or sites.open_at[sites.node[site]] != NONE:
        return False
    if sites.open_count >= sites.most_open:
        return False
    for i in range(limits.start[site], limits.start[site + 1]):
        limit = limits.limit[i]
        total = limits.total[limit] + limits.coefficient[i]
        over = limits.is_ceiling[limit] and total > limits.upper[limit]
        if over and excess_at(limits, limit, total) > 0:
            return False
    loads = state.loads
    for i in range(loads.start[site], loads.start[site + 1]):
        if fit(1.0, loads.when_open[i], loads.left[loads.limit[i]]) < 1:
            return False
    return True


@inner_kernel
def usage(state: State, site: int) -> float:
    sites = state.sites
    idle_compute = sites.compute_left[site] / sites.compute[site]
    return float(1 - (idle_compute + sites.network_left[site] / sites.network[site]) / 2)
