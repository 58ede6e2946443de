"""Find, over all routes, the hosts at which a demand gains at given prices.

A label-setting search by cost, which keeps a later label only if it arrives sooner or has paid for
a risk. It drops a label as soon as no site beyond it can be cheap enough, so it costs about what
it finds.
"""

import numpy as np

from edgeon._native.bundle import Bundle
from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.basics import sort_by
from edgeon._placement.kernels.routing import find_sorted, pop_least, push_least, rule_score
from edgeon._placement.kernels.state import NONE, Demands, Network
from edgeon._problem.problem import Floats, Ints

_BITS = 62


class Tariff(Bundle):
    """Prices, and what a search may use. A figure by kind stands at `row × kinds + kind`."""

    demands: Demands
    network: Network
    split: int
    kinds: int
    amount: Floats
    multiplier: Floats
    margin: Floats
    """By demand. `margin` is how much dearer a route may be, and still be listed."""
    arc_price: Floats
    """Of a unit of the traffic that links charge for."""
    arc_multiplier: Floats
    transit_price: Floats
    """Of a unit of load."""
    further_price: Floats
    """By passage and kind, for the other kinds; empty if none has a price."""
    at_node_start: Ints
    at_node: Ints
    host: Ints
    room: Floats
    site_price: Floats
    capacity_price: Floats
    profile: Ints
    hosts: int
    factor: Floats
    """By profile and host, unless empty. It scales the part of a price that is for capacity."""
    onward: Floats
    """By node, then mix of compute and traffic: the least price from there to any site."""
    mixes: int
    mix: Ints
    lower_weight: Floats
    upper_weight: Floats
    least_rule: Floats
    """By demand: the two mixes that it lies between, and the most that rules take off."""
    level: Floats
    charge_start: Ints
    charge_subject: Ints
    charge: Floats
    """By demand: its protection, and its own prices on failures and on candidate links."""
    first_site: int
    subject_start: Ints
    subject: Ints
    least_level: Floats
    """By arc, and from `first_site` on by site."""
    first_risk: int
    end_of_risks: int
    subject_price: Floats
    subject_bit: Ints
    bit_price: Floats
    """For the demand that is being priced. A risk has a bit, as a route may meet it again."""


class Findings(Bundle):
    most: int
    work: int
    count: int
    demand: Ints
    site: Ints
    start: Ints
    arcs: Ints

    parent: Ints
    arc: Ints
    cost: Floats
    delay: Floats
    paid: Ints
    earlier: Ints
    heap: Ints
    """By label. `paid` are the bits of its risks, and `earlier` was settled at its node before."""
    seen_by: Ints
    latest: Ints
    """By node."""
    slot: Ints
    """By host: where it stands among those that are kept, if it does."""
    kept_label: Ints
    kept_site: Ints
    kept_cost: Floats
    order: Ints
    """The demand's gainful and nearly gainful hosts, each by its cheapest site."""


@kernel
def price_demands(tariff: Tariff, found: Findings, first: int, end: int) -> int:
    """Returns the first demand that was not priced, for lack of labels or of room to list it.

    A demand that gains at more than `most` hosts has its multiplier lowered until it does not.
    """
    for demand in range(first, end):
        charges, bits = range(tariff.charge_start[demand], tariff.charge_start[demand + 1]), 0
        for i in charges:
            subject, price = tariff.charge_subject[i], tariff.charge[i]
            if not tariff.first_risk <= subject < tariff.end_of_risks:
                tariff.subject_price[subject] = price
            elif bits < _BITS:
                tariff.subject_price[subject], tariff.subject_bit[subject] = price, 1 << bits
                tariff.bit_price[bits], bits = price, bits + 1
        count = _search(tariff, found, demand)
        for i in charges:
            subject = tariff.charge_subject[i]
            tariff.subject_price[subject], tariff.subject_bit[subject] = 0.0, 0
        if count == NONE or not _list_best(tariff, found, demand, count):
            return demand
    return end


@inner_kernel
def _search(tariff: Tariff, found: Findings, demand: int) -> int:
    demands, network = tariff.demands, tariff.network
    home, traffic = demands.node[demand], demands.network[demand]
    needed = min(traffic, 1e-9) if tariff.split else traffic - 1e-6 * max(traffic, 1.0)
    ceiling = tariff.multiplier[demand] + tariff.margin[demand] - tariff.least_rule[demand]
    found.parent[0], found.cost[0], found.delay[0] = NONE, 0.0, network.node_delay[home]
    found.heap[0], found.paid[0], labels, count = 0, 0, 1, 0
    waiting = int(found.delay[0] <= demands.delay_limit[demand])
    while waiting > 0:
        label = pop_least(found.heap, found.cost, found.delay, waiting)
        waiting -= 1
        node = network.head[found.arc[label]] if label else home
        cost, delay, paid = found.cost[label], found.delay[label], found.paid[label]
        if _is_dominated(tariff, found, demand, node, cost, delay, paid):
            continue
        if found.seen_by[node] != demand:
            found.seen_by[node], found.latest[node] = demand, NONE
        if found.latest[node] == NONE or paid:
            count = _visit_sites(tariff, found, demand, node, label, count)
        found.earlier[label], found.latest[node] = found.latest[node], label
        if label:
            if network.transit_left[node] < needed:
                continue
            cost += traffic * tariff.transit_price[node]
            cost += _further(tariff, demand, len(network.head) + node)
        for i in range(network.out_start[node], network.out_start[node + 1]):
            arc = network.out_arc[i]
            head, arrival = network.head[arc], delay + network.delay[arc]
            charge, now_paid = _charge(tariff, demand, arc, paid)
            spent = cost + demands.traffic[demand] * tariff.arc_price[arc] + charge
            spent += traffic * tariff.arc_multiplier[arc] + _further(tariff, demand, arc)
            row = head * tariff.mixes + tariff.mix[demand]
            at_least = tariff.lower_weight[demand] * tariff.onward[row]
            at_least += tariff.upper_weight[demand] * tariff.onward[row + 1]
            bans = demands.ban_start[demand], demands.ban_start[demand + 1]
            if (
                spent + at_least < ceiling
                and arrival <= demands.delay_limit[demand]
                and network.bandwidth_left[arc] >= needed
                and not _is_dominated(tariff, found, demand, head, spent, arrival, now_paid)
                and find_sorted(demands.ban_link, bans[0], bans[1], arc // 2) == NONE
            ):
                if labels == len(found.cost):
                    return NONE
                found.parent[labels], found.arc[labels], found.paid[labels] = label, arc, now_paid
                found.cost[labels], found.delay[labels] = spent, arrival
                push_least(found.heap, found.cost, found.delay, waiting, labels)
                labels, waiting = labels + 1, waiting + 1
    found.work += labels
    return count


@inner_kernel
def _is_dominated(
    tariff: Tariff, found: Findings, demand: int, node: int, cost: float, delay: float, paid: int
) -> bool:
    """By a settled label that is no slower, and no dearer even with the risks that it owes."""
    rival = found.latest[node] if found.seen_by[node] == demand else NONE
    while rival != NONE:
        if found.delay[rival] <= delay:
            owed, bit, rivals_cost = paid & ~found.paid[rival], 0, found.cost[rival]
            while owed:
                rivals_cost += tariff.bit_price[bit] * (owed & 1)
                owed, bit = owed >> 1, bit + 1
            if rivals_cost <= cost * (1 + 1e-13):
                return True
        rival = found.earlier[rival]
    return False


@inner_kernel
def _visit_sites(
    tariff: Tariff, found: Findings, demand: int, node: int, label: int, count: int
) -> int:
    kinds = tariff.kinds
    for i in range(tariff.at_node_start[node], tariff.at_node_start[node + 1]):
        site, fits = tariff.at_node[i], True
        reduced = found.cost[label] - tariff.multiplier[demand]
        reduced += rule_score(tariff.demands, demand, site)
        reduced += _charge(tariff, demand, tariff.first_site + site, found.paid[label])[0]
        for kind in range(kinds):
            amount = tariff.amount[demand * kinds + kind]
            reduced += amount * tariff.site_price[site * kinds + kind]
            if len(tariff.factor):
                factor = tariff.factor[tariff.profile[demand] * tariff.hosts + tariff.host[site]]
                reduced += (factor - 1) * amount * tariff.capacity_price[site * kinds + kind]
            fits &= amount <= tariff.room[site * kinds + kind]
        if (fits or tariff.split) and reduced < tariff.margin[demand]:
            at = found.slot[tariff.host[site]]
            if at >= count or tariff.host[found.kept_site[at]] != tariff.host[site]:
                at = found.slot[tariff.host[site]] = count
                found.kept_cost[at], count = np.inf, count + 1
            if reduced < found.kept_cost[at]:
                found.kept_label[at], found.kept_site[at] = label, site
                found.kept_cost[at] = reduced
    return count


@inner_kernel
def _charge(tariff: Tariff, demand: int, part: int, paid: int) -> tuple[float, int]:
    charge = 0.0
    if tariff.charge_start[demand] < tariff.charge_start[demand + 1]:
        for i in range(tariff.subject_start[part], tariff.subject_start[part + 1]):
            subject = tariff.subject[i]
            if tariff.least_level[i] <= tariff.level[demand] and not (
                paid & tariff.subject_bit[subject]
            ):
                charge += tariff.subject_price[subject]
                paid |= tariff.subject_bit[subject]
    return charge, paid


@inner_kernel
def _further(tariff: Tariff, demand: int, passage: int) -> float:
    kinds, cost = tariff.kinds, 0.0
    for kind in range(kinds if len(tariff.further_price) else 0):
        cost += tariff.amount[demand * kinds + kind] * tariff.further_price[passage * kinds + kind]
    return cost


@inner_kernel
def _list_best(tariff: Tariff, found: Findings, demand: int, count: int) -> bool:
    for i in range(count):
        found.order[i] = i
    if count > found.most:
        sort_by(found.order, found.kept_cost, count)
    route = found.count
    for i in range(min(count, found.most)):
        label, end = found.kept_label[found.order[i]], found.start[route]
        while label:
            label, end = found.parent[label], end + 1
        if end > len(found.arcs) or route == len(found.site):
            return False
        found.demand[route], found.site[route] = demand, found.kept_site[found.order[i]]
        route, label = route + 1, found.kept_label[found.order[i]]
        found.start[route] = end
        while label:
            end -= 1
            found.arcs[end], label = found.arc[label], found.parent[label]
    if count > found.most:
        tariff.multiplier[demand] += min(found.kept_cost[found.most], 0.0)
    found.count = route
    return True
