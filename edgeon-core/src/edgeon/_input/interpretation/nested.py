"""Objects within a row, as columns such as `attributes.delay` and `ends.2.id`."""

from collections.abc import Iterator
from typing import Any

import attrs

from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.sheets.sheet import Sheet
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.headers import Match, field_of

_LONGEST_LIST = 4


def with_objects_as_columns(table: Table, reading: Reading) -> Sheet:
    """Graphs and maps say where their fields are, so theirs open only for `--column`."""
    sheet = table.sheet
    if sheet.style != "graph" or sheet.is_own:
        return sheet
    is_plain = not sheet.table and not sheet.shape
    opened = [
        header
        for header in table.headers
        if any(f"{header}." in wanted for wanted in reading.columns.values())
        or (is_plain and not _is_a_field(header))
    ]
    leaves = [_columns(row, opened) for row in sheet.rows] if opened else []
    if not any(leaves):
        return sheet
    rows = [row | own for row, own in zip(sheet.rows, leaves, strict=True)]
    return attrs.evolve(sheet, rows=rows, nested=frozenset().union(*leaves))


def field_in(table: Table, role: str, header: str) -> Match | None:
    """The field that a header names. A path goes by its last word, after all plain headers."""
    if header not in table.sheet.nested:
        return field_of(role, header)
    *path, last = header.split(".")
    if not (match := field_of(role, header) or field_of(role, last)) or any(map(str.isdigit, path)):
        return None
    # An owner's name is not the row's, unless the row is only a wrapper.
    plain = (h for h in table.headers if h not in table.sheet.nested)
    is_wrapped = all(type(cell) in (dict, list) for h in plain for cell in table.cells(h, 1))
    is_own = is_wrapped or fields_of(role)[match.field].kind not in ("text", "choice")
    return match._replace(rank=match.rank + 300 * len(path)) if is_own else None


def _columns(row: dict[str, Any], headers: list[str]) -> dict[str, Any]:
    leaves = (_leaves(header, row[header]) for header in headers if _holds_objects(row.get(header)))
    return {path: leaf for own in leaves for path, leaf in own if path not in row}


def _is_a_field(header: str) -> bool:
    return bool((match := field_of("nodes", header)) and match.field in ("tags", "resources"))


def _holds_objects(cell: Any) -> bool:
    is_list = type(cell) is list and 0 < len(cell) <= _LONGEST_LIST
    return type(cell) is dict or (is_list and all(type(item) is dict for item in cell))


def _leaves(path: str, cell: Any) -> Iterator[tuple[str, Any]]:
    if not _holds_objects(cell):
        yield from [(path, cell)] * (cell is not None)
        return
    for key, item in cell.items() if type(cell) is dict else enumerate(cell, start=1):
        yield from _leaves(f"{path}.{key}", item)
