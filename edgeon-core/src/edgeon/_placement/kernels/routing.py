"""The paper's `best_path`: routes from a demand, best first, within its delay limit.

A label-setting search by weight. A node is settled again when a later route reaches it sooner,
so a light but slow route never hides the only one that meets the limit.
"""

import numpy as np

from edgeon._native.jit import inner_kernel
from edgeon._placement.kernels.building import is_affordable
from edgeon._placement.kernels.shield import exposure, tally
from edgeon._placement.kernels.state import NONE, Demands, Labels, State
from edgeon._problem.problem import Floats, Ints

_MOST_ALTERNATIVES, _MORE_IF_WARY = 4, 4


@inner_kernel
def start_search(state: State, demand: int, label_limit: int) -> None:
    labels, node = state.labels, state.demands.node[demand]
    labels.search += 1
    labels.count = labels.heap_size = labels.is_wary = 0
    labels.limit = min(label_limit, len(labels.node))
    delay = state.network.node_delay[node]
    if delay <= state.demands.delay_limit[demand]:
        _push(labels, NONE, NONE, node, delay, 0.0)
        labels.route[0] = demand


@inner_kernel
def be_wary(state: State, demand: int) -> None:
    """After `start_search`: heed what is built so far, and where the demand's other copies run."""
    state.labels.is_wary = state.candidates.count > 0
    if state.shield.is_used and state.shield.level[demand] >= 0:
        state.labels.is_wary = True
        tally(state, demand, 0.0)


@inner_kernel
def next_label(state: State, demand: int, traffic: float, per_node: int) -> int:
    """The next best route with room for `traffic`, or NONE. Up to `per_node` end at one node."""
    labels, network = state.labels, state.network
    while labels.heap_size > 0:
        label = pop_least(labels.heap, labels.weight, labels.delay, labels.heap_size)
        labels.heap_size -= 1
        node, delay = labels.node[label], labels.delay[label]
        if _is_outdone(labels, node, delay, per_node):
            continue
        if labels.seen_in[node] != labels.search:
            labels.seen_in[node] = labels.search
            labels.settled[node], labels.least_delay[node] = 0, delay
        labels.settled[node] += 1
        labels.least_delay[node] = min(labels.least_delay[node], delay)
        if label > 0 and network.transit_left[node] < traffic:
            return label
        for i in range(network.out_start[node], network.out_start[node + 1]):
            arc = network.out_arc[i]
            head, arrival = network.head[arc], delay + network.delay[arc]
            weight, rival = labels.weight[label] + network.weight[arc], labels.lightest[head]
            if labels.is_wary:
                weight += _surcharge(state, demand, arc)
                if weight == np.inf:
                    continue
            is_lightest = not (
                rival < labels.count
                and labels.node[rival] == head
                and labels.weight[rival] <= weight
            )
            if (
                (is_lightest or per_node > 1 or arrival < labels.delay[rival])
                and labels.count < labels.limit
                and arrival <= state.demands.delay_limit[demand]
                and network.bandwidth_left[arc] >= traffic
                and not _is_outdone(labels, head, arrival, per_node)
                and not _is_banned(state.demands, demand, arc)
                and not _passes(labels, label, head)
            ):
                if is_lightest:
                    labels.lightest[head] = labels.count
                _push(labels, label, arc, head, arrival, weight)
        return label
    return NONE


@inner_kernel
def route_of(state: State, label: int) -> int:
    """The label's route in the tree, added if new; NONE if the tree is full."""
    labels = state.labels
    while labels.route[label] == NONE:
        first_new = label
        while labels.route[labels.parent[first_new]] == NONE:
            first_new = labels.parent[first_new]
        route = extend(state, labels.route[labels.parent[first_new]], labels.arc[first_new])
        if route == NONE:
            return NONE
        labels.route[first_new] = route
    return int(labels.route[label])


@inner_kernel
def extend(state: State, parent: int, arc: int) -> int:
    """The route that follows `parent` with `arc`; NONE if it is new and the tree is full."""
    routes = state.routes
    route = routes.child[parent]
    while route != NONE and routes.arc[route] != arc:
        route = routes.sibling[route]
    if route == NONE and routes.count < len(routes.parent):
        route = routes.count
        routes.count += 1
        routes.parent[route], routes.arc[route] = parent, arc
        routes.child[route] = routes.alternative[route] = NONE
        routes.sibling[route] = routes.child[parent]
        routes.child[parent] = route
        routes.score[route] = routes.score[parent] + state.network.score[arc]
    return int(route)


@inner_kernel
def remember_alternative(state: State, first: int, route: int) -> None:
    """List `route` after `first` and its alternatives, so that no search is needed next time."""
    routes, is_wary = state.routes, state.candidates.count > 0 or state.shield.is_used > 0
    for _ in range(_MOST_ALTERNATIVES + _MORE_IF_WARY * is_wary):
        # One with alternatives of its own, to another site of the node, could close a circle.
        if first == route or routes.alternative[route] != NONE:
            return
        if routes.alternative[first] == NONE:
            routes.alternative[first] = route
            return
        first = routes.alternative[first]


@inner_kernel
def find_sorted(values: Ints, low: int, high: int, wanted: int) -> int:
    """Where `wanted` stands in the sorted `values[low:high]`, or NONE."""
    while low < high:
        middle = (low + high) // 2
        if values[middle] == wanted:
            return middle
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return NONE


@inner_kernel
def rule_score(demands: Demands, demand: int, site: int) -> float:
    """What rules add to a copy at the site; infinite if they forbid it, or it lacks a resource."""
    if len(demands.needs) and demands.needs[demand] & demands.lacks[site]:
        return np.inf
    low, high = demands.rule_start[demand], demands.rule_start[demand + 1]
    rule = find_sorted(demands.rule_site, low, high, site)
    return 0.0 if rule == NONE else float(demands.rule_score[rule])


@inner_kernel
def _surcharge(state: State, demand: int, arc: int) -> float:
    """What a wary search adds to an arc's weight. A protected demand must have been tallied."""
    candidates, shield, weight = state.candidates, state.shield, 0.0
    if shield.is_used and shield.level[demand] > 0:
        worst, weight = exposure(shield, demand, arc)
        if worst > state.demands.copies[demand] - 1 - 1e-9:
            shield.was_in_the_way = True
            return np.inf
    candidate = candidates.of_link[arc // 2] if candidates.count else NONE
    if candidate != NONE and candidates.users[candidate] == 0:
        if candidate == candidates.barred or not is_affordable(state, candidates.outlay[candidate]):
            return np.inf
        weight += candidates.weight[candidate] * (candidate != candidates.favoured)
    return weight


@inner_kernel
def _is_banned(demands: Demands, demand: int, arc: int) -> bool:
    low, high = demands.ban_start[demand], demands.ban_start[demand + 1]
    return find_sorted(demands.ban_link, low, high, arc // 2) != NONE


@inner_kernel
def _is_outdone(labels: Labels, node: int, delay: float, per_node: int) -> bool:
    return bool(
        labels.seen_in[node] == labels.search
        and labels.settled[node] >= per_node
        and labels.least_delay[node] <= delay
    )


@inner_kernel
def _passes(labels: Labels, label: int, node: int) -> bool:
    if labels.seen_in[node] != labels.search:
        return False
    while label != NONE and labels.node[label] != node:
        label = labels.parent[label]
    return label != NONE


@inner_kernel
def _push(labels: Labels, parent: int, arc: int, node: int, delay: float, weight: float) -> None:
    label = labels.count
    labels.count += 1
    labels.parent[label], labels.arc[label], labels.node[label] = parent, arc, node
    labels.delay[label], labels.weight[label], labels.route[label] = delay, weight, NONE
    push_least(labels.heap, labels.weight, labels.delay, labels.heap_size, label)
    labels.heap_size += 1


@inner_kernel
def push_least(heap: Ints, cost: Floats, delay: Floats, at: int, label: int) -> None:
    """Add a label to a heap of `at` labels, which has the cheapest first, and then the quickest."""
    while at > 0:
        parent = heap[(at - 1) // 2]
        if (cost[parent], delay[parent]) <= (cost[label], delay[label]):
            break
        heap[at], at = parent, (at - 1) // 2
    heap[at] = label


@inner_kernel
def pop_least(heap: Ints, cost: Floats, delay: Floats, size: int) -> int:
    first, last, at, size = heap[0], heap[size - 1], 0, size - 1
    while 2 * at + 1 < size:
        child = 2 * at + 1
        one, other = heap[child], heap[child + 1]
        if child + 1 < size and (cost[other], delay[other]) < (cost[one], delay[one]):
            child, one = child + 1, other
        if (cost[last], delay[last]) <= (cost[one], delay[one]):
            break
        heap[at], at = one, child
    heap[at] = last
    return int(first)
