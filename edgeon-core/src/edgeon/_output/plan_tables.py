"""A plan as tables: what every export and the report show."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import attrs

from edgeon._input.review.plan import plan_warnings
from edgeon._model.names import label, name_of
from edgeon._model.rows import Demand, Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._model.versions import version_of
from edgeon._output.moves import Move, moves
from edgeon._output.standbys import Failover, Reserve, failovers, reserves
from edgeon._output.usage import Usage, link_usage, site_usage
from edgeon._verify.loads import Flow
from edgeon._verify.pricing import opening_cost
from edgeon._verify.tracing import traced
from edgeon._verify.verifier import Verdict

Row = dict[str, Any]

HEADERS = {
    "sites": "site node name status compute_used compute_capacity network_used network_capacity "
    "usage demands opening_cost",
    "assignments": "demand node site share compute network delay_ms limit_ms hops route links",
    "links": "link a b load_a_to_b load_b_to_a bandwidth utilisation delay_ms",
    "nodes": "node name kind open_site demands transit transit_capacity",
}


@attrs.frozen
class PlanView:
    """A verified plan with its rows worked out."""

    scenario: Scenario
    solution: Solution
    verdict: Verdict

    @classmethod
    def of(cls, scenario: Scenario, solution: Solution) -> "PlanView":
        verdict = traced(scenario, solution)
        if not solution.run.plugins:
            solution = attrs.evolve(solution, score=verdict.score, metrics=verdict.metrics)
        if not solution.warnings:
            solution = attrs.evolve(solution, warnings=plan_warnings(scenario, solution))
        return cls(scenario, solution, verdict)

    def name(self, kind: str, id_: str) -> str:
        return label(self.scenario, kind, id_)

    @property
    def is_version_3(self) -> bool:
        return version_of(self.scenario) >= 3

    @cached_property
    def opened(self) -> list[Site]:
        return [self.scenario.site[site] for site in self.solution.sites]

    @property
    def mean_usage(self) -> float:
        """Of each site's fullest resource in its fullest hour, unlike the score's."""
        return self.verdict.loads.mean_fullest(self.opened)

    def usage(self, row: Site | Link) -> Usage:
        if isinstance(row, Link):
            return link_usage(self.scenario, self.verdict.loads, row)
        return site_usage(self.scenario, self.verdict.loads, row)

    @cached_property
    def failovers(self) -> list[Failover]:
        return failovers(self.scenario, self.verdict)

    @cached_property
    def reserves(self) -> dict[str, list[Reserve]]:
        return reserves(self.scenario, self.verdict)

    @cached_property
    def moves(self) -> list[Move]:
        return moves(self.scenario, self.verdict)

    def sites(self) -> list[Row]:
        scenario, loads = self.scenario, self.verdict.loads
        served = Counter(site for sites in loads.copies.values() for site in sites)
        return _rows(
            "sites",
            [
                (
                    *(site.id, site.node, name_of(scenario, site), change_of(site)),
                    *(loads.compute.get(site.id, 0.0), site.compute_capacity),
                    *(loads.network.get(site.id, 0.0), site.network_capacity),
                    *(self.usage(site).share, served[site.id], opening_cost(scenario, site)),
                )
                for site in self.opened
            ],
        )

    def assignments(self) -> list[Row]:
        return _rows(
            "assignments",
            [
                (
                    *(flow.demand.id, flow.demand.node, flow.site.id, flow.share),
                    *(flow.share * flow.demand.compute, flow.traffic),
                    *(flow.delay_ms, self.scenario.delay_limit(flow.demand), len(flow.links)),
                    *route_of(flow),
                )
                for flow in self.verdict.flows
            ],
        )

    def links(self) -> list[Row]:
        loads, rows = self.verdict.loads.links, []
        for link in self.scenario.links:
            both = loads.get((link.id, link.a), 0.0), loads.get((link.id, link.b), 0.0)
            used = max(both) / link.bandwidth if link.bandwidth else None
            rows.append((link.id, link.a, link.b, *both, link.bandwidth, used, link.delay_ms))
        return _rows("links", rows)

    def nodes(self) -> list[Row]:
        scenario, transit = self.scenario, self.verdict.loads.transit
        opened = {scenario.site[site].node: site for site in self.solution.sites}
        demands = Counter(demand.node for demand in scenario.demands)
        return _rows(
            "nodes",
            [
                (
                    *(node.id, node.name, node.kind, opened.get(node.id), demands[node.id]),
                    *(transit.get(node.id, 0.0), node.transit_capacity),
                )
                for node in scenario.nodes
            ],
        )

    def busiest_links(self, most: int) -> list[tuple[Link, float, Usage]]:
        """Each with the load of its fuller direction."""
        loads = self.verdict.loads
        used = [
            (link, load, self.usage(link))
            for link in self.scenario.links
            if (load := loads.peak(loads.fuller_way(link)))
        ]
        return sorted(used, key=lambda row: (-(row[2].share or 0), -row[1]))[:most]

    def resources(self) -> dict[str, list[float]]:
        """By further resource, how much is used, and how much the open sites offer."""
        totals: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for site in self.opened:
            for name, offered in site.resources.items():
                totals[name][0] += self.verdict.loads.resources.get((site.id, name), 0.0)
                totals[name][1] += offered
        return dict(totals)

    def costs(self) -> list[tuple[str, float]]:
        """The parts of the cost that are not zero."""
        costs = self.solution.metrics.costs
        parts = [
            ("Fixed cost of sites", costs.fixed),
            ("Capacity in use", costs.capacity - costs.idle_capacity),
            ("Idle capacity", costs.idle_capacity),
            ("Links to build", costs.links),
            ("Running costs", costs.running),
            ("Traffic on links", costs.traffic),
            ("Moves from home", costs.moves),
            ("Penalties", costs.penalties),
            *((f"Plugin {name}", money) for name, money in costs.plugins.items()),
        ]
        dust = 1e-9 * max(1.0, abs(self.solution.metrics.cost))
        return [(name, money) for name, money in parts if abs(money) > dust]


def change_of(site: Site) -> str:
    """Of an open site."""
    return "existing" if site.status == "existing" else "enlarged" if site.replaces else "new"


def route_of(flow: Flow) -> tuple[str, str]:
    """The ids of its nodes, and those of its links."""
    return " > ".join(flow.nodes), " > ".join(link.id for link in flow.links)


def tags_of(scenario: Scenario, row: Site | Demand) -> Mapping[str, Any]:
    """Its own columns, and then its node's, so that a filter by region finds every row."""
    of_node = scenario.node[row.node].tags
    return {**row.tags, **{key: value for key, value in of_node.items() if key not in row.tags}}


def _rows(table: str, values: list[tuple[Any, ...]]) -> list[Row]:
    headers = HEADERS[table].split()
    return [dict(zip(headers, row, strict=True)) for row in values]
