"""Land and borders, for orientation. outlines.LICENSE says where they are from."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from edgeon._output.maps.layout import Layout
from edgeon._problem.problem import Floats

_LEAST_MARGIN_DEGREES = 12.0
_POINTS_ACROSS = 6000
_CASPIAN_SEA = 50.5, 42.0


def surroundings(layout: Layout) -> Floats:
    """The south-west and north-east corners of the part of the world that is drawn."""
    assert layout.lon_lat is not None
    low, high, west = layout.lon_lat.min(axis=0), layout.lon_lat.max(axis=0), layout.west()
    margin = max(_LEAST_MARGIN_DEGREES, 2 * (high - low).max())
    return np.asarray(np.clip([low - margin, high + margin], (west, -85), (west + 360, 85)))


def land_around(layout: Layout) -> tuple[list[Floats], list[Floats]]:
    """Near the network, and projected: the edge of each country or island, and the borders."""
    found: tuple[list[Floats], list[Floats]] = [], []
    if layout.lon_lat is None:
        return found
    corners, grain = surroundings(layout), np.ptp(layout.lon_lat, axis=0).max() / _POINTS_ACROSS
    for turn in np.array([(-360, 0), (0, 0), (360, 0), (720, 0)]):
        for shapes, lines in zip(_world(), found, strict=True):
            near = shapely.get_parts(shapely.clip_by_rect(shapes, *(corners - turn).ravel()))
            for shape in shapely.simplify(near[shapely.length(near) > 16 * grain], grain):
                edge = getattr(shape, "exterior", shape)
                lines.append(layout.project(shapely.get_coordinates(edge) + turn))
    return found


@cache
def _world() -> tuple[Any, Any]:
    """The file holds each coast and border once. What they enclose is land, but for one sea."""
    with np.load(Path(__file__).with_name("outlines.npz")) as file:
        points, lengths = file["steps"].cumsum(axis=1).T / 100, file["lengths"]
    lines = [line for line in np.split(points, lengths.cumsum()[:-1]) if len(line) > 1]
    # Land that crosses the antimeridian ends there, with no line of its own.
    for edge in -180, 180:
        ends = [
            line[at]
            for line in lines
            for at in (0, -1)
            if abs(line[at, 0] - edge) < 0.02 and (line[0] != line[-1]).any()
        ]
        ends.sort(key=lambda point: point[1])
        lines += [np.array(pair) for pair in zip(ends[::2], ends[1::2], strict=False)]
    noded = shapely.union_all([shapely.LineString(line) for line in lines])
    faces = shapely.get_parts(shapely.polygonize([noded]))
    land, edges = faces[~shapely.contains_xy(faces, *_CASPIAN_SEA)], shapely.get_parts(noded)
    # A border has land on both sides.
    middles = shapely.line_interpolate_point(edges, 0.4321, normalized=True)
    _, edge = shapely.STRtree(shapely.buffer(middles, 1e-6, quad_segs=1)).query(land, "intersects")
    return land, edges[np.bincount(edge, minlength=len(edges)) > 1]
