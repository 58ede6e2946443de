"""Measure lines, and find the points that lie on them. All are rows of longitude and latitude."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeon._input.filling.geometry import EARTH_KM, apart_km

Points = NDArray[np.float64]
_AT_ONCE = 500
KM_PER_DEGREE = math.radians(EARTH_KM)


class Foot(NamedTuple):
    """The point of a line that is nearest to another."""

    along: float
    """The number of the vertex before it, plus its share of the way to the next."""
    gap_km: float


def lengths_km(lines: Sequence[Points]) -> Points:
    if len(lines) > _AT_ONCE:
        batches = (lines[at : at + _AT_ONCE] for at in range(0, len(lines), _AT_ONCE))
        return np.concatenate(list(map(lengths_km, batches)))
    points, starts = np.concatenate(lines), np.cumsum([0, *map(len, lines)])
    steps = np.append(apart_km(points[:-1], points[1:]), 0.0)
    steps[starts[1:] - 1] = 0.0
    return np.add.reduceat(steps, starts[:-1])


def foot_on(line: Points, point: Points) -> Foot:
    offsets = np.column_stack((_unwrapped(line[:, 0] - point[0]), line[:, 1] - point[1]))
    offsets[:, 0] -= 360 * np.round(offsets[np.abs(_wrapped(offsets[:, 0])).argmin(), 0] / 360)
    offsets[:, 0] *= math.cos(math.radians(point[1]))
    starts, steps = offsets[:-1], np.diff(offsets, axis=0)
    shares = np.clip(
        -(starts * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-30), 0, 1
    )
    gaps = np.hypot(*(starts + shares[:, None] * steps).T)
    best = int(gaps.argmin())
    return Foot(best + float(shares[best]), float(gaps[best]) * KM_PER_DEGREE)


def stretch(line: Points, start: float, stop: float) -> Points:
    """The line between two values of `Foot.along`."""
    inner = line[math.floor(start) + 1 : math.ceil(stop)]
    return np.vstack((_at(line, start), inner, _at(line, stop)))


def _at(line: Points, along: float) -> Points:
    vertex = int(along)
    if vertex == along:
        return np.asarray(line[vertex])
    return _wrapped(
        line[vertex] + (along - vertex) * _wrapped(line[vertex + 1] - line[vertex])
    ).round(9)


def _wrapped(degrees: Points) -> Points:
    return degrees - 360 * np.round(degrees / 360)


def _unwrapped(longitudes: Points) -> Points:
    return np.unwrap(longitudes, period=360) if np.ptp(longitudes) > 180 else longitudes


class LineIndex:
    def __init__(self, lines: Sequence[Points]) -> None:
        import shapely

        points = np.concatenate(lines)
        owners = np.arange(len(lines)).repeat(list(map(len, lines)))
        self._turns = [0]
        if (np.abs(np.diff(points[:, 0]))[owners[1:] == owners[:-1]] > 180).any():
            points[:, 0] = np.concatenate([_unwrapped(line[:, 0]) for line in lines])
            self._turns = [0, 360, -360]
        self._tree = shapely.STRtree(np.asarray(shapely.linestrings(points, indices=owners)))

    def near(self, points: Points, km: float) -> NDArray[np.int64]:
        """Pairs of a point's number and a line's: all within `km`, and some a little beyond."""
        import shapely

        reach = km / KM_PER_DEGREE / np.maximum(np.cos(np.radians(points[:, 1])), 0.01)
        found = [
            self._tree.query(
                shapely.points(points + np.array([turn, 0])), "dwithin", reach + 1e-9
            ).T
            for turn in self._turns
        ]
        return np.asarray(np.concatenate(found), np.int64)
