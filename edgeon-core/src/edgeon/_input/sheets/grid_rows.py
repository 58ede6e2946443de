"""The rows of a long table, made only when they are asked for."""

from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Any, overload

Row = dict[str, Any]
MANY = 20_000
"""Fewer rows are kept as dicts, which are quicker to visit and take three times the memory."""


class GridRows(Sequence[Row]):
    def __init__(self, headers: Sequence[str], lines: list[Sequence[Any]]) -> None:
        """No line is shorter than the headers."""
        self._headers, self._lines = headers, lines

    def __len__(self) -> int:
        return len(self._lines)

    @overload
    def __getitem__(self, at: int) -> Row: ...
    @overload
    def __getitem__(self, at: slice) -> list[Row]: ...
    def __getitem__(self, at: int | slice) -> Row | list[Row]:
        if isinstance(at, slice):
            return list(map(self._row, self._lines[at]))
        return self._row(self._lines[at])

    def __iter__(self) -> Iterator[Row]:
        return map(self._row, self._lines)

    def column(self, header: str) -> list[Any]:
        if header not in self._headers:
            return [None] * len(self)
        return list(map(itemgetter(self._headers.index(header)), self._lines))

    def _row(self, cells: Sequence[Any]) -> Row:
        pairs = zip(self._headers, cells, strict=False)
        return {header: cell for header, cell in pairs if type(cell) is not str or cell.strip()}
