"""From row numbers to the scenario's ids, and back."""

from itertools import pairwise

import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._model.solution import Assignment, Solution
from edgeon._problem.plan import Plan, Routes
from edgeon._verify.loads import Flow, trace


def to_solution(scenario: Scenario, plan: Plan) -> Solution:
    """The plan's sites and assignments, with no figures yet."""
    routes, links = plan.routes, scenario.links
    link_ids = [links[i].id for i in (routes.arcs // 2).tolist()]
    shares = plan.share
    used = np.unique(routes.arcs[shares[routes.owner()] > 0] // 2).tolist()
    # Undo leaves a whole share a rounding error away from 1.
    shares = np.where(abs(shares - 1) < 1e-10, 1.0, shares)
    rows = zip(
        routes.demand.tolist(),
        routes.site.tolist(),
        shares.tolist(),
        pairwise(routes.start.tolist()),
        strict=True,
    )
    return Solution(
        sites=tuple(scenario.sites[i].id for i in sorted(plan.sites.tolist())),
        assignments=tuple(
            Assignment(scenario.demands[d].id, scenario.sites[s].id, share, tuple(link_ids[a:b]))
            for d, s, share, (a, b) in rows
            if share > 0
        ),
        built_links=tuple(links[i].id for i in used if links[i].status == "candidate"),
    )


def to_plan(scenario: Scenario, solution: Solution) -> Plan:
    """The solution in row numbers, less whatever is not the scenario's or has a broken route."""
    demand, site, link = (
        {name: number for number, name in enumerate(rows)}
        for rows in (scenario.demand, scenario.site, scenario.link)
    )
    flows = [f for a in solution.assignments if isinstance(f := trace(scenario, a), Flow)]
    flows = [flow for flow in flows if all(step.status != "forbidden" for step in flow.links)]
    arcs = [
        2 * link[step.id] + (entry != step.a)
        for flow in flows
        for step, entry in zip(flow.links, flow.nodes, strict=False)
    ]
    routes = Routes(
        demand=np.array([demand[flow.demand.id] for flow in flows], np.int64),
        site=np.array([site[flow.site.id] for flow in flows], np.int64),
        start=np.cumsum([0, *(len(flow.links) for flow in flows)]),
        arcs=np.array(arcs, np.int64),
    )
    opened = np.array(sorted({site[name] for name in solution.sites if name in site}), np.int64)
    return Plan(sites=opened, routes=routes, share=np.array([f.share for f in flows], np.float64))
