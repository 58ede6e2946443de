"""Join the lines of a map to nodes: by id or, failing that, by position."""

from typing import Any

import numpy as np

from edgeon._input.filling.geometry import great_circle_km, on_globe
from edgeon._input.filling.hosting import JUNCTION_TAG
from edgeon._input.reading import Reading
from edgeon._input.tables.records import Record

_SNAP_KM = 0.5
_Position = tuple[float, float]


def join_lines(nodes: list[Record], links: list[Record], reading: Reading) -> None:
    lines = [record for record in links if "line_ends" in record.values]
    if not lines:
        return
    from scipy.spatial import KDTree

    placed = [r.values for r in nodes if _position(r.values) and "id" in r.values]
    by_id = {str(record.values.get("id")): record.values for record in nodes}
    tree = KDTree(on_globe(np.array([_position(v) for v in placed], np.float64).reshape(-1, 2)))
    ends = np.array([end for line in lines for end in line.values["line_ends"]], np.float64)
    apart, nearest = map(np.asarray, tree.query(on_globe(ends), distance_upper_bound=_SNAP_KM))
    swapped = tree.query(on_globe(ends[:, ::-1]), distance_upper_bound=_SNAP_KM)[0]
    if np.isfinite(swapped).sum() > max(np.isfinite(apart).sum(), len(ends) / 2):
        reading.refuse(
            f"{lines[0].sheet.source}: its lines meet the nodes only with longitude and latitude "
            "swapped, so one of the two has them in the wrong order."
        )
    has_nodes = bool(nodes)
    made: dict[Any, str] = {}
    for i, line in enumerate(lines):
        values = line.values
        if "length_km" not in values:
            values["length_km"] = values["measured_km"]
        for side in _sides(values, by_id):
            field, at = side[0], 2 * i + side[1]
            if str(values.get(field)) in by_id and field in values:
                continue
            if np.isfinite(apart[at]):
                if field in values:
                    reading.assume("A line names an unknown node: it joins the node at its end.")
                values[field] = placed[nearest[at]]["id"]
            elif field not in values or not has_nodes:
                lat, lon = values["line_ends"][side[1]]
                key = str(values[field]) if field in values else (round(lat, 4), round(lon, 4))
                if key not in made:
                    made[key] = values.get(field, f"{lat:.4f},{lon:.4f}")
                    own = {"id": made[key], "lat": lat, "lon": lon}
                    own |= {"tags": {JUNCTION_TAG: 1}} if has_nodes else {}
                    nodes.append(Record(line.sheet, line.position, own))
                values[field] = made[key]
    what = "a junction, with no site or demand" if has_nodes else "a node"
    reading.assume(f"A line ends over {_SNAP_KM} km from any node: its end is {what}.", len(made))


def _position(values: dict[str, Any]) -> _Position | None:
    lat, lon = values.get("lat"), values.get("lon")
    usable = all(type(n) in (int, float) and abs(n or 0) <= 180 for n in (lat, lon))
    return (values["lat"], values["lon"]) if usable else None


def _sides(line: dict[str, Any], nodes: dict[str, dict[str, Any]]) -> list[tuple[str, int]]:
    """Each field with its end of the geometry, which may have been drawn backwards."""
    for field, side in ("a", 0), ("b", 1):
        if place := _position(nodes.get(str(line.get(field)), {})):
            away = [great_circle_km(*place, *end) for end in line["line_ends"]]
            if away[1 - side] < away[side]:
                return [("a", 1), ("b", 0)]
    return [("a", 0), ("b", 1)]
