"""A plan for QGIS and its like."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.plan_tables import PlanView, Row

# Kilometres on a plane must not pass for degrees.
_PLANAR = {
    "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}},
    "description": "The scenario has no latitudes and longitudes: these are metres on a plane.",
}


class GeoJsonWriter:
    """Sites, nodes, links and routes; the property `layer` tells them apart."""

    extensions = (".geojson",)

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        from edgeon._output.maps.layout import layout_of

        layout = layout_of(scenario)
        head: dict[str, Any] = {"type": "FeatureCollection", "name": scenario.name}
        if layout.lon_lat is None:
            head, points = head | _PLANAR, (1000 * layout.points).round(3)
        else:
            points = layout.lon_lat.copy()
            points[points[:, 0] > 180, 0] -= 360
        place = dict(zip(scenario.node, points.round(9).tolist(), strict=True))
        estimated = dict(zip(scenario.node, layout.is_estimated.tolist(), strict=True))
        features = []
        for layer, row, nodes in _rows(PlanView.of(scenario, solution)):
            line = [place[node] for node in nodes]
            geometry = {"type": "LineString", "coordinates": line}
            if len(line) == 1:
                geometry = {"type": "Point", "coordinates": line[0]}
            own = {"layer": layer, **row, "position_estimated": any(map(estimated.get, nodes))}
            features.append(
                json.dumps({"type": "Feature", "properties": own, "geometry": geometry})
            )
        rows = ",\n".join(features)
        path.write_text(f'{json.dumps(head)[:-1]}, "features": [\n{rows}\n]}}\n', "ascii")


def _rows(view: PlanView) -> Iterator[tuple[str, Row, tuple[str, ...]]]:
    yield from (("site", row, (row["node"],)) for row in view.sites())
    yield from (("node", row, (row["node"],)) for row in view.nodes())
    yield from (("link", row, (row["a"], row["b"])) for row in view.links())
    for row, flow in zip(view.assignments(), view.verdict.flows, strict=True):
        yield "route", row, flow.nodes if flow.links else flow.nodes * 2
