"""One record for each demand, from its columns or rows for each year and hour."""

from collections import Counter, defaultdict
from typing import Any

from edgeon._input.forecast.value import UNDATED, Outlook
from edgeon._input.interpretation.series import series_key, years_in
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.rows.merging import OF_A_MAST, Rules, joined
from edgeon._input.rows.records import UNREADABLE, Record, gather
from edgeon._input.vocabulary.fields import is_yearly
from edgeon._input.vocabulary.resources import RESOURCE
from edgeon._input.vocabulary.years import dated, undated

_PEAK: Rules = {**OF_A_MAST, **dict.fromkeys(("compute", "network", "penalty"), max)}


def with_outlooks(records: list[Record], reading: Reading) -> list[Record]:
    """Each has its earliest figures as its values, and all of them in its `outlook`."""
    tables = {record.table for record in records}
    if any(table.series_by for table in tables):
        records = _one_for_all_years(_peaks(records, reading), reading)
    yearly = {t for t in tables if t.year or any(map(_is_of_a_forecast, t.fields))}
    for record in (record for record in records if record.table in yearly):
        _gather_outlook(record.values)
    return records


def _is_of_a_forecast(field: str) -> bool:
    return field in ("year", "growth", "first_year") or undated(field)[1] is not None


def _key(record: Record) -> tuple[str, ...]:
    return series_key(record.sheet.rows[record.position], record.table.series_by)


def _time_header(table: Table) -> str | None:
    """A column of years may be finer than that, as with quarters or dates."""
    year = table.header_of("year") or ""
    is_finer = len(set(map(str, table.cells(year)))) > len(years_in(table, year))
    return table.header_of("time") or (year if is_finer else None)


def _peaks(records: list[Record], reading: Reading) -> list[Record]:
    """A site must carry a demand's busiest hour, and never all its hours at once."""
    groups: dict[Any, list[Record]] = defaultdict(list)
    times = {t: h for t in {r.table for r in records} if t.series_by and (h := _time_header(t))}
    for record in records:
        is_hourly = record.table in times
        key = (record.table, _key(record), record.values.get("year")) if is_hourly else id(record)
        groups[key].append(record)
    for group in (group for group in groups.values() if len(group) > 1):
        group[0].table.leave_out((r.position for r in group[1:]), "joined to an earlier row's peak")
    for table in dict.fromkeys(group[0].table for group in groups.values() if len(group) > 1):
        column, time = f"{table.label}:{times[table]}", [*table.cells(times[table]), ""][0]
        reading.warn(
            f"{table.sheet.source}: it has a row for each {times[table]!r}. Each demand "
            f"takes its peak, and not their sum. {flag('where', f'{column}={time}')} takes one of "
            f"them, and {flag('unused', column)} makes each row a demand."
        )
    return [joined(group, _PEAK) for group in groups.values()]


def _one_for_all_years(records: list[Record], reading: Reading) -> list[Record]:
    first: dict[Any, Record] = {}
    seen, found, repeats = Counter[Any](), [], dict[Table, Record]()
    for record in records:
        table, year = record.table, record.values.get("year")
        if type(year) is not int:
            if year is None and "year" in table.fields:
                reading.warn(f"{table.sheet.source}: rows without a year count in every year.")
            found.append(record)
            continue
        # Sheets for each year have one demand between them, and other tables each their own.
        key = None if table.year else table, _key(record)
        seen[key, year] += 1
        if seen[key, year] > 1:
            repeats.setdefault(table, record)
        if (own := first.setdefault((key, seen[key, year]), record)) is record:
            found.append(record)
        else:
            table.leave_out([record.position], "another year of an earlier row")
        _move_figures(record.values, own.values, year)
    for table, record in (pair for pair in repeats.items() if "id" not in pair[0].fields):
        reading.warn(
            f"{record.where}: an earlier row has its node and year. Such rows are separate "
            "demands, paired from year to year by their order. If they are hours, use "
            f"{table.column_flag('time', 'HEADER')}."
        )
    return found


def _move_figures(values: dict[str, Any], into: dict[str, Any], year: int) -> None:
    if isinstance(values.get("resources"), dict):
        values |= {RESOURCE + name: amount for name, amount in values.pop("resources").items()}
    for field in [field for field in values if is_yearly(field) and not undated(field)[1]]:
        into[dated(field, year)] = values.pop(field)
    for field in "growth", "first_year":
        if field in values:
            into.setdefault(field, values[field])


def _gather_outlook(values: dict[str, Any]) -> None:
    figures: dict[str, dict[int, Any]] = defaultdict(dict)
    for key in list(values):
        field, year = undated(key)
        if year is not None:
            figures[field][year] = values.pop(key)
    needs = values["resources"] if isinstance(values.get("resources"), dict) else {}
    for field, by_year in figures.items():
        if (own := values.get(field, needs.get(field.removeprefix(RESOURCE)))) is not None:
            by_year[UNDATED] = own
        values[field] = by_year[min(by_year)]
    gather(values, [field for field in figures if field.startswith(RESOURCE)])
    growth, first_year = (values.pop(field, None) for field in ("growth", "first_year"))
    if (figures or growth or first_year) and UNREADABLE not in (growth, first_year):
        values["outlook"] = Outlook(dict(figures), growth, first_year)
