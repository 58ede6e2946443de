"""Groups of nodes that are hard to leave, on which rounding cuts are tried."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from edgeon._problem.arrays import group
from edgeon._problem.folding.network import components
from edgeon._problem.problem import Flags, Ints, Problem

_LEVELS = 14
# Links to build matter most along chains of masts, so those are followed this much further.
_CHAIN = 3


def clusterings(problem: Problem) -> Iterator[Ints]:
    """Nodes joined by all links, by the quicker ones, and by the wider ones."""
    arcs, count = problem.arcs, len(problem.nodes.delay)
    yield problem.nodes.part
    if not problem.nodes.transit.any():
        return
    cluster = np.arange(count)
    yield cluster
    # Each cluster joins the neighbour that it is most tied to; at first only dead ends do.
    for is_early in [True] * (1 + _CHAIN * bool(len(problem.candidates))) + [False] * 6:
        cluster = _merged(problem, cluster, only_dead_ends=is_early)
        yield cluster
    for measure in arcs.delay[::2], -np.minimum(arcs.bandwidth[::2], 1e300):
        # Most links are short, and the few long ones separate the groups that matter.
        levels = 1 - np.geomspace(0.5, 0.004, _LEVELS)
        for edge in np.unique(np.quantile(measure, levels, method="lower")) if len(measure) else ():
            joined = np.flatnonzero(measure < edge) * 2
            yield components(count, arcs.tail[joined], arcs.head[joined])


def _merged(problem: Problem, cluster: Ints, only_dead_ends: bool) -> Ints:
    arcs, count = problem.arcs, cluster.max() + 1
    out = np.flatnonzero(cluster[arcs.tail] != cluster[arcs.head])
    out = out[np.lexsort((arcs.delay[out], -arcs.bandwidth[out], cluster[arcs.tail[out]]))]
    first = np.unique(cluster[arcs.tail[out]], return_index=True)[1]
    neighbours = np.unique(cluster[arcs.tail[out]] << 32 | cluster[arcs.head[out]])
    degree = np.unique(neighbours >> 32, return_counts=True)[1]
    best = out[first[degree == 1] if only_dead_ends else first]
    return components(count, cluster[arcs.tail[best]], cluster[arcs.head[best]])[cluster]


def confined_to(problem: Problem, cluster: Ints) -> Flags:
    """The demands that cannot leave their cluster within their delay limit."""
    arcs, nodes, demands, count = problem.arcs, problem.nodes, problem.demands, len(cluster)
    start, order = group(
        np.where(cluster[arcs.tail] == cluster[arcs.head], arcs.head, count), count + 1
    )
    graph: Any = csr_array((arcs.delay[order], arcs.tail[order], start), (count + 1,) * 2)
    to_leave = dijkstra(graph, indices=[count])[0, demands.node] + nodes.delay[demands.node]
    return np.asarray(to_leave > demands.delay_limit * (1 + 1e-6) + 1e-6)
