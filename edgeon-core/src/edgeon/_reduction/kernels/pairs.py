"""List each demand's cheapest route to each of its cheapest hosts."""

import numpy as np

from edgeon._native.bundle import Bundle
from edgeon._native.jit import kernel
from edgeon._placement.kernels.routing import next_label, route_of, start_search
from edgeon._placement.kernels.state import NONE, Rows, State
from edgeon._problem.problem import Flags, Floats, Ints


class Listing(Bundle):
    is_host: Flags
    """By node."""
    wanted: Ints
    traffic: Floats
    """By demand: how many nodes to list, and the least room that a route must have."""
    start: Ints
    beyond: Floats
    """By demand: its first entry, and the least price of a route to any node that is not listed."""
    node: Rows
    route: Rows


@kernel
def list_pairs(state: State, listing: Listing, first: int, end: int) -> int:
    """Returns the first demand that was not listed, for lack of room in the tree of routes."""
    labels, routes = state.labels, state.routes
    for demand in range(first, end):
        if routes.count + len(labels.node) > len(routes.parent):
            return demand
        at, beyond = listing.start[demand], np.inf
        start_search(state, demand, len(labels.node))
        while beyond == np.inf:
            label = next_label(state, demand, listing.traffic[demand], 1)
            if label == NONE:
                break
            node = labels.node[label]
            is_new_host = listing.is_host[node] and labels.settled[node] == 1
            is_full = at == listing.start[demand] + listing.wanted[demand]
            if labels.count == labels.limit or (is_new_host and is_full):
                beyond = labels.weight[label]
            elif is_new_host:
                listing.node[at], listing.route[at] = node, route_of(state, label)
                at += 1
        listing.start[demand + 1], listing.beyond[demand] = at, beyond
    return end
