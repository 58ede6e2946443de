"""Counters come as a file for each day or week. Such tables are one."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, overload

import attrs
import numpy as np

from edgeon._input.interpretation.contents import sample
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.sheets.coded import Coded
from edgeon._input.sheets.grid_rows import Row
from edgeon._input.sheets.sheet import Sheet, is_called
from edgeon._input.vocabulary.moments import hour_columns, is_moment, is_within_a_year
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.synonyms import HOURS


class _Rows(Sequence[Row]):
    def __init__(self, sheets: list[Sheet]) -> None:
        self.sheets = sheets
        self._starts = [0, *accumulate(len(sheet.rows) for sheet in sheets)]

    def __len__(self) -> int:
        return self._starts[-1]

    @overload
    def __getitem__(self, at: int) -> Row: ...
    @overload
    def __getitem__(self, at: slice) -> list[Row]: ...
    def __getitem__(self, at: int | slice) -> Row | list[Row]:
        if isinstance(at, slice):
            return [self[own] for own in range(len(self))[at]]
        sheet, index = self.origin(at)
        return sheet.rows[index]

    def origin(self, at: int) -> tuple[Sheet, int]:
        number = bisect_right(self._starts, at := range(len(self))[at]) - 1
        return self.sheets[number], at - self._starts[number]


@attrs.define(kw_only=True, eq=False)
class _Joined(Sheet):
    """It answers to the name of its first sheet."""

    rows: _Rows

    @property
    def source(self) -> str:
        return f"{self.rows.sheets[0].source} and {len(self.rows.sheets) - 1:,} more"

    def coded(self, header: str) -> Coded:
        columns = [sheet.coded(header) for sheet in self.rows.sheets]
        cells, known = Coded.of([cell for column in columns for cell in column.cells])
        starts = accumulate((len(column.cells) for column in columns), initial=0)
        codes = [known[start + own.codes] for start, own in zip(starts, columns, strict=False)]
        return Coded(cells, np.concatenate(codes))

    def number(self, index: int) -> int:
        return Sheet.number(*self.rows.origin(index))

    def where(self, index: int) -> str:
        return Sheet.where(*self.rows.origin(index))


def with_sequels_joined(tables: list[Table], reading: Reading) -> list[Table]:
    """Those with the same columns, if no date comes in two of them. Regions share their dates."""
    alike: dict[Any, list[Table]] = {}
    for table in tables:
        kind = tuple(table.headers) if _may_join(table, reading) else table
        alike.setdefault(kind, []).append(table)
    for first, *others in alike.values():
        if others and _follow_each_other([first, *others]):
            sheets = [table.sheet for table in (first, *others)]
            own = attrs.asdict(first.sheet, recurse=False) | {"rows": _Rows(sheets)}
            joined = Table(_Joined(**own), first.label, angles=first.angles)
            joined.newest, joined.at_peaks = first.newest, first.at_peaks
            tables = [joined if t is first else t for t in tables if t not in others]
            names = ", ".join(sheet.source for sheet in sheets)
            reading.note(
                f"These have the same columns for other dates, and are one table: {names}."
            )
    return tables


def _may_join(table: Table, reading: Reading) -> bool:
    sheet = table.sheet
    is_told = any(is_called(sheet.file, sheet.part, name) for name in reading.overrides.roles)
    is_marked = sheet.is_hidden or sheet.overfull or sheet.struck or sheet.hidden_rows
    is_plain = sheet.style == "cells" and not (sheet.table or sheet.shape or is_marked)
    return is_plain and bool(sheet.rows) and table.newest >= 3 and not is_told


def _follow_each_other(tables: list[Table]) -> bool:
    headers = tables[0].headers
    has_hours = bool(hour_columns(headers)) or any(mentions(h, HOURS) for h in headers)
    for header in headers[:10]:
        if all((cells := sample(t, header)) and all(map(is_moment, cells)) for t in tables):
            dates = [cell for table in tables for cell in table.distinct(header)]
            # In a register, such as one of orders, nearly each row has a date of its own.
            is_series = all(2 * len(t.distinct(header)) <= len(t.sheet.rows) for t in tables)
            # A date alone, or one time for all rows, may only say when the file was exported.
            is_series &= has_hours or len(dates) >= 2 * len(tables)
            if is_series and len(set(dates)) == len(dates) and is_within_a_year(dates):
                return True
    return False
