"""One record for each demand, from its columns or rows for each year."""

from collections import Counter, defaultdict
from typing import Any

from edgeon._input.forecast.value import UNDATED, Outlook
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.rows.records import UNREADABLE, Record, gather
from edgeon._input.vocabulary.fields import is_yearly
from edgeon._input.vocabulary.resources import RESOURCE
from edgeon._input.vocabulary.spelling import folded
from edgeon._input.vocabulary.years import dated, undated


def with_outlooks(records: list[Record], reading: Reading) -> list[Record]:
    """Each has its earliest figures as its values, and all of them in its `outlook`."""
    tables = {record.table for record in records}
    if any(table.year or "year" in table.fields for table in tables):
        records = _one_for_all_years(records, reading)
    yearly = {t for t in tables if t.year or any(map(_is_of_a_forecast, t.fields))}
    for record in (record for record in records if record.table in yearly):
        _gather_outlook(record.values)
    return records


def _is_of_a_forecast(field: str) -> bool:
    return field in ("year", "growth", "first_year") or undated(field)[1] is not None


def _key(record: Record) -> tuple[str, ...]:
    row = record.sheet.rows[record.position]
    return tuple(folded(row.get(header, "")) for header in record.table.grain.key)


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
            table.later_years += 1
        table.heirs[record.position] = own.values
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
