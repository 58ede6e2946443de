"""Cut a network into regions that share no node."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

from edgeon._problem.plan import Plan
from edgeon._problem.problem import Floats, Ints, Problem
from edgeon._problem.region import Region


def partition(problem: Problem, plan: Plan, count: int, rng: np.random.Generator) -> list[Region]:
    """A demand that crosses a cut is in none."""
    home, routes = bisected(problem, count, rng), plan.routes
    own = home[problem.demands.node]
    traveller = routes.demand[routes.owner()]
    own[traveller[home[problem.arcs.head[routes.arcs]] != own[traveller]]] = -1
    return [
        Region(problem, plan, np.flatnonzero(own == part), np.flatnonzero(home == part), 1 / count)
        for part in np.unique(own[own >= 0])
    ]


def delay_graph(problem: Problem) -> csr_array:
    """For rough distances: parallel links add up."""
    arcs, size = problem.arcs, len(problem.nodes.delay)
    return coo_array((arcs.delay + 1e-9, (arcs.tail, arcs.head)), (size, size)).tocsr()


def bisected(problem: Problem, count: int, rng: np.random.Generator) -> Ints:
    """Each node's part. The parts are about equal in demands, and different each time."""
    size, graph = len(problem.nodes.delay), delay_graph(problem)
    load = np.bincount(problem.demands.node, minlength=size).astype(np.float64)

    def bisect(nodes: Ints, parts: int) -> list[Ints]:
        if parts == 1 or len(nodes) < 2:
            return [nodes]
        one, other = np.minimum(dijkstra(graph, indices=rng.choice(nodes, 2))[:, nodes], 1e9)
        order = nodes[np.lexsort((one, one - other, problem.nodes.part[nodes]))]
        before: Floats = np.cumsum(load[order])
        cut = np.searchsorted(before, before[-1] * (parts // 2) / parts)
        return bisect(order[:cut], parts // 2) + bisect(order[cut:], parts - parts // 2)

    groups, home = bisect(np.arange(size), count), np.zeros(size, np.int64)
    for number, nodes in enumerate(groups):
        home[nodes] = number
    return home
