"""Rows of the form name, metric, value: each metric becomes a column."""

from collections import Counter
from typing import Any

import attrs

from edgeon._input.interpretation.columns import asked_of
from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.sheets.sheet import Sheet
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.headers import field_of, units_in
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.synonyms import COMPUTE, UNITS
from edgeon._input.vocabulary.years import without_year

_MOST_METRICS = 50
_ROLES = "demands", "sites", "links", "nodes"


def with_metrics_as_columns(table: Table, reading: Reading) -> Sheet:
    sheet = table.sheet
    if sheet.is_own or sheet.table or sheet.shape or sheet.overfull:
        return sheet
    unused = {table.find(wanted) for wanted in reading.overrides.unused}
    told = asked_of(table, "metric", reading)
    names = told or [h for h in table.headers if h not in unused and _lists_metrics(table, h)]
    if not names or not (values := _values(table, names[0], reading, bool(told))):
        return sheet
    units = [header for header in table.headers if mentions(header, UNITS)][:1]
    key = [header for header in table.headers if header not in (names[0], *values, *units)]
    rows: dict[Any, dict[str, Any]] = {}
    numbers, seen, headers = [], Counter[Any](), dict.fromkeys(key)
    shown: dict[str, Any] = {}
    for at, row in enumerate(sheet.rows):
        own, metric = {h: row[h] for h in key if h in row}, str(row.get(names[0], "")).strip()
        unit = "" if units_in(metric) else "".join(str(row.get(header, "")) for header in units)
        usual = shown.setdefault(metric, unit)
        # A metric that comes again starts another row, so that none is lost.
        seen[name := (str(own), sheet.number(at) in sheet.struck), metric] += 1
        if (into := rows.setdefault((name, seen[name, metric]), own)) is own:
            numbers.append(sheet.number(at))
        for header in (header for header in values if header in row):
            title = (metric or header) + f" ({usual})" * bool(usual)
            title += f" {header}" * (len(values) > 1 or without_year(header)[1] is not None)
            into[title] = row[header] if unit in (usual, "") else f"{row[header]} {unit}"
            headers[title] = None
    # Core and transit are also kinds of node, each of which has one row.
    if not told and len(rows) > 0.75 * len(sheet.rows):
        return sheet
    return attrs.evolve(
        sheet,
        rows=list(rows.values()),
        headers=tuple(headers),
        numbers=numbers,
        folded=len(sheet.rows) - len(rows),
    )


def _lists_metrics(table: Table, header: str) -> bool:
    """Whether its words would be headers of two or more figures."""
    words = {cell for cell in sample(table, header) if type(cell) is str and len(cell) < 80}
    if not 1 < len(words) <= _MOST_METRICS or content_of(list(words)) != "text":
        return False
    return len({kind for word in words if (kind := _figure_named(word))}) > 1


def _figure_named(word: str) -> str:
    for role in _ROLES:
        match = field_of(role, word)
        if match and len(word) > 2 and fields_of(role)[match.field].kind == "number":
            return match.field
    units = [unit for unit in units_in(word) if len(unit) > 2]
    return "compute" if mentions(word, COMPUTE) else "".join(units[:1])


def _values(table: Table, metric: str, reading: Reading, is_told: bool) -> list[str]:
    """The years, or else the one column of figures after the metric that is no field itself."""
    if told := asked_of(table, "value", reading):
        return told
    if years := [h for h in table.headers if without_year(h)[1] and not without_year(h)[0]]:
        return years
    figures = [
        header
        for header in table.headers[table.headers.index(metric) + 1 :]
        if content_of(sample(table, header)) == "figures"
        and not any(field_of(role, header) for role in _ROLES)
    ]
    return figures[-1:] if len(figures) == 1 or is_told else []
