"""Decide, once for a sheet, which column holds each field."""

from collections.abc import Iterator
from itertools import pairwise

from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet
from edgeon._input.tables.cells import CellError, decimal_mark, parser
from edgeon._input.tables.headers import Match, field_of, fields_of, squeezed, unit_in
from edgeon._input.tables.strays import warn_of_rival, warn_of_stray
from edgeon._input.tables.units import FACTORS, factor
from edgeon._model.fields import described
from edgeon._model.rows import TABLES

# A column that holds one of these is meant for EdgeON, whatever else is in it.
_OUR_WORDS = "forbidden", "candidate"


def map_columns(sheet: Sheet, reading: Reading) -> tuple[dict[str, Match], dict[str, str]]:
    """The headers that are fields, and the columns of their units. All others become tags."""
    headers = list(sheet.headers or {key: None for row in sheet.rows for key in row})
    chosen = dict(_asked_for(sheet, headers, reading))
    matches = [(match, h) for h in headers if h not in chosen and (match := _match(sheet, h))]
    for match, header in sorted(matches, key=lambda pair: pair[0].rank):
        rival = next((h for h, taken in chosen.items() if taken.field == match.field), None)
        if rival is None and (not match.is_weak or _suits(sheet, header, match, reading)):
            chosen[header] = match
        elif rival is not None and rival not in reading.columns.values():
            warn_of_rival(sheet, match, rival, header, reading)
    units = _unit_columns(sheet, chosen)
    known = {header for _, header in matches} | {*chosen, *units.values()} | sheet.not_fields
    for header in headers:
        if header not in known and any(header in row for row in sheet.rows):
            warn_of_stray(sheet, header, chosen, reading)
    return chosen, units


def find_decimal(sheet: Sheet, columns: dict[str, Match], reading: Reading) -> str | None:
    """None if the sheet gives no way to tell."""
    if stated := reading.option("decimal"):
        return str(stated)
    if sheet.style != "cells":
        return "."
    kinds = fields_of(sheet.table) if sheet.table in TABLES else {}
    numeric = [h for h, match in columns.items() if kinds[match.field].kind in ("number", "count")]
    angles = [h for h in numeric if kinds[columns[h].field].unit == "degrees"]
    texts = {t for h in numeric or ["value"] for r in sheet.rows if type(t := r.get(h)) is str}
    marks = decimal_mark(texts)
    marks |= {m for h in angles for r in sheet.rows[:50] for m in ".," if m in str(r.get(h, ""))}
    if len(marks) == 1:
        return marks.pop()
    # A spreadsheet separates with commas only where its decimal mark is the point.
    has_commas = any("," in text for text in texts)
    if marks or sheet.delimiter == ";":
        return None
    return "." if sheet.delimiter == "," or not has_commas else None


def _match(sheet: Sheet, header: str) -> Match | None:
    if header in sheet.not_fields:
        return None
    if sheet.style == "exact":
        return Match(header, 0, False) if header in described(TABLES[sheet.table]) else None
    return field_of(sheet.table, header)


def _asked_for(sheet: Sheet, headers: list[str], reading: Reading) -> Iterator[tuple[str, Match]]:
    fields = fields_of(sheet.table)
    for key, wanted in reading.columns.items():
        table, _, field = key.rpartition(".")
        hosted = sheet.table == "nodes" and field not in described(TABLES["nodes"])
        if field in fields and (table in ("", sheet.table) or hosted):
            found = [h for h in headers if h == wanted] or [
                h for h in headers if squeezed(h) == squeezed(wanted)
            ]
            for header in found[:1]:
                reading.used_columns.add(key)
                yield header, Match(field, -1, False, unit_in(header, fields[field].unit))


def _suits(sheet: Sheet, header: str, match: Match, reading: Reading) -> bool:
    """Whether a column with a common header is the field, even if a cell or two are wrong."""
    about = fields_of(sheet.table)[match.field]
    values = [row.get(header) for row in sheet.rows]
    if about.kind == "text":
        texts = {str(value) for value in values if isinstance(value, str | int)}
        return len(texts) == len(values) and not all(t.replace(".", "").isdigit() for t in texts)
    try:
        parse = parser(match.field, about, match.unit, None)
    except CellError:
        return False
    fitting, odd = [], []
    for position, value in enumerate(values):
        try:
            parsed = parse(value)
        except CellError as error:
            parsed = 0.0 if "may mean" in str(error) else str(value)
        if parsed in about.choices if about.kind == "choice" else type(parsed) in (int, float):
            fitting.append(parsed)
        elif parsed is not None:
            odd.append(position)
    if not odd or any(word in fitting for word in _OUR_WORDS):
        return True
    if about.kind != "choice" and len(fitting) >= len(odd):
        return True
    if fitting and sheet.style == "cells":
        reading.warn(
            f"{sheet.where(odd[0])}: {values[odd[0]]!r:.60} is no {match.field}, so the whole "
            f"column {header!r} went into tags. To use it, mend such cells."
        )
    return False


def _unit_columns(sheet: Sheet, columns: dict[str, Match]) -> dict[str, str]:
    """By a figure's header, the column that holds its units, such as `Capacity unit` or `Unit`."""
    found, fields = {}, fields_of(sheet.table)
    for left, header in pairwise(("", *sheet.headers)):
        stem, is_unit, rest = squeezed(header.partition(" #")[0]).rpartition("unit")
        if not is_unit or rest not in ("", "s") or header in columns:
            continue
        units = {str(row[header]) for row in sheet.rows if header in row}
        owners = [
            owner
            for owner, match in columns.items()
            if stem in ("", squeezed(owner))
            and (dimension := fields[match.field].unit) in FACTORS
            and any(factor(dimension, unit) for unit in units)
        ]
        if owners:
            found[left if left in owners else owners[0]] = header
    return found
