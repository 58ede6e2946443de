"""The failures that demands with backups must survive, and those that they cannot."""

import heapq
from collections import defaultdict
from functools import cache

import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._problem.additions import LINK, NODE, SITE, UNPROTECTED, Protection
from edgeon._problem.arrays import Ragged, group, ragged
from edgeon._problem.folding.columns import ints
from edgeon._problem.problem import Arcs, Ints, Nodes

_LEVELS = {"site": SITE, "link": LINK, "node": NODE}
# The verifier's own, since what is excused must be the same for both.
_DELAY_TOLERANCE = 1e-6


def fold_protection(
    scenario: Scenario, nodes: Nodes, arcs: Arcs, site_node: Ints, home: Ints
) -> tuple[Protection | None, Ragged]:
    """For all demands with backups, shared or not. With it come the risks of each one's node."""
    level = ints(_LEVELS[d.protection] if d.backups else UNPROTECTED for d in scenario.demands)
    if not (level >= SITE).any():
        return None, ragged([])
    has_standbys = any(demand.has_standby for demand in scenario.demands)
    links, first_risk = len(scenario.links), len(scenario.links) + len(scenario.nodes)
    risks: dict[str, int] = defaultdict(lambda: first_risk + len(risks))
    of_node = [[risks[name] for name in node.risks] for node in scenario.nodes]
    at_site = [
        frozenset((*(risks[name] for name in site.risks), *of_node[node]))
        for site, node in zip(scenario.sites, site_node.tolist(), strict=True)
    ]
    if not any(at_site):
        level[level == SITE] = UNPROTECTED
    if not (level >= SITE).any() and not has_standbys:
        return None, ragged([])
    on_arc: list[dict[int, float]] = [{}] * len(arcs.head)
    for arc, head in enumerate(arcs.head.tolist() if level.max() > SITE or has_standbys else ()):
        shared = *(risks[name] for name in scenario.links[arc // 2].risks), *of_node[head]
        on_arc[arc] = dict.fromkeys((arc // 2, *shared), LINK) | {links + head: NODE}
    hosts = defaultdict(list)
    for site, node, failures in zip(scenario.sites, site_node.tolist(), at_site, strict=True):
        if site.status != "forbidden":
            hosts[node].append(failures)
    unavoidable = cache(_Detours(nodes, arcs, on_arc, hosts, of_node).unavoidable)
    excused = [
        unavoidable(node, own, scenario.delay_limit(demand)) if own >= SITE else {}
        for demand, node, own in zip(scenario.demands, home.tolist(), level.tolist(), strict=True)
    ]
    at_home = [dict.fromkeys(of_node[node], 1.0) for node in home.tolist() * has_standbys]
    protection = Protection(
        level=level,
        at_site=ragged([dict.fromkeys(failures, SITE) for failures in at_site]),
        on_arc=ragged(on_arc),
        excused=ragged(excused),
        first_risk=first_risk,
        failures=first_risk + len(risks),
    )
    return protection, ragged(at_home)


class _Detours:
    """Routes in time to any site that is not forbidden, whatever capacities and rules say."""

    def __init__(
        self,
        nodes: Nodes,
        arcs: Arcs,
        on_arc: list[dict[int, float]],
        hosts: dict[int, list[frozenset[int]]],
        of_node: list[list[int]],
    ) -> None:
        self._nodes, self._on_arc, self._hosts, self._of_node = nodes, on_arc, hosts, of_node
        self._start, self._out = (part.tolist() for part in group(arcs.tail, len(nodes.delay)))
        self._tail, self._head = arcs.tail.tolist(), arcs.head.tolist()
        self._delay, self._forwards = arcs.delay.tolist(), np.ndarray.tolist(nodes.transit > 0)

    def unavoidable(self, home: int, level: int, limit: float) -> dict[int, float]:
        """They lie on every route, so each way round one suspect clears others too."""
        limit += _DELAY_TOLERANCE * max(limit, 1.0)
        found = set(self._of_node[home]) if level > SITE else set()
        suspects = (self._met_avoiding(home, level, limit, -1) or set()) - found
        while suspects:
            met = self._met_avoiding(home, level, limit, failure := suspects.pop())
            if met is None:
                found.add(failure)
            else:
                suspects &= met
        return dict.fromkeys(found, 1.0)

    def _met_avoiding(self, home: int, level: int, limit: float, failure: int) -> set[int] | None:
        """The failures on the quickest route that avoids the given one, if there is any."""
        heap, entered_by = [(float(self._nodes.delay[home]), home, -1)], {}
        while heap and heap[0][0] <= limit:
            delay, node, arc = heapq.heappop(heap)
            if node in entered_by:
                continue
            entered_by[node] = arc
            for at_site in self._hosts.get(node, ()):
                if failure not in at_site:
                    met = set(at_site)
                    while (arc := entered_by[node]) >= 0:
                        met.update(f for f, least in self._on_arc[arc].items() if least <= level)
                        node = self._tail[arc]
                    return met
            if node == home or self._forwards[node]:
                for arc in self._out[self._start[node] : self._start[node + 1]]:
                    if self._on_arc[arc].get(failure, np.inf) > level:
                        heapq.heappush(heap, (delay + self._delay[arc], self._head[arc], arc))
        return None
