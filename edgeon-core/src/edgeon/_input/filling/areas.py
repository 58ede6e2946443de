"""Share each area's loads among its stations."""

import math
from collections import defaultdict
from typing import Any

import attrs
import numpy as np

from edgeon._input.filling.attaching import nearest_of, place_of
from edgeon._input.filling.hosting import mark_chosen, takes
from edgeon._input.interpretation.figures import figure_in
from edgeon._input.reading import Reading, some
from edgeon._input.rows.records import Record, Records
from edgeon._input.vocabulary.cells import cell_text
from edgeon._input.vocabulary.fields import fields_of, is_load
from edgeon._input.vocabulary.spelling import folded
from edgeon._input.vocabulary.systems import in_degrees
from edgeon._input.vocabulary.values import parser

_NOWHERE = "\0"
"""The area of the stations that are in none."""


def share_out_areas(found: Records, reading: Reading) -> None:
    if not any(record.table.area for record in found["demands"]):
        return
    mark_chosen("demands", found, reading)
    stations = [record for record in found["nodes"] if takes("demands", record)]
    if not reading.overrides.demand_at:
        stations = [r for r in stations if r.values.get("kind") == "ran"] or stations
    areas = {folded(record.values.get("id")): record for record in found["areas"]}
    members = _members(stations, found["areas"], reading)
    loaded = {_area_of(record): record for record in found["demands"] if record.table.area}
    idle = [r.values.get("id") for name, own in members.items() if name not in loaded for r in own]
    members |= _nearest_stations([name for name in loaded if name not in members], areas, stations)
    shares = {name: _shares(members[name], reading) for name in loaded if name in members}
    demands = []
    for record in found["demands"]:
        if not record.table.area:
            demands.append(record)
        elif (name := _area_of(record)) in shares:
            demands += (parts := [_part(record, node, share) for node, share in shares[name]])
            record.values["shares"] = [part.values for part in parts]
    found["demands"] = demands
    _say_how(loaded, members, idle, stations, reading)


def _area_of(record: Record) -> str:
    cell = record.sheet.rows[record.position].get(record.table.area)
    return "" if cell in (None, "") else folded(cell_text(cell))


def _members(
    stations: list[Record], areas: list[Record], reading: Reading
) -> dict[str, list[Record]]:
    """By area. A station that names none is in the outline around it, or at the nearest centre."""
    names = [_area_of(record) for record in stations]
    loose = [at for at, name in enumerate(names) if not name]
    if drawn := [area for area in areas if "outline" in area.values]:
        for at, area in _inside([stations[at].values for at in loose], drawn).items():
            names[loose[at]] = folded(area.values.get("id"))
    elif near := _nearest([stations[at] for at in loose], areas):
        for at, (area, _) in near.items():
            names[loose[at]] = folded(area.values.get("id"))
        farthest = max(km for _, km in near.values())
        message = "A station is in the area with the nearest centre"
        reading.assume(f"{message}, at most {farthest:,.3g} km away.", len(near))
    members = defaultdict(list)
    for name, record in zip(names, stations, strict=True):
        members[name or _NOWHERE].append(record)
    return dict(members)


def _inside(stations: list[dict[str, Any]], areas: list[Record]) -> dict[int, Record]:
    import shapely

    def in_lon_lat(area: Record) -> Any:
        outline, crs = area.values["outline"], area.table.crs
        if crs in ("", "EPSG:4326"):
            return outline
        return shapely.transform(outline, lambda points: in_degrees(points, crs, area.sheet.source))

    placed = {at: own for at, row in enumerate(stations) if (own := place_of(row, ("lon", "lat")))}
    points = shapely.points(np.array([[*own.values()] for own in placed.values()]).reshape(-1, 2))
    pairs = shapely.STRtree(list(map(in_lon_lat, areas))).query(points, predicate="intersects")
    numbers = list(placed)
    return {numbers[at]: areas[area] for at, area in sorted(pairs.T.tolist(), reverse=True)}


def _nearest(records: list[Record], others: list[Record]) -> dict[int, tuple[Record, float]]:
    """By number, for those that have a position: the nearest other, and how far that is in km."""
    for fields in ("lat", "lon"), ("x_km", "y_km"):
        own = [at for at, record in enumerate(records) if place_of(record.values, fields)]
        if own and (placed := [other for other in others if place_of(other.values, fields)]):
            rows = [records[at].values for at in own], [other.values for other in placed]
            found = zip(own, *nearest_of(*rows, fields), strict=True)
            return {at: (placed[nearest], float(km)) for at, km, nearest in found}
    return {}


def _nearest_stations(
    names: list[str], areas: dict[str, Record], stations: list[Record]
) -> dict[str, list[Record]]:
    """An area without a station is served from outside."""
    names = [name for name in names if name in areas]
    found = _nearest([areas[name] for name in names], stations)
    return {names[at]: [station] for at, (station, _) in found.items()}


def _shares(stations: list[Record], reading: Reading) -> list[tuple[Any, float]]:
    weights = [_weight(record, reading) for record in stations]
    weights = weights if any(weights) else [1.0] * len(weights)
    total, pairs = math.fsum(weights), zip(stations, weights, strict=True)
    return [(record.values.get("id"), weight / total) for record, weight in pairs if weight]


def _weight(station: Record, reading: Reading) -> float:
    if not (header := (table := station.table).weight):
        return 1.0
    cell = station.sheet.rows[station.position].get(header)
    weight = figure_in(cell, parser("count", fields_of("nodes")["count"], "", table.decimal))
    if not 0 <= weight < math.inf:
        given = "empty" if cell is None else f"{cell!r:.60}"
        reading.refuse(
            f"{station.where}: its weight {header!r} is {given}; give a number from 0 up."
        )
        return 1.0
    return weight


def _part(record: Record, node: Any, share: float) -> Record:
    def scaled(figures: dict[Any, Any], *, only_loads: bool = False) -> dict[Any, Any]:
        return {
            key: own * share
            if type(own) in (int, float) and (not only_loads or is_load(key))
            else own
            for key, own in figures.items()
        }

    values = scaled(record.values, only_loads=True) | {"node": node}
    if "id" in values:
        values["id"] = f"{values['id']}-{node}"
    if isinstance(values.get("resources"), dict):
        values["resources"] = scaled(values["resources"])
    if outlook := values.get("outlook"):
        figures = {f: scaled(own) if is_load(f) else own for f, own in outlook.figures.items()}
        values["outlook"] = attrs.evolve(outlook, figures=figures)
    return record._replace(values=values)


def _say_how(
    loaded: dict[str, Record],
    members: dict[str, list[Record]],
    idle: list[Any],
    stations: list[Record],
    reading: Reading,
) -> None:
    weight = next((record.table.weight for record in stations if record.table.weight), "")
    way = f"by {weight!r}." if weight else "equally. --column weight=HEADER weighs them."
    reading.assume(f"An area's load is shared among its stations {way}", len(loaded))
    if lost := [record for name, record in loaded.items() if name not in members]:
        table = lost[0].table
        names = some([repr(record.sheet.rows[record.position].get(table.area)) for record in lost])
        reading.warn(
            f"{table.sheet.source}: no station is in these areas, and nothing gives their "
            f"positions, so their loads are left out: {names}."
        )
    if idle:
        reading.tell(
            f"Some stations are in no area that has a load, and get none: "
            f"{some(list(map(repr, idle)))}."
        )
