"""A sheet with what is made of it. Rows are built from this alone."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from edgeon._input.hours.value import Counted
from edgeon._input.interpretation.figures import figures_in
from edgeon._input.reading import SHOWN, flag, some
from edgeon._input.sheets.coded import Coded, Floats, Ints, grouped
from edgeon._input.sheets.sheet import Sheet, is_called, stem_of
from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.fields import fields_of, is_load
from edgeon._input.vocabulary.headers import Match
from edgeon._input.vocabulary.moments import hour_columns, moment_in
from edgeon._input.vocabulary.spelling import folded, squeezed
from edgeon._input.vocabulary.values import Parser, parser
from edgeon._input.vocabulary.years import undated
from edgeon._model.fields import LATEST, About

BY_POSITION = "position"
CHOOSING = "chooses rows"
PLACING = {"lat", "x_km", "position", "geometry", "a_lat"}
_LONG_RUN, _OF_AN_HOUR = 30, 8
"""Of each column in a run of more hours than the first, so many cells make a sample."""


@attrs.frozen(eq=False)
class Grain:
    """What a row is about, and which rows become one."""

    key: tuple[str, ...] = ()
    """The headers that are alike in all rows of one thing."""
    parts: tuple[str, ...] = ()
    """Those that tell apart the rows that add up, such as the cells of a mast."""
    steps: tuple[str, ...] = ()
    """Those of its year and its time, which may take a date and an hour."""
    way: str = ""
    """How the times become one: `peak`, `mean` or `sum`."""
    members: Ints | None = None
    """The positions of the rows that are combined, if any are."""
    things: Ints | None = None
    """By member, what it becomes a part of."""
    moments: Ints | None = None
    """By member, equal for the rows of one thing at one time."""
    times: tuple[str, ...] = ()
    """The steps that tell apart the moments of one thing."""


@attrs.define(eq=False)
class Table:
    sheet: Sheet
    label: str
    """The shortest name that tells it from the other sheets."""
    role: str = ""
    reason: str = ""
    is_told: bool = False
    """Whether the role is the user's word."""
    columns: dict[str, Match] = attrs.Factory(dict)
    unit_columns: dict[str, str] = attrs.Factory(dict)
    """By a figure's header, the column that holds its units."""
    stated_units: dict[str, str] = attrs.Factory(dict)
    """By header, those that the user or the format gives."""
    other_uses: dict[str, str] = attrs.Factory(dict)
    """By header, what a column that is no field serves for. Empty if it was set aside."""
    decimal: str | None = "."
    decimals: dict[str, str] = attrs.Factory(dict)
    """By header, the decimal marks that differ from the table's."""
    left_out: dict[int, str] = attrs.Factory(dict)
    crs: str = ""
    merge_by: tuple[str, ...] = ()
    status: str = ""
    """That of all its sites or links, where its name gives one."""
    statuses: dict[int, str] = attrs.Factory(dict)
    """By position, those of the links that are not in service and yet are kept."""
    year: int | None = None
    """That of all its demands, where there is a sheet for each year."""
    grain: Grain = Grain()
    heirs: dict[int, dict[str, Any]] = attrs.Factory(dict)
    """By position, the values that a row of one year went into."""
    later_years: int = 0
    """How many rows went into that of another year."""
    angles: dict[str, Match] = attrs.Factory(dict)
    """The coordinates that its values show."""
    guessed: list[str] = attrs.Factory(list)
    """The headers that were read by their units or values alone."""
    peaks: set[str] = attrs.Factory(set)
    """The fields that are the largest of their columns, and not their sum."""
    factors: dict[str, str] = attrs.Factory(dict)
    """By the header of a figure for one item, that of the count of items."""
    joins: tuple["Table", str] | None = None
    """The table of nodes and the column there that its nodes are named by, if not their ids."""
    settings: dict[str, tuple[str | None, str]] = attrs.Factory(dict)
    """In a table of settings: by the name in each row, the setting and its unit."""
    newest: int = LATEST
    """The version of the model whose fields it may have."""
    at_peaks: bool = False
    """Whether its demands take their peaks and have no hours."""
    counted: dict[str, Counted] = attrs.Factory(dict)
    """By field, what became of its loads by the hour."""
    hours: str = ""
    """Those that it gives, in words."""
    profiles: int = 0
    """How many it gives, if that is its role."""
    area: str = ""
    """The header under which its loads or its nodes name their areas."""
    has_counters: bool = False
    """Whether its role comes from its areas or hours, and not from a column of loads."""
    weight: str = ""
    """That of each node's weight within its area."""
    _coded: dict[str, Coded] = attrs.field(factory=dict, init=False)
    _figures: dict[str, Floats] = attrs.field(factory=dict, init=False)

    @cached_property
    def headers(self) -> list[str]:
        sheet = self.sheet
        return list(sheet.headers or {key: None for row in sheet.rows for key in row})

    @cached_property
    def many_hours(self) -> set[str]:
        """The headers of a long run of hours, in which one column is like the next."""
        runs = hour_columns(self.headers).values() if len(self.headers) > _LONG_RUN else ()
        return {header for run in runs if len(run) > _LONG_RUN for header in run}

    @property
    def name(self) -> str:
        """What may hint at its role."""
        sheet = self.sheet
        if sheet.title is not None:
            return sheet.title
        return stem_of(sheet.file) if sheet.part in ("", "points", "lines") else sheet.part

    @property
    def fields(self) -> set[str]:
        """A field counts as given if some year's column gives it."""
        return {
            f for match in self.columns.values() for f in (match.field, undated(match.field)[0])
        }

    @property
    def hourly(self) -> list[str]:
        """The loads that have a column for each hour or variant."""
        loads = sorted(filter(is_load, self.peaks))
        return [field for field in loads if all(moment_in(h)[0] for h in self.headers_of(field))]

    @property
    def is_placed(self) -> bool:
        return bool(self.sheet.shape or self.fields & PLACING)

    @property
    def about(self) -> dict[str, About]:
        """By header, the fields."""
        if not self.columns or self.role == "skip":
            return {}
        fields = fields_of("links" if self.role == "matrix" else self.role)
        return {header: fields[match.field] for header, match in self.columns.items()}

    def header_of(self, field: str) -> str | None:
        return next((h for h, match in self.columns.items() if match.field == field), None)

    def headers_of(self, *fields: str) -> list[str]:
        return [header for header, match in self.columns.items() if match.field in fields]

    @property
    def free(self) -> list[str]:
        """The headers that have no use so far."""
        used = {*self.columns, *self.other_uses, *self.unit_columns.values()}
        return [header for header in self.headers if header not in used]

    def cells(self, header: str, most: int) -> list[Any]:
        """Those that are filled, among the first rows."""
        most = min(most, _OF_AN_HOUR) if header in self.many_hours else most
        found = (row.get(header) for row in self.sheet.rows[:most])
        return [cell for cell in found if cell is not None and cell != ""]

    def coded(self, header: str) -> Coded:
        if header not in self._coded:
            self._coded[header] = self.sheet.coded(header)
        return self._coded[header]

    def distinct(self, header: str) -> list[Any]:
        """The filled cells, each once."""
        return [cell for cell in self.coded(header).cells if cell is not None]

    def positions(self) -> Ints:
        """Of the rows that are kept."""
        return np.delete(np.arange(len(self.sheet.rows)), list(self.left_out))

    def kept(self) -> Iterator[tuple[int, dict[str, Any]]]:
        return ((at, row) for at, row in enumerate(self.sheet.rows) if at not in self.left_out)

    def where(self, header: str, holds: Callable[[Any], object]) -> list[int]:
        """The positions of the kept rows for whose cell it holds."""
        marks = self.coded(header).by_row(lambda cell: bool(holds(cell)), bool)
        return [at for at in np.flatnonzero(marks).tolist() if at not in self.left_out]

    def groups(self, headers: Iterable[str]) -> Ints:
        """By kept row, a number that is equal where they agree in these columns."""
        kept = self.positions()
        return grouped((self.coded(header).labels(folded)[kept] for header in headers), len(kept))

    def parser(self, header: str, unit: str = "") -> Parser:
        """`unit` is a row's own."""
        match, decimal = self.columns[header], self.decimals.get(header, self.decimal)
        halved = " round trip" * (bool(unit) and match.unit.endswith("round trip"))
        return parser(match.field, self.about[header], unit + halved or match.unit, decimal)

    def figures(self, header: str) -> Floats:
        """By row, in the field's unit. NaN where a cell is empty, and infinite where it is bad."""
        if header not in self._figures:
            cells, codes = self.coded(header)
            units, owners = self.coded(self.unit_columns.get(header, ""))
            found = np.empty(len(codes))
            for at, unit in enumerate(units):
                try:
                    parse = self.parser(header, str(unit or ""))
                except CellError:
                    found[owners == at] = math.inf
                    continue
                own = figures_in(cells, parse, self.decimals.get(header, self.decimal))
                found[owners == at] = own[codes[owners == at]]
            self._figures[header] = found
        return self._figures[header]

    def terms(self, field: str) -> Floats:
        """By column and row, the field's figures, each times its count."""
        terms = np.array([self.figures(header) for header in self.headers_of(field)])
        for term, header in zip(terms, self.headers_of(field), strict=True):
            if header in self.factors:
                count = self.figures(self.factors[header])
                term *= np.where(np.isfinite(count), count, 1)
        return terms

    def total(self, field: str) -> Floats:
        """By row, the sum or the peak of the field's columns."""
        terms = self.terms(field)
        sums = np.fmax.reduce(terms) if field in self.peaks else np.nansum(terms, axis=0)
        if field in ("lat", "lon"):
            # Minutes and seconds lie on the side of their degrees, even of -0.
            sums = np.copysign(np.nansum(np.abs(terms), axis=0), terms[0])
        return np.where(np.isnan(terms).all(axis=0), np.nan, sums)

    def answers_to(self, name: str) -> bool:
        return name in ("", self.role) or is_called(self.sheet.file, self.sheet.part, name)

    def find(self, wanted: str) -> str | None:
        """The header that `HEADER` or `SHEET:HEADER` names here."""
        cuts = [at for at, character in enumerate(wanted) if character == ":"]
        for name in (wanted, *(wanted[at + 1 :] for at in cuts if self.answers_to(wanted[:at]))):
            alike = (h for h in self.headers if squeezed(h) == squeezed(name) != "")
            if header := name if name in self.headers else next(alike, None):
                return header
        return None

    def column_flag(self, field: str, header: str, unit: str = "") -> str:
        """The flags that read a field from a column of this sheet."""
        named = flag("column", f"{self.label}:{field}={header}")
        return f"{named} {self.unit_flag(header, unit)}" if unit else named

    def unit_flag(self, header: str, unit: str) -> str:
        return flag("unit", f"{self.label}:{header}={unit}")

    def role_flag(self, role: str) -> str:
        return flag("role", f"{self.label}={role}")

    def rows_named(self, positions: list[int]) -> str:
        """The first few, by number and name."""
        found = []
        for at in positions[:SHOWN]:
            row = self.sheet.rows[at]
            names = [row[h] for f in ("name", "id") if (h := self.header_of(f)) and h in row]
            ends = [str(row[h]) for end in "ab" if (h := self.header_of(end)) and h in row]
            names += [" – ".join(ends)] if ends else row.values()
            name = row.get("name") or next(iter(names), "")
            found.append(f"{self.sheet.noun} {self.sheet.number(at)} ({name!r:.50})")
        return some(found, len(positions))

    def leave_out(self, positions: Iterable[int], reason: str) -> None:
        self.left_out |= dict.fromkeys(positions, reason)
