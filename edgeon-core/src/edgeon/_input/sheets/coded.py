"""A column as its distinct cells and a code for each row, so that each cell is read once."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


class Coded(NamedTuple):
    cells: list[Any]
    """None stands for an empty one."""
    codes: NDArray[np.int32]

    @classmethod
    def of(cls, cells: list[Any]) -> "Coded":
        keys: list[Any] = cells
        if not set(map(type, cells)) <= {str, int, float, type(None)}:
            keys = list(map(repr, cells))  # Lists have no hash, and True would pass for 1.
        code = dict(zip(keys, cells, strict=True))
        distinct = [None if type(c) is str and not c.strip() else c for c in code.values()]
        code.update(zip(code, range(len(code)), strict=True))
        return cls(distinct, np.fromiter(map(code.__getitem__, keys), np.int32, len(keys)))

    def by_row(self, function: Callable[[Any], Any], dtype: type) -> NDArray[Any]:
        found: NDArray[Any] = np.fromiter(map(function, self.cells), dtype, len(self.cells))
        return found[self.codes]

    def labels(self, function: Callable[[Any], Hashable]) -> Ints:
        """Equal for the rows whose cells the function takes as one, and 0 for empty cells."""
        seen: dict[Hashable, int] = {None: 0}
        return self.by_row(
            lambda cell: 0 if cell is None else seen.setdefault(function(cell), len(seen)), np.int64
        )


def grouped(labels: Iterable[Ints], rows: int) -> Ints:
    """Numbers from 0 without gaps, equal for the rows that agree in all labels."""
    found = np.zeros(rows, np.int64)
    for own in labels if rows else ():
        found = found * (int(own.max()) + 1) + own
        if found.max() > 8 * rows:
            found = np.unique(found, return_inverse=True)[1]
        else:
            found = (np.cumsum(np.bincount(found) > 0) - 1)[found]
    return found


def count_of(groups: Ints) -> int:
    return int(groups.max(initial=-1)) + 1


def firsts(groups: Ints) -> Ints:
    """By group, the index of its first member."""
    found = np.full(count_of(groups), len(groups), np.int64)
    np.minimum.at(found, groups, np.arange(len(groups)))
    return found
