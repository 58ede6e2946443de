"""Random numbers, sets and sorting, without allocation."""

import numpy as np

from edgeon._native.jit import inner_kernel
from edgeon._placement.kernels.containers import RowSet
from edgeon._placement.kernels.state import NONE, Dice, State
from edgeon._problem.problem import Floats, Ints


@inner_kernel
def random(state: State | Dice) -> float:
    """Uniform in [0, 1), by SplitMix64 from the placement's seed."""
    bits = np.uint64(state.random_state) + np.uint64(0x9E3779B97F4A7C15)
    state.random_state = np.int64(bits)  # type: ignore[assignment]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inner_kernel
def random_below(state: State | Dice, count: int) -> int:
    return int(random(state) * count)


@inner_kernel
def include(rows: RowSet, row: int) -> None:
    if rows.position[row] == NONE:
        rows.position[row] = rows.count
        rows.items[rows.count] = row
        rows.count += 1


@inner_kernel
def exclude(rows: RowSet, row: int) -> None:
    at = rows.position[row]
    if at != NONE:
        rows.count -= 1
        last = rows.items[rows.count]
        rows.items[at] = last
        rows.position[last] = at
        rows.position[row] = NONE


@inner_kernel
def clear(rows: RowSet) -> None:
    for i in range(rows.count):
        rows.position[rows.items[i]] = NONE
    rows.count = 0


@inner_kernel
def sort_by(items: Ints, keys: Floats, count: int) -> None:
    """Sort the first `count` items and their keys, least key first (Shell's method)."""
    gap = 1
    while gap * 9 < count:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(gap, count):
            item, key, j = items[i], keys[i], i
            while j >= gap and keys[j - gap] > key:
                items[j], keys[j] = items[j - gap], keys[j - gap]
                j -= gap
            items[j], keys[j] = item, key
        gap //= 3
