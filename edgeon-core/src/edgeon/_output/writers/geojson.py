"""A plan for QGIS and its like."""

import json
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import Any

from edgeon._input.document import plain
from edgeon._model.rows import Link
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
        for layer, row, nodes, links in _rows(PlanView.of(scenario, solution)):
            line = _course(nodes, links if layout.lon_lat is not None else (), place)
            geometry = {"type": "LineString", "coordinates": line}
            if len(line) == 1:
                geometry = {"type": "Point", "coordinates": line[0]}
            own = {"layer": layer, **row, "position_estimated": any(map(estimated.get, nodes))}
            features.append(
                json.dumps(
                    {"type": "Feature", "properties": own, "geometry": geometry}, default=plain
                )
            )
        rows = ",\n".join(features)
        path.write_text(f'{json.dumps(head)[:-1]}, "features": [\n{rows}\n]}}\n', "ascii")


def _course(nodes: Sequence[str], links: Sequence[Link], place: dict[str, Any]) -> list[Any]:
    line = [place[nodes[0]]]
    for (start, stop), link in zip_longest(pairwise(nodes), links):
        if link and link.geometry:
            bends = map(list, link.geometry[:: 1 if link.a == start else -1])
            line += [bend for bend in bends if bend not in (place[start], place[stop])]
        line.append(place[stop])
    return line


def _rows(view: PlanView) -> Iterator[tuple[str, Row, tuple[str, ...], Sequence[Link]]]:
    yield from (("site", row, (row["node"],), ()) for row in view.sites())
    yield from (("node", row, (row["node"],), ()) for row in view.nodes())
    for row, link in zip(view.links(), view.scenario.links, strict=True):
        # A link that came from a map goes back to one with its properties.
        own = {k: v for k, v in link.tags.items() if k not in row and k != "layer"}
        yield "link", row | own if link.geometry else row, (link.a, link.b), [link]
    for row, flow in zip(view.assignments(), view.verdict.flows, strict=True):
        yield "route", row, flow.nodes if flow.links else flow.nodes * 2, flow.links
