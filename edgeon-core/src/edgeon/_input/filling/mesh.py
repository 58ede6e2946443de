"""A likely backhaul network for a bare list of stations."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from edgeon._input.filling.geometry import distance_km, points_km
from edgeon._input.reading import Reading
from edgeon._input.rows.records import Record
from edgeon._model.errors import InputError
from edgeon._model.rows import Node

_DETOUR = 1.3
_NEIGHBOURS = 3


def estimated_links(nodes: Sequence[Node], origin: list[Record], reading: Reading) -> list[Record]:
    if len(nodes) < 2:
        return []
    points, detour = points_km(nodes), _detour(reading)
    for i in np.flatnonzero(~np.isfinite(points).all(axis=1)).tolist():
        reading.refuse(
            f"{origin[i].where}: it has no position, and no table was read as links. Use "
            "--role SHEET=links, or --column lat=HEADER --column lon=HEADER."
        )
    reading.raise_problems()
    _, first, place = np.unique(points.round(6), axis=0, return_index=True, return_inverse=True)
    shared = [(int(first[p]), i) for i, p in enumerate(place.ravel().tolist()) if first[p] != i]
    pairs = sorted([*shared, *((min(p), max(p)) for p in first[mesh(points[first])].tolist())])
    reading.assume(
        f"The input has no links, so they are ESTIMATED: each station joins its {_NEIGHBOURS} "
        f"nearest and a spanning tree, at {detour:g} times the straight distance "
        "(--set input.detour=FACTOR).",
        len(pairs),
    )
    reading.assume(
        "A station shares its position with another: a link of 0 km joins them.", len(shared)
    )
    return [
        Record(
            origin[a].table,
            origin[a].position,
            {"id": f"estimated-{number}", "a": nodes[a].id, "b": nodes[b].id}
            | {"length_km": detour * (distance_km(nodes[a], nodes[b]) or 0.0)},
        )
        for number, (a, b) in enumerate(pairs, start=1)
    ]


def _detour(reading: Reading) -> float:
    try:
        if 1 <= (detour := float(reading.option("detour") or _DETOUR)) < 100:
            return detour
    except ValueError:
        pass
    raise InputError("--set input.detour must be a number from 1 to 100.")


def mesh(points: NDArray[np.float64], neighbours: int = _NEIGHBOURS) -> NDArray[np.int64]:
    """Pairs that connect distinct points: each with its nearest, and a short spanning tree."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial import Delaunay, KDTree

    count = len(points)
    if count < 2:
        return np.zeros((0, 2), np.int64)
    nearest = np.reshape(KDTree(points).query(points, min(count, neighbours + 1))[1], (count, -1))
    near = np.column_stack((np.arange(count).repeat(nearest.shape[1]), nearest.ravel()))
    centred = points - points.mean(axis=0)
    flat = centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T
    # The chain keeps the whole connected where the triangulation drops a point or has too few.
    order = np.argsort(flat[:, 0])
    offered = [near, np.column_stack((order[:-1], order[1:]))]
    if count > 4:
        corners = Delaunay(flat, qhull_options="QJ").simplices.astype(np.int64)
        offered += [corners[:, side] for side in ([0, 1], [1, 2], [0, 2])]
    pairs = _distinct(np.concatenate(offered))
    length = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1) + 1e-9
    tree = minimum_spanning_tree(coo_array((length, (pairs[:, 0], pairs[:, 1])), (count, count)))
    return _distinct(np.concatenate((near, np.column_stack(tree.nonzero()))))


def _distinct(pairs: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0).astype(np.int64)
