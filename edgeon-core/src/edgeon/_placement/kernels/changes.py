"""The changes that strategies and explorers make. Each refuses what would break a rule."""

from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.basics import include
from edgeon._placement.kernels.ledger import note_change, shift, toggle
from edgeon._placement.kernels.room import (
    LEAST_SHARE,
    can_open,
    copy_score,
    least_traffic,
    route_room,
    site_room,
    usable,
)
from edgeon._placement.kernels.routing import (
    next_label,
    remember_alternative,
    route_of,
    start_search,
)
from edgeon._placement.kernels.state import NONE, SLIVER, State
from edgeon._problem.problem import Ints

_QUICK_LABELS = 150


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
    first = route = choices.route[choice]
    placed = 0.0
    while route != NONE and wanted - placed > SLIVER / 2:
        detour = (routes.score[route] - routes.score[first]) * state.demands.network[demand]
        placed += place(state, demand, site, route, wanted - placed, choices.score[choice] + detour)
        route = routes.alternative[route]
    return placed


@kernel
def assign_further(state: State, demand: int, only_site: int, most: float, may_open: bool) -> float:
    """Serve up to `most` of a demand over any routes with room, at `only_site` unless NONE."""
    placed = 0.0
    while min(state.demands.missing[demand], most - placed) > SLIVER:
        share = _assign_on_best_path(state, demand, only_site, most - placed, may_open)
        if share == 0:
            break
        placed += share
    return placed


@inner_kernel
def _assign_on_best_path(
    state: State, demand: int, only_site: int, most: float, may_open: bool
) -> float:
    sites, demands, labels = state.sites, state.demands, state.labels
    traffic = least_traffic(state, demand)
    start_search(state, demand, len(labels.node) if state.thorough else _QUICK_LABELS)
    while True:
        label = next_label(state, demand, traffic, 1)
        if label == NONE:
            return 0.0
        node = labels.node[label]
        for i in range(sites.at_node_start[node], sites.at_node_start[node + 1]):
            site = sites.at_node[i]
            available = sites.is_open[site] or (may_open and can_open(state, site))
            if not available or (only_site != NONE and site != only_site):
                continue
            share = usable(state, min(most, site_room(state, demand, site)), 0.0)
            score = copy_score(state, demand, site)
            route = route_of(state, label) if share > 0 and score < 1e300 else NONE
            if route == NONE:
                continue
            score += state.routes.score[route] * demands.network[demand]
            if not sites.is_open[site]:
                gain = (demands.price[demand] - score) * route_room(state, demand, route, share)
                if gain <= sites.score[site]:
                    continue
                open_site(state, site)
            share = place(state, demand, site, route, share, score)
            if share > 0:
                choice = choice_of(state, demand, site)
                if choice != NONE:
                    remember_alternative(state.routes, state.choices.route[choice], route)
                return share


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
    """Serve nothing, and open the required sites and those given. This ends any move."""
    sites = state.sites
    state.in_move = state.journal.count = 0
    for site in range(len(sites.node)):
        close_site(state, site)
    for site in range(len(sites.node)):
        if sites.required[site] and not sites.is_open[site]:
            toggle(state, site)  # Even if that breaks a limit.
    for i in range(len(opened)):
        open_site(state, opened[i])
