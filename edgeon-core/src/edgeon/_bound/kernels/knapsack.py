"""Fill each site with the demands that gain most there: a knapsack with several capacities.

Any blend of a site's capacities relaxes them all, and the blend moves towards the tightest.
"""

from edgeon._native.bundle import Bundle
from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.basics import sort_by
from edgeon._placement.kernels.state import NONE, Rows
from edgeon._problem.problem import Flags, Floats, Ints

# The search over whole demands gives up after so many branches, and skips those that gain less.
_MOST_BRANCHES, _LEAST_GAIN = 1500, 5e-4


class Items(Bundle):
    """Scratch space: what each item gains per unit of load, and that load."""

    ratio: Floats
    load: Floats


class Knapsacks(Bundle):
    """A figure by kind stands at `row × kinds + kind`."""

    kinds: int
    amount: Floats
    multiplier: Floats
    """By demand."""
    first_column: Ints
    first_site: Ints
    sites: Ints
    is_asked: Flags
    least_price: Floats
    """By host. `least_price` is empty if no price is below 0."""
    demand: Rows
    cost: Floats
    share: Floats
    factor: Floats
    """By column. Those of one host are sorted by demand. `factor`, unless empty, scales loads."""
    taken_count: int
    taken: Rows
    """The columns that open sites give a `share`."""
    room: Floats
    blend: Floats
    price: Floats
    used: Floats
    """By site and kind. `price` is that of a unit."""
    is_whole: Flags
    is_forced: Flags
    is_open: Flags
    opening: Floats
    least_dual: Floats
    dual: Floats
    """Prices of the whole capacity: one at which no missing column gains, and the rest."""
    value: Floats
    """Never above the least that the site can cost, less what it earns. Exact below `enough`."""
    enough: float
    stretch: float
    blend_speed: float

    column: Ints
    gain: Floats
    load: Floats
    order: Ints
    is_in: Flags
    part: Floats
    filled: Floats
    items: Items


@kernel
def fill_sites(sacks: Knapsacks, serving: bool) -> None:
    """Value the sites of the asked hosts or, if `serving`, list what the open ones take."""
    sacks.taken_count = 0
    for host in range(len(sacks.is_asked)):
        if not sacks.is_asked[host]:
            continue
        count = _gainful_columns(sacks, host)
        for at in range(sacks.first_site[host], sacks.first_site[host + 1]):
            site = sacks.sites[at]
            if serving and not sacks.is_open[site]:
                continue
            _weigh(sacks, site, count)
            # Any dual gives a value that is not too high, and the last one mostly settles it.
            cost = sacks.opening[site] - sacks.least_dual[site]
            gain = _gain_at(sacks, count, sacks.dual[site])
            if serving or sacks.is_forced[site] or cost - gain < sacks.enough:
                for i in range(count):
                    sacks.items.ratio[i] = sacks.gain[i] / sacks.load[i]
                    sacks.items.load[i] = sacks.load[i]
                sacks.dual[site] = clearing_ratio(sacks.items, count, 1.0)
                gain = _gain_at(sacks, count, sacks.dual[site])
                if serving:
                    _share_out(sacks, site, count)
                if sacks.is_whole[site] and (serving or sacks.is_forced[site] or cost < gain):
                    gain = _pack(sacks, site, count, gain)
            if serving:
                _take(sacks, site, count)
            else:
                sacks.value[site] = cost - gain


@inner_kernel
def _gainful_columns(sacks: Knapsacks, host: int) -> int:
    """List the cheapest column of each demand that may gain at the host, and count them."""
    demands, costs, multiplier, listed = sacks.demand, sacks.cost, sacks.multiplier, sacks.column
    kinds, count, last = sacks.kinds, 0, NONE
    priced_kinds = kinds if len(sacks.least_price) else 0
    for column in range(sacks.first_column[host], sacks.first_column[host + 1]):
        demand, cost = demands[column], costs[column]
        for kind in range(priced_kinds):
            cost += sacks.amount[demand * kinds + kind] * sacks.least_price[host * kinds + kind]
        if demand != last:
            listed[count], gains = column, cost < multiplier[demand]
            count, last = count + gains, demand if gains else NONE
        elif costs[column] < costs[listed[count - 1]]:
            listed[count - 1] = column
    return count


@inner_kernel
def _weigh(sacks: Knapsacks, site: int, count: int) -> None:
    kinds, amount, first, least = (
        sacks.kinds,
        sacks.amount,
        site * sacks.kinds,
        sacks.least_dual[site],
    )
    gains, loads = sacks.gain, sacks.load
    weight, other_weight = (
        sacks.blend[first] / sacks.room[first],
        sacks.blend[first + 1] / sacks.room[first + 1],
    )
    price, other_price = sacks.price[first], sacks.price[first + 1]
    for i in range(count):
        demand = sacks.demand[sacks.column[i]]
        at = demand * kinds
        load = amount[at] * weight + amount[at + 1] * other_weight + 1e-30
        cost = sacks.cost[sacks.column[i]] + amount[at] * price + amount[at + 1] * other_price
        for kind in range(2, kinds):
            load += amount[at + kind] * sacks.blend[first + kind] / sacks.room[first + kind]
            cost += amount[at + kind] * sacks.price[first + kind]
        if len(sacks.factor):
            load = load * sacks.factor[sacks.column[i]] + 1e-30
        gains[i], loads[i] = sacks.multiplier[demand] - cost - least * load, load


@inner_kernel
def _gain_at(sacks: Knapsacks, count: int, dual: float) -> float:
    gains, loads, gain = sacks.gain, sacks.load, dual
    for i in range(count):
        gain += max(gains[i] - dual * loads[i], 0.0)
    return gain


@inner_kernel
def _share_out(sacks: Knapsacks, site: int, count: int) -> None:
    """Give each item its `part`, and move the blend towards what that overfills."""
    dual, above, tied = sacks.dual[site], 0.0, 1e-300
    for i in range(count):
        sacks.part[i] = sacks.gain[i] / sacks.load[i]
        above += sacks.load[i] * (sacks.part[i] > dual)
        tied += sacks.load[i] * (sacks.part[i] == dual)
    last = min(max(1 - above, 0.0) / tied, 1.0)
    for i in range(count):
        sacks.part[i] = last if sacks.part[i] == dual else 1.0 * (sacks.part[i] > dual)
    first, kinds, fullest, total = site * sacks.kinds, sacks.kinds, 0.0, 0.0
    _add_up(sacks, site, count)
    for at in range(first, first + kinds):
        fullest = max(fullest, sacks.used[at] / sacks.room[at])
    if fullest > 1 + 1e-9:
        for at in range(first, first + kinds):
            excess = min(sacks.used[at] / sacks.room[at], 3.0) - 1
            sacks.blend[at] = max(sacks.blend[at] + sacks.blend_speed * excess, 0.0)
            total += sacks.blend[at]
        for at in range(first, first + kinds):
            sacks.blend[at] /= total


@inner_kernel
def _add_up(sacks: Knapsacks, site: int, count: int) -> None:
    kinds = sacks.kinds
    for kind in range(kinds):
        used = 0.0
        for i in range(count):
            used += sacks.part[i] * _amount(sacks, sacks.column[i], kind)
        sacks.used[site * kinds + kind] = used


@inner_kernel
def _amount(sacks: Knapsacks, column: int, kind: int) -> float:
    amount = sacks.amount[sacks.demand[column] * sacks.kinds + kind]
    return float(amount * sacks.factor[column] if len(sacks.factor) else amount)


@inner_kernel
def _take(sacks: Knapsacks, site: int, count: int) -> None:
    if sacks.is_whole[site]:
        _add_up(sacks, site, count)
    for i in range(count):
        if sacks.part[i] > 0:
            sacks.taken[sacks.taken_count] = sacks.column[i]
            sacks.share[sacks.taken_count] = sacks.part[i]
            sacks.taken_count += 1


@inner_kernel
def _pack(sacks: Knapsacks, site: int, listed: int, with_shares: float) -> float:
    """Branch and bound. Returns the most that whole demands can gain, and sets their `part`."""
    order, is_in, ratio, count = sacks.order, sacks.is_in, sacks.items.ratio, 0
    for i in range(listed):
        order[count], ratio[count] = i, -sacks.gain[i] / sacks.load[i]
        count += sacks.gain[i] > 0
    sort_by(order, ratio, count)
    for kind in range(sacks.kinds):
        sacks.filled[kind] = 0.0
    depth, room, gain, best, skipped = 0, sacks.stretch, 0.0, -1.0, 0.0
    for _ in range(_MOST_BRANCHES):
        most, left, at = gain, room, depth
        while at < count and sacks.load[order[at]] <= left:
            most, left, at = most + sacks.gain[order[at]], left - sacks.load[order[at]], at + 1
        most -= left * ratio[at] if at < count else 0.0
        if depth == count and gain > best:
            best = gain
            for i in range(listed):
                sacks.part[i] = 0.0
            for at in range(count):
                sacks.part[order[at]] = is_in[at]
        if depth < count and most > best + _LEAST_GAIN * with_shares:
            is_in[depth] = _fits(sacks, site, order[depth], 1.0)
            if is_in[depth]:
                gain, room = gain + sacks.gain[order[depth]], room - sacks.load[order[depth]]
            else:
                _fits(sacks, site, order[depth], -1.0)
            depth += 1
            continue
        skipped = max(skipped, most)
        while depth > 0 and not is_in[depth - 1]:
            depth -= 1
        if depth == 0:
            return min(skipped * (1 + 1e-12), with_shares)
        is_in[depth - 1], item = False, order[depth - 1]
        gain, room = gain - sacks.gain[item], room + sacks.load[item]
        _fits(sacks, site, item, -1.0)
    return with_shares


@inner_kernel
def _fits(sacks: Knapsacks, site: int, item: int, sign: float) -> bool:
    """Add the item to `filled`, or take it off. Returns whether every capacity then holds."""
    kinds, fits = sacks.kinds, True
    for kind in range(kinds):
        sacks.filled[kind] += sign * _amount(sacks, sacks.column[item], kind)
        fits &= sacks.filled[kind] <= sacks.room[site * kinds + kind] * sacks.stretch
    return fits


@inner_kernel
def clearing_ratio(items: Items, count: int, room: float) -> float:
    """The ratio at which the better items just fill the room, or 0. It uses the items up."""
    ratio, load, pivot = items.ratio, items.load, 0.0
    while count > 0:
        above = equal = 0.0
        for i in range(count):
            above += load[i] * (ratio[i] > pivot)
            equal += load[i] * (ratio[i] == pivot)
        if above <= room and (pivot == 0 or above + equal >= room):
            break
        sign, kept = 1.0 if above > room else -1.0, 0
        if above <= room:
            room -= above + equal
        for i in range(count):
            ratio[kept], load[kept] = ratio[i], load[i]
            kept += sign * (ratio[i] - pivot) > 0
        count = kept
        if count > 0:
            pivot = ratio[count // 2]
    return float(pivot)
