"""Rows that are one node, such as the sectors of a mast."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from edgeon._input.interpretation.table import BY_POSITION, Table
from edgeon._input.reading import Reading
from edgeon._input.rows.records import Record
from edgeon._input.vocabulary.resources import is_resource
from edgeon._input.vocabulary.spelling import folded
from edgeon._input.vocabulary.years import undated
from edgeon._model.fields import described
from edgeon._model.rows import Demand

Rules = Mapping[str, Callable[[list[Any]], Any]]
OF_A_MAST: Rules = {
    **dict.fromkeys(("compute", "network", "penalty"), sum),
    **dict.fromkeys(("backups", "ultra_low_latency"), max),
    "max_delay_ms": min,
}
_PROTECTIONS = described(Demand)["protection"].choices


def merged(table: Table, records: list[Record], reading: Reading) -> list[Record]:
    """Loads add up and the strictest limit holds. All else is the first row's."""
    if not table.merge_by:
        if table.role == "nodes" and not table.sheet.table and not table.series_by:
            _doubt_shared_positions(table, records, reading)
        return records
    times = [h for h, match in table.columns.items() if match.field in ("year", "time")]
    times += [header for header, use in table.other_uses.items() if use == "time"]
    groups: dict[Any, list[Record]] = defaultdict(list)
    for record in records:
        cell = table.sheet.rows[record.position].get(table.merge_by)
        key = _position(record) if cell is None else folded(cell)
        is_alone = not key or (cell is None and table.merge_by != BY_POSITION)
        moment = tuple(str(table.sheet.rows[record.position].get(header)) for header in times)
        groups[record.position if is_alone else (key, moment)].append(record)
    for field in "compute_capacity", "network_capacity", "fixed_cost", "running_cost", "status":
        for group in groups.values():
            if len({str(record.values[field]) for record in group if field in record.values}) > 1:
                reading.warn(f"{group[0].where}: merged rows differ in {field}; the first is used.")
                break
    later = (record.position for group in groups.values() for record in group[1:])
    table.leave_out(later, "merged into an earlier row")
    return [joined(group, OF_A_MAST) for group in groups.values()]


def joined(group: list[Record], rules: Rules) -> Record:
    """The first record, changed to stand for all."""
    for field in {field for record in group[1:] for field in record.values}:
        given = [record.values[field] for record in group if field in record.values]
        base = undated(field)[0]
        rule = rules.get("compute" if is_resource(base) else base)
        if field == "risks":
            group[0].values[field] = [name for names in given for name in names]
        elif field == "resources" and all(isinstance(value, dict) for value in given):
            group[0].values[field] = _combined(given, rules["compute"])
        elif field == "protection" and all(value in _PROTECTIONS for value in given):
            group[0].values[field] = max(given, key=_PROTECTIONS.index)
        elif rule and all(type(value) in (int, float, bool) for value in given):
            group[0].values[field] = rule(given)
        else:
            group[0].values[field] = given[0]
    return group[0]


def _combined(amounts: list[dict[str, Any]], rule: Callable[[list[Any]], Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, amount in (pair for own in amounts for pair in own.items()):
        are_figures = {type(amount), type(found.get(name))} <= {int, float}
        found[name] = rule([found[name], amount]) if are_figures else amount
    return found


def _position(record: Record) -> tuple[float, float] | None:
    values = record.values
    x, y = values.get("lon", values.get("x_km")), values.get("lat", values.get("y_km"))
    return (x, y) if isinstance(x, int | float) and isinstance(y, int | float) else None


def _doubt_shared_positions(table: Table, records: list[Record], reading: Reading) -> None:
    places = list(filter(None, map(_position, records)))
    if (repeats := len(places) - len(set(places))) <= len(records) / 5:
        return
    # Where ids repeat too, the error about that names the better way.
    if len({str(record.values.get("id", record.position)) for record in records}) == len(records):
        reading.warn(
            f"{table.sheet.source}: {repeats:,} of {len(records):,} rows repeat another's "
            f"position. If they are sectors or bands of one mast, use --merge {BY_POSITION}."
        )
