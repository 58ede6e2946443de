"""Rows that are one thing: the sectors of a mast, and the two directions of a link."""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from edgeon._input.interpretation.interpret import BY_POSITION
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag, some
from edgeon._input.rows.records import Record
from edgeon._input.vocabulary.spelling import folded

_Rules = dict[str, Callable[[list[Any]], Any]]
_OF_A_MAST: _Rules = {"compute": sum, "network": sum, "penalty": sum, "max_delay_ms": min}
_OF_A_MAST |= {"backups": max, "ultra_low_latency": max}
_OF_A_LINK: _Rules = {"bandwidth": min, "length_km": max, "delay_ms": max, "unit_cost": max}
_PLACE = "lat", "lon", "x_km", "y_km"


def merged(table: Table, records: list[Record], reading: Reading) -> list[Record]:
    """Loads add up and the strictest limit holds. All else is the first row's."""
    if not table.merge_by:
        if table.role == "nodes" and not table.sheet.is_own:
            _doubt_shared_positions(table, records, reading)
        return records
    groups: dict[Any, list[Record]] = defaultdict(list)
    for record in records:
        cell = table.sheet.rows[record.position].get(table.merge_by)
        key = _position(record) if table.merge_by == BY_POSITION else cell and folded(cell)
        groups[record.position if key in (None, "") else (key,)].append(record)
    kept = [_joined(group, _OF_A_MAST) for group in groups.values()]
    table.leave_out(
        (r.position for g in groups.values() for r in g[1:]), "merged into an earlier row"
    )
    for field in "compute_capacity", "network_capacity", "fixed_cost", "status":
        if odd := [
            g
            for g in groups.values()
            if len({str(r.values[field]) for r in g if field in r.values}) > 1
        ]:
            reading.warn(f"{odd[0][0].where}: merged rows differ in {field}. The first is used.")
    return kept


def _joined(group: list[Record], rules: _Rules) -> Record:
    values = group[0].values
    for field in {field for record in group[1:] for field in record.values}:
        given = [record.values[field] for record in group if field in record.values]
        is_usable = field in rules and all(type(value) in (int, float, bool) for value in given)
        values[field] = rules[field](given) if is_usable else given[0]
    return group[0]


def _position(record: Record) -> tuple[Any, ...] | None:
    place = tuple(record.values.get(field) for field in _PLACE)
    return (
        place
        if any(type(n) in (int, float) for n in place)
        and all(type(n) is not list and type(n) is not dict for n in place)
        else None
    )


def _doubt_shared_positions(table: Table, records: list[Record], reading: Reading) -> None:
    places = Counter(map(_position, records))
    repeats = sum(count - 1 for place, count in places.items() if place)
    ids = [str(record.values.get("id", record.position)) for record in records]
    if repeats > len(records) / 5 and not table.sheet.table and len(set(ids)) == len(ids):
        reading.warn(
            f"{table.sheet.source}: {repeats:,} of {len(records):,} rows repeat another's position. "
            f"If they are sectors or bands of one mast, use {flag('merge', BY_POSITION)}."
        )


def paired(table: Table, records: list[Record], reading: Reading) -> list[Record]:
    """Links are two-way, so a row for each direction would double their capacity."""
    sheet, asked = table.sheet, reading.option("directions")
    directed = [record for record in records if "direction" in record.values]
    reading.assume(
        "The graph is directed: each edge, or pair of opposite edges, is a two-way link.",
        len(directed) - len(_opposites(directed)),
    )
    is_open = not sheet.is_own and (sheet.style == "cells" or not sheet.table or sheet.shape)
    pairs = _opposites(directed or (records if is_open else []))
    if not pairs or (asked == "keep" and table.role != "matrix"):
        return records
    names = some([f"{one.values['a']}–{one.values['b']}" for one, _ in pairs[:4]], len(pairs))
    is_drawn_twice = all(_same_course(*pair) for pair in pairs)
    if not (
        directed
        or asked
        or table.role == "matrix"
        or (is_drawn_twice and 2 * len(pairs) >= 0.8 * len(records))
    ):
        if is_drawn_twice:
            reading.warn(
                f"{sheet.source}: some links are also listed the other way round, and count twice: "
                f"{names}. If those are their two directions, use --set input.directions=pair."
            )
        return records
    unequal = sum(any(a.values.get(f) != b.values.get(f) for f in _OF_A_LINK) for a, b in pairs)
    rule = f" {unequal:,} differ, and take the smaller capacity and the longer delay." * bool(
        unequal
    )
    if table.role != "matrix":
        table.leave_out((other.position for _, other in pairs), "the other direction of a link")
    if unequal or not (directed or asked or table.role == "matrix"):
        keep = " If they are separate links, use --set input.directions=keep." * (
            table.role != "matrix"
        )
        reading.warn(
            f"{sheet.source}: opposite directions were joined into two-way links ({names}).{rule}{keep}"
        )
    dropped = {id(_joined([*pair], _OF_A_LINK) and pair[1].values) for pair in pairs}
    return [record for record in records if id(record.values) not in dropped]


def _same_course(one: Record, other: Record) -> bool:
    """The two sides of a ring also run from A to B and from B to A."""
    lines = [[part.tolist() for part in r.values.get("parts", ())] for r in (one, other)]
    return lines[0] in (lines[1], [part[::-1] for part in reversed(lines[1])])


def _opposites(records: list[Record]) -> list[tuple[Record, Record]]:
    waiting: dict[tuple[Any, Any], list[Record]] = {}
    found = []
    for record in records:
        a, b = record.values.get("direction") or (record.values.get("a"), record.values.get("b"))
        if type(a) is str and type(b) is str and a != b:
            if others := waiting.get((b, a)):
                alike = (
                    o
                    for o in others[:20]
                    if all(o.values.get(f) == record.values.get(f) for f in _OF_A_LINK)
                )
                found.append((other := next(alike, others[0]), record))
                others[:] = [o for o in others if o is not other]
            else:
                waiting.setdefault((a, b), []).append(record)
    return found
