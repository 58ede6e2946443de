"""Change the sites of some hosts, and keep that only if the score allows."""

import numpy as np

from edgeon._bound.kernels.knapsack import clearing_ratio
from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.ledger import add_to_limit
from edgeon._placement.kernels.state import NONE
from edgeon._reduction.kernels.depots import CLOSED, Depots
from edgeon._reduction.kernels.transport import balance, carry, last_price, settle, touch


@kernel
def refit(depots: Depots, most: float) -> bool:
    """Make `depots.move` if it raises the score by at most `most`, or mends a limit.

    With `most` infinite it is made in any case. A host whose site stays is only balanced.
    """
    move, hosts, offers, pairs = depots.move, depots.hosts, depots.offers, depots.pairs
    depots.work += 40
    move.change, excess = 0.0, depots.limits.excess
    for i in range(move.count):
        touch(depots, move.host[i])
        if move.site[i] != hosts.site[move.host[i]]:
            _install(depots, move.host[i], move.site[i])
    asked, is_kept = move.touched_count, depots.limits.excess <= excess + 1e-9 or most == np.inf
    if depots.limits.excess < excess - 1e-9:
        most = np.inf
    for i in range(asked):
        host = move.touched[i]
        if hosts.site[host] != NONE and host != hosts.nowhere:
            is_kept &= hosts.at_node[hosts.node[host]] == 1
        if hosts.site[host] != move.old_site[host]:
            hosts.dual[host] = CLOSED

    if is_kept:
        for i in range(asked):
            host = move.touched[i]
            if hosts.site[host] != NONE and hosts.site[host] != move.old_site[host]:
                _price(depots, host, move.old_site[host] == NONE)
                _fill(depots, host)
        for i in range(asked):
            host = move.touched[i]
            if hosts.site[host] != move.old_site[host] or host == hosts.nowhere:
                for at in range(hosts.member_count[host] - 1, -1, -1):
                    settle(depots, pairs.client[hosts.member[hosts.claim_start[host] + at]])
        is_balanced = balance(depots, most)
    else:
        is_balanced = False

    for i in range(move.shifted_count):
        pair = move.shifted[i]
        if not is_balanced:
            carry(depots, pair, move.old_amount[pair])
        move.is_shifted[pair] = False
    for i in range(move.touched_count):
        host = move.touched[i]
        new, old = hosts.site[host], move.old_site[host]
        if not is_balanced:
            if new != old:
                _install(depots, host, old)
                if is_kept and new != NONE and old != NONE and offers.has_credits:
                    _price(depots, host, False)
            hosts.dual[host], hosts.capacity[host] = move.old_dual[host], move.old_capacity[host]
        if is_kept and new != old and hosts.site[host] == NONE:
            _delist(depots, host)
        move.is_touched[host] = False
    move.touched_count = move.shifted_count = 0
    return is_balanced


@inner_kernel
def _install(depots: Depots, host: int, site: int) -> None:
    """The book-keeping of a change of site, apart from its clients."""
    hosts, offers, limits = depots.hosts, depots.offers, depots.limits
    for sign in range(-1, 2, 2):
        changed = site if sign > 0 else hosts.site[host]
        if changed != NONE:
            depots.move.change += sign * offers.score[changed]
            hosts.at_node[hosts.node[host]] += sign
            for i in range(limits.start[changed], limits.start[changed + 1]):
                add_to_limit(limits, limits.limit[i], sign * limits.coefficient[i])
    hosts.site[host] = site
    hosts.capacity[host] = 0.0 if site == NONE else offers.capacity[site]


@inner_kernel
def _price(depots: Depots, host: int, is_new: bool) -> None:
    """Price the host's pairs for its site. A new one also enters its clients' lists."""
    clients, pairs, hosts = depots.clients, depots.pairs, depots.hosts
    credit = depots.offers.compute_credit[hosts.site[host]]
    other_credit = depots.offers.network_credit[hosts.site[host]]
    for at in range(hosts.claim_start[host], hosts.claim_start[host + 1]):
        pair = hosts.claim[at]
        client = pairs.client[pair]
        cost = pairs.cost[pair] - clients.compute[client] * credit
        price = (cost - clients.network[client] * other_credit) / clients.load[client]
        depots.move.change += (price - pairs.price[pair]) * pairs.amount[pair]
        pairs.price[pair] = price
        if is_new:
            clients.open_pair[clients.start[client] + clients.open_count[client]] = pair
            clients.open_count[client] += 1


@inner_kernel
def _fill(depots: Depots, host: int) -> None:
    """Give a new site the dual at which it would just fill, and the clients that pay it."""
    clients, pairs, hosts, paths = depots.clients, depots.pairs, depots.hosts, depots.paths
    count = 0
    for at in range(hosts.claim_start[host], hosts.claim_start[host + 1]):
        pair = hosts.claim[at]
        gain = last_price(depots, pairs.client[pair], pair) - pairs.price[pair]
        paths.bidders[count], paths.bids[count] = pairs.client[pair], gain
        paths.items.ratio[count], paths.items.load[count] = gain, clients.load[pairs.client[pair]]
        count += gain > 0
    hosts.dual[host] = clearing_ratio(paths.items, count, hosts.capacity[host])
    # Those that just pay the dual come only as far as there is room, when the host is balanced.
    for i in range(count):
        if paths.bids[i] > hosts.dual[host]:
            settle(depots, paths.bidders[i])


@inner_kernel
def _delist(depots: Depots, host: int) -> None:
    clients, hosts = depots.clients, depots.hosts
    for at in range(hosts.claim_start[host], hosts.claim_start[host + 1]):
        pair = hosts.claim[at]
        client = depots.pairs.client[pair]
        clients.open_count[client] -= 1
        slot = last = clients.start[client] + clients.open_count[client]
        while clients.open_pair[slot] != pair:
            slot -= 1
        clients.open_pair[slot] = clients.open_pair[last]
