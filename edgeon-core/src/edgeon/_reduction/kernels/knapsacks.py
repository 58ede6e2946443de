"""Value every site at given prices: one knapsack each, over the claims of its host."""

from edgeon._native.bundle import Bundle
from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.state import Rows
from edgeon._problem.problem import Flags, Floats, Ints


class Items(Bundle):
    """Scratch space: what each item gains per unit of load, and that load."""

    ratio: Floats
    load: Floats


class Sacks(Bundle):
    compute: Floats
    network: Floats
    worth: Floats
    served: Floats
    """By demand."""
    claim_start: Ints
    claim_demand: Rows
    claim_cost: Floats
    site_start: Ints
    sites: Ints
    most_compute_credit: Floats
    most_network_credit: Floats
    is_asked: Flags
    """By host."""
    compute_credit: Floats
    network_credit: Floats
    compute_load: Floats
    network_load: Floats
    """By site: the share of it that one unit takes, in a blend of its two capacities."""
    required: Flags
    opening: Floats
    rent: Floats
    value: Floats
    """Never above the least that the site can cost, less what it earns. Exact below `enough`."""
    enough: float
    is_open: Flags
    compute_used: Floats
    network_used: Floats

    demand: Ints
    gain: Floats
    items: Items


@kernel
def fill_sacks(sacks: Sacks, serving: bool) -> None:
    """Value the sites of the asked hosts or, if `serving`, add up what the open ones serve."""
    worth, compute, network = sacks.worth, sacks.compute, sacks.network
    claim_demand, claim_cost, demands, gains = (
        sacks.claim_demand,
        sacks.claim_cost,
        sacks.demand,
        sacks.gain,
    )
    ratios, loads = sacks.items.ratio, sacks.items.load
    for host in range(len(sacks.is_asked)):
        if not sacks.is_asked[host]:
            continue
        count, credit = 0, sacks.most_compute_credit[host]
        other_credit = sacks.most_network_credit[host]
        for claim in range(sacks.claim_start[host], sacks.claim_start[host + 1]):
            d = claim_demand[claim]
            demands[count], gains[count] = d, worth[d] - claim_cost[claim]
            count += gains[count] + compute[d] * credit + network[d] * other_credit > 0
        for at in range(sacks.site_start[host], sacks.site_start[host + 1]):
            site = sacks.sites[at]
            if serving and not sacks.is_open[site]:
                continue
            credit, other_credit = sacks.compute_credit[site], sacks.network_credit[site]
            unit, other_unit = sacks.compute_load[site], sacks.network_load[site]
            # Any rent gives a value that is not too high, and the last one mostly settles it.
            for is_exact in range(2):
                rent, surplus, taken = sacks.rent[site], 0.0, 0.0
                for i in range(count):
                    c, n = compute[demands[i]], network[demands[i]]
                    load = c * unit + n * other_unit
                    surplus += max(gains[i] + c * credit + n * other_credit - rent * load, 0.0)
                sacks.value[site] = sacks.opening[site] - rent - surplus
                is_settled = sacks.value[site] >= sacks.enough and not sacks.required[site]
                if not serving and (is_exact or is_settled):
                    break
                for i in range(count):
                    c, n = compute[demands[i]], network[demands[i]]
                    loads[i] = c * unit + n * other_unit + 1e-30
                    ratios[i] = (gains[i] + c * credit + n * other_credit) / loads[i]
                if not serving:
                    sacks.rent[site] = clearing_rent(sacks.items, count, 1.0)
                    continue
                tied = 1e-300
                for i in range(count):
                    taken += loads[i] * (ratios[i] > rent)
                    tied += loads[i] * (ratios[i] == rent)
                part = min(max(1 - taken, 0.0) / tied, 1.0)
                sacks.compute_used[site] = sacks.network_used[site] = 0.0
                for i in range(count):
                    if ratios[i] >= rent:
                        share = 1.0 if ratios[i] > rent else part
                        sacks.served[demands[i]] += share
                        sacks.compute_used[site] += share * compute[demands[i]]
                        sacks.network_used[site] += share * network[demands[i]]
                break


@inner_kernel
def clearing_rent(items: Items, count: int, room: float) -> float:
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
