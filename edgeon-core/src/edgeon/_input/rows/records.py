"""A table's rows as values by field, each knowing where it came from."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from edgeon._input.files import limits
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.sheets.coded import Floats, firsts
from edgeon._input.sheets.features import from_text, shape_from
from edgeon._input.sheets.sheet import Sheet
from edgeon._input.vocabulary.cells import CellError, as_text, cell_tag, cell_text, json_in
from edgeon._input.vocabulary.headers import is_addition
from edgeon._input.vocabulary.places import WKT, pair
from edgeon._input.vocabulary.resources import is_resource
from edgeon._input.vocabulary.values import Parser
from edgeon._input.vocabulary.years import undated
from edgeon._model.fields import Amounts


class Record(NamedTuple):
    table: Table
    position: int
    values: dict[str, Any]
    """A value that could not be read is UNREADABLE."""

    @property
    def sheet(self) -> Sheet:
        return self.table.sheet

    @property
    def where(self) -> str:
        name = self.values.get("id")
        return self.sheet.where(self.position) + (f" ({name!r:.60})" if type(name) is str else "")


Records = dict[str, list[Record]]
"""By role."""

UNREADABLE = object()
_NATIVE: dict[str, set[type]] = {
    "text": {str},
    "number": {int, float},
    "count": {int},
    "flag": {bool},
    "tags": {dict},
    "names": {list, tuple},
    "amounts": {dict, Amounts},
}
_ERROR = re.compile(r"#(N/A|NV|N/D|[A-Z¡¿/0Ú]+[!?])")
# Rules may want these in the planner's own words.
_ALSO_TAGS = "count", "in_service", "size", "uplink", "bandwidth_factor", "growth"
_JOINED = "course", "risks"


def records(
    table: Table, rows: Iterable[tuple[int, dict[str, Any]]], reading: Reading
) -> Iterator[Record]:
    sheet = table.sheet
    if len(sheet.rows if table.grain.things is None else firsts(table.grain.things)) > limits.ROWS:
        raise limits.too_large(sheet.source, "rows", limits.ROWS)
    if _needs_no_parsing(table):
        for position, row in rows:
            yield Record(
                table, position, row | {"tags": _finite(row["tags"])} if "tags" in row else row
            )
        return
    parsers = {header: parser_of(table, header) for header in table.columns}
    fields = {header: match.field for header, match in table.columns.items()}
    composed = _composed(table)
    units, by_hand = table.unit_columns, sheet.style == "cells"
    tagged = {header for header in table.headers if _is_a_tag(table, header)} - {*units.values()}
    tagged -= sheet.nested
    resources = [field for field in fields.values() if is_resource(field) and not undated(field)[1]]
    is_exact, may_have_errors = sheet.style == "exact", by_hand and not sheet.is_own
    hourly = {field: np.isinf(table.terms(field)).sum(axis=0) for field in table.hourly}
    hours = set(table.headers_of(*hourly))
    others = [header for header in table.headers if header not in hours]
    for position, row in rows:
        status = table.statuses.get(position, table.status)
        values: dict[str, Any] = {"status": status} if status else {}
        if table.year:
            values["year"] = table.year
        if hourly and not any(bad_cells[position] for bad_cells in hourly.values()):
            # Their figures were read column by column, which is much quicker.
            values |= {f: 0.0 for f in hourly if math.isfinite(composed[f][position])}
            row = {header: row[header] for header in others if header in row}
        tags = {}
        for header, raw in row.items():
            if header in tagged:
                tags[header] = cell_tag(raw, table.decimal) if by_hand else _finite(raw)
            if header in parsers and raw is not None and (raw != "" or is_exact):
                field, parse = fields[header], parsers[header]
                try:
                    if may_have_errors and type(raw) is str and raw[0] == "#":
                        _refuse_error(raw)
                    if header in units and (unit := row.get(units[header])):
                        parse = parser_of(table, header, str(unit))
                    if (value := parse(raw)) is not None and (value or field != "risks"):
                        values[field] = values.get(field, []) + value if field in _JOINED else value
                except CellError as error:
                    values[field] = [] if field in _JOINED else UNREADABLE
                    named = field if header == field else f"{field} (column {header!r})"
                    reading.refuse(f"{sheet.where(position)}: {named} {error}.")
        for field, figures in composed.items():
            if type(values.get(field)) in (int, float) and math.isfinite(figures[position]):
                values[field] = figures[position].item()
        if "bandwidth_factor" in values:
            _multiply(values)
        if resources:
            gather(values, resources)
        if tags and values.get("tags") is not UNREADABLE:
            values["tags"] = tags | values.get("tags", {})
        yield Record(table, position, values | sheet.known[position] if sheet.known else values)


def _composed(table: Table) -> dict[str, Floats]:
    """By row, the fields that are made of several columns."""
    fields = Counter(table.columns[h].field for h, a in table.about.items() if a.kind == "number")
    counted = {table.columns[header].field for header in table.factors}
    return {f: table.total(f) for f, count in fields.items() if count > 1 or f in counted}


def _is_a_tag(table: Table, header: str) -> bool:
    """Rules that were written before a field was added find its column among the tags."""
    if (match := table.columns.get(header)) is None or match.field in _ALSO_TAGS:
        return True
    if match.field == "first_year" and table.role in ("nodes", "demands"):
        return True
    is_of_a_year = match.field in ("year", "time") or undated(match.field)[1] is not None
    return is_addition(table.role, match) and header != match.field and not is_of_a_year


def gather(values: dict[str, Any], resources: Iterable[str]) -> None:
    """From `resources.gpu` to `resources`."""
    for field in (field for field in resources if field in values):
        (owner, _, name), amount = field.partition("."), values.pop(field)
        if amount is not UNREADABLE and isinstance(others := values.get(owner, {}), dict):
            values[owner] = others | {name: amount}


def _multiply(values: dict[str, Any]) -> None:
    count, each = values.pop("bandwidth_factor"), values.get("bandwidth")
    if isinstance(count, int | float) and isinstance(each, int | float):
        values["bandwidth"] = count * each


def _needs_no_parsing(table: Table) -> bool:
    """A scenario file's rows usually serve as they are, which saves time and a copy."""
    about, rows = table.about, table.sheet.rows
    if (
        table.sheet.style != "exact"
        or table.fields & {"growth", "first_year", "year"}
        or any(h != m.field or m.unit for h, m in table.columns.items())
    ):
        return False
    for header in table.headers:
        if header not in about:
            return False
        cells = [row[header] for row in rows if header in row]
        if about[header].kind == "choice":
            if not all(map(about[header].choices.__contains__, cells)):
                return False
        elif not set(map(type, cells)) <= _NATIVE[about[header].kind]:
            return False
    return True


def parser_of(table: Table, header: str, unit: str = "") -> Parser:
    match, about = table.columns[header], table.about[header]
    if about.kind == "text":
        is_foreign = table.sheet.style == "graph" and not table.sheet.is_own
        return cell_text if table.sheet.style == "cells" else _trimmed if is_foreign else as_text
    if about.kind in ("tags", "shape"):
        return {"tags": _tags, "position": pair, "geometry": _shape, "course": _course}[match.field]
    return table.parser(header, unit)


def _refuse_error(text: str) -> None:
    if _ERROR.fullmatch(text):
        raise CellError(f"is {text!r}, the error of a formula. Mend the cell, or clear it")


def _finite(value: Any) -> Any:
    """JSON has no NaN, and a scenario must be writable as JSON."""
    if isinstance(value, dict):
        return {str(key): _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _trimmed(value: Any) -> Any:
    """Exports of fixed-width columns pad their text."""
    return value.strip() or value if type(value) is str else as_text(value)


def _tags(value: Any) -> dict[str, Any]:
    if isinstance(value, str) and value.lstrip().startswith("{"):
        value = json_in(value, "object")
    return dict(_finite(value)) if isinstance(value, dict) else {"tags": _finite(value)}


def _course(value: Any) -> list[Any]:
    points = json_in(value, "list") if isinstance(value, str) else value
    if not isinstance(points, list | tuple):
        raise CellError(f"must be a list of positions, not {value!r:.60}")
    return list(points)


def _shape(value: Any) -> dict[str, Any]:
    found = WKT.match(str(value))
    geometry = from_text(found[2]) if found else None
    if geometry is None and not str(value).upper().endswith("EMPTY"):
        raise CellError(f"must be a point, line or polygon as well-known text, not {value!r:.60}")
    return shape_from(geometry)
