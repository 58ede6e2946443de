"""Decide, once for a sheet, which column holds each field."""

import difflib
from collections.abc import Iterator

from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet
from edgeon._input.tables.cells import CellError, decimal_mark, parser
from edgeon._input.tables.headers import Match, field_of, fields_of, spellings, squeezed, unit_in
from edgeon._model.fields import described
from edgeon._model.rows import TABLES

_WORDS_OF_LIMITS = "bandwidth", "capacity", "latency", "delay"


def map_columns(sheet: Sheet, reading: Reading) -> dict[str, Match]:
    """The headers that are fields. All others become tags."""
    headers = list(sheet.headers or {key: None for row in sheet.rows for key in row})
    chosen = dict(_asked_for(sheet, headers, reading))
    matches = [(match, h) for h in headers if h not in chosen and (match := _match(sheet, h))]
    for match, header in sorted(matches, key=lambda pair: pair[0].rank):
        rival = next((h for h, taken in chosen.items() if taken.field == match.field), None)
        if rival is None and (not match.is_weak or _suits(sheet, header, match)):
            chosen[header] = match
        elif rival is not None and rival not in reading.columns.values():
            _warn_of_rival(sheet, match, rival, header, reading)
    known = {header for _, header in matches} | set(chosen) | sheet.not_fields
    for header in headers:
        if header not in known and any(header in row for row in sheet.rows):
            _warn_of_stray(sheet, header, chosen, reading)
    return chosen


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


def _suits(sheet: Sheet, header: str, match: Match) -> bool:
    about = fields_of(sheet.table)[match.field]
    values = [row.get(header) for row in sheet.rows]
    if about.kind == "text":
        texts = {str(value) for value in values if isinstance(value, str | int)}
        return len(texts) == len(values) and not all(t.replace(".", "").isdigit() for t in texts)
    try:
        parse = parser(match.field, about, match.unit, None)
        parsed = [parse(value) for value in values if value is not None]
    except CellError as error:
        return "may mean" in str(error)
    if about.kind == "choice":
        return all(value in about.choices for value in parsed)
    return all(type(value) in (int, float) for value in parsed)


def _warn_of_rival(sheet: Sheet, match: Match, used: str, other: str, reading: Reading) -> None:
    is_figure = fields_of(sheet.table)[match.field].kind == "number"
    if is_figure and any(row.get(other, row.get(used)) != row.get(used) for row in sheet.rows):
        reading.warn(
            f"{sheet.source}: both {used!r} and {other!r} could be {match.field}. The first is "
            f"used; --column '{match.field}={other}' takes the second."
        )


def _warn_of_stray(sheet: Sheet, header: str, chosen: dict[str, Match], reading: Reading) -> None:
    original, mark, _ = header.rpartition(" #")
    if mark and original in chosen:
        _warn_of_rival(sheet, chosen[original], original, header, reading)
        return
    taken, plain = {match.field for match in chosen.values()}, squeezed(header.partition("(")[0])
    free = {
        word: match.field
        for word, match in spellings(sheet.table).items()
        if (match.field not in taken or sheet.style != "cells") and not match.is_weak
    }
    long_words = [word for word in free if len(word) > 4 or word == plain]
    near = difflib.get_close_matches(plain, long_words, n=1, cutoff=0.8)
    near = near or [word for word in _WORDS_OF_LIMITS if word in plain and word in free]
    if near and not (plain in ("x", "y") and sheet.style == "graph"):
        field = "lon" if plain == "x" else "lat" if plain == "y" else free[near[0]]
        reading.warn(
            f"{sheet.source}: {header!r} is not a field of {sheet.table}, and went into tags. If "
            f"it is {field}, rename it or use --column '{field}={header}'."
        )
