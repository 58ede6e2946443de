"""All that can fill in a plan, as one table."""

import attrs
import numpy as np
from scipy.sparse import csr_array, hstack

from edgeon._model.headroom import Bottleneck
from edgeon._model.scenario import Scenario
from edgeon._problem.additions import Candidates
from edgeon._problem.plan import Plan, Routes
from edgeon._problem.problem import Flags, Floats, Ints, Problem


def as_built(problem: Problem, plan: Plan, is_unbuilt: Flags) -> Problem:
    """With only the plan's sites, and each link that it does not build a loop. Shares may split."""
    is_open, arcs = np.isin(np.arange(len(problem.sites.node)), plan.sites), problem.arcs
    head = np.where(is_unbuilt.repeat(2), arcs.tail, arcs.head)
    return attrs.evolve(
        problem,
        sites=attrs.evolve(problem.sites, required=is_open, allowed=is_open),
        arcs=attrs.evolve(
            arcs, head=head, bandwidth=np.where(head == arcs.tail, 0, arcs.bandwidth)
        ),
        candidates=Candidates(),
        split=True,
    )


class Room:
    """Columns: each site's compute, each site's traffic, arcs, nodes, and the limits on load."""

    def __init__(self, problem: Problem) -> None:
        self._problem, sites, loads = problem, problem.sites, problem.loads
        idle = loads.when_open.matrix(len(sites.node)) @ sites.allowed.astype(np.float64)
        parts = sites.compute, sites.network, problem.arcs.bandwidth, problem.nodes.transit
        self.size = np.concatenate((*parts, np.maximum(loads.upper - idle, 0.0)))
        self.first = np.cumsum([0, *map(len, parts)])

    def use(self, routes: Routes) -> csr_array:
        """What one copy on each route takes."""
        problem, rows = self._problem, np.arange(len(routes) + 1)
        at_sites = (
            csr_array((need[routes.demand], routes.site, rows), (len(routes), self.first[1]))
            for need in (problem.demands.compute, problem.demands.network)
        )
        further = [routes.load_use(problem)] if len(problem.loads) else []
        return csr_array(hstack([*at_sites, routes.passage_use(problem), *further]))

    def fullness(self, plan: Plan) -> Floats:
        """What has no room at all carries only what the tolerance allows, so it is left out."""
        used = plan.share @ self.use(plan.routes)
        return np.asarray(used / np.where(self.size > 0, self.size, np.inf))

    def fullness_of_all_sites(self, plan: Plan) -> float:
        """As if they were one, which no routing can beat."""
        sites, (compute, network, _) = self._problem.sites, plan.loads(self._problem)
        used = np.array([compute.sum(), network.sum()])
        return float((used / [sites.compute @ sites.allowed, sites.network @ sites.allowed]).max())

    def named(self, scenario: Scenario, columns: Ints) -> tuple[Bottleneck, ...]:
        return tuple(dict.fromkeys(self._named(scenario, column) for column in columns.tolist()))

    def _named(self, scenario: Scenario, column: int) -> Bottleneck:
        part = int(np.searchsorted(self.first, column, side="right")) - 1
        row, loads = column - int(self.first[part]), self._problem.loads
        if part < 2:
            return Bottleneck("site", scenario.sites[row].id, ("compute", "network")[part])
        if part == 2:
            return Bottleneck("link", scenario.links[row // 2].id, "bandwidth")
        if part == 3:
            return Bottleneck("node", scenario.nodes[row].id, "transit")
        if loads.owner[row] < 0:
            return Bottleneck("limit", loads.names[row], "load")
        needed = sorted({name for d in scenario.demands for name, n in d.resources.items() if n})
        return Bottleneck("site", scenario.sites[loads.owner[row]].id, needed[loads.kind[row]])
