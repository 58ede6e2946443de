"""The kinds of array that a Problem is made of."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]


@attrs.frozen(eq=False)
class ReadOnly:
    def __attrs_post_init__(self) -> None:
        for field in attrs.fields(type(self)):
            if isinstance(array := getattr(self, field.name), np.ndarray):
                array.flags.writeable = False


@attrs.frozen(kw_only=True, eq=False)
class Ragged(ReadOnly):
    """Sparse rows: row `i` has the columns `index[start[i]:start[i + 1]]`, each with a `value`."""

    start: Ints
    index: Ints
    value: Floats

    @classmethod
    def of(cls, matrix: Any) -> "Ragged":
        rows = csr_array(matrix)
        start, index = (numbers.astype(np.int64) for numbers in (rows.indptr, rows.indices))
        return cls(start=start, index=index, value=rows.data)

    def __add__(self, other: "Ragged") -> "Ragged":
        """With the other's rows after these."""
        return Ragged(
            start=np.append(self.start, other.start[1:] + self.start[-1]),
            index=np.append(self.index, other.index),
            value=np.append(self.value, other.value),
        )

    def row(self, i: int) -> tuple[Ints, Floats]:
        span = slice(self.start[i], self.start[i + 1])
        return self.index[span], self.value[span]

    def owner(self) -> Ints:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def matrix(self, columns: int) -> csr_array:
        return csr_array((self.value, self.index, self.start), (len(self.start) - 1, columns))

    def entries(self, rows: Ints) -> tuple[Ints, Ints]:
        """The entries of the given rows, each after the position of its row in `rows`."""
        counts = self.start[rows + 1] - self.start[rows]
        return np.repeat(np.arange(len(rows)), counts), spans(self.start[rows], counts)

    def touches(self, number: Ints) -> Flags:
        """By row: whether it has a column whose `number` is not -1."""
        return np.bincount(self.owner(), number[self.index] >= 0, len(self.start) - 1) > 0

    def take(self, rows: Ints, number: Ints | None = None) -> "Ragged":
        """The given rows. Each column gets its new `number`, and is dropped if that is -1."""
        owner, entries = self.entries(rows)
        index = self.index[entries] if number is None else number[self.index[entries]]
        start = np.searchsorted(owner[index >= 0], np.arange(len(rows) + 1))
        return Ragged(start=start, index=index[index >= 0], value=self.value[entries[index >= 0]])


def ragged(rows: Sequence[Mapping[int, float]]) -> Ragged:
    entries = [entry for row in rows for entry in sorted(row.items())]
    return Ragged(
        start=np.cumsum([0, *map(len, rows)]),
        index=np.array([index for index, _ in entries], np.int64),
        value=np.array([value for _, value in entries], np.float64),
    )


def group(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """`(start, rows)` such that `rows[start[k]:start[k + 1]]` are the rows whose key is `k`."""
    start = np.concatenate(([0], np.cumsum(np.bincount(keys, minlength=count))))
    return start, np.argsort(keys, kind="stable")


def distinct(*parts: Ints) -> Ints:
    """Sorted. For many large keys it is several times quicker than `np.unique`."""
    keys = np.sort(np.concatenate(parts))
    return np.asarray(keys[np.append(True, keys[1:] != keys[:-1])[: len(keys)]])


def positions(keys: Ints, wanted: Ints) -> Ints:
    """Where each stands among the sorted `keys`; -1 where it does not."""
    at = np.searchsorted(keys, wanted)
    return np.where(np.append(keys, -1)[at] == wanted, at, -1)


def rank_in_group(keys: Ints) -> Ints:
    """For sorted keys: how many before each have the same."""
    return np.asarray(np.arange(len(keys)) - np.searchsorted(keys, keys))


def incidence(row: Ints, column: Ints, rows: int, columns: int) -> csr_array:
    """How often each pair is given."""
    return coo_array((np.ones(len(row)), (row, column)), (rows, columns)).tocsr()


def spans(first: Ints, counts: Ints) -> Ints:
    """The ranges of `counts` numbers from each of `first`, one after another."""
    ends = np.cumsum(counts)
    return np.asarray(np.repeat(first - ends + counts, counts) + np.arange(counts.sum()))
