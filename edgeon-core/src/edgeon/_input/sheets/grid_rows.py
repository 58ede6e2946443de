"""A long table as coded columns, whose rows are made only when they are asked for."""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, count, islice
from typing import Any, overload

import numpy as np

from edgeon._input.sheets.coded import Coded, Ints

Row = dict[str, Any]
MANY = 20_000
"""Fewer rows are kept as they are. They are quicker to visit, and take ten times the memory."""
_BLOCK = 2000


def grid_of(lines: Iterator[list[str]]) -> Sequence[list[str]]:
    head = list(islice(lines, MANY + 1))
    if len(head) <= MANY:
        return head
    return CodedGrid(chain(head, lines), sorted(map(len, head))[len(head) // 2] or 1)


class CodedGrid(Sequence[list[str]]):
    def __init__(self, lines: Iterator[list[str]], width: int) -> None:
        """`width` is that of most lines."""
        known = [defaultdict[str, int](count().__next__) for _ in range(width)]
        codes = [array("i") for _ in range(width)]
        self._ragged: dict[int, list[str]] = {}
        while block := list(islice(lines, _BLOCK)):
            for at, line in enumerate(block) if {*map(len, block)} != {width} else ():
                if len(line) != width:
                    self._ragged[len(codes[0]) + at] = line
                    block[at] = (line + [""] * width)[:width]
            for own, code, cells in zip(codes, known, zip(*block, strict=True), strict=True):
                own.extend(map(code.__getitem__, cells))
        self._columns = [(list(code), own) for code, own in zip(known, codes, strict=True)]

    def __len__(self) -> int:
        return len(self._columns[0][1])

    @overload
    def __getitem__(self, at: int) -> list[str]: ...
    @overload
    def __getitem__(self, at: slice) -> list[list[str]]: ...
    def __getitem__(self, at: int | slice) -> list[str] | list[list[str]]:
        if isinstance(at, slice):
            return [self[own] for own in range(len(self))[at]]
        if (line := self._ragged.get(at if at >= 0 else len(self) + at)) is not None:
            return line
        return [cells[codes[at]] for cells, codes in self._columns]

    def unusual(self, like: Sequence[Any], width: int) -> list[int]:
        """The lines with one filled cell at most, with one beyond `width`, or much like `like`."""
        filled, is_odd = np.zeros(len(self), np.int32), np.zeros(len(self), bool)
        for at, (cells, codes) in enumerate(self._columns):
            is_filled = np.fromiter(map(bool, map(str.strip, cells)), bool)[codes]
            filled += is_filled
            is_odd |= is_filled & (at >= width)
        cells, codes = self._columns[0]
        if like and like[0] in cells:
            is_odd |= np.asarray(codes) == cells.index(like[0])
        is_odd[list(self._ragged)] = True
        return list(np.flatnonzero(is_odd | (filled < 2)).tolist())

    def coded(self, column: int, lines: Ints) -> Coded | None:
        if column >= len(self._columns):
            return None
        cells, codes = self._columns[column]
        own = np.asarray(codes)[lines]
        is_used = np.bincount(own, minlength=len(cells)) > 0
        used = (cells[at] for at in np.flatnonzero(is_used).tolist())
        return Coded(
            [c if c.strip() else None for c in used], (np.cumsum(is_used, dtype=np.int32) - 1)[own]
        )


def unusual_lines(grid: Sequence[Sequence[Any]], like: Sequence[Any], width: int) -> Sequence[int]:
    """At least all that may be something other than a row of data."""
    return grid.unusual(like, width) if isinstance(grid, CodedGrid) else range(len(grid))


class GridRows(Sequence[Row]):
    def __init__(self, headers: Sequence[str], grid: Sequence[Sequence[Any]], lines: Ints) -> None:
        self._headers, self._grid, self._lines = headers, grid, lines

    def __len__(self) -> int:
        return len(self._lines)

    @overload
    def __getitem__(self, at: int) -> Row: ...
    @overload
    def __getitem__(self, at: slice) -> list[Row]: ...
    def __getitem__(self, at: int | slice) -> Row | list[Row]:
        if isinstance(at, slice):
            return list(map(self._row, self._lines[at].tolist()))
        return self._row(int(self._lines[at]))

    def coded(self, header: str) -> Coded | None:
        if header not in self._headers:
            return Coded([None], np.zeros(len(self), np.int32))
        assert isinstance(self._grid, CodedGrid)
        return self._grid.coded(self._headers.index(header), self._lines)

    def _row(self, line: int) -> Row:
        pairs = zip(self._headers, self._grid[line], strict=False)
        return {header: cell for header, cell in pairs if type(cell) is not str or cell.strip()}
