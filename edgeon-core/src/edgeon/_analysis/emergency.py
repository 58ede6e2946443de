"""A plan's network, in which parts go out of service and the traffic looks for other ways."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import attrs
import numpy as np

from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._model.profiles import Profiles
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Assignment, Solution
from edgeon._placement.kernels import changes, further
from edgeon._placement.kernels.state import NONE
from edgeon._placement.placement import Placement
from edgeon._placement.route_tree import load_plan, load_routes
from edgeon._problem.additions import Candidates
from edgeon._problem.arrays import Floats, group
from edgeon._problem.compile import compile_problem
from edgeon._problem.plan import Plan
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._solve.naming import to_plan
from edgeon._verify.failover import raised_by
from edgeon._verify.hours import by_hour, summed
from edgeon._verify.loads import Capacity, Flow
from edgeon._verify.violations import exceeds

Parts = list[tuple[str, int]]
"""Each is a site, link or node, with its row."""

_CRUMB = 1e-6


class Loss(NamedTuple):
    """Shares of a copy, by demand. `traffic` is that of one copy in the `hour`."""

    hour: str | None
    traffic: Floats
    at_once: dict[int, float]
    lasting: dict[int, float]
    failed_over: dict[int, float]
    despite_backups: list[int]
    overloaded: list[Capacity]


class Emergency:
    """Nothing can be built in one, no ceiling holds, and any route will do, protected or not."""

    def __init__(self, plan: FinishedPlan) -> None:
        scenario, built = plan.scenario, set(plan.solution.built_links)
        self._scenario, self._verdict = scenario, plan.verdict
        problem = compile_problem(_as_stated(scenario), plan.rules, RoutingParameters())
        self._problem = problem = attrs.evolve(problem, candidates=Candidates(), protection=None)
        routing, rng = RoutingParameters(nearest=1), np.random.default_rng(0)
        self._placement = Placement(scenario, problem, routing, rng, lambda _: None)
        self._state = state = self._placement.state
        # Any route beats a penalty, and in a finished plan the choice is made.
        state.demands.optional[:] = False
        unbuilt = [link.status == "candidate" and link.id not in built for link in scenario.links]
        state.network.bandwidth_left[np.flatnonzero(np.repeat(unbuilt, 2))] = -np.inf
        self._into = group(problem.arcs.head, len(scenario.nodes))

        flows = plan.verdict.flows
        self._working = self._plan_of(plan.solution, list(flows))
        self._standing_by = self._plan_of(plan.solution, [f.standby for f in flows if f.standby])
        guarded = (number for number, flow in enumerate(flows) if flow.standby)
        self._standby_of = {flow: standby for standby, flow in enumerate(guarded)}
        self._users, self._standbys = map(self._by_part, (self._working, self._standing_by))
        self._site_at = {int(problem.sites.node[s]): s for s in self._working.sites.tolist()}
        self._all_traffic = summed({flow.demand.profile: flow.traffic} for flow in flows)
        self._hour: int | None = None

    def uses_any(self, parts: Parts) -> bool:
        return any(part in self._users or part in self._standbys for part in parts)

    def busy_hour(self, parts: Parts) -> int:
        """That of the traffic which the parts carry. The whole network's breaks ties."""
        if not self._scenario.profiles:
            return 0
        flows = (self._verdict.flows[flow] for flow in self._touched(parts))
        carried = summed({flow.demand.profile: flow.traffic} for flow in flows)
        own, everywhere = by_hour(self._scenario, [carried, self._all_traffic])
        return int(np.where(own >= own.max() * (1 - 1e-9), everywhere, -1.0).argmax())

    def turn_to(self, hour: int) -> None:
        """Lay the plan out with the loads of that hour."""
        if hour == self._hour:
            return
        state, problem, profiles = self._state, self._problem, self._scenario.profiles
        factors = dict(zip(profiles, profiles.factors[:, hour].tolist(), strict=False))
        factor = np.array([factors.get(d.profile or "", 1.0) for d in self._scenario.demands])
        self._placement.clear()
        state.demands.compute = problem.demands.compute * factor
        state.demands.network = problem.demands.network * factor
        if len(problem.loads):
            state.loads.amount = (problem.loads.amounts * factor).ravel()
        self._placement.load(self._working)
        self._route = load_routes(state, self._working.routes, 0 * self._working.share)
        self._hour, self._served = hour, state.demands.copies - state.demands.missing

    def fail(self, parts: Parts) -> Loss:
        demands, nodes = self._problem.demands, {row for kind, row in parts if kind == "node"}
        scenario, flows = self._scenario, self._touched(parts)
        down = {standby for part in parts for standby in self._standbys.get(part, ())}
        guarded = [flow for flow in flows if flow in self._standby_of]
        moving = [flow for flow in guarded if self._standby_of[flow] not in down]
        moved, overloaded = self._by_demand(moving), self._overloaded_by(moving)
        self._placement.begin()
        for flow in flows:
            self._release(flow)
        lost = {d: self._lost(d) - moved.get(d, 0.0) for d in self._by_demand(flows)}
        self._take_over(moving)
        # Only then does it matter what fits, since the verifier's tolerance is the wider one.
        lost = {d: self._lost(d) for d in lost} if overloaded else lost
        lost = {d: share for d, share in lost.items() if share > _CRUMB}
        elsewhere = [d for d in lost if demands.node[d] not in nodes]
        with self._out_of_service(parts):
            for demand in sorted(
                elsewhere, key=lambda d: (demands.delay_limit[d], -demands.network[d])
            ):
                further.assign_further(self._state, demand, NONE, lost[demand], False)
        lasting = {d: share for d in lost if (share := min(self._lost(d), lost[d])) > _CRUMB}
        self._placement.undo()
        stranded = self._by_demand(list(set(guarded).difference(moving)))
        return Loss(
            hour=scenario.hours[self._hour or 0] if scenario.profiles and scenario.hours else None,
            traffic=self._state.demands.network,
            at_once=lost,
            lasting=lasting,
            failed_over=moved,
            despite_backups=[d for d in elsewhere if self._served[d] > 2 - _CRUMB or d in stranded],
            overloaded=overloaded,
        )

    def _plan_of(self, solution: Solution, flows: list[Flow]) -> Plan:
        rows = (
            Assignment(f.demand.id, f.site.id, f.share, tuple(link.id for link in f.links))
            for f in flows
        )
        return to_plan(self._scenario, Solution(sites=solution.sites, assignments=tuple(rows)))

    def _by_part(self, plan: Plan) -> dict[tuple[str, int], list[int]]:
        problem, routes = self._problem, plan.routes
        users: dict[tuple[str, int], list[int]] = defaultdict(list)
        users.update({("site", site): [] for site in plan.sites.tolist()})
        for flow, site in enumerate(routes.site.tolist()):
            arcs = routes.arcs[routes.start[flow] : routes.start[flow + 1]]
            nodes = (
                int(problem.demands.node[routes.demand[flow]]),
                *problem.arcs.head[arcs].tolist(),
            )
            used = ("site", [site]), ("link", (arcs // 2).tolist()), ("node", nodes)
            for part in ((kind, row) for kind, rows in used for row in rows):
                users[part].append(flow)
        return users

    def _touched(self, parts: Parts) -> list[int]:
        return list(dict.fromkeys(flow for part in parts for flow in self._users.get(part, ())))

    def _by_demand(self, flows: list[int]) -> dict[int, float]:
        shares: dict[int, float] = defaultdict(float)
        for flow in flows:
            shares[int(self._working.routes.demand[flow])] += self._verdict.flows[flow].share
        return shares

    def _overloaded_by(self, moving: list[int]) -> list[Capacity]:
        flows, scenario = [self._verdict.flows[flow] for flow in moving], self._scenario
        raised = raised_by(scenario, flows, self._verdict.loads).items()
        return [
            capacity for capacity, peak in raised if exceeds(peak.load, capacity.size(scenario))
        ]

    def _take_over(self, moving: list[int]) -> None:
        """Place what fits of their standbys, which no plugin's limit on load holds back."""
        if not moving:
            return
        loads, stated = self._state.loads, self._problem.loads
        slack = (stated.owner < 0) * loads.weight.max(initial=0.0) * loads.amount.sum()
        standbys = np.array([self._standby_of[flow] for flow in moving], np.int64)
        loads.left[:] += slack
        load_plan(self._state, self._problem, self._standing_by.take(standbys))
        loads.left[:] -= slack

    def _lost(self, demand: int) -> float:
        running = self._state.demands.copies[demand] - self._state.demands.missing[demand]
        return float(min(self._served[demand], 1.0) - min(running, 1.0))

    def _release(self, number: int) -> None:
        """Assignments on one route are one flow of the state, so it may be gone already."""
        routes, flows = self._working.routes, self._state.flows
        wanted = routes.site[number], self._route[number]
        flow = self._state.demands.first_flow[routes.demand[number]]
        while flow != NONE and (flows.site[flow], flows.route[flow]) != wanted:
            flow = flows.next_of_demand[flow]
        if flow != NONE:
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


def _as_stated(scenario: Scenario) -> Scenario:
    """With whole capacities, and one hour with the stated load of each demand that ever runs."""
    profiles = scenario.profiles
    sites, links = (
        [row if row.max_usage is None else attrs.evolve(row, max_usage=None) for row in rows]
        for rows in (scenario.sites, scenario.links)
    )
    return attrs.evolve(
        scenario,
        settings=attrs.evolve(scenario.settings, max_site_usage=1.0, max_link_usage=1.0),
        sites=sites,
        links=links,
        hours=(),
        profiles=Profiles(list(profiles), np.sign(profiles.factors.max(axis=1, keepdims=True))),
    )
