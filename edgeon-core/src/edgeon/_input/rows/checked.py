"""Checked rows from records, with every problem named by file, row and field."""

import difflib
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import attrs

from edgeon._input.reading import Reading, flag
from edgeon._input.rows.records import UNREADABLE, Record
from edgeon._input.rows.settings import defaults_of
from edgeon._input.vocabulary.resources import resource_name
from edgeon._input.vocabulary.spelling import squeezed
from edgeon._model.fields import FieldError, Tags, described
from edgeon._model.rows import TABLES

_STEMS = {"nodes": (), "links": ("a", "b"), "sites": ("node",), "demands": ("node",)}
_SWAPPED = ("lat", "lon"), ("lon", "lat")
# A search for the nearest name reads every name.
_NAMES_SEARCHED = 2_000_000


def give_ids(table: str, records: list[Record]) -> None:
    """Rows of a sheet without ids are named after their nodes, or else numbered."""
    taken = {id_ for record in records if type(id_ := record.values.get("id")) is str}
    with_ids = {record.table for record in records if "id" in record.values}
    repeats: dict[str, int] = {}
    for number, (source, _, values) in enumerate(records, start=1):
        if "id" not in values:
            if source.sheet.style == "exact" or (table == "nodes" and source in with_ids):
                continue
            parts = [str(values.get(field, "")) for field in _STEMS[table]]
            name = stem = "-".join(parts) or str(number)
            while name in taken:
                repeats[stem] = repeats.get(stem, 1) + 1
                name = f"{stem}#{repeats[stem]}"
            taken.add(name)
            values["id"] = name


def build_rows(
    table: str, records: Iterable[Record], reading: Reading, *, is_final: bool = True
) -> list[Any]:
    row_type, defaults = TABLES[table], defaults_of(table, reading)
    fields = described(row_type)
    blank = dict.fromkeys(f.name for f in attrs.fields(row_type) if f.default is attrs.NOTHING)
    rows, unused = [], set(defaults) - {"tags"}
    first: dict[str, Record] = {}
    for record in records:
        given = {field: value for field, value in record.values.items() if field in fields}
        unused &= given.keys()
        values = blank | defaults | given
        if "tags" in defaults and isinstance(given.get("tags"), Mapping):
            tags = Tags(given["tags"])
            values["tags"] = {k: v for k, v in defaults["tags"].items() if k not in tags} | tags
        if "resources" in defaults and isinstance(own := given.get("resources"), Mapping):
            named = {resource_name(str(name)) for name in own}
            if more := {k: v for k, v in defaults["resources"].items() if k not in named}:
                values["resources"] = {**own, **more}
                unused.discard("resources")
        if "course" in record.values:
            values["geometry"] = record.values["course"]
        try:
            rows.append(row := row_type(**values))
        except FieldError as error:
            known = len(reading.problems)
            _refuse_fields(table, record, values, reading)
            if len(reading.problems) == known and UNREADABLE not in values.values():
                reading.refuse(f"{record.where}: {error}.")  # Its fields do not go together.
            continue
        # A node's own site and demand repeat its id if it does, which has been said.
        is_said = reading.problems and record.table.role == "nodes" != table
        if first.setdefault(row.id, record) is not record and not is_said:
            other = first[row.id].sheet.where(first[row.id].position)
            way = _way_round_repeats(table, record)
            reading.refuse(f"{record.where}: id {row.id!r} is used twice; see also {other}.{way}")
        if table == "nodes":
            _refuse_half_positions(record, row, reading)
    for field in sorted(unused) if rows and is_final else ():
        reading.warn(f"--set {table}.{field} changed nothing: every row has its own value.")
    return rows


def _way_round_repeats(table: str, record: Record) -> str:
    source = record.table
    header = source.header_of("id") or source.header_of("name")
    if not header or source.sheet.is_own:
        return ""
    if table == "nodes":
        return f" If the rows are one mast's, use {flag('merge', f'{source.label}:{header}')}."
    return f" To have them named by their nodes, use {flag('unused', f'{source.label}:{header}')}."


def _refuse_fields(table: str, record: Record, values: dict[str, Any], reading: Reading) -> None:
    for field in attrs.fields(TABLES[table]):
        if (value := values.get(field.name)) is UNREADABLE:
            continue
        try:
            field.converter(value)
        except FieldError as error:
            reading.refuse(f"{record.where}: {error}.{_advice(table, field.name, values, record)}")


def _advice(table: str, field: str, values: dict[str, Any], record: Record) -> str:
    source, header = record.table, record.table.header_of(field)
    about = described(TABLES[table]).get(field)
    if about and about.choices and header and not source.sheet.is_own:
        meaning = f"{values[field]}:{about.choices[0]}"
        return f" Say what each such word means, as in {source.unit_flag(header, meaning)}."
    if values.get(field) is None:
        can_be_set = described(TABLES[table])[field].kind != "text"
        every_row = f", or give it for all rows with --set {table}.{field}=VALUE" * can_be_set
        return f" Fill it in, name its column with --column {field}=HEADER{every_row}."
    lat, lon = values.get("lat"), values.get("lon")
    if field in ("lat", "lon") and isinstance(lat, int | float) and isinstance(lon, int | float):
        if abs(lat) <= 180 and abs(lon) <= 90:
            swap = [source.column_flag(a, source.header_of(b) or b) for a, b in _SWAPPED]
            return f" Latitude and longitude look swapped: use {' '.join(swap)}."
        if max(abs(lat), abs(lon)) > 360:
            return " The coordinates look projected. Name their system, as in --crs EPSG:25832."
    return ""


def _refuse_half_positions(record: Record, node: Any, reading: Reading) -> None:
    for one, other in ("lat", "lon"), ("x_km", "y_km"):
        if (getattr(node, one) is None) != (getattr(node, other) is None):
            reading.refuse(f"{record.where}: {one} and {other} must be given together.")


def refuse_unknown_nodes(records: Iterable[Record], ids: Collection[str], reading: Reading) -> None:
    by_spelling: dict[str, str] = {}
    searched = 0
    for record in records:
        for field in "a", "b", "node":
            if type(name := record.values.get(field)) is str and name and name not in ids:
                by_spelling = by_spelling or {squeezed(node): node for node in ids}
                near = [squeezed(name)] if squeezed(name) in by_spelling else []
                near = near or [k for k in [squeezed(name).lstrip("0")] if k in by_spelling]
                if not near and (searched := searched + len(ids)) <= _NAMES_SEARCHED:
                    near = difflib.get_close_matches(squeezed(name), by_spelling, 1, 0.7)
                hint = f" Did you mean {by_spelling[near[0]]!r}?" if near else ""
                reading.refuse(f"{record.where}: {field} {name!r} is not a node.{hint}")
