"""Sheets from the features of a map, whatever format held them."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, Literal

import numpy as np

from edgeon._input.files import limits
from edgeon._input.reading import Reading, some
from edgeon._input.sheets.sheet import Sheet
from edgeon._input.vocabulary.cells import PLAIN_NUMBER
from edgeon._input.vocabulary.headers import field_of
from edgeon._model.errors import InputError

Shape = dict[str, Any]
"""`point`, an x and a y; or `parts`, arrays of them; or neither."""
Feature = tuple[dict[str, Any], Shape]

# GIS tools fill such columns in whatever unit the layer had.
_MEASURES = "length distance shape_leng shape_length shape__length shape_area st_length(shape)"


def shape_of(geometry: Any, where: str) -> Shape:
    """From GeoJSON's form. A polygon stands for a point inside it."""
    if not isinstance(geometry, dict):
        raise InputError(f"{where}: its geometry must be an object.")
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind == "Point":
        return {"point": _position(coordinates, where)}
    if kind == "LineString":
        return {"parts": [_positions(coordinates, where)]}
    if kind is None and coordinates is None:
        return {}
    import shapely.geometry

    try:
        return shape_from(shapely.geometry.shape(geometry))
    except (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, AttributeError):
        raise InputError(f"{where}: its geometry is no valid {kind!r:.40}.") from None


def from_text(text: str) -> Any:
    """Well-known text in shapely's form, or None if it is not valid."""
    import shapely

    with np.errstate(all="ignore"):
        geometry = shapely.from_wkt(" ".join(text.split()), on_invalid="ignore")
    return geometry if (np.abs(shapely.get_coordinates(geometry)) < 1e12).all() else None


def shape_from(geometry: Any) -> Shape:
    """From shapely's form. Of a collection, the lines count before all else."""
    import shapely

    if geometry is None or geometry.is_empty:
        return {}
    if not np.isfinite(shapely.get_coordinates(geometry)).all():
        return {}
    if geometry.geom_type == "Point":
        return {"point": (geometry.x, geometry.y)}
    lines = [geometry]
    if geometry.geom_type != "LineString":
        parts = shapely.get_parts(shapely.get_parts(geometry))
        lines = [part for part in parts if part.geom_type == "LineString" and not part.is_empty]
    if len(lines) > 1:
        lines = list(shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines)))) or lines
    if lines:
        return {"parts": [shapely.get_coordinates(line) for line in lines]}
    inner = geometry.representative_point()
    found = {"point": (inner.x, inner.y), "is_spread": shapely.get_num_coordinates(geometry) > 1}
    return found | ({"outline": geometry} if geometry.area else {})


def _position(point: Any, where: str) -> tuple[float, float]:
    pair = point[:2] if isinstance(point, list | tuple) else []
    pair = [float(n) if type(n) is str and PLAIN_NUMBER.fullmatch(n.strip()) else n for n in pair]
    if len(pair) < 2 or not all(type(n) in (int, float) and abs(n) < 1e12 for n in pair):
        raise InputError(f"{where}: a position must be [longitude, latitude], not {point!r:.60}.")
    return pair[0], pair[1]


def _positions(points: Any, where: str) -> Any:
    if not isinstance(points, list | tuple) or not points:
        raise InputError(f"{where}: a line needs a list of positions.")
    try:
        line = np.array(points, np.float64)
        if line.ndim == 2 and line.shape[1] > 1 and math.isfinite(line.sum()):
            return line[:, :2]
    except (ValueError, TypeError, OverflowError):
        pass
    return np.array([_position(point, where) for point in points], np.float64)


def feature_sheets(
    features: Iterable[Feature], file: str, layer: str, reading: Reading, **about: Any
) -> Iterator[Sheet]:
    """A sheet of points and one of lines. `about` is what else a Sheet takes."""
    found: dict[Literal["points", "lines"], list[tuple[int, Feature]]] = {"points": [], "lines": []}
    empty = []
    about.setdefault("style", "graph")
    for number, (row, shape) in enumerate(features, start=1):
        if number > limits.ROWS:
            raise limits.too_large(file, "rows", limits.ROWS)
        if "parts" in shape or ("point" not in shape and _names_two_ends(row)):
            found["lines"].append((number, (row, shape)))
        elif row or shape:
            found["points"].append((number, (row, shape)))
        else:
            empty.append(str(number))
    if found["lines"] and not any(shape for _, (_, shape) in found["points"]):
        # Among lines, a feature without a geometry or ends is a line that was never drawn.
        empty += [str(number) for number, _ in found["points"]]
        found["points"] = []
    if empty:
        reading.warn(f"{file}: features without a geometry were skipped: {some(empty)}.")
    for kind, rows in found.items():
        if rows:
            is_drawn = all("parts" in shape or "point" in shape for _, (_, shape) in rows)
            headers = {header for _, (row, _) in rows for header in row} if is_drawn else set()
            yield Sheet(
                file=file,
                part=f"{layer} {kind}".strip() if all(found.values()) else layer,
                rows=[row for _, (row, _) in rows],
                known=[shape for _, (_, shape) in rows],
                numbers=[number for number, _ in rows],
                table="links" if kind == "lines" else "",
                shape=kind,
                noun="feature",
                not_fields=frozenset(h for h in headers if h.lower() in _MEASURES.split()),
                **about,
            )


def _names_two_ends(row: dict[str, Any]) -> bool:
    return {"a", "b"} <= {match.field for key in row if (match := field_of("links", key))}
