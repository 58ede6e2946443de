"""A plan as a GeoPackage, the usual file of QGIS and ArcGIS."""

import json
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

from edgeon._input.document import plain
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.plan_tables import PlanView, Row

_PLANE = 'LOCAL_CS["Plane",UNIT["metre",1]]'
# SQLite holds 2,000 columns.
_MOST_COLUMNS = 1900


class GeoPackageWriter:
    """The layers sites, nodes, links, routes and demands."""

    extensions = (".gpkg",)

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        import shapely
        from pyogrio.raw import write

        from edgeon._output.maps.features import LINES, features
        from edgeon._output.maps.layout import layout_of

        path.unlink(missing_ok=True)
        for layer, group in groupby(features(PlanView.of(scenario, solution)), itemgetter(0)):
            _, rows, shapes = zip(*group, strict=True)
            kind = shapely.MultiLineString if layer in LINES else shapely.Point
            columns = _columns(rows)
            values, is_empty = zip(*map(_typed, columns.values()), strict=True)
            write(
                str(path),
                shapely.to_wkb([kind(shape) for shape in shapes]),
                values,
                list(columns),
                is_empty,
                layer=f"{layer}s",
                driver="GPKG",
                geometry_type=kind.__name__,
                crs=_PLANE if layout_of(scenario).lon_lat is None else "EPSG:4326",
                # Later versions make older releases of QGIS warn.
                dataset_options={"VERSION": "1.2"},
            )


def _columns(rows: Sequence[Row]) -> dict[str, list[Any]]:
    """Names that differ only in case are one name to SQLite, so the later ones get a mark."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    columns, taken = {}, set()
    for name in names[:_MOST_COLUMNS]:
        header = as_text(name) or "_"
        while header.lower() in taken:
            header += "_"
        taken.add(header.lower())
        columns[header] = [row.get(name) for row in rows]
    if rest := set(names[_MOST_COLUMNS:]):
        columns["more columns"] = [{k: v for k, v in row.items() if k in rest} for row in rows]
    return columns


def _typed(values: list[Any]) -> tuple[Any, Any]:
    """The column in the narrowest type that loses nothing, and where it is empty."""
    import numpy as np

    is_empty = np.array([value is None for value in values])
    kinds = {type(value) for value in values if value is not None}
    is_exact = all(abs(value) < 2**53 for value in values if type(value) is int)
    if is_exact and (kinds in ({bool}, {int}, {float}, {int, float})):
        kind = float if float in kinds else kinds.pop()
        return np.array([value or 0 for value in values], kind), is_empty
    return np.array([None if v is None else as_text(v) for v in values], object), is_empty


def as_text(value: Any) -> str:
    if not isinstance(value, str):
        value = json.loads(json.dumps(value, default=plain))
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.replace("\0", "\\x00").encode(errors="backslashreplace").decode()
