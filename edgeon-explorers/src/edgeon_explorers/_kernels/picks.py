"""Random picks of demands, flows and sites that lie near one another."""

from edgeon.kernels import NONE, State, inner_kernel, random, random_below


@inner_kernel
def flow_of_site(state: State, site: int) -> int:
    flows, count = state.flows, count_flows(state, site)
    flow = state.sites.first_flow[site]
    for _ in range(random_below(state, count)):
        flow = flows.next_of_site[flow]
    return int(flow)


@inner_kernel
def count_flows(state: State, site: int) -> int:
    flow, count = state.sites.first_flow[site], 0
    while flow != NONE:
        flow, count = state.flows.next_of_site[flow], count + 1
    return count


@inner_kernel
def flow_of_demand(state: State, demand: int) -> int:
    flow, picked, seen = state.demands.first_flow[demand], NONE, 0
    while flow != NONE:
        seen += 1
        if seen == 1 or random_below(state, seen) == 0:
            picked = flow
        flow = state.flows.next_of_demand[flow]
    return picked


@inner_kernel
def near_choice(state: State, demand: int) -> int:
    """One of the demand's choices, more likely a near one, whatever the size of its site."""
    choices = state.choices
    first, count = choices.start[demand], choices.start[demand + 1] - choices.start[demand]
    if count == 0:
        return NONE
    choice = first + random_below(state, count)
    for _ in range(random_below(state, 2 + min(count // 5, 20))):
        rival = first + random_below(state, count)
        # Routes are numbered in the order in which the search met them.
        if choices.route[rival] < choices.route[choice]:
            choice = rival
    return int(choice)


@inner_kernel
def open_choice(state: State, demand: int, other_than: int) -> int:
    """One of the demand's choices whose site is open, more likely a near one."""
    choices, picked, seen = state.choices, NONE, 0
    first, count = choices.start[demand], choices.start[demand + 1] - choices.start[demand]
    for choice in range(first, first + count):
        site = choices.site[choice]
        if state.sites.is_open[site] and site != other_than:
            seen += 1
            if random(state) < 0.3:
                return choice
            if random_below(state, seen) == 0:
                picked = choice
    return picked


@inner_kernel
def demand_near(state: State, site: int) -> int:
    """A demand that the site serves; or else one that it could, more likely a near one."""
    flow = flow_of_site(state, site)
    if flow != NONE:
        return int(state.flows.demand[flow])
    choices = state.choices
    first, count = (
        choices.claim_start[site],
        choices.claim_start[site + 1] - choices.claim_start[site],
    )
    if count == 0:
        return NONE
    return int(choices.demand[choices.claim[first + int(count * random(state) ** 3)]])


@inner_kernel
def open_neighbour(state: State, site: int) -> int:
    """Another open site that could serve one of this site's demands."""
    demand = demand_near(state, site)
    choice = NONE if demand == NONE else open_choice(state, demand, site)
    return NONE if choice == NONE else int(state.choices.site[choice])


@inner_kernel
def large_closed_site(state: State, demand: int) -> int:
    """The largest of a few of the demand's closed sites."""
    choices, sites, largest = state.choices, state.sites, NONE
    first, count = choices.start[demand], choices.start[demand + 1] - choices.start[demand]
    for _ in range(min(count, 6)):
        near = random(state) < 0.5
        site = choices.site[
            near_choice(state, demand) if near else first + random_below(state, count)
        ]
        larger = largest == NONE or sites.compute[site] > sites.compute[largest]
        if larger and sites.allowed[site] and not sites.is_open[site]:
            largest = site
    return largest
