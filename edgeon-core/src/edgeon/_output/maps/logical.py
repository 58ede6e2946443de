"""A layout from the links alone, in which every link is about one unit long."""

import math

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, shortest_path

from edgeon._problem.arrays import group
from edgeon._problem.problem import Floats, Ints

_PIVOTS, _MOST_NODES_TO_RELAX, _ROUNDS = 30, 700, 120


def logical_layout(count: int, ends: Ints) -> Floats:
    """Disconnected parts stand in rows, the largest first."""
    graph = coo_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), (count, count)).tocsr()
    parts, part = connected_components(graph, directed=False)
    start, order = group(part.astype(np.int64), parts)
    points, width = np.zeros((count, 2)), 2.5 * math.sqrt(count)
    x = y = height = 0.0
    for number in np.argsort(-np.diff(start), kind="stable"):
        nodes = order[start[number] : start[number + 1]]
        own = _connected(graph[nodes][:, nodes]) if len(nodes) > 1 else np.zeros((1, 2))
        size = np.ptp(own, axis=0) + 1
        if x and x + size[0] > width:
            x, y, height = 0.0, y - height, 0.0
        points[nodes] = own - (own[:, 0].min() - x, own[:, 1].max() - y)
        x, height = x + size[0], max(height, size[1])
    return points


def _connected(graph: csr_array) -> Floats:
    """Pivot MDS, which is linear in the size, and then stress majorisation if that is small."""
    count, rng = graph.shape[0], np.random.default_rng(0)
    is_small = count <= _MOST_NODES_TO_RELAX
    pivots = np.arange(count) if is_small else rng.choice(count, _PIVOTS, replace=False)
    hops = shortest_path(graph, "D", directed=False, unweighted=True, indices=pivots).T
    squared = hops**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    directions, strengths, _ = np.linalg.svd(centred, full_matrices=False)
    points = directions[:, :2] * np.sqrt(strengths[:2])
    # The noise parts the leaves of one node, which would otherwise stand on one another.
    points = points * hops.max() / np.ptp(points, axis=0).max() + rng.normal(0, 0.25, (count, 2))
    if is_small:
        weight = np.where(hops > 0, 1 / np.maximum(squared, 1), 0.0)
        solver = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight, hermitian=True)
        for _ in range(_ROUNDS):
            apart = np.hypot(*(axis[:, None] - axis for axis in points.T))
            pull = weight * hops / np.maximum(apart, 1e-9)
            points = solver @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    return np.asarray(points)
