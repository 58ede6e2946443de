"""The changes that strategies and explorers make. Each refuses what would break a rule."""

import numpy as np

from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.basics import include
from edgeon._placement.kernels.building import building_score
from edgeon._placement.kernels.ledger import note_change, shift, toggle
from edgeon._placement.kernels.room import LEAST_SHARE, can_open, route_room, site_room, usable
from edgeon._placement.kernels.state import EVERY, NONE, SLIVER, State
from edgeon._problem.problem import Ints


@kernel
def open_site(state: State, site: int) -> bool:
    """Open the site if it may be. Returns whether it is open now."""
    if can_open(state, site):
        note_change(state, NONE, site, NONE, 0.0, 0.0)
        toggle(state, site)
    return bool(state.sites.is_open[site])


@kernel
def close_site(state: State, site: int) -> bool:
    """Release the site's flows, and close it unless required. Returns whether it is closed now."""
    sites = state.sites
    while sites.first_flow[site] != NONE:
        release(state, sites.first_flow[site], 1.0)
    if sites.is_open[site] and not sites.required[site]:
        note_change(state, NONE, site, NONE, 0.0, 0.0)
        toggle(state, site)
    return not sites.is_open[site]


@kernel
def release(state: State, flow: int, share: float) -> None:
    """Take up to `share` off a flow, and put its demand before the strategy."""
    flows = state.flows
    if not state.split or share > flows.share[flow] - LEAST_SHARE:
        share = flows.share[flow]
    demand, site, route = flows.demand[flow], flows.site[flow], flows.route[flow]
    note_change(state, demand, site, route, -share, flows.score[flow])
    shift(state, demand, site, route, -share, flows.score[flow])
    include(state.pending, demand)


@inner_kernel
def place(state: State, demand: int, site: int, route: int, share: float, score: float) -> float:
    """Put what fits of `share` on a route to an open site with room, if that beats its price."""
    demands, flows = state.demands, state.flows
    if demands.optional[demand] and score >= demands.price[demand]:
        return 0.0
    share = route_room(state, demand, route, share)
    if share == 0 or (flows.free == NONE and flows.used == len(flows.share)):
        return 0.0
    if state.candidates.count and demands.optional[demand]:
        gain = share * (demands.price[demand] - score)
        if state.candidates.favoured != EVERY and gain <= building_score(state, route):
            return 0.0
    note_change(state, demand, site, route, share, score)
    shift(state, demand, site, route, share, score)
    return share


@kernel
def assign(state: State, choice: int, most: float) -> float:
    """Serve up to `most` of a choice's demand at its site, over the listed routes."""
    choices, routes = state.choices, state.routes
    demand, site = choices.demand[choice], choices.site[choice]
    if not state.sites.is_open[site]:
        return 0.0
    wanted = usable(state, min(most, site_room(state, demand, site)), 0.0)
    if state.candidates.count:
        return _assign_building(state, choice, wanted)
    first = route = choices.route[choice]
    placed = 0.0
    while route != NONE and wanted - placed > SLIVER / 2:
        detour = (routes.score[route] - routes.score[first]) * state.demands.traffic[demand]
        placed += place(state, demand, site, route, wanted - placed, choices.score[choice] + detour)
        route = routes.alternative[route]
    return placed


@inner_kernel
def _assign_building(state: State, choice: int, wanted: float) -> float:
    """Cheapest route first, with its links. None is built if another open site is cheaper."""
    choices, placed = state.choices, 0.0
    demand, site = choices.demand[choice], choices.site[choice]
    while wanted - placed > SLIVER / 2:
        route, score, cost = _cheapest_route(state, choice, wanted - placed)
        if route == NONE:
            break
        for other in range(choices.start[demand], choices.start[demand + 1] * (cost > score)):
            if choices.score[other] < cost and state.sites.has_room[choices.site[other]]:
                room = min(wanted - placed, site_room(state, demand, choices.site[other]))
                if room > 0 and _cheapest_route(state, other, room)[2] < cost:
                    return placed
        share = place(state, demand, site, route, wanted - placed, score)
        if share == 0:
            break
        placed += share
    return placed


@inner_kernel
def _cheapest_route(state: State, choice: int, share: float) -> tuple[int, float, float]:
    """Of those with room. With the score of a copy on it, without and with the links to build."""
    choices, routes, demand = state.choices, state.routes, state.choices.demand[choice]
    first = route = choices.route[choice]
    cheapest, its_score, least = NONE, 0.0, np.inf
    while route != NONE:
        detour = (routes.score[route] - routes.score[first]) * state.demands.traffic[demand]
        score = choices.score[choice] + detour
        room = route_room(state, demand, route, share) if score < least else 0.0
        cost = score + building_score(state, route) / room if room > 0 else np.inf
        if cost < least:
            cheapest, its_score, least = route, score, cost
        route = routes.alternative[route]
    return cheapest, its_score, least


@kernel
def choice_of(state: State, demand: int, site: int) -> int:
    """The demand's listed choice for the site, or NONE."""
    choices = state.choices
    for choice in range(choices.start[demand], choices.start[demand + 1]):
        if choices.site[choice] == site:
            return choice
    return NONE


@kernel
def reset_to(state: State, opened: Ints) -> None:
    """Serve nothing, and open the required sites and then those given. This ends any move."""
    sites = state.sites
    state.in_move = state.journal.count = 0
    state.candidates.favoured = state.candidates.barred = NONE
    for site in range(len(sites.node)):
        close_site(state, site)
    for site in range(len(sites.node)):
        if sites.required[site] and not sites.is_open[site]:
            toggle(state, site)  # Even if that breaks a limit.
    for i in range(len(opened)):
        open_site(state, opened[i])
