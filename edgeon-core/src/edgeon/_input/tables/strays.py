"""Warn where a column that is not read as a field looks like one."""

import difflib
from collections.abc import Mapping

from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet
from edgeon._input.tables.headers import Match, fields_of, spellings, squeezed, unit_in
from edgeon._input.tables.units import factor

_WORDS_OF_LIMITS = "bandwidth", "capacity", "latency", "delay"
_HINTS = {"existing": "status", "forbidden": "status", "redundancy": "backups"}
_LIMITS_BY_UNIT = {
    "links": ("bandwidth", "delay_ms"),
    "nodes": ("network", "max_delay_ms"),
    "sites": ("network_capacity",),
    "demands": ("network", "max_delay_ms"),
}


def warn_of_rival(sheet: Sheet, match: Match, used: str, other: str, reading: Reading) -> None:
    is_figure = fields_of(sheet.table)[match.field].kind == "number"
    if is_figure and any(row.get(other, row.get(used)) != row.get(used) for row in sheet.rows):
        reading.warn(
            f"{sheet.source}: both {used!r} and {other!r} could be {match.field}. The first is "
            f"used; --column '{match.field}={other}' takes the second."
        )


def warn_of_stray(sheet: Sheet, header: str, chosen: Mapping[str, Match], reading: Reading) -> None:
    original, mark, _ = header.rpartition(" #")
    if mark and original in chosen:
        warn_of_rival(sheet, chosen[original], original, header, reading)
        return
    taken = {match.field for match in chosen.values()}
    if field := _misspelt(sheet, header, taken) or _suggested(sheet, header, taken):
        reading.warn(
            f"{sheet.source}: {header!r} is not a field of {sheet.table}, and went into tags. If "
            f"it is {field}, rename it or use --column '{field}={header}'."
        )


def _misspelt(sheet: Sheet, header: str, taken: set[str]) -> str | None:
    plain = squeezed(header.partition("(")[0])
    free = {
        word: match.field
        for word, match in spellings(sheet.table).items()
        if (match.field not in taken or sheet.style != "cells") and not match.is_weak
    }
    long_words = [word for word in free if len(word) > 4 or word == plain]
    near = difflib.get_close_matches(plain, long_words, n=1, cutoff=0.8)
    near = near or [word for word in _WORDS_OF_LIMITS if word in plain and word in free]
    if not near or (plain in ("x", "y") and sheet.style == "graph"):
        return None
    return "lon" if plain == "x" else "lat" if plain == "y" else free[near[0]]


def _suggested(sheet: Sheet, header: str, taken: set[str]) -> str | None:
    """The field that a header's unit or meaning points to, as with `Gbps` and `SLA (ms)`."""
    fields = fields_of(sheet.table)
    found = [_HINTS.get(squeezed(header), "")]
    for field in _LIMITS_BY_UNIT[sheet.table]:
        unit = unit_in(header, fields[field].unit) or header
        # A lone letter, as in `Height (m)`, says nothing.
        if len(unit) > 1 and squeezed(unit) not in ("unit", "units"):
            found += [field] if factor(fields[field].unit, unit) else []
    return next((f for f in found if sheet.style == "cells" and f in fields.keys() - taken), None)
