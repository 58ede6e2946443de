"""Keep the shares optimal while sites change: successive shortest paths among the hosts."""

import numpy as np

from edgeon._native.jit import inner_kernel
from edgeon._placement.kernels.state import NONE
from edgeon._reduction.kernels.depots import Depots

# Loads within this share of a capacity count as equal to it.
_CRUMB = 1e-10
_MOST_SHRINKINGS, _LEAST_SHRINKING = 40, 1e-3


@inner_kernel
def touch(depots: Depots, host: int) -> None:
    move, hosts = depots.move, depots.hosts
    if not move.is_touched[host]:
        move.is_touched[host], move.touched[move.touched_count] = True, host
        move.touched_count += 1
        move.old_site[host], move.old_dual[host] = hosts.site[host], hosts.dual[host]
        move.old_capacity[host] = hosts.capacity[host]


@inner_kernel
def carry(depots: Depots, pair: int, amount: float) -> None:
    """Set the load on a pair."""
    pairs, hosts, move = depots.pairs, depots.hosts, depots.move
    host, client, before = pairs.host[pair], pairs.client[pair], pairs.amount[pair]
    if amount < _CRUMB * depots.clients.load[client]:
        amount = 0.0
    if not move.is_shifted[pair]:
        move.is_shifted[pair], move.old_amount[pair] = True, before
        move.shifted[move.shifted_count] = pair
        move.shifted_count += 1
    touch(depots, host)
    pairs.amount[pair] = amount
    move.change += (amount - before) * pairs.price[pair]
    hosts.load[host] += amount - before
    hosts.side_load[host] += (amount - before) * depots.clients.side_load[client]
    end = hosts.claim_start[host] + hosts.member_count[host]
    if before == 0 and amount > 0:
        hosts.member[end], pairs.position[pair] = pair, end
        hosts.member_count[host] += 1
    elif before > 0 and amount == 0:
        last = hosts.member[end - 1]
        hosts.member[pairs.position[pair]], pairs.position[last] = last, pairs.position[pair]
        hosts.member_count[host] -= 1
        if hosts.member_count[host] == 0:
            hosts.load[host] = hosts.side_load[host] = 0.0


@inner_kernel
def last_price(depots: Depots, client: int, without: int) -> float:
    """What the client's dearest copy would pay. Its cheapest pairs are left in `paths.pairs`."""
    clients, pairs, hosts, paths = depots.clients, depots.pairs, depots.hosts, depots.paths
    first, copies = clients.start[client], int(clients.copies[client])
    unserved = clients.start[client + 1] - 1
    for i in range(copies):
        paths.pairs[i], paths.prices[i] = unserved, pairs.price[unserved]
    depots.work += clients.open_count[client]
    for at in range(first, first + clients.open_count[client]):
        pair = clients.open_pair[at]
        price, i = pairs.price[pair] + hosts.dual[pairs.host[pair]], copies - 1
        if price < paths.prices[i] and pair != without:
            while i > 0 and price < paths.prices[i - 1]:
                paths.pairs[i], paths.prices[i] = paths.pairs[i - 1], paths.prices[i - 1]
                i -= 1
            paths.pairs[i], paths.prices[i] = pair, price
    return float(paths.prices[copies - 1])


@inner_kernel
def settle(depots: Depots, client: int) -> None:
    """Give the client its cheapest hosts, however full they get."""
    clients, paths = depots.clients, depots.paths
    last_price(depots, client, NONE)
    first = clients.start[client]
    for at in range(first, first + clients.open_count[client]):
        pair, amount = clients.open_pair[at], 0.0
        for i in range(int(clients.copies[client])):
            amount += clients.load[client] * (paths.pairs[i] == pair)
        if amount != depots.pairs.amount[pair]:
            carry(depots, pair, amount)


@inner_kernel
def balance(depots: Depots, most: float) -> bool:
    """Restore optimal shares. Gives up once the move must change the score by more than `most`."""
    move, hosts, shrinkings = depots.move, depots.hosts, 0
    while True:
        # With duals on what is over or under, the change so far is a lower bound.
        least, over, under, tight = move.change, NONE, NONE, NONE
        for i in range(move.touched_count):
            host = move.touched[i]
            if hosts.site[host] != NONE and host != hosts.nowhere:
                excess, crumb = hosts.load[host] - hosts.capacity[host], _crumb(depots, host)
                least += hosts.dual[host] * excess if abs(excess) > crumb else 0.0
                side_room = depots.offers.side_capacity[hosts.site[host]]
                if excess > crumb:
                    over = host
                elif excess < -crumb and hosts.dual[host] > 0:
                    under = host
                elif hosts.side_load[host] > side_room * (1 + 1e-9):
                    tight = host
        if least > most:
            return False
        if over != NONE or under != NONE:
            if not _send(depots, under if over == NONE else over, over != NONE, most - least):
                return False
        elif tight == NONE:
            return True
        else:
            # The other resource ran out first, so the host must make do with less of this one.
            shrinkings += 1
            if shrinkings > _MOST_SHRINKINGS and most < np.inf:
                return False
            fitting = depots.offers.side_capacity[hosts.site[tight]] / hosts.side_load[tight]
            hosts.capacity[tight] = hosts.load[tight] * min(fitting, 1 - _LEAST_SHRINKING)


@inner_kernel
def _crumb(depots: Depots, host: int) -> float:
    return float(10 * _CRUMB * depots.offers.capacity[depots.hosts.site[host]])


@inner_kernel
def _send(depots: Depots, source: int, outward: bool, allowance: float) -> bool:
    """Move load out of an overfull host, or into one with a dual and room, by the best chain."""
    clients, pairs, hosts, paths = depots.clients, depots.pairs, depots.hosts, depots.paths
    price, carried, host_of, duals = pairs.price, pairs.amount, pairs.host, hosts.dual
    open_pair, distances, nowhere, work = clients.open_pair, paths.distance, hosts.nowhere, 0
    amount = abs(hosts.load[source] - hosts.capacity[source])
    paths.seen[0], paths.distance[source] = source, 0.0
    seen, done, end, length = 1, 0, NONE, np.inf
    while done < seen:
        nearest = done
        for i in range(done + 1, seen):
            if paths.distance[paths.seen[i]] < paths.distance[paths.seen[nearest]]:
                nearest = i
        host = paths.seen[nearest]
        distance, dual = paths.distance[host], hosts.dual[host]
        if distance >= length or distance * amount > allowance:
            break
        paths.seen[nearest], paths.seen[done] = paths.seen[done], host
        done += 1
        if not outward and distance + dual < length:
            end, length = host, distance + dual
        elif outward and (
            host == hosts.nowhere or hosts.load[host] < hosts.capacity[host] - _crumb(depots, host)
        ):
            end, length = host, distance
        if length <= distance:
            break
        first = hosts.claim_start[host]
        count = hosts.member_count[host] if outward else hosts.claim_start[host + 1] - first
        for at in range(first, first + count):
            own = hosts.member[at] if outward else hosts.claim[at]
            client = pairs.client[own]
            full = clients.load[client] * (1 - _CRUMB)
            if not outward and pairs.amount[own] >= full:
                continue
            here, start = pairs.price[own] + dual, clients.start[client]
            work += clients.open_count[client]
            for slot in range(start, start + clients.open_count[client]):
                pair = open_pair[slot]
                if not outward and carried[pair] == 0:
                    continue
                other = host_of[pair]
                step = price[pair] + duals[other] - here
                reach = distance + max(step if outward else -step, 0.0)
                if reach < distances[other] and hosts.site[other] != NONE:
                    if outward and carried[pair] >= full and other != nowhere:
                        continue
                    paths.seen[seen] = other
                    seen += paths.distance[other] == np.inf
                    paths.distance[other] = reach
                    paths.gives[other] = own if outward else pair
                    paths.takes[other] = pair if outward else own
    depots.work += work
    is_affordable = length * amount <= allowance and end != NONE
    for i in range(seen):
        host = paths.seen[i]
        if is_affordable and paths.distance[host] < length:
            touch(depots, host)
            shift = length - paths.distance[host]
            hosts.dual[host] = max(hosts.dual[host] + (shift if outward else -shift), 0.0)
        paths.distance[host] = np.inf
    if not is_affordable:
        return False

    touch(depots, end)
    if not outward:
        hosts.dual[end] = 0.0
    elif end != hosts.nowhere:
        amount = min(amount, hosts.capacity[end] - hosts.load[end])
    for is_moving in range(2):
        host = end
        while host != source:
            gives, takes = paths.gives[host], paths.takes[host]
            if is_moving:
                carry(depots, takes, pairs.amount[takes] + amount)
                carry(depots, gives, pairs.amount[gives] - amount)
            else:
                amount = min(amount, pairs.amount[gives])
                if pairs.host[takes] != hosts.nowhere:
                    amount = min(amount, clients.load[pairs.client[takes]] - pairs.amount[takes])
            host = pairs.host[gives if outward else takes]
    return True
