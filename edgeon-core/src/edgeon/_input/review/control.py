"""Control totals: each used column's sum in the file and in the scenario, row by row."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from edgeon._input.forecast.calendar import calendar_year
from edgeon._input.interpretation.repeats import OTHER_YEARS
from edgeon._input.interpretation.steps import year_or_0
from edgeon._input.interpretation.table import Table
from edgeon._input.interpretation.value import ControlTotal
from edgeon._input.reading import Reading
from edgeon._input.rows.merging import combined
from edgeon._input.rows.records import Records
from edgeon._input.sheets.coded import Floats, firsts
from edgeon._input.vocabulary.fields import ROW_TABLES, fields_of, is_load
from edgeon._input.vocabulary.resources import OFFERED, is_resource, resource_name
from edgeon._input.vocabulary.years import dated, undated
from edgeon._model.fields import described
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario

UNEXPLAINED = "for no known cause"
_AGAIN = "stated again in combined rows"
_NO_SUMS = "lat", "lon", "x_km", "y_km", "max_usage", "availability"
_Heirs = dict[tuple[str, Table], dict[int, list[dict[str, Any]]]]
"""By role, table and position, the values of the records that a row led to."""


def control_totals(
    tables: list[Table], found: Records, scenario: Scenario, reading: Reading
) -> dict[Table, tuple[ControlTotal, ...]]:
    """EdgeON's own files have none, as each of their rows is taken as it stands."""
    typed = [t for t in tables if t.role in ROW_TABLES and not t.sheet.is_verbatim]
    heirs = _heirs(found) if typed else {}
    totals = {
        table: tuple(
            _total(table, field, heirs, scenario, reading)
            for field in dict.fromkeys(match.field for match in table.columns.values())
            if _owner(table, field)
        )
        for table in typed
    }
    for table, own in totals.items():
        for total in (total for total in own if UNEXPLAINED in total.changes):
            reading.warn(f"{table.sheet.source}: its figures are not all accounted for. {total}.")
    return totals


def _heirs(found: Records) -> _Heirs:
    heirs: _Heirs = defaultdict(lambda: defaultdict(list))
    for role, records in found.items():
        for table, position, values in records:
            heirs[role, table][position].append(values)
            if host := values.get("host"):
                heirs[role, host.table][host.position].append(values)
    return heirs


def _owner(table: Table, field: str) -> str:
    """The table of the scenario that holds the field, if it is a figure with a sum."""
    base = undated(field)[0]
    if fields_of(table.role)[field].kind != "number" or base in _NO_SUMS:
        return ""
    if table.role == "periods" or field.startswith("uplink_"):
        return "links" if table.role == "nodes" else table.role
    roles = ["nodes", "demands", "sites"] if table.role == "nodes" else [table.role]
    if is_resource(base):
        return roles[-1 if base.startswith(OFFERED) or len(roles) == 1 else 1]
    return next((r for r in roles if base in described(TABLES.get(r, TABLES["sites"]))), "")


def _total(
    table: Table, field: str, heirs: _Heirs, scenario: Scenario, reading: Reading
) -> ControlTotal:
    headers, changes = table.headers_of(field), dict[str, list[float]]()
    in_file = math.fsum(_finite(table.figures(header)).sum() for header in headers)
    stated, counted = table.total(field), table.counted.get(field)
    if counted and field in table.peaks:
        stated = np.nansum(table.terms(field), axis=0)
    figures = _finite(stated)
    counts = [f"times {table.factors[header]!r}" for header in headers if header in table.factors]
    if counts or field in table.peaks:
        changes[", ".join(counts) or "below the largest column"] = [figures.sum() - in_file]
    positions, members = np.arange(len(figures)), table.grain.members
    spans = np.ones(len(figures))
    if counted:
        # The scenario has each demand's peak, which its profile spreads over the hours.
        changes |= {why: [change] for why, change in counted.changes.items()}
        stated = stated.copy()
        stated[counted.heads], is_given = counted.peaks, counted.peaks > 0
        spans[counted.heads[is_given]] = counted.sums[is_given] / counted.peaks[is_given]
        positions = np.union1d(
            np.delete(positions, table.positions() if members is None else members), counted.heads
        )
    elif members is not None and table.grain.things is not None:
        heads = members[firsts(table.grain.things)]
        own = combined(table.grain, stated) if is_load(field) else stated[heads]
        why = f"besides the {table.grain.way}" if is_load(field) else _AGAIN
        changes[why] = [_finite(own).sum() - figures[members].sum()]
        stated = stated.copy()
        stated[heads] = own
        positions = np.union1d(np.delete(positions, members), heads)
    outcomes = _outcomes(table, field, positions.tolist(), stated, heirs, scenario, reading)
    arrived = []
    for span, (before, after, why) in zip(spans[positions].tolist(), outcomes, strict=True):
        arrived.append(after * span)
        if not math.isclose(before, after, rel_tol=1e-9):
            changes.setdefault(why, []).append((after - before) * span)
    sums = {why: math.fsum(own) for why, own in changes.items()}
    return ControlTotal(
        f"{headers[0]} … {headers[-1]}" if field in table.hourly else " + ".join(headers),
        fields_of(table.role)[field].unit,
        in_file,
        math.fsum(arrived),
        {why: change for why, change in sums.items() if abs(change) > 1e-9 * abs(in_file)},
    )


def _finite(figures: Floats) -> Floats:
    return np.where(np.isfinite(figures), figures, 0.0)


def _outcomes(
    table: Table,
    field: str,
    positions: list[int],
    stated: Floats,
    heirs: _Heirs,
    scenario: Scenario,
    reading: Reading,
) -> Iterator[tuple[float, float, str]]:
    """For each row: its figure, what the scenario has of it, and why they would differ."""
    role, (base, column_year) = _owner(table, field), undated(field.removeprefix("uplink_"))
    records, forecast = heirs.get((role, table), {}), reading.forecast
    rows = getattr(scenario, role[:-1]) if role in TABLES else {}
    year_header = table.header_of("year") if role == "demands" else None
    years = table.coded(year_header).by_row(year_or_0, int) if year_header else None
    is_replaced = dated(base, reading.year or 0) in table.fields
    for at, figure in zip(positions, stated[positions].tolist(), strict=True):
        before = figure if math.isfinite(figure) else 0.0
        if at in table.left_out:
            yield before, 0.0, f"left out, {table.left_out[at]}"
            continue
        own = [table.heirs[at]] if at in table.heirs and role == "demands" else records.get(at, [])
        own = own[0].get("shares", own) if own else own
        year = column_year or table.year or (0 if years is None else int(years[at]))
        ids = (str(values.get("id")) for values in own if role == "demands")
        outlooks = [forecast.outlooks[id_] for id_ in ids if id_ in forecast.outlooks]
        if role not in TABLES:
            after = sum(_value(values, base) for values in own)
        elif year and reading.keeps_all_years:
            after = sum(outlook.figures.get(base, {}).get(year) or 0.0 for outlook in outlooks)
        elif calendar_year(year, forecast.years.start) != reading.year if year else is_replaced:
            after = 0.0
        else:
            kept = (rows[values["id"]] for values in own if values.get("id") in rows)
            after = sum(_value(row, base) for row in kept)
        if after == before or ((year or outlooks) and (not after or not math.isnan(figure))):
            yield before, after, OTHER_YEARS
        else:
            yield before, after, _cause(table, role, base, figure, own)


def _value(row: Any, field: str) -> float:
    """Of a scenario's row, or of a record's values."""
    name, _, resource = field.removeprefix("site_").partition(".")
    value = row.get(name) if isinstance(row, dict) else getattr(row, name)
    if resource:
        wanted = resource_name(resource)
        value = sum(own for key, own in (value or {}).items() if resource_name(key) == wanted)
    return float(value or 0)


def _cause(table: Table, role: str, field: str, figure: float, heirs: list[dict[str, Any]]) -> str:
    if not heirs:
        return f"in rows that give no {role[:-1]}"
    if role == "sites" and any("size" in values for values in heirs):
        return "by the sizes on offer"
    if math.isnan(figure):
        return "filled into empty cells"
    if any("host" in values for values in heirs):
        return "by adding a node's costs to its sites'"
    if len(heirs) > 1 and role == "links":
        return "by the pieces of lines"
    if table.grain.things is not None and not is_load(field):
        return _AGAIN
    if role != "links":
        return UNEXPLAINED
    if count := table.header_of("bandwidth_factor") if field == "bandwidth" else None:
        return f"times {count!r}"
    if field == "fixed_cost" and ("cost_per_km" in table.fields or not figure):
        return "by the cost per km"
    return "by the other direction" if "is_paired" in heirs[0] else UNEXPLAINED
