"""Steps that all four strategies share."""

from edgeon.kernels import (
    NONE,
    SLIVER,
    State,
    assign,
    assign_further,
    can_open,
    close_site,
    inner_kernel,
    open_site,
    random,
    random_below,
    site_room,
    sort_by,
)
from edgeon_strategies._kernels.workspace import Workspace

# A route search costs as much as several repairs, so a repair makes one only now and then.
_SEARCH_RATE_IF_BLOCKED = 0.1
_SEARCH_RATE = 0.005


@inner_kernel
def lacks(state: State, demand: int) -> bool:
    return bool(state.demands.missing[demand] > SLIVER)


@inner_kernel
def queue_hard_first(state: State, work: Workspace) -> int:
    """Put the pending demands in `work.queue`. Repairs blur the order, so that they differ."""
    blur, count = 0.1 if state.thorough else 3.0, 0
    for i in range(state.pending.count):
        demand = state.pending.items[i]
        if lacks(state, demand):
            work.queue[count] = demand
            work.keys[count] = blur * random(state) - state.demands.hardness[demand]
            work.blocked[demand], work.cursor[demand] = False, state.choices.start[demand]
            count += 1
    sort_by(work.queue, work.keys, count)
    return count


@inner_kernel
def has_room(state: State, choice: int) -> bool:
    choices = state.choices
    site = choices.site[choice]
    return bool(state.sites.has_room[site]) and site_room(state, choices.demand[choice], site) > 0


@inner_kernel
def next_with_room(state: State, choice: int, end: int) -> int:
    """The first of a demand's choices from `choice` on whose site has room for it, or `end`."""
    not_full, site = state.sites.has_room, state.choices.site
    while choice < end and not (not_full[site[choice]] and has_room(state, choice)):
        choice += 1
    return choice


@inner_kernel
def pair(state: State, work: Workspace, choice: int) -> float:
    """Serve all that fits, and remember if it was the routes that stood in the way."""
    placed = assign(state, choice, 1.0)
    demand = state.choices.demand[choice]
    if lacks(state, demand) and has_room(state, choice):
        work.blocked[demand] = True
    return placed


@inner_kernel
def collect_bids(state: State, work: Workspace, count: int) -> int:
    """Move each demand on to its next site with room. Returns how many sites are wanted.

    Sites fill in such rounds: one that took all comers would rob its neighbours of their nearest.
    """
    choices, wanted = state.choices, 0
    for i in range(count - 1, -1, -1):  # Backwards, so that the hardest heads each site's list.
        demand = work.queue[i]
        if not lacks(state, demand):
            continue
        choice, end = work.cursor[demand], choices.start[demand + 1]
        choice = next_with_room(state, choice, end)
        while choice < end and not state.thorough and random(state) < work.skip_rate:
            choice = next_with_room(state, choice + 1, end)
        work.cursor[demand] = choice + 1
        if choice < end:
            site = choices.site[choice]
            if work.first_bid[site] == NONE:
                work.sites[wanted] = site
                wanted += 1
            work.next_bid[demand], work.first_bid[site] = work.first_bid[site], demand
    return wanted


@inner_kernel
def try_other_routes(state: State, work: Workspace, demand: int) -> None:
    """Before a new site opens, see whether unlisted routes lead to one that is open."""
    if lacks(state, demand):
        rate = _SEARCH_RATE_IF_BLOCKED if work.blocked[demand] else _SEARCH_RATE
        if work.blocked[demand] if state.thorough else random(state) < rate:
            thorough, state.thorough = state.thorough, False
            assign_further(state, demand, NONE, state.demands.missing[demand], False)
            state.thorough = thorough


@inner_kernel
def last_resort(state: State, demand: int) -> None:
    """Look through the whole network for a site, open or not."""
    if state.thorough and lacks(state, demand):
        assign_further(state, demand, NONE, state.demands.missing[demand], True)


@inner_kernel
def could_pay_for_a_site(state: State, work: Workspace, count: int) -> bool:
    """A quick test that spares most repairs the look at closed sites."""
    demands, choices, stake = state.demands, state.choices, 0.0
    for i in range(count):
        demand = work.queue[i]
        if lacks(state, demand) and choices.start[demand] < choices.start[demand + 1]:
            best = choices.score[choices.start[demand]]
            stake += demands.missing[demand] * max(demands.price[demand] - best, 0.0)
    return stake > max(work.cheapest_site, 0.0)


@inner_kernel
def prospect(state: State, site: int) -> tuple[float, float, float]:
    """If a closed site took its nearest unserved demands: their price, their score, its usage."""
    choices, demands, sites = state.choices, state.demands, state.sites
    compute, network = sites.compute[site], sites.network[site]
    price = score = 0.0
    for i in range(choices.claim_start[site], choices.claim_start[site + 1]):
        choice = choices.claim[i]
        demand = choices.demand[choice]
        if not lacks(state, demand) or choices.score[choice] >= demands.price[demand]:
            continue
        share = min(demands.missing[demand], 1.0)
        load = max(demands.compute[demand] / compute, demands.network[demand] / network)
        if share * load > 1 + 1e-9:
            share = 1 / load if state.split else 0.0
        price += share * demands.price[demand]
        score += share * choices.score[choice]
        compute -= share * demands.compute[demand]
        network -= share * demands.network[demand]
        if min(compute / sites.compute[site], network / sites.network[site]) < 1e-6:
            break
    return price, score, 1 - (compute / sites.compute[site] + network / sites.network[site]) / 2


@inner_kernel
def open_for(state: State, choice: int) -> bool:
    """Open the choice's site and serve its demand there, if the site would pay for itself."""
    site = state.choices.site[choice]
    if not can_open(state, site):
        return False
    price, score, _ = prospect(state, site)
    if price - score <= state.sites.score[site]:
        return False
    open_site(state, site)
    return assign(state, choice, 1.0) > 0 or not close_site(state, site)


@inner_kernel
def open_at_random(state: State, demand: int) -> int:
    """Open a random site for the demand, more likely a near one. Returns it, or NONE."""
    choices = state.choices
    first, count = choices.start[demand], choices.start[demand + 1] - choices.start[demand]
    if count == 0:
        return NONE
    choice = first + random_below(state, count)
    for _ in range(min(count // 4, 12)):
        rival = first + random_below(state, count)
        # Routes are numbered in the order in which the search met them.
        if choices.route[rival] < choices.route[choice]:
            choice = rival
    for step in range(count if state.thorough else 2):
        following = first + (choice - first + step) % count
        if open_for(state, following):
            return int(choices.site[following])
    return NONE
