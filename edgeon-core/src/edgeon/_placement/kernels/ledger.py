"""The two changes that a Placement knows, with all their book-keeping and no checks."""

from edgeon._native.jit import inner_kernel
from edgeon._placement.kernels.basics import exclude, include
from edgeon._placement.kernels.state import NONE, SLIVER, Flows, Limits, State

LIMIT_TOLERANCE = 1e-9


@inner_kernel
def shift(state: State, demand: int, site: int, route: int, share: float, score: float) -> None:
    """Add `share` of a demand to a route, or take it off if negative. `score` is per copy."""
    flows, demands, sites = state.flows, state.demands, state.sites
    before, flow = NONE, demands.first_flow[demand]
    while flow != NONE and (flows.route[flow] != route or flows.site[flow] != site):
        before, flow = flow, flows.next_of_demand[flow]
    if flow == NONE:
        flow = new_flow(flows, demand, site, route, share, score)
        flows.next_of_demand[flow] = demands.first_flow[demand]
        demands.first_flow[demand] = flow
        following = sites.first_flow[site]
        flows.next_of_site[flow], flows.previous_of_site[flow] = following, NONE
        if following != NONE:
            flows.previous_of_site[following] = flow
        sites.first_flow[site] = flow
        if state.candidates.count:
            _count_user(state, route, 1)
    else:
        flows.share[flow] += share
        if flows.share[flow] < 1e-12:
            _unlink(state, flow, before)
            if state.candidates.count:
                _count_user(state, route, -1)

    traffic = share * demands.network[demand]
    sites.compute_left[site] -= share * demands.compute[demand]
    sites.network_left[site] -= traffic
    sites.has_room[site] = (sites.compute_left[site] >= sites.least_compute) & (
        sites.network_left[site] >= sites.least_network
    )
    if state.loads.count:
        loads = state.loads
        for i in range(loads.start[site], loads.start[site + 1]):
            amount = loads.amount[loads.first_amount[i] + demand]
            loads.left[loads.limit[i]] -= share * loads.weight[i] * amount
    routes, network, roots = state.routes, state.network, len(demands.node)
    while route >= roots:
        arc, route = routes.arc[route], routes.parent[route]
        network.bandwidth_left[arc] -= traffic
        if route >= roots:
            network.transit_left[network.tail[arc]] -= traffic

    demands.missing[demand] -= share
    if demands.optional[demand]:
        state.score += share * (score - demands.price[demand])
    else:
        state.score += share * score
        state.shortfall -= share
        state.debt -= share * demands.price[demand]
        if demands.missing[demand] > SLIVER:
            include(state.short, demand)
        else:
            exclude(state.short, demand)
    include(state.best.stale_demands, demand)


@inner_kernel
def toggle(state: State, site: int) -> None:
    """Open a closed site, or close an open and empty one."""
    sites, limits, loads = state.sites, state.limits, state.loads
    sign = -1.0 if sites.is_open[site] else 1.0
    sites.is_open[site] = sites.has_room[site] = sign > 0
    sites.open_count += int(sign)
    sites.open_at[sites.node[site]] = site if sign > 0 else NONE
    sites.compute_left[site] = sites.compute[site]
    sites.network_left[site] = sites.network[site]
    state.score += sign * sites.score[site]
    for i in range(limits.start[site], limits.start[site + 1]):
        add_to_limit(limits, limits.limit[i], sign * limits.coefficient[i])
    for i in range(loads.start[site], loads.start[site + 1]):
        loads.left[loads.limit[i]] -= sign * loads.when_open[i]
    include(state.best.stale_sites, site)


@inner_kernel
def add_to_limit(limits: Limits, limit: int, amount: float) -> None:
    limits.excess -= excess_at(limits, limit, limits.total[limit])
    limits.total[limit] += amount
    excess = excess_at(limits, limit, limits.total[limit])
    limits.excess += excess
    if excess > 0:
        include(limits.broken, limit)
    else:
        exclude(limits.broken, limit)


@inner_kernel
def _count_user(state: State, route: int, sign: int) -> None:
    """A link's first user builds it, and its last one takes it away."""
    candidates, routes = state.candidates, state.routes
    while route >= len(state.demands.node):
        candidate, route = candidates.of_link[routes.arc[route] // 2], routes.parent[route]
        if candidate != NONE:
            candidates.users[candidate] += sign
            if candidates.users[candidate] == (sign > 0):
                state.score += sign * candidates.score[candidate]
                if candidates.budget != NONE:
                    outlay = sign * candidates.outlay[candidate]
                    add_to_limit(state.limits, candidates.budget, outlay)


@inner_kernel
def excess_at(limits: Limits, limit: int, total: float) -> float:
    """How far `total` lies outside a limit, in typical sites."""
    off = max(limits.lower[limit] - total, total - limits.upper[limit])
    return float(off / limits.unit[limit]) if off > LIMIT_TOLERANCE * max(1.0, abs(total)) else 0.0


@inner_kernel
def note_change(
    state: State, demand: int, site: int, route: int, share: float, score: float
) -> None:
    journal = state.journal
    if state.in_move:
        at = journal.count
        if at == len(journal.site):
            raise MemoryError("A single move made too many changes to undo.")
        journal.demand[at], journal.site[at], journal.route[at] = demand, site, route
        journal.share[at], journal.score[at] = share, score
        journal.count += 1


@inner_kernel
def new_flow(flows: Flows, demand: int, site: int, route: int, share: float, score: float) -> int:
    flow = flows.free
    if flow == NONE:
        flow = flows.used
        flows.used += 1
    else:
        flows.free = flows.next_of_demand[flow]
    flows.demand[flow], flows.site[flow], flows.route[flow] = demand, site, route
    flows.share[flow], flows.score[flow] = share, score
    return flow


@inner_kernel
def free_flow(flows: Flows, flow: int) -> None:
    flows.share[flow] = 0.0
    flows.next_of_demand[flow] = flows.free
    flows.free = flow


@inner_kernel
def _unlink(state: State, flow: int, before: int) -> None:
    flows = state.flows
    if before == NONE:
        state.demands.first_flow[flows.demand[flow]] = flows.next_of_demand[flow]
    else:
        flows.next_of_demand[before] = flows.next_of_demand[flow]
    previous, following = flows.previous_of_site[flow], flows.next_of_site[flow]
    if previous == NONE:
        state.sites.first_flow[flows.site[flow]] = following
    else:
        flows.next_of_site[previous] = following
    if following != NONE:
        flows.previous_of_site[following] = previous
    free_flow(flows, flow)
