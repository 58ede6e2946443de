"""Moves that keep the sites, and free or force some of the load."""

from edgeon.kernels import (
    NONE,
    SLIVER,
    State,
    assign,
    copies_at,
    include,
    inner_kernel,
    random,
    random_below,
    release,
    route_room,
    site_room,
)
from edgeon_explorers._kernels.picks import (
    count_flows,
    flow_of_demand,
    flow_of_site,
    open_choice,
    open_neighbour,
)


@inner_kernel
def free_some(state: State, site: int, count: int) -> None:
    """Release about `count` of the site's flows."""
    flows, flow = state.flows, state.sites.first_flow[site]
    left = count_flows(state, site)
    while flow != NONE and count > 0:
        this, flow = flow, flows.next_of_site[flow]
        if random_below(state, left) < count:
            release(state, this, 1.0)
            count -= 1
        left -= 1


@inner_kernel
def shake(state: State, site: int, others: int) -> None:
    """Free some load at a site and along a chain of its neighbours."""
    for _ in range(others + 1):
        following = open_neighbour(state, site)
        free_some(state, site, 1 + random_below(state, 4))
        if following == NONE:
            return
        site = following


@inner_kernel
def push_in(state: State, demand: int) -> int:
    """Serve a demand at a site however full, by evicting others. Returns the site, or NONE."""
    left_site = loosen(state, demand)
    choice = open_choice(state, demand, left_site)
    if choice == NONE:
        return left_site
    push(state, choice)
    return int(state.choices.site[choice])


@inner_kernel
def loosen(state: State, demand: int) -> int:
    """Make sure that the demand lacks something. Returns the site that it left, or NONE."""
    include(state.pending, demand)
    if state.demands.missing[demand] > SLIVER:
        # What stands in the way of a protected demand may be its own other copies.
        is_protected = state.shield.is_used and state.shield.level[demand] >= 0
        while is_protected and state.demands.first_flow[demand] != NONE and random(state) < 0.5:
            release(state, flow_of_demand(state, demand), 1.0)
        return NONE
    flow = flow_of_demand(state, demand)
    site = state.flows.site[flow]
    release(state, flow, 1.0)
    return int(site)


@inner_kernel
def push(state: State, choice: int) -> None:
    """Make room for a choice at its open site and on its route, and take it."""
    choices = state.choices
    demand, site = choices.demand[choice], choices.site[choice]
    wanted = min(state.demands.missing[demand], 1.0 - copies_at(state, demand, site))
    for _ in range(3):
        flow = flow_of_site(state, site)
        if flow == NONE or site_room(state, demand, site) >= wanted - SLIVER:
            break
        release(state, flow, 1.0)
    if route_room(state, demand, choices.route[choice], wanted) < wanted - SLIVER:
        _clear_route(state, demand, choices.route[choice], wanted)
    assign(state, choice, 1.0)


@inner_kernel
def _clear_route(state: State, demand: int, route: int, share: float) -> None:
    """Release a flow or two from the route's first full link or node."""
    routes, network, roots = state.routes, state.network, len(state.demands.node)
    traffic, arc, node = share * state.demands.network[demand], NONE, NONE
    while route >= roots:
        step, route = routes.arc[route], routes.parent[route]
        if network.bandwidth_left[step] < traffic:
            arc, node = step, NONE
        elif route >= roots and network.transit_left[network.tail[step]] < traffic:
            arc, node = NONE, network.tail[step]
    # Flows are not listed by link, so look among those that end at the demand's own sites.
    choices, found = state.choices, 0
    first, count = choices.start[demand], choices.start[demand + 1] - choices.start[demand]
    offset = random_below(state, count)
    for i in range(min(count, 100)):
        flow = state.sites.first_flow[choices.site[first + (offset + i) % count]]
        while flow != NONE:
            this, flow = flow, state.flows.next_of_site[flow]
            if _uses(state, state.flows.route[this], arc, node):
                release(state, this, 1.0)
                found += 1
                if found == 2 or random(state) < 0.6:
                    return


@inner_kernel
def _uses(state: State, route: int, arc: int, node: int) -> bool:
    routes, roots = state.routes, len(state.demands.node)
    while route >= roots:
        step, route = routes.arc[route], routes.parent[route]
        if step == arc or (route >= roots and state.network.tail[step] == node):
            return True
    return False
