"""What each single failure of a site, link or node does to a plan."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import attrs
import numpy as np

from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._model.protocols import ScenarioLike, SolutionLike
from edgeon._placement.kernels import changes, further
from edgeon._placement.kernels.state import NONE
from edgeon._placement.placement import Placement
from edgeon._placement.route_lists import spell_out
from edgeon._problem.arrays import group
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._solve.naming import to_plan

_CRUMB = 1e-6
_Flow = tuple[int, int, int]
"""Demand, site and route. A flow's own number changes with every undo."""


@attrs.frozen(kw_only=True)
class Failure:
    """One site, link or node fails. A demand loses nothing while a whole copy of it survives.

    Rerouting is greedy, into spare capacity only, so a cleverer one might lose less.
    """

    kind: str
    id: str
    lost_at_once: float
    lost_after_rerouting: float
    demands: tuple[str, ...]
    """Those that lose traffic at once."""
    despite_backups: tuple[str, ...]
    """Those among them whose copies share this link or node, other than their own node."""


def failures(
    scenario: ScenarioLike,
    solution: SolutionLike,
    *,
    plugins: Iterable[object] = (),
    params: Mapping[str, Any] | None = None,
    observer: Callable[[int, int], None] | None = None,
) -> list[Failure]:
    """The failure of each open site, and of each link and node in use, worst first.

    The observer is told how many of how many are done.
    """
    network = _Network(FinishedPlan.of(scenario, solution, plugins, params))
    users, found = network.users(), []
    for (kind, row), flows in users.items():
        found.append(network.fail(kind, row, flows))
        if observer:
            observer(len(found), len(users))
    return sorted(found, key=lambda f: (-f.lost_after_rerouting, -f.lost_at_once, f.kind, f.id))


class _Network:
    def __init__(self, plan: FinishedPlan) -> None:
        self._scenario, self._problem = plan.scenario, plan.problem
        routing, rng = RoutingParameters(nearest=1), np.random.default_rng(0)
        self._placement = Placement(plan.scenario, plan.problem, routing, rng, lambda _: None)
        self._state = state = self._placement.state
        # In an emergency any route beats a penalty, and in a finished plan the choice is made.
        state.demands.optional[:] = False
        self._placement.load(to_plan(plan.scenario, plan.solution))
        self._served = state.demands.copies - state.demands.missing
        self._into = group(plan.problem.arcs.head, len(plan.scenario.nodes))

    def users(self) -> dict[tuple[str, int], list[_Flow]]:
        """The flows that depend on each site, link and node."""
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

    def fail(self, kind: str, row: int, flows: list[_Flow]) -> Failure:
        demands, scenario = self._problem.demands, self._scenario
        self._placement.begin()
        for flow in flows:
            self._release(*flow)
        lost = {d: share for d, *_ in flows if (share := self._lost(d)) > _CRUMB}
        elsewhere = [d for d in lost if kind != "node" or demands.node[d] != row]
        with self._out_of_service(kind, row):
            for demand in sorted(
                elsewhere, key=lambda d: (demands.delay_limit[d], -demands.network[d])
            ):
                further.assign_further(self._state, demand, NONE, lost[demand], False)
        still_lost = {d: share for d in lost if (share := self._lost(d)) > _CRUMB}
        self._placement.undo()
        return Failure(
            kind=kind,
            id=getattr(scenario, f"{kind}s")[row].id,
            lost_at_once=round(float(sum(demands.network[d] * lost[d] for d in lost)), 9),
            lost_after_rerouting=round(
                float(sum(demands.network[d] * s for d, s in still_lost.items())), 9
            ),
            demands=tuple(scenario.demands[d].id for d in sorted(lost)),
            despite_backups=tuple(
                scenario.demands[d].id for d in sorted(elsewhere) if self._served[d] > 2 - _CRUMB
            ),
        )

    def _lost(self, demand: int) -> float:
        running = self._state.demands.copies[demand] - self._state.demands.missing[demand]
        return float(min(self._served[demand], 1.0) - min(running, 1.0))

    def _release(self, demand: int, site: int, route: int) -> None:
        flows, flow = self._state.flows, self._state.demands.first_flow[demand]
        while (flows.site[flow], flows.route[flow]) != (site, route):
            flow = flows.next_of_demand[flow]
        changes.release(self._state, flow, 1.0)

    @contextmanager
    def _out_of_service(self, kind: str, row: int) -> Iterator[None]:
        array: Any = self._state.network.bandwidth_left
        rows: Any = [2 * row, 2 * row + 1]
        if kind == "site":
            array, rows = self._state.sites.is_open, [row]
        elif kind == "node":
            rows = self._into[1][self._into[0][row] : self._into[0][row + 1]]
        before, array[rows] = array[rows], False if kind == "site" else -np.inf
        yield
        array[rows] = before
