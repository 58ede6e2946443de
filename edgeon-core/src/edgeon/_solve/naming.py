"""From row numbers to the scenario's ids, and back."""

from itertools import pairwise

import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._model.solution import Assignment, Solution
from edgeon._problem.plan import Plan


def to_solution(scenario: Scenario, plan: Plan) -> Solution:
    """The plan's sites and assignments, with no figures yet."""
    routes, links = plan.routes, scenario.links
    link_ids = [links[i].id for i in (routes.arcs // 2).tolist()]
    shares = plan.share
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
    )
