"""Find the tables that have a row for each demand and year, or for each demand and hour."""

from collections.abc import Sequence
from typing import Any

from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.own_role import NEEDS
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.headers import Match, field_of, unit_in
from edgeon._input.vocabulary.spelling import folded, mentions, words_in
from edgeon._input.vocabulary.years import CALENDAR, dated, is_moment, without_year, year_of

_SERVICES = "service slice application app dienst servicio serviço"
_FULL = 0.6
"""The share of all pairs of a demand and a year that a forecast has rows for, at least."""


def find_series(tables: list[Table], reading: Reading) -> None:
    """Rows of one demand are no separate demands, whose loads would add up."""
    for table in (table for table in tables if table.role in ("nodes", "demands")):
        if table.sheet.version != 1:
            _find_bare_years(table, reading)
        if table.role == "demands" or table.fields & NEEDS:
            _find_steps(table, reading)
    demands = [table for table in tables if table.role == "demands" and "year" not in table.fields]
    years = {table: without_year(table.name)[1] for table in demands}
    if len(set(years.values()) - {None}) > 1:
        for table, year in years.items():
            table.year, table.series_by = year, table.series_by or _told_apart(table, [])


def _find_bare_years(table: Table, reading: Reading) -> None:
    """Columns headed 2027 and 2028 hold what their sheet's name or title says."""
    free = (h for h in table.headers if h not in table.columns | table.other_uses)
    bare = {h: found[1] for h in free if (found := without_year(h))[1] and not found[0]}
    if not bare:
        return
    title = f"{table.sheet.banner} {table.name}"
    named = {m.field for word in words_in(title) if (m := field_of("demands", word))} & NEEDS
    if len(named := named - table.fields) == 1:
        field = named.pop()
        unit = unit_in(table.sheet.banner, table.role, field) or unit_in(
            table.name, table.role, field
        )
        table.columns |= {h: Match(dated(field, year), 0, unit=unit) for h, year in bare.items()}
    else:
        first = next(iter(bare))
        table.other_uses |= dict.fromkeys(bare, "")
        reading.warn(
            f"{table.sheet.source}: the columns {', '.join(bare)} are unused, as nothing says what "
            f"they hold. If it is traffic, use {table.column_flag('network', first)}, which takes "
            "the other years too."
        )


def _find_steps(table: Table, reading: Reading) -> None:
    told = {h: m.field for h, m in table.columns.items() if m.field in ("year", "time")}
    free = [h for h in table.headers if h not in table.columns | table.other_uses]
    if table.sheet.version == 1 and table.sheet.is_own:
        free = []
    steps = told | {h: kind for h in free if (kind := _kind_of_step(table, h))}
    if not steps:
        return
    keys = _told_apart(table, list(steps))
    if _are_row_numbers(table, keys):
        keys = _told_apart(table, list(steps), by_id=False)
    has_ids = table.header_of("id") in keys and not table.merge_by
    found = [h for h in steps if h in told or _is_series(table, keys, h, is_sure=has_ids)]
    for header in found:
        if steps[header] in table.fields and header not in told:
            table.other_uses[header] = "time"
        else:
            table.columns.setdefault(header, Match(steps[header], 0))
    table.series_by = keys if found else ()
    for header in (h for h in steps if h not in found and steps[h] == "year"):
        if (
            table.role == "demands"
            and len(_distinct(table, [header])) > 1
            and (mentions(header, "year") or _repeats(table))
        ):
            table.other_uses[header] = ""
            reading.warn(
                f"{table.sheet.source}: {header!r} is unused, so the rows of all its years are "
                f"planned together. If it is each one's first year, use "
                f"{table.column_flag('first_year', header)}; if they are a forecast, "
                f"{table.column_flag('year', header)}; if neither, "
                f"{flag('unused', f'{table.label}:{header}')}."
            )


def _repeats(table: Table) -> bool:
    """Whether a node has several rows."""
    return len(_distinct(table, [table.header_of("node") or ""])) < len(table.sheet.rows)


def _kind_of_step(table: Table, header: str) -> str:
    """By its values too, as the header may be in any language."""
    match, cells = field_of(table.role, header), sample(table, header)
    named = match.field if match and match.field in ("year", "time") else ""
    if not cells or (table.sheet.is_verbatim and header != named):
        return ""
    years = set(map(_year_or_0, cells))
    is_calendar = min(years) > CALENDAR and max(years) - min(years) < 30
    if named == "time" or (not named and all(map(is_moment, cells))):
        return "year" if is_calendar and len(years_in(table, header)) > 1 else "time"
    if named:
        return "year" if any(years) else "time"
    return "year" if is_calendar else ""


def years_in(table: Table, header: str) -> set[int]:
    return set(map(_year_or_0, set(map(str, table.cells(header)))))


def _year_or_0(cell: Any) -> int:
    try:
        return year_of(cell) or 0
    except CellError:
        return 0


def _distinct(table: Table, headers: Sequence[str]) -> set[tuple[str, ...]]:
    return {series_key(row, headers) for row in table.sheet.rows}


def series_key(row: dict[str, Any], headers: Sequence[str]) -> tuple[str, ...]:
    return tuple(folded(row.get(header, "")) for header in headers)


def _told_apart(table: Table, steps: list[str], *, by_id: bool = True) -> tuple[str, ...]:
    """A demand's id and node. Without an id, also such words as the name of its service."""
    if table.merge_by in table.headers:
        return (table.merge_by,)
    own = (table.header_of("id") or table.header_of("name")) if by_id else None
    places = [h for h, m in table.columns.items() if m.field in ("lat", "lon", "position")]
    keys = [header for header in (own, table.header_of("node")) if header] or places
    others = [h for h in table.headers if h not in (*table.columns, *steps)]
    others = [] if own or table.merge_by else others
    keys += [header for header in others if mentions(header, _SERVICES)]
    count = len(_distinct(table, [*keys, *steps]))
    for header in others:
        if count < len(table.sheet.rows) and content_of(sample(table, header)) != "figures":
            more = len(_distinct(table, [*keys, header, *steps]))
            keys, count = ([*keys, header] if more > count else keys), more
    return tuple(keys)


def _are_row_numbers(table: Table, keys: tuple[str, ...]) -> bool:
    """As 17 or `video-2027` are: they name a row, and no demand."""
    if not (own := table.header_of("id")) or len(keys) < 2:
        return False
    has_digits = all(any(map(str.isdigit, str(cell))) for cell in table.cells(own))
    return has_digits and len(_distinct(table, keys)) == len(table.sheet.rows)


def _is_series(table: Table, keys: tuple[str, ...], header: str, *, is_sure: bool) -> bool:
    """`is_sure` if a repeated key could only be an error otherwise."""
    things, pairs = len(_distinct(table, keys)), len(_distinct(table, [*keys, header]))
    steps = len(_distinct(table, [header]))
    if steps == 1:
        match = field_of(table.role, header)
        return table.role == "demands" and match is not None and match.field == "year"
    return bool(keys) and pairs > things and (is_sure or pairs >= _FULL * things * steps)
