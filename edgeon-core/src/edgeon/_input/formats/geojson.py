"""GeoJSON points and lines, with the nodes and spans of the Open Fibre Data Standard."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from edgeon._input.filling.geometry import great_circle_km
from edgeon._input.formats.scenario_file import objects
from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet
from edgeon._input.tables.headers import field_of
from edgeon._model.errors import InputError

_DEGREE_SYSTEMS = "CRS84", "4326", "4258", "4269", "4283", "4167", "4490", "4674", "7844"
# GIS tools fill such columns in whatever unit the layer had.
_LENGTHS_WITHOUT_UNIT = frozenset({"length", "Length", "LENGTH", "distance", "Distance"})
_JOINED_KM = 0.05
_Position = tuple[float, float]


def geojson_sheets(document: dict[str, Any], source: str, reading: Reading) -> Iterator[Sheet]:
    system = str(document.get("crs") or "CRS84")
    if not any(name in system for name in _DEGREE_SYSTEMS):
        raise _projected(source, f"its crs is {system:.120}")
    features = [document] if document["type"] == "Feature" else document.get("features")
    found: dict[str, list[tuple[int, dict[str, Any], dict[str, Any]]]] = {"nodes": [], "links": []}
    skipped = 0
    for number, feature in enumerate(objects(features, f"{source}: features"), start=1):
        where, properties = f"{source}, feature {number}", feature.get("properties") or {}
        geometry = feature.get("geometry") or {}
        if not isinstance(properties, dict) or not isinstance(geometry, dict):
            raise InputError(f"{where}: its properties and geometry must be objects.")
        row = {"id": feature["id"]} if feature.get("id") is not None else {}
        row |= {key: value for key, value in properties.items() if value is not None}
        kind, coordinates = geometry.get("type"), geometry.get("coordinates")
        if kind == "MultiPoint" and isinstance(coordinates, list) and len(coordinates) == 1:
            kind, coordinates = "Point", coordinates[0]
        if kind == "Point":
            lat, lon = _position(coordinates, where)
            found["nodes"].append((number, row, {"lat": lat, "lon": lon}))
        elif kind in ("LineString", "MultiLineString"):
            parts = [coordinates] if kind == "LineString" else coordinates
            found["links"].append((number, _span(row), _line(parts, where, reading)))
        elif kind is None and row:
            is_span = {"a", "b"} <= {m.field for key in row if (m := field_of("links", key))}
            found["links" if is_span else "nodes"].append((number, _span(row), {}))
        else:
            skipped += 1
    if skipped:
        reading.warn(
            f"{source}: {skipped} features are neither points nor lines, and were skipped."
        )
    for table, rows in found.items():
        if rows:
            yield Sheet(
                source=source,
                rows=[row for _, row, _ in rows],
                known=[known for *_, known in rows],
                numbers=[number for number, *_ in rows],
                table=table,
                style="graph",
                noun="feature",
                not_fields=_LENGTHS_WITHOUT_UNIT,
            )


def _span(row: dict[str, Any]) -> dict[str, Any]:
    """An OFDS span holds whole nodes as its ends, and its capacity is in Gbit/s."""
    for end in "start", "end":
        if isinstance(row.get(end), dict):
            row[end] = row[end].get("id")
            if "capacity" in row:
                row["capacity (Gbps)"] = row.pop("capacity")
    return row


def _line(parts: Any, where: str, reading: Reading) -> dict[str, Any]:
    if not isinstance(parts, list) or not all(isinstance(p, list) and p for p in parts or [None]):
        raise InputError(f"{where}: a line needs a list of positions.")
    lines = [[_position(point, where) for point in part] for part in parts]
    length = sum(great_circle_km(*a, *b) for line in lines for a, b in pairwise(line))
    return {"measured_km": length, "line_ends": _ends(lines, where, reading)}


def _ends(lines: list[list[_Position]], where: str, reading: Reading) -> tuple[_Position, ...]:
    """The parts of a line may come in any order and direction."""
    gaps = (great_circle_km(*one[-1], *other[0]) for one, other in pairwise(lines))
    if all(gap < _JOINED_KM for gap in gaps):
        return lines[0][0], lines[-1][-1]
    tips = [tip for line in lines for tip in (line[0], line[-1])]
    meetings = Counter((round(lat, 5), round(lon, 5)) for lat, lon in tips)
    loose = [tip for tip in tips if meetings[round(tip[0], 5), round(tip[1], 5)] == 1]
    if len(loose) == 2:
        return tuple(loose)
    reading.warn(
        f"{where}: its parts branch or have gaps, and were read as one link between the farthest "
        "ends. If they are several links, export them as single parts."
    )
    one = _farthest(tips, tips[0])
    return _farthest(tips, one), one


def _farthest(places: list[_Position], start: _Position) -> _Position:
    return max((great_circle_km(*place, *start), place) for place in places)[1]


def _position(point: Any, where: str) -> _Position:
    pair = point[:2] if isinstance(point, list) else []
    if len(pair) < 2 or not all(type(n) in (int, float) and abs(n) < math.inf for n in pair):
        raise InputError(f"{where}: a position must be [longitude, latitude], not {point!r:.60}.")
    lon, lat = pair
    if 90 < abs(lat) <= 180 and abs(lon) <= 90:
        raise InputError(
            f"{where}: {pair} has a latitude of {lat}, so its coordinates look swapped. GeoJSON "
            "puts the longitude first."
        )
    if abs(lat) > 90 or abs(lon) > 360:
        raise _projected(where, f"it has the position {pair}")
    return lat, lon if abs(lon) <= 180 else (lon + 180) % 360 - 180


def _projected(where: str, evidence: str) -> InputError:
    return InputError(
        f"{where}: {evidence}, so its coordinates are projected, not degrees. Export the layer "
        "as WGS 84 (EPSG:4326)."
    )
