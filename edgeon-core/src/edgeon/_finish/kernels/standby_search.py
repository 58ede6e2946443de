"""Give each flow the nearest standby that has room, whichever failure moves it."""

from edgeon._native.bundle import Bundle
from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.routing import find_sorted, pop_least, push_least, rule_score
from edgeon._placement.kernels.state import NONE, SLIVER, Demands, Network
from edgeon._problem.problem import Flags, Floats, Ints
from edgeon._routed.kernels.model import Table

_LEAST_SHARE = 1e-4


class Failover(Bundle):
    demands: Demands
    network: Network
    split: int
    open_at: Ints
    """By node: its site, or NONE."""
    is_built: Flags
    """By link."""
    rows_at: Table
    failures_at: Table
    """By place: an arc, then a node on the way, then a site. A failure has its least level."""
    first_site: int
    kind: Ints
    room: Floats
    """By row, which is a capacity in one band of hours: what is left while nothing has failed."""
    amount: Floats
    """By kind, which is a resource in one band, and then demand."""
    level: Floats

    demand: Ints
    site: Ints
    lack: Floats
    used: Table
    barred: Table
    moved_by: Table
    """By flow: its rows, the failures that its standby must avoid, and those that move it."""
    moving: Table
    """By failure: its flows."""


class Found(Bundle):
    """Standby `i` takes a `share` of its `flow` over `places[start[i]:start[i + 1]]`."""

    count: int
    flow: Ints
    share: Floats
    start: Ints
    places: Ints
    earlier: Ints
    latest: Ints
    """The standbys of one flow, linked from the last one back. `latest` is by flow."""
    row_start: Ints
    rows: Ints
    """By standby: the rows that take more after a failure."""

    needed: Floats
    load: Floats
    spare: Floats
    """By row: the most that one of this flow's failures brings; one's load; the most of all."""
    used_by: Ints
    barred_for: Ints
    """By row and by failure: the last flow that they applied to."""
    parent: Ints
    arc: Ints
    delay: Floats
    heap: Ints
    """By label."""
    seen_in: Ints
    searches: int
    work: int


@kernel
def find_standbys(failover: Failover, found: Found, flows: Ints, first: int) -> int:
    """For `flows` from `first` on. Returns where it stopped for lack of space, or their number."""
    for at in range(first, len(flows)):
        flow = flows[at]
        _note_failures(failover, found, flow, 1.0)
        is_cramped = False
        while failover.lack[flow] > SLIVER and not is_cramped:
            is_cramped = _is_cramped(failover, found)
            if is_cramped or not _search(failover, found, flow):
                break
        _note_failures(failover, found, flow, 0.0)
        if is_cramped:
            return at
    return len(flows)


@inner_kernel
def _is_cramped(failover: Failover, found: Found) -> bool:
    places = 2 * len(found.seen_in) + 1
    return bool(
        found.count == len(found.flow)
        or found.start[found.count] + places > len(found.places)
        or found.row_start[found.count] + len(failover.room) > len(found.rows)
    )


@inner_kernel
def _note_failures(failover: Failover, found: Found, flow: int, keep: float) -> None:
    """Set `needed` from the standbys so far. With a `keep` of 0, clear it and update `spare`."""
    used, barred, moved_by = failover.used, failover.barred, failover.moved_by
    for i in range(used.start[flow], used.start[flow + 1]):
        found.used_by[used.index[i]] = flow
    for i in range(barred.start[flow], barred.start[flow + 1]):
        found.barred_for[barred.index[i]] = flow
    for i in range(moved_by.start[flow], moved_by.start[flow + 1]):
        for sign in range(1, -2, -2):
            _add_failure(failover, found, moved_by.index[i], sign, keep)


@inner_kernel
def _add_failure(failover: Failover, found: Found, failure: int, sign: int, keep: float) -> None:
    """Add up what the failure brings to each row or, with a `sign` of -1, note and clear that."""
    moving, demands = failover.moving, len(failover.level)
    for i in range(moving.start[failure], moving.start[failure + 1]):
        standby, demand = found.latest[moving.index[i]], failover.demand[moving.index[i]]
        while standby != NONE:
            for at in range(found.row_start[standby], found.row_start[standby + 1]):
                row = found.rows[at]
                if sign > 0:
                    amount = failover.amount[failover.kind[row] * demands + demand]
                    found.load[row] += found.share[standby] * amount
                else:
                    found.needed[row] = max(found.needed[row], found.load[row]) * keep
                    found.spare[row], found.load[row] = max(found.spare[row], found.load[row]), 0.0
            found.work += found.row_start[standby + 1] - found.row_start[standby]
            standby = found.earlier[standby]


@inner_kernel
def _search(failover: Failover, found: Found, flow: int) -> bool:
    """Dijkstra's search by delay, over the places that can take some of the flow."""
    network, demands, demand = failover.network, failover.demands, failover.demand[flow]
    home, lack = demands.node[demand], failover.lack[flow]
    least = min(lack, _LEAST_SHARE) if failover.split else lack
    found.searches += 1
    found.parent[0], found.delay[0], found.heap[0], labels, waiting = (
        NONE,
        network.node_delay[home],
        0,
        1,
        1,
    )
    while waiting > 0:
        label = pop_least(found.heap, found.delay, found.delay, waiting)
        waiting -= 1
        node = network.head[found.arc[label]] if label else home
        if found.seen_in[node] == found.searches:
            continue
        found.seen_in[node], site = found.searches, failover.open_at[node]
        found.work += 30
        is_host = site != NONE and site != failover.site[flow]
        is_host = is_host and rule_score(demands, demand, site) < 1e300
        if is_host and _room(failover, found, flow, failover.first_site + site) >= least:
            _keep(failover, found, flow, label, site)
            return True
        if label and (
            network.transit_left[node] < 0
            or _room(failover, found, flow, len(network.head) + node) < least
        ):
            continue
        bans = demands.ban_start[demand], demands.ban_start[demand + 1]
        for i in range(network.out_start[node], network.out_start[node + 1]):
            arc = network.out_arc[i]
            arrival = found.delay[label] + network.delay[arc]
            if (
                found.seen_in[network.head[arc]] != found.searches
                and arrival <= demands.delay_limit[demand]
                and failover.is_built[arc // 2]
                and find_sorted(demands.ban_link, bans[0], bans[1], arc // 2) == NONE
                and _room(failover, found, flow, arc) >= least
            ):
                found.parent[labels], found.arc[labels], found.delay[labels] = label, arc, arrival
                push_least(found.heap, found.delay, found.delay, waiting, labels)
                labels, waiting = labels + 1, waiting + 1
    return False


@inner_kernel
def _room(failover: Failover, found: Found, flow: int, place: int) -> float:
    """How much of what the flow lacks the place can take."""
    failures, rows, demand = failover.failures_at, failover.rows_at, failover.demand[flow]
    for i in range(failures.start[place], failures.start[place + 1]):
        if (
            found.barred_for[failures.index[i]] == flow
            and failures.value[i] <= failover.level[demand]
        ):
            return 0.0
    share = failover.lack[flow]
    for i in range(rows.start[place], rows.start[place + 1]):
        row = rows.index[i]
        amount = failover.amount[failover.kind[row] * len(failover.level) + demand]
        room = failover.room[row] - found.needed[row]
        # On a link that both routes take, failing over changes nothing.
        if amount > 0 and found.used_by[row] != flow and share * amount > room:
            share = max(room, 0.0) / amount
    return float(share)


@inner_kernel
def _keep(failover: Failover, found: Found, flow: int, label: int, site: int) -> None:
    """The places are listed from the site back."""
    standby, places, network = found.count, found.places, failover.network
    first = end = found.start[standby]
    places[end], end = failover.first_site + site, end + 1
    while label:
        places[end], end = found.arc[label], end + 1
        if found.parent[label]:
            places[end], end = len(network.head) + network.tail[found.arc[label]], end + 1
        label = found.parent[label]
    share, rows, count = failover.lack[flow], failover.rows_at, found.row_start[standby]
    for at in range(first, end):
        share = min(share, _room(failover, found, flow, places[at]))
    for at in range(first, end):
        for i in range(rows.start[places[at]], rows.start[places[at] + 1]):
            row = rows.index[i]
            if found.used_by[row] != flow:
                at_amount = failover.kind[row] * len(failover.level) + failover.demand[flow]
                found.needed[row] += share * failover.amount[at_amount]
                found.rows[count], count = row, count + 1
    found.flow[standby], found.share[standby] = flow, share
    found.start[standby + 1], found.row_start[standby + 1] = end, count
    found.earlier[standby], found.latest[flow] = found.latest[flow], standby
    failover.lack[flow] -= share
    found.count += 1
