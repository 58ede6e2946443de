"""A plan's network, in which parts go out of service and the traffic looks for other ways."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import attrs
import numpy as np

from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._placement.kernels import changes, further
from edgeon._placement.kernels.state import NONE
from edgeon._placement.placement import Placement
from edgeon._placement.route_tree import spell_out
from edgeon._problem.additions import Candidates
from edgeon._problem.arrays import group
from edgeon._problem.compile import compile_problem
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._solve.naming import to_plan

Parts = list[tuple[str, int]]
"""Each is a site, link or node, with its row."""

_CRUMB = 1e-6
_Flow = tuple[int, int, int]
"""Demand, site and route. A flow's own number changes with every undo."""


class Loss(NamedTuple):
    """Shares of a copy, by demand."""

    at_once: dict[int, float]
    lasting: dict[int, float]
    despite_backups: list[int]


class Emergency:
    """Nothing can be built in one, and any route will do, protected or not."""

    def __init__(self, plan: FinishedPlan) -> None:
        scenario, built = plan.scenario, set(plan.solution.built_links)
        problem = compile_problem(scenario, plan.rules, RoutingParameters())
        self._problem = problem = attrs.evolve(problem, candidates=Candidates(), protection=None)
        routing, rng = RoutingParameters(nearest=1), np.random.default_rng(0)
        self._placement = Placement(scenario, problem, routing, rng, lambda _: None)
        self._state = state = self._placement.state
        # Any route beats a penalty, and in a finished plan the choice is made.
        state.demands.optional[:] = False
        self._placement.load(to_plan(scenario, plan.solution))
        unbuilt = [link.status == "candidate" and link.id not in built for link in scenario.links]
        state.network.bandwidth_left[np.flatnonzero(np.repeat(unbuilt, 2))] = -np.inf
        self._served = state.demands.copies - state.demands.missing
        self._into = group(problem.arcs.head, len(scenario.nodes))
        self._site_at = {int(problem.sites.node[s]): s for s in self._placement.open_sites()}
        self._users = self._flows_by_part()

    def uses_any(self, parts: Parts) -> bool:
        return any(part in self._users for part in parts)

    def fail(self, parts: Parts) -> Loss:
        demands, nodes = self._problem.demands, {row for kind, row in parts if kind == "node"}
        flows = dict.fromkeys(flow for part in parts for flow in self._users.get(part, ()))
        self._placement.begin()
        for flow in flows:
            self._release(*flow)
        lost = {d: share for d, *_ in flows if (share := self._lost(d)) > _CRUMB}
        elsewhere = [d for d in lost if demands.node[d] not in nodes]
        with self._out_of_service(parts):
            for demand in sorted(
                elsewhere, key=lambda d: (demands.delay_limit[d], -demands.network[d])
            ):
                further.assign_further(self._state, demand, NONE, lost[demand], False)
        lasting = {d: share for d in lost if (share := self._lost(d)) > _CRUMB}
        self._placement.undo()
        return Loss(lost, lasting, [d for d in elsewhere if self._served[d] > 2 - _CRUMB])

    def _flows_by_part(self) -> dict[tuple[str, int], list[_Flow]]:
        flows, problem = self._state.flows, self._problem
        live = np.flatnonzero(flows.share[: flows.used])
        columns = flows.demand[live], flows.site[live], flows.route[live]
        routes = spell_out(self._state, *columns)
        users: dict[tuple[str, int], list[_Flow]] = defaultdict(list)
        users.update({("site", site): [] for site in self._placement.open_sites()})
        for i, flow in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            arcs = routes.arcs[routes.start[i] : routes.start[i + 1]]
            nodes = int(problem.demands.node[flow[0]]), *problem.arcs.head[arcs].tolist()
            used = ("site", [flow[1]]), ("link", (arcs // 2).tolist()), ("node", nodes)
            for part in ((kind, row) for kind, rows in used for row in rows):
                users[part].append(flow)
        return users

    def _lost(self, demand: int) -> float:
        running = self._state.demands.copies[demand] - self._state.demands.missing[demand]
        return float(min(self._served[demand], 1.0) - min(running, 1.0))

    def _release(self, demand: int, site: int, route: int) -> None:
        flows, flow = self._state.flows, self._state.demands.first_flow[demand]
        while (flows.site[flow], flows.route[flow]) != (site, route):
            flow = flows.next_of_demand[flow]
        changes.release(self._state, flow, 1.0)

    @contextmanager
    def _out_of_service(self, parts: Parts) -> Iterator[None]:
        state, (start, into) = self._state, self._into
        arcs, sites = [], set()
        for kind, row in parts:
            if kind == "link":
                arcs += [2 * row, 2 * row + 1]
            elif kind == "node":
                arcs += into[start[row] : start[row + 1]].tolist()
                sites |= {self._site_at[row]} if row in self._site_at else set()
            elif state.sites.is_open[row]:
                sites.add(row)
        bandwidth = state.network.bandwidth_left[arcs]
        state.network.bandwidth_left[arcs] = -np.inf
        self._switch(sites, is_on=False)
        yield
        self._switch(sites, is_on=True)
        state.network.bandwidth_left[arcs] = bandwidth

    def _switch(self, sites: set[int], *, is_on: bool) -> None:
        """A site that is down takes nothing from a limit on load, not even for being open."""
        loads = self._state.loads
        for site in sites:
            self._state.sites.is_open[site] = is_on
            own = slice(loads.start[site], loads.start[site + 1])
            loads.left[loads.limit[own]] += loads.when_open[own] * (-1 if is_on else 1)
