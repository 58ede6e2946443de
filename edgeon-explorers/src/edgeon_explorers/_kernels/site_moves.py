"""Moves that change which sites are open. Few succeed, so each is estimated before it is made."""

import math

from edgeon.kernels import (
    NONE,
    SLIVER,
    State,
    close_site,
    include,
    inner_kernel,
    open_site,
    random,
    release,
    usage,
)
from edgeon_explorers._kernels.picks import count_flows, flow_of_demand, near_choice, open_neighbour
from edgeon_explorers._kernels.walk import Walk

_FLOWS_SAMPLED = 30


@inner_kernel
def replace(state: State, walk: Walk, site: int, count: int, demand: int) -> int:
    """Close up to `count` neighbouring sites, and open the best successor, or none.

    What `demand` lacks counts too. Returns a site that changed, or NONE if the move looks hopeless.
    """
    sites, flows = state.sites, state.flows
    walk.closing_count = walk.successor_count = 0
    for _ in range(count):
        if site != NONE and _may_close(state, walk, site):
            walk.closing[walk.closing_count] = site
            walk.closing_count += 1
        site = NONE if site == NONE else open_neighbour(state, site)
    change = 0.0
    for i in range(walk.closing_count):
        site = walk.closing[i]
        change -= sites.score[site]
        weight = max(1.0, count_flows(state, site) / _FLOWS_SAMPLED)
        flow = sites.first_flow[site]
        while flow != NONE:
            if weight == 1 or random(state) * weight < 1:
                fallback = _canvass(state, walk, flows.demand[flow], flows.share[flow], weight)
                change += weight * flows.share[flow] * (fallback - flows.score[flow])
            flow = flows.next_of_site[flow]
    share = min(1.0, state.demands.missing[demand])
    if share > SLIVER:
        change += share * (_canvass(state, walk, demand, share, 1.0) - state.demands.price[demand])
    elif walk.closing_count == 0:
        return _add_near(state, walk, demand)

    blur = walk.mix.blur * walk.unit * random(state)
    successor, gain, best = NONE, 0.0, blur * _gumbel(state) if walk.closing_count else -math.inf
    for i in range(walk.successor_count):
        site = walk.successors[i]
        load = max(
            walk.compute[site] / sites.compute[site], walk.network[site] / sites.network[site]
        )
        net = walk.gain[site] / max(load, 1.0) - sites.score[site]
        walk.gain[site] = walk.compute[site] = walk.network[site] = 0.0
        if net + 6 * blur > best and _may_succeed(state, walk, site):
            blurred = net + blur * _gumbel(state)
            if blurred > best:
                successor, gain, best = site, net, blurred
    if change - gain > -walk.mix.daring * walk.unit * math.log(1 - random(state)):
        return NONE
    for i in range(walk.closing_count):
        close_site(state, walk.closing[i])
    if successor != NONE and open_site(state, successor):
        room = 0.5 * random(state) if random(state) < walk.mix.attract_rate else 0.0
        attract(state, successor, room if walk.closing_count else 1.0)
        return successor
    return int(walk.closing[0]) if walk.closing_count else NONE


@inner_kernel
def _add_near(state: State, walk: Walk, demand: int) -> int:
    """Open one more site. That pays where routes cost more than sites do."""
    choice = near_choice(state, demand)
    site = NONE if choice == NONE else state.choices.site[choice]
    if site == NONE or not _may_succeed(state, walk, site) or not open_site(state, site):
        return NONE
    attract(state, site, 1.0)
    return site


@inner_kernel
def _gumbel(state: State) -> float:
    return -math.log(-math.log(random(state) + 1e-300))


@inner_kernel
def _is_closing(walk: Walk, site: int) -> bool:
    for i in range(walk.closing_count):  # noqa: SIM110 (numba has no generators)
        if walk.closing[i] == site:
            return True
    return False


@inner_kernel
def _may_succeed(state: State, walk: Walk, site: int) -> bool:
    holder = state.sites.open_at[state.sites.node[site]]
    is_free = holder == NONE or _is_closing(walk, holder)
    return bool(is_free and state.sites.allowed[site] and walk.tabu_until[site] <= walk.moves)


@inner_kernel
def _may_close(state: State, walk: Walk, site: int) -> bool:
    is_tabu = walk.tabu_until[site] > walk.moves
    return not (state.sites.required[site] or is_tabu or _is_closing(walk, site))


@inner_kernel
def _canvass(state: State, walk: Walk, demand: int, share: float, weight: float) -> float:
    """What a copy would cost without the closing sites. Credits others with what they save."""
    choices, demands, sites = state.choices, state.demands, state.sites
    first, end = choices.start[demand], choices.start[demand + 1]
    compute, network = share * demands.compute[demand], share * demands.network[demand]
    fallback, left = 0.0, 1.0
    for choice in range(first, end):
        site = choices.site[choice]
        if sites.has_room[site] and not _is_closing(walk, site):
            # The demand competes for that room with the others that lose their site.
            load = 2 * max(compute / sites.compute_left[site], network / sites.network_left[site])
            part = min(left, 1 / max(load, 1.0))
            fallback, left = fallback + part * choices.score[choice], left - part
            if left <= 0:
                break
    fallback = min(fallback + left * demands.price[demand], demands.price[demand])
    for choice in range(first, end):
        site, saving = choices.site[choice], fallback - choices.score[choice]
        if saving <= 1e-12 * walk.unit:
            break
        if not sites.is_open[site]:
            if walk.gain[site] == 0:
                walk.successors[walk.successor_count] = site
                walk.successor_count += 1
            walk.gain[site] += weight * share * saving
            walk.compute[site] += weight * compute
            walk.network[site] += weight * network
    return float(fallback)


@inner_kernel
def force_open(state: State, site: int) -> bool:
    """Open a site, in place of any other at its node."""
    holder = state.sites.open_at[state.sites.node[site]]
    if holder != NONE and holder != site and state.sites.allowed[site]:
        close_site(state, holder)
    return open_site(state, site)


@inner_kernel
def attract(state: State, site: int, room: float) -> None:
    """Free up to `room` of a site's worth of the load that would rather be there."""
    choices, flows, demands = state.choices, state.flows, state.demands
    for i in range(choices.claim_start[site], choices.claim_start[site + 1]):
        choice = choices.claim[i]
        demand = choices.demand[choice]
        if demands.missing[demand] > SLIVER:
            include(state.pending, demand)
        elif room > 0 and random(state) < 0.7:
            flow = flow_of_demand(state, demand)
            if flows.score[flow] > choices.score[choice]:
                room -= flows.share[flow] * _load(state, demand, site)
                release(state, flow, 1.0)


@inner_kernel
def _load(state: State, demand: int, site: int) -> float:
    compute = state.demands.compute[demand] / state.sites.compute[site]
    return float(compute + state.demands.network[demand] / state.sites.network[site]) / 2


@inner_kernel
def absorb(state: State, site: int) -> bool:
    """Open a site, and close as many smaller ones around it as it could stand in for."""
    sites, choices, flows = state.sites, state.choices, state.flows
    holder = sites.open_at[sites.node[site]]
    size, room = sites.compute[site], 0.7 + 0.6 * random(state)
    if holder != NONE:
        room -= usage(state, holder) * sites.compute[holder] / size
        if holder == site or not close_site(state, holder):
            return False
    skip_rate = 0.6 * random(state)
    for i in range(choices.claim_start[site], choices.claim_start[site + 1]):
        flow = flow_of_demand(state, choices.demand[choices.claim[i]])
        if flow != NONE and random(state) > skip_rate:
            other = flows.site[flow]
            load = usage(state, other) * sites.compute[other] / size
            if sites.compute[other] < size and load < room and not sites.required[other]:
                room -= load
                close_site(state, other)
    if not open_site(state, site):
        return False
    attract(state, site, room)
    return True
