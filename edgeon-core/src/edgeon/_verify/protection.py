"""What single failures take from the demands that have backups."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import attrs

from edgeon._model.rows import Demand, Link, Node, Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Unavoidable
from edgeon._verify.loads import Flow
from edgeon._verify.violations import exceeds

Failure = tuple[str, str]
"""Its kind, which is site, link, node or risk, and its id or name."""


def of_protection(
    scenario: Scenario, flows: Sequence[Flow]
) -> tuple[list[str], tuple[Unavoidable, ...]]:
    """The violations, and the failures that are excused."""
    lost: dict[tuple[str, Failure], float] = defaultdict(float)
    for flow in flows:
        if flow.standby is not None:
            for failure in filter(touching(scenario, flow.standby).count, touching(scenario, flow)):
                lost[flow.demand.id, failure] = math.inf
        elif flow.demand.backups and not flow.demand.has_standby:
            for failure in touching(scenario, flow):
                lost[flow.demand.id, failure] += flow.share
    network, found, excused = Detours(scenario), [], defaultdict(list)
    for (name, failure), copies in lost.items():
        if not exceeds(copies, (demand := scenario.demand[name]).backups):
            continue
        what = f"{failure[0]} {failure[1]!r} fails"
        if not network.has_way_round(demand, failure):
            excused[failure].append(name)
        elif copies == math.inf:
            found.append(f"Demand {name!r} loses both a share and its standby if {what}.")
        else:
            most = demand.backups
            found.append(
                f"Demand {name!r} loses {copies:.9g} copies if {what}, and may lose {most}."
            )
    return found, tuple(Unavoidable(*key, tuple(excused[key])) for key in sorted(excused))


def touching(scenario: Scenario, flow: Flow, protection: str | None = None) -> list[Failure]:
    """The failures that take it out and count under the protection, by default its demand's."""
    failures = _at_site(scenario, flow.site)
    rows: list[Link | Node] = [*flow.links, *(scenario.node[node] for node in flow.nodes)]
    for row in rows:
        failures += _on_route(protection or flow.demand.protection, row)
    return list(dict.fromkeys(failures))


def _at_site(scenario: Scenario, site: Site) -> list[Failure]:
    return [("risk", risk) for risk in (*site.risks, *scenario.node[site.node].risks)]


def _on_route(protection: str, row: Link | Node) -> list[Failure]:
    if protection == "site":
        return []
    failures = [("risk", risk) for risk in row.risks]
    if isinstance(row, Link):
        return [("link", row.id), *failures]
    return [("node", row.id), *failures] if protection == "node" else failures


class Detours:
    """Every link and site that is not forbidden, capacities aside."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    @cached_property
    def _links_at(self) -> dict[str, list[tuple[Link, str]]]:
        links = defaultdict(list)
        for link in self._scenario.links:
            if link.status != "forbidden":
                links[link.a].append((link, link.b))
                links[link.b].append((link, link.a))
        return links

    @cached_property
    def _sites_at(self) -> dict[str, list[Site]]:
        sites = defaultdict(list)
        for site in self._scenario.sites:
            if site.status != "forbidden":
                sites[site.node].append(site)
        return sites

    def is_cut_off(self, demand: Demand, failure: Failure) -> bool:
        """Whatever its protection. Here the failure may also be of a site."""
        demand = attrs.evolve(demand, protection="node")
        return not any(
            failure not in (("site", site.id), *_at_site(self._scenario, site))
            for node in self._in_reach(demand, failure)
            for site in self._sites_at[node]
        )

    def has_way_round(self, demand: Demand, failure: Failure) -> bool:
        return any(
            failure not in _at_site(self._scenario, site)
            for node in self._in_reach(demand, failure)
            for site in self._sites_at[node]
        )

    def _in_reach(self, demand: Demand, failure: Failure) -> Iterable[str]:
        nodes, limit, settled = self._scenario.node, self._scenario.delay_limit(demand), set()
        heap = [(nodes[demand.node].processing_delay_ms, demand.node)]
        while heap and not exceeds(heap[0][0], limit):
            delay, here = heapq.heappop(heap)
            if here in settled or failure in _on_route(demand.protection, nodes[here]):
                continue
            settled.add(here)
            yield here
            if here == demand.node or nodes[here].transit_capacity != 0:
                for link, there in self._links_at[here]:
                    if there not in settled and failure not in _on_route(demand.protection, link):
                        step = (link.delay_ms or 0.0) + nodes[there].processing_delay_ms
                        heapq.heappush(heap, (delay + step, there))
