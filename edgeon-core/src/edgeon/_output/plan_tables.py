"""A plan as tables: what every export and the report show."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import attrs

from edgeon._input.review.plan import plan_warnings
from edgeon._model.names import label, name_of
from edgeon._model.rows import Demand, Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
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
                    *(loads.usage(site), served[site.id], opening_cost(scenario, site)),
                )
                for site in map(scenario.site.__getitem__, self.solution.sites)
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
                    *(" > ".join(flow.nodes), " > ".join(link.id for link in flow.links)),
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
            ("Penalties", costs.penalties),
            *((f"Plugin {name}", money) for name, money in costs.plugins.items()),
        ]
        dust = 1e-9 * max(1.0, abs(self.solution.metrics.cost))
        return [(name, money) for name, money in parts if abs(money) > dust]


def change_of(site: Site) -> str:
    """Of an open site."""
    return "existing" if site.status == "existing" else "enlarged" if site.replaces else "new"


def tags_of(scenario: Scenario, row: Site | Demand) -> Mapping[str, Any]:
    """Its own columns, and then its node's, so that a filter by region finds every row."""
    of_node = scenario.node[row.node].tags
    return {**row.tags, **{key: value for key, value in of_node.items() if key not in row.tags}}


def _rows(table: str, values: list[tuple[Any, ...]]) -> list[Row]:
    headers = HEADERS[table].split()
    return [dict(zip(headers, row, strict=True)) for row in values]
