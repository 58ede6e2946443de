"""Join the ends of lines to nodes: by id or, failing that, by position."""

from typing import Any

import numpy as np

from edgeon._input.filling.geometry import great_circle_km, on_globe
from edgeon._input.reading import Reading
from edgeon._input.rows.records import Record
from edgeon._input.vocabulary.states import JUNCTION_TAG

Position = tuple[float, float]


def position_of(values: dict[str, Any]) -> Position | None:
    """Longitude first, as in a line."""
    lat, lon = values.get("lat"), values.get("lon")
    usable = all(type(n) in (int, float) and abs(n or 0) <= 180 for n in (lat, lon))
    return (values["lon"], values["lat"]) if usable else None


def join_ends(nodes: list[Record], lines: list[Record], snap_km: float, reading: Reading) -> None:
    """Afterwards each line runs from its `a` to its `b`."""
    by_id = {str(record.values.get("id")): record.values for record in nodes}
    loose = []
    for line in lines:
        if "a" in line.values or "b" in line.values:
            _turn_round(line.values, by_id)
        for field, tip in ("a", 0), ("b", -1):
            node = by_id.get(str(line.values.get(field))) if field in line.values else None
            if node is None:
                loose.append((line, field, tuple(line.values["line"][tip].tolist())))
            elif "lat" not in node and "x_km" not in node:
                node["lon"], node["lat"] = line.values["line"][tip].tolist()
    has_nodes = any(record.table.role == "nodes" for record in nodes)
    loose = _at_nodes(nodes, loose, snap_km, reading) if loose and nodes else loose
    # An unknown name beside a table of nodes is a mistake, which is reported with the others.
    loose = [end for end in loose if end[1] not in end[0].values or not has_nodes]
    before, made = len(nodes), set(by_id)
    for (line, field, _), (lon, lat) in zip(loose, _leaders(loose, snap_km), strict=True):
        name = line.values.setdefault(field, f"{lat:.4f},{lon:.4f}")
        if str(name) not in made:
            made.add(str(name))
            own = {"id": name, "lat": lat, "lon": lon}
            own |= {"tags": {JUNCTION_TAG: 1}} if has_nodes else {}
            nodes.append(Record(line.table, line.position, own))
    what = "a junction, with no site or demand" if has_nodes else "a node"
    message = f"A line ends over {snap_km:.2g} km (--snap) from any node: its end is {what}."
    reading.assume(message, len(nodes) - before)


_End = tuple[Record, str, Any]


def _at_nodes(
    nodes: list[Record], ends: list[_End], snap_km: float, reading: Reading
) -> list[_End]:
    """Gives the ends that are still loose."""
    from scipy.spatial import KDTree

    placed = [r.values for r in nodes if position_of(r.values) and "id" in r.values]
    tree = KDTree(
        on_globe(np.array([(v["lat"], v["lon"]) for v in placed], np.float64).reshape(-1, 2))
    )
    tips, reach = np.array([tip for *_, tip in ends], np.float64), snap_km + 1e-6
    apart, nearest = map(
        np.asarray, tree.query(on_globe(tips[:, ::-1]), distance_upper_bound=reach)
    )
    is_near = np.isfinite(apart)
    if (
        is_near.sum()
        < len(ends) / 2
        < np.isfinite(tree.query(on_globe(tips), distance_upper_bound=reach)[0]).sum()
    ):
        reading.refuse(
            f"{ends[0][0].sheet.source}: its lines meet the nodes only with longitude and latitude "
            "swapped, so one of the two has them in the wrong order."
        )
    for at in np.flatnonzero(is_near).tolist():
        line, field, _ = ends[at]
        if field in line.values:
            reading.assume("A line names an unknown node: it joins the node at its end.")
        line.values[field] = placed[nearest[at]]["id"]
    return [ends[at] for at in np.flatnonzero(~is_near)]


def _leaders(ends: list[_End], snap_km: float) -> list[Position]:
    """For each loose end, the first one within reach of it. One with a name stays by itself."""
    leaders: list[Position] = [tip for *_, tip in ends]
    unnamed = [at for at, (line, field, _) in enumerate(ends) if field not in line.values]
    if len(unnamed) > 1:
        from scipy.spatial import KDTree

        points = on_globe(np.array([leaders[at][::-1] for at in unnamed], np.float64))
        tree, is_led = KDTree(points), [False] * len(unnamed)
        for first in (first for first in range(len(unnamed)) if not is_led[first]):
            for other in tree.query_ball_point(points[first], snap_km + 1e-6):
                if not is_led[other]:
                    is_led[other], leaders[unnamed[other]] = True, ends[unnamed[first]][2]
    return leaders


def _turn_round(line: dict[str, Any], nodes: dict[str, dict[str, Any]]) -> None:
    """A line may have been drawn from its `b` to its `a`."""
    (x1, y1), (x2, y2), saving = line["line"][0].tolist(), line["line"][-1].tolist(), 0.0
    for field, sign in ("a", 1), ("b", -1):
        if field in line and (place := position_of(nodes.get(str(line[field]), {}))):
            lon, lat = place
            saving += sign * (great_circle_km(lat, lon, y1, x1) - great_circle_km(lat, lon, y2, x2))
    if saving > 1e-6:
        line["line"] = line["line"][::-1]
