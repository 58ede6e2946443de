"""A plan for QGIS and its like."""

import json
from pathlib import Path
from typing import Any

from edgeon._input.document import plain
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.plan_tables import PlanView

# Kilometres on a plane must not pass for degrees.
_PLANAR = {
    "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}},
    "description": "The scenario has no latitudes and longitudes: these are metres on a plane.",
}


class GeoJsonWriter:
    """Sites, nodes, links, routes and demands; the property `layer` tells them apart."""

    extensions = (".geojson",)

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        from edgeon._output.maps.features import LINES, features
        from edgeon._output.maps.layout import layout_of

        head: dict[str, Any] = {"type": "FeatureCollection", "name": scenario.name}
        if layout_of(scenario).lon_lat is None:
            head |= _PLANAR
        rows = []
        for layer, properties, shape in features(PlanView.of(scenario, solution)):
            geometry = {"type": "Point", "coordinates": shape}
            if layer in LINES and len(shape) == 1:
                geometry = {"type": "LineString", "coordinates": shape[0]}
            elif layer in LINES:
                geometry["type"] = "MultiLineString"
            feature = {"type": "Feature", "properties": {"layer": layer, **properties}}
            rows.append(json.dumps(feature | {"geometry": geometry}, default=plain))
        body = ",\n".join(rows)
        path.write_text(f'{json.dumps(head)[:-1]}, "features": [\n{body}\n]}}\n', "ascii")
