"""What every format is read into."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any, Literal

import attrs

from edgeon._input.hours.value import Series
from edgeon._input.sheets.coded import Coded
from edgeon._input.sheets.grid_rows import GridRows
from edgeon._input.vocabulary.spelling import folded


@attrs.define(kw_only=True, eq=False)
class Sheet:
    """Rows of raw values by header, and where they came from."""

    file: str
    part: str = ""
    """Its name within the file."""
    title: str | None = None
    """What stands above it, if it is a further table in one grid."""
    banner: str = ""
    """The text above its header."""
    rows: Sequence[dict[str, Any]]
    table: str = ""
    """Its role, where the format leaves no doubt."""
    reason: str = ""
    style: Literal["exact", "graph", "cells"]
    """`exact` knows no synonyms. Only `cells` were typed, or passed through a spreadsheet."""
    is_own: bool = False
    """Whether EdgeON wrote it. Then nothing about it is guessed."""
    version: int | None = None
    """That of the model, if its file states one."""
    is_hidden: bool = False
    is_unread: bool = False
    """Whether it only stands for a file that was passed over."""
    folded: int = 0
    """How many more rows the file has, where its metrics were turned into columns."""
    headers: Sequence[str] = ()
    """Needed only where a column may be empty throughout."""
    noun: str = "row"
    numbers: Sequence[int] = ()
    left_out: dict[str, list[int]] = attrs.Factory(dict)
    """By reason, the numbers of what is not among `rows`."""
    overfull: list[int] = attrs.Factory(list)
    """The numbers of the rows that have more cells than the header."""
    delimiter: str = ""
    not_fields: frozenset[str] = frozenset()
    """Headers that look like fields or figures, and mean something else in this format."""
    nested: frozenset[str] = frozenset()
    """Headers that are paths into the objects of other columns."""
    units: Mapping[str, str] = attrs.Factory(dict)
    """By header, the units that the format lays down."""
    shown_units: Mapping[str, Sequence[str]] = attrs.Factory(dict)
    """By header, the units that the formats of its cells show."""
    struck: frozenset[int] = frozenset()
    """The numbers of the rows that are struck through."""
    hidden_rows: frozenset[int] = frozenset()
    """Their numbers. They are read like any other."""
    known: Sequence[dict[str, Any]] = ()
    """By row, what the format itself supplies: `point`, `parts`, `direction` or `network_id`."""
    shape: Literal["", "points", "lines"] = ""
    crs: str = ""
    series: Series | None = None
    """The hours and profiles of EdgeON's own formats, which need no rows."""

    @property
    def source(self) -> str:
        return f"{self.file} [{self.part}]" if self.part else self.file

    @property
    def is_verbatim(self) -> bool:
        """A table that only starts with EdgeON's headers may still have been typed."""
        return self.is_own and (self.version is not None or self.style == "exact")

    def coded(self, header: str) -> Coded:
        own = self.rows.coded(header) if isinstance(self.rows, GridRows) else None
        return own or Coded.of([row.get(header) for row in self.rows])

    def number(self, index: int) -> int:
        return self.numbers[index] if self.numbers else index + 1

    def where(self, index: int) -> str:
        return f"{self.source}, {self.noun} {self.number(index)}"


def stem_of(file: str) -> str:
    return PurePath(file.removesuffix(".gz")).stem


def is_called(file: str, part: str, name: str) -> bool:
    """A sheet answers to its own name, and to its file's with or without folder and extension."""
    path = PurePath(file)
    files = {file, path.name, stem_of(file), *(p for p in path.parts if p.lower().endswith(".zip"))}
    names = {*files, part, *(f"{file} [{part}]" for file in files)} if part else files
    return not {folded(name), folded(PurePath(name))}.isdisjoint(map(folded, names))


def profiles_sheet(file: str, part: str, series: Series) -> Sheet:
    return Sheet(
        file=file, part=part, rows=[], table="profiles", style="exact", is_own=True, series=series
    )


def settings_sheet(file: str, values: dict[str, Any]) -> Sheet:
    """`values` may nest, as `weights` does."""
    flat = {key: value for key, value in values.items() if not isinstance(value, dict)}
    for key, value in values.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{inner}": item for inner, item in value.items()}
    rows = [{"setting": key, "value": value} for key, value in flat.items() if value is not None]
    return Sheet(file=file, rows=rows, table="settings", style="exact", noun="setting", is_own=True)
