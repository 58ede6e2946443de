"""A place on the plane for every node."""

from functools import cached_property
from typing import Literal, cast

import attrs
import numpy as np

from edgeon._input.filling.geometry import (
    EARTH_KM,
    interpolated,
    is_geographic,
    link_ends,
    points_km,
)
from edgeon._model.scenario import Scenario
from edgeon._output.maps.antimeridian import cut_at_edge
from edgeon._output.maps.logical import logical_layout
from edgeon._problem.problem import Flags, Floats, Ints


@attrs.frozen(eq=False)
class Layout:
    kind: Literal["geographic", "planar", "logical"]
    points: Floats
    """East and north. In km, unless logical; on a map, km at the middle latitude."""
    ends: Ints
    is_estimated: Flags
    lon_lat: Floats | None = None
    """Longitudes run on past 180 where the network does."""

    def bulk(self) -> Ints:
        """The nodes to show first: without a few outliers, if they would make a dot of the rest."""
        away = np.linalg.norm(self.points - np.median(self.points, axis=0), axis=1)
        edge = 2 * np.quantile(away, 0.9)
        is_stretched = len(away) >= 50 and away.max() > 4 * edge > 0
        return np.flatnonzero(away <= (edge if is_stretched else np.inf))

    def project(self, lon_lat: Floats) -> Floats:
        return _mercator(lon_lat, self._middle)

    @cached_property
    def _middle(self) -> float:
        assert self.lon_lat is not None
        return _middle_latitude(self.lon_lat)

    def west(self) -> float:
        """The longitude of the world's left edge, which is as far as can be from the network."""
        assert self.lon_lat is not None
        return float(self.lon_lat[:, 0].min() + self.lon_lat[:, 0].max()) / 2 - 180

    def courses(self, scenario: Scenario) -> dict[int, list[Floats]]:
        """By number, the parts of the links that bend, or that leave by the world's edge."""
        if self.lon_lat is None:
            return {}
        ends, west, found = self.lon_lat[self.ends], self.west(), {}
        wraps = (abs(ends[:, 0, 0] - ends[:, 1, 0]) > 180).tolist()
        for number, link in enumerate(scenario.links):
            if link.geometry or wraps[number]:
                a, b = ends[number].tolist()
                parts = cut_at_edge([a, *(link.geometry or ())[:], b], west)
                found[number] = [self.project(np.array(part)) for part in parts]
        return found


def layout_of(scenario: Scenario) -> Layout:
    """A node without a position stands among its neighbours."""
    if "layout" not in scenario._memo:
        scenario._memo["layout"] = _laid_out(scenario)
    return cast(Layout, scenario._memo["layout"])


def _laid_out(scenario: Scenario) -> Layout:
    ends, given = link_ends(scenario.nodes, scenario.links), points_km(scenario.nodes)
    unknown = np.asarray(~np.isfinite(given).all(axis=1))
    if unknown.all() or (unknown.any() and not np.ptp(given[~unknown], axis=0).any()):
        return Layout("logical", logical_layout(len(given), ends), ends, unknown | True)
    points = interpolated(given, ends)
    if not is_geographic(scenario.nodes):
        return Layout("planar", _with_strays(points), ends, unknown)
    x, y, z = points.T
    lon_lat = np.degrees(np.column_stack((np.arctan2(y, x), np.arctan2(z, np.hypot(x, y)))))
    stated = np.array([(node.lon, node.lat) for node in scenario.nodes], np.float64)
    lon_lat[~unknown] = stated[~unknown]
    # Cut the globe open at the widest gap, unless that is no better than at 180.
    around = np.sort(lon_lat[np.isfinite(lon_lat[:, 0]), 0])
    gaps = np.diff(around, append=around[0] + 360)
    if gaps.max() > 1.5 * gaps[-1]:
        lon_lat[lon_lat[:, 0] <= around[gaps.argmax()], 0] += 360
    lon_lat = _with_strays(lon_lat)
    points = _mercator(lon_lat, _middle_latitude(lon_lat))
    return Layout("geographic", points, ends, unknown, lon_lat)


def _with_strays(points: Floats) -> Floats:
    """Nodes with no placed node in their whole part go in a row below the others."""
    stray = ~np.isfinite(points).all(axis=1)
    low, high = points[~stray].min(axis=0), points[~stray].max(axis=0)
    points[stray, 0] = np.linspace(low[0], high[0], stray.sum())
    points[stray, 1] = low[1] - 0.05 * (high - low).max()
    return points


def _middle_latitude(lon_lat: Floats) -> float:
    return float(np.clip((lon_lat[:, 1].min() + lon_lat[:, 1].max()) / 2, -85, 85))


def _mercator(lon_lat: Floats, middle: float) -> Floats:
    """It keeps shapes true at every latitude, and street maps use it."""
    east, north = np.radians(lon_lat[:, 0]), np.radians(np.clip(lon_lat[:, 1], -85, 85))
    unit = np.column_stack((east, np.arcsinh(np.tan(north))))
    return np.asarray(unit * EARTH_KM * np.cos(np.radians(middle)))
