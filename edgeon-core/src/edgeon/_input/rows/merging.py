"""Rows that are one thing, such as the cells of a mast or its hours."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from edgeon._input.interpretation.figures import figure_in
from edgeon._input.interpretation.table import BY_POSITION, Grain, Table
from edgeon._input.reading import Reading
from edgeon._input.rows.positions import place
from edgeon._input.rows.records import Record, gather, records
from edgeon._input.sheets.coded import Floats, Ints, count_of, firsts, grouped
from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.fields import is_load
from edgeon._input.vocabulary.resources import RESOURCE
from edgeon._input.vocabulary.values import Parser
from edgeon._input.vocabulary.years import undated
from edgeon._model.fields import described
from edgeon._model.rows import Demand

Rules = Mapping[str, Callable[[list[Any]], Any]]
_STRICTEST: Rules = {"backups": max, "ultra_low_latency": max, "max_delay_ms": min}
_PROTECTIONS = described(Demand)["protection"].choices


def placed_records(table: Table, reading: Reading) -> list[Record]:
    """One for each thing. Loads add up and the strictest limit holds. All else is the first's."""
    grain = table.grain
    if grain.members is None or grain.things is None:
        place(table, found := list(records(table, table.kept(), reading)), reading)
        if table.role == "nodes" and not (table.sheet.table or grain.steps or table.merge_by):
            _doubt_shared_positions(table, found, reading)
        return found
    loads = dict(loads_of(table))
    # Of the rows that say the same but for their loads, one will do. Bad cells are all named.
    rest = [h for h, m in table.columns.items() if not is_load(m.field) and h not in grain.steps]
    is_bad = np.zeros(len(grain.members), bool)
    for field, figures in loads.items():
        is_bad |= np.isinf(figures[grain.members])
        for at in grain.members[figures[grain.members] < 0].tolist():
            reading.refuse(f"{table.sheet.where(at)}: {field} must be at least 0.")
    kinds = grouped([grain.things, table.groups(rest)], len(is_bad))
    chosen = np.union1d(firsts(kinds), np.flatnonzero(is_bad))
    rows = ((at, table.sheet.rows[at]) for at in grain.members[chosen].tolist())
    place(table, found := list(records(table, rows, reading)), reading)
    groups: dict[int, list[Record]] = defaultdict(list)
    for thing, record in zip(grain.things[chosen].tolist(), found, strict=True):
        groups[thing].append(record)
    _doubt_differences(list(groups.values()), reading)
    totals = {field: combined(grain, figures).tolist() for field, figures in loads.items()}
    resources = [field for field in totals if field.startswith(RESOURCE) and not undated(field)[1]]
    for thing, group in groups.items():
        values = joined(group, _STRICTEST).values
        values |= {f: own[thing] for f, own in totals.items() if 0 <= own[thing] < np.inf}
        gather(values, resources)
    return [group[0] for group in groups.values()]


def loads_of(table: Table) -> Iterator[tuple[str, Floats]]:
    for field in dict.fromkeys(match.field for match in table.columns.values()):
        if is_load(field):
            yield field, table.total(field)
    for header in table.headers_of("resources"):
        cells, codes = table.coded(header)
        amounts = [_amounts(cell, table.parser(header)) for cell in cells]
        for name in dict.fromkeys(name for own in amounts for name in own):
            figures = [figure_in(own.get(name), lambda amount: amount) for own in amounts]
            yield RESOURCE + name, np.array(figures)[codes]


def _amounts(cell: Any, parse: Parser) -> dict[str, Any]:
    """A bad cell is refused with its record."""
    with suppress(CellError):
        return found if isinstance(found := parse(cell), dict) else {}
    return {}


def combined(grain: Grain, figures: Floats) -> Floats:
    """By thing. A site must carry a demand's busiest hour, and never all its hours at once."""
    assert grain.members is not None and grain.things is not None and grain.moments is not None
    own = figures[grain.members]
    sums = np.bincount(grain.moments, np.where(np.isnan(own), 0, own))
    is_given = np.bincount(grain.moments, ~np.isnan(own)) > 0
    owners: Ints = grain.things[firsts(grain.moments)]
    counts = np.bincount(owners, is_given)
    if grain.way == "peak":
        np.maximum.at(found := np.zeros(count_of(owners)), owners, sums)
    else:
        found = np.bincount(owners, sums) / (np.maximum(counts, 1) if grain.way == "mean" else 1)
    return np.where(counts > 0, found, np.nan)


def joined(group: list[Record], rules: Rules) -> Record:
    """The first record, changed to stand for all."""
    for field in {field for record in group[1:] for field in record.values}:
        given = [record.values[field] for record in group if field in record.values]
        rule = rules.get(undated(field)[0])
        if field == "risks":
            group[0].values[field] = [name for names in given for name in names]
        elif field == "protection" and all(value in _PROTECTIONS for value in given):
            group[0].values[field] = max(given, key=_PROTECTIONS.index)
        elif rule and all(type(value) in (int, float, bool) for value in given):
            group[0].values[field] = rule(given)
        else:
            group[0].values[field] = given[0]
    return group[0]


def _doubt_differences(groups: list[list[Record]], reading: Reading) -> None:
    for field in "compute_capacity", "network_capacity", "fixed_cost", "running_cost", "status":
        for group in groups:
            if len({str(record.values[field]) for record in group if field in record.values}) > 1:
                reading.warn(f"{group[0].where}: merged rows differ in {field}; the first is used.")
                break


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
