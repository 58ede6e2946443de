"""A sheet with what is made of it. Rows are built from this alone."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import attrs

from edgeon._input.interpretation.value import InterpretedColumn, InterpretedSheet
from edgeon._input.reading import SHOWN, flag, some
from edgeon._input.sheets.sheet import Sheet, is_called, stem_of
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.headers import Match
from edgeon._input.vocabulary.spelling import squeezed
from edgeon._input.vocabulary.years import undated
from edgeon._model.fields import About

BY_POSITION = "position"
PLACING = {"lat", "x_km", "position", "geometry", "a_lat"}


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
    other_uses: dict[str, str] = attrs.Factory(dict)
    """By header, what a column that is no field serves for. Empty if it was set aside."""
    decimal: str | None = "."
    decimals: dict[str, str] = attrs.Factory(dict)
    """By header, the decimal marks that differ from the table's."""
    left_out: dict[int, str] = attrs.Factory(dict)
    crs: str = ""
    merge_by: str = ""
    status: str = ""
    """That of all its sites or links, where its name gives one."""
    statuses: dict[int, str] = attrs.Factory(dict)
    """By position, those of the links that are not in service and yet are kept."""
    year: int | None = None
    """That of all its demands, where there is a sheet for each year."""
    series_by: tuple[str, ...] = ()
    """The headers that are alike in the rows of one demand's years or hours."""
    settings: dict[str, tuple[str | None, str]] = attrs.Factory(dict)
    """In a table of settings: by the name in each row, the setting and its unit."""

    @cached_property
    def headers(self) -> list[str]:
        sheet = self.sheet
        return list(sheet.headers or {key: None for row in sheet.rows for key in row})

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

    def cells(self, header: str, most: int | None = None) -> list[Any]:
        """Those that are filled."""
        found = (row.get(header) for row in self.sheet.rows[:most])
        return [cell for cell in found if cell is not None and cell != ""]

    def kept(self) -> Iterator[tuple[int, dict[str, Any]]]:
        return ((at, row) for at, row in enumerate(self.sheet.rows) if at not in self.left_out)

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

    def interpreted(self, columns: Iterable[InterpretedColumn]) -> InterpretedSheet:
        left_out = {reason: list(numbers) for reason, numbers in self.sheet.left_out.items()}
        for position, reason in sorted(self.left_out.items()):
            left_out.setdefault(reason, []).append(self.sheet.number(position))
        return InterpretedSheet(
            source=self.sheet.source,
            label=self.label,
            role=self.role,
            reason=self.reason,
            rows=0 if self.role == "skip" else len(self.sheet.rows) - len(self.left_out),
            columns=tuple(columns),
            left_out={reason: tuple(numbers) for reason, numbers in left_out.items()},
            crs=self.crs[:60] if self.crs != "EPSG:4326" else "",
            is_own=self.sheet.is_own,
        )
