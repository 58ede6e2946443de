"""Which columns say when a row holds: its year, its day, its hour."""

from typing import Any

from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.table import CHOOSING, Table
from edgeon._input.reading import Reading, flag
from edgeon._input.sheets.coded import count_of
from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.headers import Match, field_of
from edgeon._input.vocabulary.moments import (
    are_day_types,
    are_variants,
    is_moment,
    is_within_a_year,
)
from edgeon._input.vocabulary.years import CALENDAR, year_of

_FULL = 0.6
"""The share of all pairs of a thing and a time that a series has rows for, at least."""


def find_steps(table: Table, key: list[str], reading: Reading) -> tuple[list[str], list[str]]:
    """The columns over which the key repeats; and the key, less an id that only numbers rows."""
    told = table.headers_of("year", "time")
    is_closed = table.sheet.is_own and table.sheet.version == 1
    kinds = {h: kind for h in table.free if not is_closed and (kind := _kind(table, h))}
    chosen = (h for h, use in table.other_uses.items() if use == CHOOSING and table.newest >= 3)
    kinds |= {h: "time" for h in chosen if h not in table.columns and _kind(table, h) == "time"}
    for header in [h for h in kinds if _is_day_type(table, h)]:
        # Beside a date, it only describes that.
        others = [other for other in (*told, *kinds) if other != header]
        if _count(table, [*others, header]) == _count(table, others):
            del kinds[header]
    if not told and not kinds:
        return [], key
    own, rows = table.header_of("id"), len(table.positions())
    rest = [header for header in table.headers_of("node", "a", "b", "size") if header != own]
    if own and own in key and rest and not table.merge_by and _count(table, key) == rows:
        is_counter = all(str(cell).isdigit() for cell in sample(table, own))
        named = [header for header in kinds if _named(header)]
        if told or any(is_counter or _is_panel(table, rest, header) for header in named):
            key = rest
    is_sure = bool({*table.headers_of("id", "name")} & {*key}) and not table.merge_by
    found = told + [header for header in kinds if _is_series(table, key, header, is_sure)]
    for header in (header for header in found if header not in told):
        if kinds[header] == "year" and "year" in table.fields:
            table.other_uses[header] = "time"
        else:
            table.columns[header] = Match(kinds[header], 0, unit=table.stated_units.get(header, ""))
    for header in (header for header in kinds if not found):
        _doubt(table, header, kinds[header], rest, reading)
    return found, key


def _named(header: str) -> str:
    match = field_of("demands", header)
    return match.field if match and match.field in ("year", "time") else ""


def _kind(table: Table, header: str) -> str:
    """By its values too, as the header may be in any language."""
    named = _named(header)
    if (table.sheet.is_verbatim and header != named) or not (cells := sample(table, header)):
        return ""
    years = set(map(year_or_0, cells))
    is_calendar = min(years) > CALENDAR and max(years) - min(years) < 30
    if named == "time" or (not named and all(map(is_moment, cells))):
        distinct = table.distinct(header)
        has_years = is_calendar and len(set(map(year_or_0, distinct)) - {0}) > 1
        return "year" if has_years and not is_within_a_year(distinct) else "time"
    if table.newest >= 3 and table.role in ("nodes", "demands") and are_variants(header, cells):
        return "time"
    if named:
        return "year" if any(years) else "time"
    return "year" if is_calendar else "time" * _is_day_type(table, header)


def _is_day_type(table: Table, header: str) -> bool:
    is_open = table.newest >= 3 and table.role in ("nodes", "demands") and not _named(header)
    return is_open and are_day_types(header, sample(table, header))


def year_or_0(cell: Any) -> int:
    try:
        return year_of(cell) or 0
    except CellError:
        return 0


def _count(table: Table, headers: list[str]) -> int:
    return count_of(table.groups(headers))


def _is_panel(table: Table, key: list[str], header: str) -> bool:
    """Whether each of several things has a row for each of several steps."""
    things, steps = _count(table, key), _count(table, [header])
    return min(things, steps) > 1 and _count(table, [*key, header]) == things * steps


def _is_series(table: Table, key: list[str], header: str, is_sure: bool) -> bool:
    """`is_sure` if a repeated key could only be an error otherwise."""
    things, steps = _count(table, key), _count(table, [header])
    if steps == 1:
        return table.role == "demands" and _named(header) == "year"
    if not key or (pairs := _count(table, [*key, header])) == things:
        return False
    if is_sure:
        return True
    # Customers have contracts that end in some year, and parallel links were built in one.
    if (not _named(header) and table.role != "demands") or _has_names(table, header):
        return _is_panel(table, key, header)
    return pairs >= _FULL * things * steps


def _has_names(table: Table, step: str) -> bool:
    """Whether each row has a name of its own."""
    texts = (h for h in table.free if h != step and content_of(sample(table, h)) == "text")
    return any(
        len(table.distinct(h)) >= len(table.positions()) for h in texts if not _kind(table, h)
    )


def _doubt(table: Table, header: str, kind: str, place: list[str], reading: Reading) -> None:
    """Rows in one place add up, unless they are its times."""
    if table.role == "nodes" or _count(table, [header]) < 2:
        return
    is_shared = bool(place) and _count(table, [*place, header]) > _count(table, place)
    is_of_demands = table.role == "demands" and kind == "year"
    if not is_shared and not (is_of_demands and _named(header)):
        return
    if not _named(header) and table.header_of("id"):
        return
    table.other_uses[header] = ""
    first = f" If it is each one's first year, use {table.column_flag('first_year', header)}."
    reading.warn(
        f"{table.sheet.source}: {header!r} is unused, so the rows of all its {kind}s are planned "
        f"together.{first * is_of_demands} If they are a series, use "
        f"{table.column_flag(kind, header)}; {flag('unused', f'{table.label}:{header}')} confirms "
        "that they are not."
    )
