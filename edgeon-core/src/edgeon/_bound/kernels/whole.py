"""Fill small sites again with whole demands, by dynamic programming over their capacity.

Loads are rounded down to cells, so every filling that fits the site fits the cells.
"""

import numpy as np

from edgeon._bound.kernels.knapsack import Knapsacks, gainful_routes
from edgeon._native.bundle import Bundle
from edgeon._native.jit import inner_kernel, kernel
from edgeon._problem.problem import Flags, Floats, Ints

CELLS, MOST_ITEMS = 512, 400


class Table(Bundle):
    """Scratch space. `is_taken` is by item, and then by the cells in use."""

    best: Floats
    is_taken: Flags
    cells: Ints


@kernel
def fill_whole(sacks: Knapsacks, table: Table, worth: Floats, sites: Ints) -> None:
    """After `fill_sites`: replace these sites' gains and shares."""
    for i in range(len(sites)):
        site = sites[i]
        count = _in_question(sacks, table, worth, site)
        if count <= MOST_ITEMS:
            _pack(sacks, table, worth, site, count)


@inner_kernel
def _in_question(sacks: Knapsacks, table: Table, worth: Floats, site: int) -> int:
    """Leave out each demand that would cost more than a plain filling loses against shares."""
    blend, plain = sacks.blend[site], 0.0
    for route in range(sacks.start[site], sacks.start[site + 1]):
        if sacks.share[route] == 1:
            plain += sacks.cost[route] - worth[sacks.demand[route]]
    count, leeway = 0, (plain - sacks.gain[site]) * (1 + 3e-6) + 1e-12 * abs(plain)
    for i in range(gainful_routes(sacks, worth, site)):
        route = sacks.items[i]
        load = blend * sacks.compute[route] + (1 - blend) * sacks.network[route]
        loss = sacks.cost[route] - worth[sacks.demand[route]] + sacks.rent[site] * load
        if loss <= leeway and load * CELLS < CELLS + 1:
            sacks.items[count] = route
            if count < MOST_ITEMS:
                table.cells[count] = int(load * CELLS + 1e-9)
            count += 1
    return count


@inner_kernel
def _pack(sacks: Knapsacks, table: Table, worth: Floats, site: int, count: int) -> None:
    best, is_taken = table.best, table.is_taken
    for used in range(CELLS + 1):
        best[used] = 0.0
    for i in range(count):
        route, cells, row = sacks.items[i], table.cells[i], i * (CELLS + 1)
        cost = sacks.cost[route] - worth[sacks.demand[route]]
        for used in range(CELLS, -1, -1):
            with_it = best[used - cells] + cost if used >= cells else np.inf
            is_taken[row + used] = with_it < best[used]
            best[used] = min(best[used], with_it)
    # Rounding can make the cells roomier than shares are, and either gain is a bound.
    if best[CELLS] <= sacks.gain[site]:
        return
    sacks.gain[site], used = best[CELLS], CELLS
    for route in range(sacks.start[site], sacks.start[site + 1]):
        sacks.share[route] = 0.0
    for i in range(count - 1, -1, -1):
        if is_taken[i * (CELLS + 1) + used]:
            sacks.share[sacks.items[i]] = 1.0
            used -= table.cells[i]
