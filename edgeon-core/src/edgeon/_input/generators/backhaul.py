"""An operator's links: a core mesh, rings of exchanges, and rings and chains of masts."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from edgeon._input.filling.mesh import mesh
from edgeon._input.generators.places import Places
from edgeon._model.rows import FIBRE_MS_PER_KM, Link

PROCESSING_MS = 0.02
_DETOUR = 1.3
# A microwave link carries both services of two rural masts, with their backups, but not of three.
_MOST_ON_RING, _MOST_ON_CHAIN = 6, 2


class _Medium(NamedTuple):
    bandwidth: float
    price_per_km: float


_CORE, _AGGREGATION = _Medium(400_000, 0.05), _Medium(100_000, 0.1)
FIBRE, MICROWAVE = _Medium(10_000, 0.2), _Medium(1_000, 0.3)


class Way(NamedTuple):
    """From a node along its ring or chain to the building where that starts."""

    ms: float
    """With both ends' processing."""
    last_link: int


class Backhaul:
    """`homes` gives each mast's building, through which all of its other routes pass."""

    def __init__(self, places: Places, ids: Sequence[str], homes: Sequence[int]) -> None:
        from scipy.spatial import KDTree

        points, offices, buildings, is_rural = places
        self._ids, self._points, self._buildings = ids, points.tolist(), buildings
        self.links: list[Link] = []
        self.ways_home: list[list[Way]] = [[] for _ in ids]
        """By node, the shortest first: two on a ring, and one on a spur."""
        self.next_building = [(math.inf, 0)] * buildings
        """For each building, the nearest other: the delay that it adds, and its number."""
        for a, b in mesh(points[:offices], 2).tolist():
            self._join(a, b, _CORE)
        office = np.asarray(KDTree(points[:offices]).query(points[offices:buildings])[1])
        for hub, ring in self._sectors(enumerate(office.tolist(), offices), _MOST_ON_RING):
            self._lay(hub, ring, _AGGREGATION, is_ring=True)
        masts = list(zip(enumerate(homes, buildings), is_rural.tolist(), strict=True))
        for hub, ring in self._sectors((m for m, rural in masts if not rural), _MOST_ON_RING):
            self._lay(hub, ring, FIBRE, is_ring=True)
        for hub, chain in self._sectors((m for m, rural in masts if rural), _MOST_ON_CHAIN):
            outwards = sorted((self._km(hub, mast), mast) for mast in chain)
            self._lay(hub, [mast for _, mast in outwards], MICROWAVE, is_ring=False)

    def _sectors(
        self, nodes_and_hubs: Iterable[tuple[int, int]], most: int
    ) -> Iterator[tuple[int, list[int]]]:
        """Each hub's nodes, in groups that lie in one direction from it."""
        around = defaultdict(list)
        for node, hub in nodes_and_hubs:
            (x, y), (hub_x, hub_y) = self._points[node], self._points[hub]
            around[hub].append((math.atan2(y - hub_y, x - hub_x), node))
        for hub in sorted(around):
            nodes = [node for _, node in sorted(around[hub])]
            yield from ((hub, nodes[at : at + most]) for at in range(0, len(nodes), most))

    def _lay(self, hub: int, nodes: list[int], medium: _Medium, *, is_ring: bool) -> None:
        closes = is_ring and len(nodes) > 1
        stops = [hub, *nodes, hub] if closes else [hub, *nodes]
        first = len(self.links)
        along = list(accumulate(self._join(a, b, medium) for a, b in pairwise(stops)))
        for node, ms in zip(nodes, along, strict=False):
            back = Way(PROCESSING_MS + ms, first)
            onwards = Way(PROCESSING_MS + (along[-1] - ms), len(self.links) - 1)
            self.ways_home[node] = sorted((back, onwards)) if closes else [back]

    def _join(self, a: int, b: int, medium: _Medium) -> float:
        """Returns the delay that the hop adds to a route."""
        km = self._km(a, b)
        delay, cost = round(km * FIBRE_MS_PER_KM, 6), round(1 + km * medium.price_per_km, 3)
        name = f"l{len(self.links)}"
        self.links.append(Link(name, self._ids[a], self._ids[b], km, delay, medium.bandwidth, cost))
        hop = delay + PROCESSING_MS
        if max(a, b) < self._buildings:
            for own, other in (a, b), (b, a):
                self.next_building[own] = min(self.next_building[own], (hop, other))
        return hop

    def _km(self, a: int, b: int) -> float:
        return round(_DETOUR * math.dist(self._points[a], self._points[b]), 3)
