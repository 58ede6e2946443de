"""Distances and positions."""

import math
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from edgeon._model.rows import Link, Node

EARTH_KM = 6371.0088


def great_circle_km(lat1: float, lon1: float, lat2: float, lon2: float) -> float:
    north, east = math.radians(lat2 - lat1), math.radians(lon2 - lon1)
    narrowing = math.cos(math.radians(lat1)) * math.cos(math.radians(lat2))
    half_chord = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * EARTH_KM * math.asin(min(1.0, math.sqrt(half_chord)))


def distance_km(a: Node, b: Node) -> float | None:
    """None unless both have a position of the same kind."""
    if a.lat is not None and a.lon is not None and b.lat is not None and b.lon is not None:
        return great_circle_km(a.lat, a.lon, b.lat, b.lon)
    if a.x_km is not None and a.y_km is not None and b.x_km is not None and b.y_km is not None:
        return math.hypot(a.x_km - b.x_km, a.y_km - b.y_km)
    return None


def is_geographic(nodes: Sequence[Node]) -> bool:
    return sum(n.lat is not None for n in nodes) > sum(
        n.x_km is not None for n in nodes
    ) - 0.5 and (any(n.lat is not None for n in nodes))


def on_globe(lat_lon: NDArray[np.float64]) -> NDArray[np.float64]:
    """Points in space, in km. There the 180th meridian and the poles need no special care."""
    lat, lon = np.radians(lat_lon).T
    unit = np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))
    return np.asarray(EARTH_KM * unit)


def points_km(nodes: Sequence[Node]) -> NDArray[np.float64]:
    """Each node in space or on the plane, whichever most are given in; NaN if it has no place."""
    if is_geographic(nodes):
        return on_globe(np.array([(node.lat, node.lon) for node in nodes], np.float64))
    return np.array([(node.x_km, node.y_km) for node in nodes], np.float64)


def link_ends(nodes: Sequence[Node], links: Sequence[Link]) -> NDArray[np.int64]:
    number = {node.id: i for i, node in enumerate(nodes)}
    return np.array([(number[link.a], number[link.b]) for link in links], np.int64).reshape(-1, 2)


def parts_of(count: int, ends: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each node, the first node of its connected part. scipy takes longer to import."""
    part = np.arange(count)
    while (apart := part[ends[part[ends[:, 0]] != part[ends[:, 1]]]]).size:
        np.minimum.at(part, apart.max(axis=1), apart.min(axis=1))
        while not np.array_equal(higher := part[part], part):
            part = higher
    return part


def apart_km(one: NDArray[np.float64], other: NDArray[np.float64]) -> NDArray[np.float64]:
    """Along the globe, between rows of longitude and latitude."""
    (lon1, lat1), (lon2, lat2) = np.radians(one).T, np.radians(other).T
    across = np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    half_chord = np.sqrt(np.sin((lat2 - lat1) / 2) ** 2 + across)
    return np.asarray(2 * EARTH_KM * np.arcsin(np.minimum(1.0, half_chord)))


def interpolated(points: NDArray[np.float64], ends: NDArray[np.int64]) -> NDArray[np.float64]:
    """Put each unplaced point at the mean of its neighbours, if its part has any place."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components, laplacian
    from scipy.sparse.linalg import splu

    known, count = np.isfinite(points).all(axis=1), len(points)
    graph = coo_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(count, count))
    part = connected_components(graph, directed=False)[1]
    free = np.flatnonzero(~known & np.isin(part, part[known]))
    points = points.copy()
    if len(free):
        rows = coo_array(cast(Any, laplacian(graph + graph.T))).tocsr()[free]
        pull = -(rows[:, np.flatnonzero(known)] @ points[known])
        points[free] = splu(rows[:, free].tocsc()).solve(pull)
    return points
