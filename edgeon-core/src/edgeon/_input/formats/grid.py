"""Find the header in a grid of cells, and tell which table it is."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from edgeon._input.formats.settings_grid import bare_settings
from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet
from edgeon._input.tables.headers import field_of, squeezed
from edgeon._model.errors import InputError
from edgeon._model.rows import TABLES

HEADER_ROWS = 40

_NAMES = {
    "settings": "setting parameter",
    "links": "link edge span circuit",
    "demands": "demand traffic load slice",
    "sites": "site candidate",
    "nodes": "node vertex vertice station pop",
}
_SETTING_HEADERS = "setting", "settings", "parameter", "key", "name"


class NotATable(InputError):
    """Such a sheet, or file of a folder, is skipped with a warning."""


def header_strength(row: Sequence[Any], reading: Reading) -> int:
    """How many different fields the cells name."""
    words = {squeezed(str(cell)) for cell in row[:200]}
    of_settings = words & {"value", *_SETTING_HEADERS} if "value" in words else set()
    return len(_fields(row, reading) | of_settings)


def grid_sheets(
    grid: Sequence[Sequence[Any]], source: str, name: str, reading: Reading, delimiter: str = ""
) -> Iterator[Sheet]:
    if _named(name) == "settings" and (settings := bare_settings(grid, source, delimiter)):
        yield settings
        return
    strengths = [
        (min(header_strength(row, reading), 2), any(c != "" for c in row[1:]))
        for row in grid[:HEADER_ROWS]
    ]
    if not any(strength for strength, _ in strengths):
        first = next((row for row in grid if any(row)), [])
        raise NotATable(
            f"{source} has no header that EdgeON knows; its first row is {list(first)!r:.150}. "
            "Add a header row, or name columns with --column FIELD=HEADER."
        )
    top = strengths.index(max(strengths))
    headers = _distinct(grid[top])
    table = _table(headers, name, reading)
    if table == "nodes" and not _tells_nodes_apart(headers, reading):
        raise NotATable(
            f"{source} has no column of ids, names or positions among {headers!r:.150}. "
            "Name one with --column id=HEADER."
        )
    if table == "settings":
        headers = ["setting" if squeezed(h) in _SETTING_HEADERS else h.lower() for h in headers]
    rows, numbers = [], []
    for number, cells in enumerate(grid[top + 1 :], start=top + 2):
        row = {
            h: c for h, c in zip(headers, cells, strict=False) if type(c) is not str or c.strip()
        }
        if len(cells) > len(headers) and any(str(cell).strip() for cell in cells[len(headers) :]):
            reading.refuse(
                f"{source}, row {number}: it has more cells than the header. Put text or numbers "
                f"that hold a {delimiter!r} in quotation marks."
            )
        elif row and cells != grid[top] and not _is_remark(cells, len(row), len(headers)):
            rows.append(row)
            numbers.append(number)
    yield Sheet(
        source=source,
        rows=rows,
        numbers=numbers,
        headers=headers,
        table=table,
        style="cells",
        delimiter=delimiter,
    )


def _is_remark(cells: Sequence[Any], filled: int, width: int) -> bool:
    return filled == 1 and width > 1 and str(cells[0]).startswith("# ")


def _distinct(cells: Sequence[Any]) -> list[str]:
    """A header that is empty or repeated gets a name of its own, so that its column is kept."""
    cells, seen, headers = list(cells), Counter[str](), []
    for number, cell in enumerate(cells, start=1):
        header = " ".join(str(cell).split()) or f"column {number}"
        seen[header] += 1
        headers.append(header if seen[header] == 1 else f"{header} #{seen[header]}")
    return headers


def _fields(row: Sequence[Any], reading: Reading) -> set[str]:
    named = {squeezed(header): key.rpartition(".")[2] for key, header in reading.columns.items()}
    found = set()
    for cell in row[:200]:
        if isinstance(cell, str) and cell.strip() and len(cell) < 200:
            if squeezed(cell) in named:
                found.add(named[squeezed(cell)])
            else:
                known = (field_of(table, cell) for table in ("links", "sites", "demands", "nodes"))
                found.update([match.field for match in known if match and not match.is_weak][:1])
    return found


def _named(name: str) -> str | None:
    """The table that a sheet's or file's name suggests."""
    words = {word.removesuffix("s") for word in re.findall(r"[a-z]+", name.lower())}
    return next((table for table, names in _NAMES.items() if words & set(names.split())), None)


def _tells_nodes_apart(headers: Sequence[str], reading: Reading) -> bool:
    fields = {match.field for header in headers if (match := field_of("nodes", header))}
    return bool((fields | _fields(headers, reading)) & {"id", "name", "lat", "lon", "x_km", "y_km"})


def _table(headers: Sequence[str], name: str, reading: Reading) -> str:
    fields, plain = _fields(headers, reading), set(map(squeezed, headers))
    named = _named(name)
    placed = bool(fields & {"lat", "lon", "x_km", "y_km"})
    if "value" in plain and plain & set(_SETTING_HEADERS) and not placed:
        return "settings"
    if {"a", "b"} <= fields or (named == "links" and not placed):
        return "links"
    if placed and not ({"id", "node"} <= fields and named in ("sites", "demands")):
        return "nodes"
    if named in TABLES:
        return named
    offers, needs = (
        fields & {"compute_capacity", "network_capacity"},
        fields & {"compute", "network"},
    )
    if "node" in fields and bool(offers) != bool(needs):
        return "sites" if offers else "demands"
    return "nodes"
