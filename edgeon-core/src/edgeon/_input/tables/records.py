"""A sheet's rows as values by field, each knowing where it came from."""

import json
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from edgeon._input.files import limits
from edgeon._input.files.structured import refuse_deep
from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet
from edgeon._input.tables.cells import CellError, as_text, cell_tag, cell_text, parser
from edgeon._input.tables.columns import find_decimal, map_columns
from edgeon._input.tables.headers import fields_of, squeezed
from edgeon._model.errors import InputError


class Record(NamedTuple):
    sheet: Sheet
    position: int
    values: dict[str, Any]
    """A value that could not be read is UNREADABLE."""

    @property
    def where(self) -> str:
        name = self.values.get("id")
        return self.sheet.where(self.position) + (f" ({name!r:.60})" if type(name) is str else "")


UNREADABLE = object()
_TOTALS = "total", "totals", "sum", "grandtotal", "summe", "gesamt", "totale"


def records(sheet: Sheet, reading: Reading) -> Iterator[Record]:
    if len(sheet.rows) > limits.ROWS:
        raise limits.too_large(sheet.source, "rows", limits.ROWS)
    columns, units = map_columns(sheet, reading)
    decimal, by_hand = find_decimal(sheet, columns, reading), sheet.style == "cells"
    parsers: dict[str, tuple[str, Callable[[Any], Any]]] = {}
    for header, match in columns.items():
        about = fields_of(sheet.table)[match.field]
        if about.kind == "text":
            parsers[header] = match.field, cell_text if by_hand else as_text
        elif about.kind == "tags":
            parsers[header] = match.field, _tags
        else:
            try:
                parsers[header] = match.field, parser(match.field, about, match.unit, decimal)
            except CellError as error:
                raise InputError(f"{sheet.source}: the column {header!r} {error}.") from None
    for position, row in enumerate(sheet.rows):
        if by_hand and position == len(sheet.rows) - 1 and _is_footer(sheet, decimal):
            reading.warn(f"{sheet.where(position)} closes the table and is no part of it: skipped.")
            return
        values, tags = {}, {}
        for header, raw in row.items():
            if header not in parsers:
                if header not in units.values():
                    tags[header] = cell_tag(raw, decimal) if by_hand else _finite(raw)
            elif raw is not None and (raw != "" or sheet.style == "exact"):
                field, parse = parsers[header]
                try:
                    if header in units and (unit := row.get(units[header])):
                        parse = parser(field, fields_of(sheet.table)[field], str(unit), decimal)
                    if (value := parse(raw)) is not None:
                        values[field] = value
                except CellError as error:
                    values[field] = UNREADABLE
                    named = field if header == field else f"{field} (column {header!r})"
                    reading.refuse(f"{sheet.where(position)}: {named} {error}.")
        if tags and values.get("tags") is not UNREADABLE:
            values["tags"] = tags | values.get("tags", {})
        yield Record(sheet, position, values | sheet.known[position] if sheet.known else values)


def _is_footer(sheet: Sheet, decimal: str | None) -> bool:
    """Whether the last row ends a Markdown block, or is labelled a total and holds one."""
    *above, last = sheet.rows
    if list(last.values()) == ["```"]:
        return True
    if not any(squeezed(str(cell)) in _TOTALS for cell in last.values()) or len(above) < 2:
        return False
    for header, cell in last.items():
        total, *column = (cell_tag(row.get(header, 0), decimal) for row in (last, *above))
        is_numeric = all(type(value) in (int, float) for value in (total, *column))
        if is_numeric and cell and total and math.isclose(total, sum(column), rel_tol=1e-4):
            return True
    return False


def _finite(value: Any) -> Any:
    """JSON has no NaN, and a scenario must be writable as JSON."""
    if isinstance(value, dict):
        return {str(key): _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _tags(value: Any) -> dict[str, Any]:
    if isinstance(value, str) and value.lstrip().startswith("{"):
        try:
            value = json.loads(value)
        except (ValueError, RecursionError):
            raise CellError(f"must be a JSON object, not {value!r:.60}") from None
        refuse_deep(value, "A cell of tags")
    return dict(_finite(value)) if isinstance(value, dict) else {"tags": _finite(value)}
