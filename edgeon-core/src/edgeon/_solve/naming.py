"""From row numbers to the scenario's ids, and back."""

from collections.abc import Sequence
from itertools import pairwise

import attrs
import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._model.solution import Assignment, Solution, Standby
from edgeon._problem.plan import Plan, Routes
from edgeon._verify.loads import Flow, trace


def to_solution(scenario: Scenario, plan: Plan) -> Solution:
    """The plan's sites and assignments, with no figures yet."""
    links, used = scenario.links, np.unique(plan._ways().arcs // 2).tolist()
    # Undo leaves a whole share a rounding error away from 1.
    shares = np.where(abs(plan.share - 1) < 1e-10, 1.0, plan.share).tolist()
    standbys: Sequence[Standby | None] = [None] * len(shares)
    if plan.standbys is not None:
        ways = zip(plan.standbys.site.tolist(), _named(scenario, plan.standbys), strict=True)
        standbys = [Standby(*way) if site >= 0 else None for site, way in ways]
    rows = zip(
        plan.routes.demand.tolist(), _named(scenario, plan.routes), shares, standbys, strict=True
    )
    return Solution(
        sites=tuple(scenario.sites[i].id for i in sorted(plan.sites.tolist())),
        assignments=tuple(
            Assignment(scenario.demands[demand].id, site, share, route, standby=standby)
            for demand, (site, route), share, standby in rows
            if share > 0
        ),
        built_links=tuple(links[i].id for i in used if links[i].status == "candidate"),
    )


def _named(scenario: Scenario, routes: Routes) -> list[tuple[str, tuple[str, ...]]]:
    links = [scenario.links[i].id for i in (routes.arcs // 2).tolist()]
    spans = zip(routes.site.tolist(), pairwise(routes.start.tolist()), strict=True)
    return [(scenario.sites[site].id, tuple(links[a:b])) for site, (a, b) in spans]


def to_plan(scenario: Scenario, solution: Solution) -> Plan:
    """The solution in row numbers, less whatever is not the scenario's or has a broken route."""
    demand, site, link = (
        {name: number for number, name in enumerate(rows)}
        for rows in (scenario.demand, scenario.site, scenario.link)
    )
    flows = [flow for a in solution.assignments if (flow := _usable(scenario, a))]

    def numbered(ways: Sequence[Flow | None]) -> Routes:
        steps = [list(zip(way.links, way.nodes, strict=False)) if way else [] for way in ways]
        arcs = [2 * link[step.id] + (entry != step.a) for own in steps for step, entry in own]
        return Routes(
            demand=np.array([demand[flow.demand.id] for flow in flows], np.int64),
            site=np.array([site[way.site.id] if way else -1 for way in ways], np.int64),
            start=np.cumsum([0, *map(len, steps)]),
            arcs=np.array(arcs, np.int64),
        )

    standbys = [flow.standby for flow in flows]
    return Plan(
        sites=np.array(sorted({site[name] for name in solution.sites if name in site}), np.int64),
        routes=numbered(flows),
        share=np.array([flow.share for flow in flows], np.float64),
        standbys=numbered(standbys) if any(standbys) else None,
    )


def _usable(scenario: Scenario, assignment: Assignment) -> Flow | None:
    """Without its standby, if only that is at fault."""
    flow = trace(scenario, assignment)
    if isinstance(flow, Flow):
        links = *flow.links, *(flow.standby.links if flow.standby else ())
        if all(link.status != "forbidden" for link in links):
            return flow
    return _usable(scenario, attrs.evolve(assignment, standby=None)) if assignment.standby else None
