"""Which nodes a demand can reach in time, whatever the load."""

import heapq
from collections.abc import Container, Iterator
from functools import lru_cache

import numpy as np

from edgeon._problem.arrays import group
from edgeon._problem.problem import Arcs, Nodes, Problem

_NODES_REMEMBERED = 10_000


class Reach:
    """Dijkstra's search by delay. It is lazy, so a caller pays only for the nodes that it takes."""

    def __init__(self, nodes: Nodes, arcs: Arcs) -> None:
        self._nodes, self._arcs = nodes, arcs
        self._start, self._out = group(arcs.tail, len(nodes.delay))
        # The searches of neighbouring demands cross the same nodes.
        self.links_at = lru_cache(_NODES_REMEMBERED)(self._links_at)

    def _links_at(self, node: int) -> list[tuple[int, int, float]]:
        """Each link at the node, with its other end and the delay to there."""
        out = self._out[self._start[node] : self._start[node + 1]]
        arcs = self._arcs
        columns = (out // 2).tolist(), arcs.head[out].tolist(), arcs.delay[out].tolist()
        return list(zip(*columns, strict=True))

    def bandwidth_from(self, node: int) -> float:
        """The sum over the node's links."""
        return float(
            self._arcs.bandwidth[self._out[self._start[node] : self._start[node + 1]]].sum()
        )

    def nearest_first(
        self, source: int, limit: float = np.inf, banned: Container[int] = ()
    ) -> Iterator[tuple[int, float]]:
        """The nodes within `limit` of the source, with their delays."""
        heap, settled = [(float(self._nodes.delay[source]), source)], set()
        while heap and heap[0][0] <= limit:
            delay, node = heapq.heappop(heap)
            if node in settled:
                continue
            settled.add(node)
            yield node, delay
            if node == source or self._nodes.transit[node] > 0:
                for link, head, step in self.links_at(node):
                    if head not in settled and link not in banned:
                        heapq.heappush(heap, (delay + step, head))


class Hosts:
    """The sites that the rules let each demand use."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.reach = problem, Reach(problem.nodes, problem.arcs)
        self.at_node: dict[int, list[int]] = {}
        for site in np.flatnonzero(problem.sites.allowed).tolist():
            self.at_node.setdefault(int(problem.sites.node[site]), []).append(site)

    def nearest_first(self, demand: int, limit: float) -> Iterator[tuple[list[int], float]]:
        """For each node within `limit` that has any, the demand's sites there and the delay."""
        demands = self._problem.demands
        ruled, added = demands.site_rules.row(demand)
        vetoed = set(ruled[np.isinf(added)].tolist()) if len(ruled) else set()
        banned = set(demands.banned_links.row(demand)[0].tolist())
        needs, lacks = self._problem.loads.needs, self._problem.loads.lacks
        for node, delay in self.reach.nearest_first(int(demands.node[demand]), limit, banned):
            sites = [site for site in self.at_node.get(node, ()) if site not in vetoed]
            if len(needs) and needs[demand]:
                sites = [site for site in sites if not needs[demand] & lacks[site]]
            if sites:
                yield sites, delay
