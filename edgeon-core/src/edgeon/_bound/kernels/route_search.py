"""Find, over all routes, the sites at which a demand gains at given prices.

A label-setting search by cost, which keeps a later label only if it arrives sooner. It drops a
label as soon as no site beyond it can be cheap enough, so it costs about what it finds.
"""

import numpy as np

from edgeon._native.bundle import Bundle
from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.routing import find_sorted, rule_score
from edgeon._placement.kernels.state import NONE, Demands, Network
from edgeon._problem.problem import Floats, Ints


class Market(Bundle):
    """Prices per unit, and what a search may use."""

    demands: Demands
    network: Network
    split: int
    arc_price: Floats
    transit_price: Floats
    at_node_start: Ints
    at_node: Ints
    compute: Floats
    traffic: Floats
    compute_price: Floats
    network_price: Floats
    """By site."""
    worth: Floats
    margin: Floats
    """By demand: what a copy earns, and how much dearer a route may be and still be listed."""
    onward: Floats
    """By node, then mix of the two resources: the least price from there to any site."""
    mixes: int
    mix: Ints
    lower_weight: Floats
    upper_weight: Floats
    least_rule: Floats
    """By demand: the two mixes that it lies between, and the most that rules take off."""
    kinds: int
    load_price: Floats
    amount: Floats
    """Limits on load: the prices by site and then kind, and the amounts by kind and then demand."""
    charge_start: Ints
    charge_subject: Ints
    charge: Floats
    """By demand: its own prices on failures and on candidate links."""
    first_site: int
    subject_start: Ints
    subject: Ints
    """By arc, and from `first_site` on by site. No route meets a subject twice."""
    subject_price: Floats
    """For the demand that is being priced."""


class Findings(Bundle):
    gain: Floats
    """By site, then surcharge: the sum of all negative reduced costs, whether listed or not."""
    surcharge: Floats
    """Extra prices for a site's whole capacity. One that is too cheap would draw everyone."""
    most: int
    count: int
    demand: Ints
    site: Ints
    start: Ints
    arcs: Ints

    parent: Ints
    arc: Ints
    cost: Floats
    delay: Floats
    heap: Ints
    """By label."""
    seen_by: Ints
    least_delay: Floats
    """By node."""
    kept_label: Ints
    kept_site: Ints
    kept_cost: Floats
    """The demand's gainful and nearly gainful sites."""


@kernel
def price_demands(market: Market, found: Findings, first: int, end: int) -> int:
    """Returns the first demand that was not priced, for lack of labels or of room to list it."""
    for demand in range(first, end):
        charges = range(market.charge_start[demand], market.charge_start[demand + 1])
        for i in charges:
            market.subject_price[market.charge_subject[i]] = market.charge[i]
        count = _search(market, found, demand)
        for i in charges:
            market.subject_price[market.charge_subject[i]] = 0.0
        if count == NONE or not _list_best(found, demand, count):
            return demand
        for i in range(count):
            site, tiers = found.kept_site[i], len(found.surcharge)
            load = market.demands.compute[demand] / market.compute[site] / 2
            load += market.demands.network[demand] / market.traffic[site] / 2
            for tier in range(tiers if found.kept_cost[i] < 0 else 0):
                reduced = found.kept_cost[i] + load * found.surcharge[tier]
                found.gain[site * tiers + tier] += min(reduced, 0.0)
    return end


@inner_kernel
def _search(market: Market, found: Findings, demand: int) -> int:
    demands, network = market.demands, market.network
    home, traffic = demands.node[demand], demands.network[demand]
    needed = min(traffic, 1e-9) if market.split else traffic - 1e-6 * max(traffic, 1.0)
    ceiling = market.worth[demand] + market.margin[demand] - market.least_rule[demand]
    found.parent[0], found.cost[0], found.delay[0] = NONE, 0.0, network.node_delay[home]
    found.heap[0], labels, count = 0, 1, 0
    waiting = int(found.delay[0] <= demands.delay_limit[demand])
    while waiting > 0:
        label = _pop(found, waiting)
        waiting -= 1
        node = network.head[found.arc[label]] if label else home
        cost, delay = found.cost[label], found.delay[label]
        if found.seen_by[node] != demand:
            count = _visit_sites(market, found, demand, node, label, count)
        elif found.least_delay[node] <= delay:
            continue
        found.seen_by[node], found.least_delay[node] = demand, delay
        if label and network.transit_left[node] < needed:
            continue
        cost += traffic * market.transit_price[node] if label else 0.0
        for i in range(network.out_start[node], network.out_start[node + 1]):
            arc = network.out_arc[i]
            head, arrival = network.head[arc], delay + network.delay[arc]
            spent, row = cost + traffic * market.arc_price[arc], head * market.mixes
            spent += _charge(market, demand, arc)
            at_least = market.lower_weight[demand] * market.onward[row + market.mix[demand]]
            at_least += market.upper_weight[demand] * market.onward[row + market.mix[demand] + 1]
            bans = demands.ban_start[demand], demands.ban_start[demand + 1]
            if (
                spent + at_least < ceiling
                and arrival <= demands.delay_limit[demand]
                and network.bandwidth_left[arc] >= needed
                and (found.seen_by[head] != demand or arrival < found.least_delay[head])
                and find_sorted(demands.ban_link, bans[0], bans[1], arc // 2) == NONE
            ):
                if labels == len(found.cost):
                    return NONE
                found.parent[labels], found.arc[labels] = label, arc
                found.cost[labels], found.delay[labels] = spent, arrival
                _push(found, waiting, labels)
                labels, waiting = labels + 1, waiting + 1
    return count


@inner_kernel
def _visit_sites(
    market: Market, found: Findings, demand: int, node: int, label: int, count: int
) -> int:
    demands = market.demands
    compute, traffic = demands.compute[demand], demands.network[demand]
    for i in range(market.at_node_start[node], market.at_node_start[node + 1]):
        site = market.at_node[i]
        reduced = found.cost[label] - market.worth[demand]
        reduced += compute * market.compute_price[site] + traffic * market.network_price[site]
        reduced += rule_score(demands, demand, site) + _charge(
            market, demand, market.first_site + site
        )
        for kind in range(market.kinds):
            amount = market.amount[kind * len(demands.node) + demand]
            reduced += amount * market.load_price[site * market.kinds + kind]
        fits = market.split or (compute <= market.compute[site] and traffic <= market.traffic[site])
        if fits and reduced < market.margin[demand]:
            found.kept_label[count], found.kept_site[count] = label, site
            found.kept_cost[count] = reduced
            count += 1
    return count


@inner_kernel
def _charge(market: Market, demand: int, part: int) -> float:
    charge = 0.0
    if market.charge_start[demand] < market.charge_start[demand + 1]:
        for i in range(market.subject_start[part], market.subject_start[part + 1]):
            charge += market.subject_price[market.subject[i]]
    return charge


@inner_kernel
def _list_best(found: Findings, demand: int, count: int) -> bool:
    low, high = 0.0, np.inf
    if count > found.most:
        low = high = found.kept_cost[0]
        for i in range(count):
            low, high = min(low, found.kept_cost[i]), max(high, found.kept_cost[i])
        for _ in range(12):
            middle, below = (low + high) / 2, 0
            for i in range(count):
                below += found.kept_cost[i] <= middle
            low, high = (middle, high) if below < found.most else (low, middle)
    route, ties = found.count, found.most // 2
    for i in range(count):
        is_tie = count > found.most and found.kept_cost[i] > low
        if (
            found.kept_cost[i] > high
            or (is_tie and ties == 0)
            or route - found.count > 2 * found.most
        ):
            continue
        ties -= is_tie
        label, end = found.kept_label[i], found.start[route]
        while label:
            label, end = found.parent[label], end + 1
        if end > len(found.arcs) or route == len(found.site):
            return False
        found.demand[route], found.site[route] = demand, found.kept_site[i]
        route, label = route + 1, found.kept_label[i]
        found.start[route] = end
        while label:
            end -= 1
            found.arcs[end], label = found.arc[label], found.parent[label]
    found.count = route
    return True


@inner_kernel
def _comes_first(found: Findings, one: int, other: int) -> bool:
    if found.cost[one] == found.cost[other]:
        return bool(found.delay[one] < found.delay[other])
    return bool(found.cost[one] < found.cost[other])


@inner_kernel
def _push(found: Findings, at: int, label: int) -> None:
    heap = found.heap
    while at > 0 and _comes_first(found, label, heap[(at - 1) // 2]):
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at] = label


@inner_kernel
def _pop(found: Findings, size: int) -> int:
    heap, size = found.heap, size - 1
    first, last, at = heap[0], heap[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and _comes_first(found, heap[child + 1], heap[child])
        if not _comes_first(found, heap[child], last):
            break
        heap[at], at = heap[child], child
    heap[at] = last
    return int(first)
