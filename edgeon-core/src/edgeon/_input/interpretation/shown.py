"""From the working tables to the value that is shown."""

from collections.abc import Iterator, Mapping, Sequence

from edgeon._input.interpretation.contents import sample
from edgeon._input.interpretation.table import Table
from edgeon._input.interpretation.value import ControlTotal, InterpretedColumn, InterpretedSheet
from edgeon._input.sheets.coded import count_of
from edgeon._input.vocabulary.fields import ROW_TABLES, fields_of

_EXAMPLES = {"percent": 12, "fraction": 0.12, "factor": 1.12, "fraction or factor": "0.12 or 1.12"}


def interpreted(
    tables: list[Table], totals: Mapping[Table, tuple[ControlTotal, ...]]
) -> tuple[InterpretedSheet, ...]:
    return tuple(_sheet(t, totals.get(t, ())) for t in tables if _is_worth_showing(t))


def _sheet(table: Table, totals: tuple[ControlTotal, ...]) -> InterpretedSheet:
    sheet, things = table.sheet, table.grain.things
    left_out = {reason: list(numbers) for reason, numbers in sheet.left_out.items()}
    for position, reason in sorted(table.left_out.items()):
        left_out.setdefault(reason, []).append(sheet.number(position))
    combined = 0 if things is None else len(things) - count_of(things)
    combined += table.later_years
    kept = len(sheet.rows) - len(table.left_out) - combined
    return InterpretedSheet(
        source=sheet.source,
        label=table.label,
        role=table.role,
        reason=table.reason,
        rows=0 if table.role == "skip" else table.profiles or kept,
        rows_in=len(sheet.rows) + sheet.folded,
        combined=combined + sheet.folded,
        columns=tuple(_columns(table)),
        left_out={reason: tuple(numbers) for reason, numbers in left_out.items()},
        crs=table.crs[:60] if table.crs != "EPSG:4326" else "",
        is_own=sheet.is_own,
        key=table.grain.key,
        grain=_in_words(table),
        totals=totals,
        hours=table.hours,
    )


def _in_words(table: Table) -> str:
    grain, noun = table.grain, table.role[:-1]
    if table.role not in ROW_TABLES or (table.sheet.is_verbatim and not grain.steps):
        return ""
    if grain.things is None and not grain.steps:
        return f"A row is one {noun}" + f", known by {_listed(grain.key)}" * bool(grain.key)
    times = [h for h in grain.steps if h != table.header_of("year")] or grain.steps
    ways = [f"rows for each {_listed(grain.parts)} add up"] * bool(grain.parts)
    if grain.moments is not None and count_of(grain.moments) < len(grain.moments):
        ways = ways or ["rows that share these add up"]
    if table.hours and grain.way:
        ways += [f"a {noun} has a profile over {_listed(times)}, and its peak as its load"]
    elif grain.way:
        ways += [f"a {noun} takes its {grain.way} over {_listed(times)}"]
    about = _listed([*grain.key, *grain.parts, *grain.steps]) or "position"
    return "; ".join([f"A row is one {about}", *ways])


def _listed(headers: Sequence[str]) -> str:
    return " and ".join(map(repr, headers))


def _is_worth_showing(table: Table) -> bool:
    """A graph's name comes as a table of settings, and so do tables that a file lacks."""
    if table.role == "settings":
        return any(row.get("setting") != "name" for row in table.sheet.rows)
    sheet = table.sheet
    has_content = sheet.rows or sheet.headers or table.hours
    return bool(table.role and (has_content or sheet.is_hidden or sheet.is_unread))


def _columns(table: Table) -> Iterator[InterpretedColumn]:
    if table.role == "settings":
        yield from (InterpretedColumn(key, *use) for key, use in table.settings.items())
    elif table.role == "matrix":
        for match in list(table.columns.values())[1:2]:
            yield InterpretedColumn("each cell", match.field, match.unit)
    elif table.role != "skip":
        shown = (
            h for h in table.headers if h in table.columns or sample(table, h) or table.distinct(h)
        )
        yield from (_column(table, header) for header in shown)


def _column(table: Table, header: str) -> InterpretedColumn:
    if match := table.columns.get(header):
        is_placed_by_crs = table.crs and match.field in ("x_km", "y_km")
        unit = match.unit or fields_of(table.role)[match.field].unit
        if match.field == "time":
            unit = "hours" if table.hours else table.grain.way
        unit = f"by {table.unit_columns[header]}" if header in table.unit_columns else unit
        unit = f"{unit}: {_EXAMPLES[unit]} is 12% more a year" if unit in _EXAMPLES else unit
        return InterpretedColumn(
            header,
            match.field[:1] if is_placed_by_crs else match.field,
            "" if is_placed_by_crs else unit,
        )
    if header in table.unit_columns.values():
        return InterpretedColumn(header, "units")
    return InterpretedColumn(header, table.other_uses.get(header) or None)
