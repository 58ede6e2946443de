"""A veto on sites."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs

import edgeon


@attrs.frozen(kw_only=True)
class NoBuildZone:
    """No new site inside the polygons of a GeoJSON file."""

    zone: Path = attrs.field(metadata={"help": "In degrees, or in km where nodes have x_km, y_km"})

    @cached_property
    def _polygons(self) -> list[Any]:
        import shapely  # Here, so that runs without this rule do not wait for it.

        try:
            shape = shapely.from_geojson(json.dumps(json.loads(self.zone.read_bytes())))
        except (OSError, ValueError, shapely.errors.ShapelyError) as error:
            raise edgeon.InputError(f"Cannot read the zone {self.zone}: {error}") from None
        if not (polygons := [part for part in shapely.get_parts(shape) if part.area > 0]):
            raise edgeon.InputError(f"The zone {self.zone} holds no polygon.")
        return polygons

    @edgeon.hookimpl
    def edgeon_allow_site(self, scenario: edgeon.Scenario, site: edgeon.Site) -> str | None:
        from shapely import intersects_xy

        node = scenario.node[site.node]
        x, y = (node.x_km, node.y_km) if node.lon is None else (node.lon, node.lat)
        if site.status == "existing":
            return None
        if x is None or y is None:
            raise edgeon.InputError(f"Its node {node.id!r} has no position.")
        is_inside = any(intersects_xy(polygon, x, y) for polygon in self._polygons)
        return f"it lies in the no-build zone {self.zone.name}" if is_inside else None
