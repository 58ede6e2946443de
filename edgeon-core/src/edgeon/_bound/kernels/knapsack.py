"""Fill each site with the demands that gain most there: a knapsack with two capacities.

Any blend of the two capacities relaxes both, and the ascent looks for the tightest.
"""

import numpy as np

from edgeon._native.bundle import Bundle
from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.basics import sort_by
from edgeon._placement.kernels.state import NONE
from edgeon._problem.problem import Floats, Ints


class Knapsacks(Bundle):
    start: Ints
    demand: Ints
    compute: Floats
    network: Floats
    cost: Floats
    share: Floats
    behind: Floats
    """Routes, by site and then demand. Loads are fractions of the site's capacities.

    `behind` is the load of the better demands at the site; infinite for a route that gains nothing.
    """

    blend: Floats
    tilt: Floats
    rent: Floats
    gain: Floats
    """By site: the weight of compute, what `_fill` returns, and its capacity's price and gain."""

    items: Ints
    keys: Floats


@kernel
def fill_sites(sacks: Knapsacks, worth: Floats) -> None:
    for site in range(len(sacks.blend)):
        for route in range(sacks.start[site], sacks.start[site + 1]):
            sacks.share[route], sacks.behind[route] = 0.0, np.inf
        sacks.tilt[site] = _fill(sacks, worth, site, gainful_routes(sacks, worth, site))


@inner_kernel
def gainful_routes(sacks: Knapsacks, worth: Floats, site: int) -> int:
    """Put the cheapest route of each demand that gains at the site in `items`, and count them."""
    count, last = 0, NONE
    for route in range(sacks.start[site], sacks.start[site + 1]):
        demand = sacks.demand[route]
        if sacks.cost[route] < worth[demand]:
            if demand != last:
                sacks.items[count], last = route, demand
                count += 1
            elif sacks.cost[route] < sacks.cost[sacks.items[count - 1]]:
                sacks.items[count - 1] = route
    return count


@inner_kernel
def _fill(sacks: Knapsacks, worth: Floats, site: int, count: int) -> float:
    """Returns how much more compute is used than network, if either is overfilled."""
    blend = sacks.blend[site]
    for i in range(count):
        route = sacks.items[i]
        weight = blend * sacks.compute[route] + (1 - blend) * sacks.network[route]
        sacks.keys[i] = (sacks.cost[route] - worth[sacks.demand[route]]) / (weight + 1e-30)
    sort_by(sacks.items, sacks.keys, count)
    load, gain, rent, compute, network = 0.0, 0.0, 0.0, 0.0, 0.0
    for i in range(count):
        route = sacks.items[i]
        weight = blend * sacks.compute[route] + (1 - blend) * sacks.network[route]
        room = max(1 - load, 0.0)
        share = 1.0 if weight <= room else room / weight
        if share < 1 and rent == 0:
            rent = -sacks.keys[i]
        sacks.share[route], sacks.behind[route], load = share, load, load + weight
        gain += share * (sacks.cost[route] - worth[sacks.demand[route]])
        compute += share * sacks.compute[route]
        network += share * sacks.network[route]
    sacks.gain[site], sacks.rent[site] = gain, rent
    return compute - network if max(compute, network) > 1 + 1e-9 else 0.0
