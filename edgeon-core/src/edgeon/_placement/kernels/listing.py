"""List each demand's nearest sites, and move routes in and out of the tree."""

import numpy as np

from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.basics import sort_by
from edgeon._placement.kernels.changes import place
from edgeon._placement.kernels.room import copy_score, least_traffic, site_room, usable
from edgeon._placement.kernels.routing import (
    be_wary,
    extend,
    next_label,
    remember_alternative,
    route_of,
    start_search,
)
from edgeon._placement.kernels.state import EVERY, NONE, State
from edgeon._problem.problem import Floats, Ints

# Two ways out of a mast, and two ways round a ring.
_ROUTES_IF_PROTECTED = 4


@kernel
def list_choices(
    state: State, first: int, end: int, nodes: int, per_node: int, order: Ints, keys: Floats
) -> int:
    """List `nodes` hosts for the demands `first` to `end`. Stops at one that finds no memory."""
    choices, routes = state.choices, state.routes
    for demand in range(first, end):
        start = choices.start[demand]
        if start + len(order) > len(choices.site):
            return demand
        if routes.count + len(state.labels.node) > len(routes.parent):
            return demand
        count = _find_hosts(state, demand, nodes, per_node, order, keys)
        sort_by(order, keys, count)
        for i in range(count):
            choices.demand[start + i] = demand
            choices.site[start + i], choices.route[start + i] = order[i] >> 32, order[i] % 2**32
            choices.score[start + i] = keys[i]
        choices.start[demand + 1] = start + count
    return end


@inner_kernel
def _find_hosts(
    state: State, demand: int, nodes: int, per_node: int, pairs: Ints, scores: Floats
) -> int:
    """Fill `pairs` with site << 32 | route."""
    labels, sites, demands = state.labels, state.sites, state.demands
    enough = demands.copies[demand] + 3
    traffic = least_traffic(state, demand)
    count = hosts = 0
    start_search(state, demand, len(labels.node))
    be_wary(state, demand)
    if state.shield.is_used and state.shield.level[demand] > 0:
        per_node = max(per_node, _ROUTES_IF_PROTECTED)
    # Where sites are rare, a few will do: a full list would mean crossing the whole network.
    while hosts < enough or (hosts < nodes and labels.count - labels.heap_size < 20 * nodes):
        label = next_label(state, demand, traffic, per_node)
        if label == NONE:
            break
        node, count_before = labels.node[label], count
        if labels.settled[node] > 1:
            if labels.last_route[node] != NONE and labels.settled[node] <= per_node:
                route = route_of(state, label)
                state.routes.alternative[labels.last_route[node]] = route
                labels.last_route[node] = route
            continue
        labels.last_route[node] = NONE
        for i in range(sites.at_node_start[node], sites.at_node_start[node + 1]):
            site = sites.at_node[i]
            score = copy_score(state, demand, site)
            if sites.allowed[site] and score < np.inf and site_room(state, demand, site) > 0:
                labels.last_route[node] = route = route_of(state, label)
                pairs[count] = site << 32 | route
                scores[count] = score + state.routes.score[route] * demands.traffic[demand]
                count += 1
        hosts += count > count_before
    return count


@kernel
def index_claims(state: State, next_free: Ints, order: Ints, keys: Floats) -> None:
    """Group the choices by site, nearest first. `next_free` starts as `claim_start`."""
    choices = state.choices
    for choice in range(len(choices.site)):
        choices.claim[next_free[choices.site[choice]]] = choice
        next_free[choices.site[choice]] += 1
    for site in range(len(state.sites.node)):
        first, end = choices.claim_start[site], choices.claim_start[site + 1]
        for i in range(end - first):
            order[i] = choice = choices.claim[first + i]
            keys[i] = choice - choices.start[choices.demand[choice]] + 0.5 * i / (end - first)
        sort_by(order, keys, end - first)
        for i in range(end - first):
            choices.claim[first + i] = order[i]


@kernel
def load_flows(
    state: State, demand: Ints, site: Ints, start: Ints, arcs: Ints, share: Floats, ends: Ints
) -> None:
    """Place what fits of each given flow whose site is open. `ends` gets their routes."""
    state.candidates.favoured = EVERY
    for i in range(len(demand)):
        route = demand[i]
        for j in range(start[i], start[i + 1]):
            if route != NONE:
                route = extend(state, route, arcs[j])
        ends[i], score = route, copy_score(state, demand[i], site[i])
        if route != NONE and share[i] > 0 and state.sites.is_open[site[i]] and score < np.inf:
            wanted = usable(state, min(share[i], site_room(state, demand[i], site[i])), 0.0)
            score += state.routes.score[route] * state.demands.traffic[demand[i]]
            place(state, demand[i], site[i], route, wanted, score)
    state.candidates.favoured = NONE


@kernel
def list_alternatives(state: State, first: Ints, route: Ints) -> None:
    for i in range(len(first)):
        remember_alternative(state, first[i], route[i])
