"""Following each assignment through the network, and what it loads on the way."""

import math
from collections import defaultdict
from collections.abc import Mapping

import attrs

from edgeon._model.rows import Demand, Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Assignment


@attrs.frozen
class Flow:
    """An assignment with its rows looked up. `nodes` runs from the demand to the site."""

    demand: Demand
    site: Site
    share: float
    links: tuple[Link, ...]
    nodes: tuple[str, ...]
    delay_ms: float

    @property
    def traffic(self) -> float:
        return self.share * self.demand.network


@attrs.frozen(kw_only=True)
class Loads:
    """What a plan uses, by id. Whatever is unused is absent."""

    compute: Mapping[str, float]
    network: Mapping[str, float]
    links: Mapping[tuple[str, str], float]
    """By link, and the node from which the traffic enters it."""
    transit: Mapping[str, float]
    copies: Mapping[str, Mapping[str, float]]
    """By demand, then site."""
    resources: Mapping[tuple[str, str], float] = attrs.Factory(dict)
    """By site and resource."""

    def usage(self, site: Site) -> float:
        compute = self.compute.get(site.id, 0.0) / site.compute_capacity
        return (compute + self.network.get(site.id, 0.0) / site.network_capacity) / 2


def trace(scenario: Scenario, assignment: Assignment) -> Flow | str:
    """The assignment's flow, or why it has none."""
    demand, site = scenario.demand.get(assignment.demand), scenario.site.get(assignment.site)
    if demand is None or site is None:
        return f"the scenario has no such {'demand' if demand is None else 'site'}"
    if not 0 < assignment.share < math.inf:
        return f"its share must be above 0, not {assignment.share}"
    nodes, links = [demand.node], []
    for name in assignment.links:
        if (link := scenario.link.get(name)) is None:
            return f"the scenario has no link {name!r}"
        if (onward := {link.a: link.b, link.b: link.a}.get(nodes[-1])) is None:
            return f"its route breaks at node {nodes[-1]!r}, which is no end of link {name!r}"
        nodes.append(onward)
        links.append(link)
    if nodes[-1] != site.node:
        return f"its route ends at node {nodes[-1]!r}, and the site is at {site.node!r}"
    if len(set(nodes)) < len(nodes):
        return "its route visits a node twice"
    delays = [scenario.node[node].processing_delay_ms for node in nodes]
    delays += [math.inf if link.delay_ms is None else link.delay_ms for link in links]
    return Flow(demand, site, assignment.share, tuple(links), tuple(nodes), math.fsum(delays))


def add_up(flows: tuple[Flow, ...]) -> Loads:
    compute: dict[str, float] = defaultdict(float)
    network: dict[str, float] = defaultdict(float)
    transit: dict[str, float] = defaultdict(float)
    links: dict[tuple[str, str], float] = defaultdict(float)
    resources: dict[tuple[str, str], float] = defaultdict(float)
    copies: dict[str, dict[str, float]] = {}
    for flow in flows:
        site, traffic = flow.site.id, flow.traffic
        compute[site] += flow.share * flow.demand.compute
        network[site] += traffic
        for resource, need in flow.demand.resources.items():
            resources[site, resource] += flow.share * need
        shares = copies.setdefault(flow.demand.id, {})
        shares[site] = shares.get(site, 0.0) + flow.share
        for link, entry in zip(flow.links, flow.nodes, strict=False):
            links[link.id, entry] += traffic
        for node in flow.nodes[1:-1]:
            transit[node] += traffic
    return Loads(
        compute=dict(compute),
        network=dict(network),
        links=dict(links),
        transit=dict(transit),
        copies=copies,
        resources=dict(resources),
    )
