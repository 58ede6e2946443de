"""A plan in the making."""

import operator
from collections.abc import Callable, Iterable

import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._placement.build import empty_state
from edgeon._placement.kernels import best, changes, further, moves
from edgeon._placement.kernels.state import NONE, SLIVER, State
from edgeon._placement.route_lists import add_choices, list_routes
from edgeon._placement.route_tree import listed_routes, load_plan, plan_of
from edgeon._problem.arrays import spans
from edgeon._problem.plan import Plan, Routes
from edgeon._problem.problem import Problem
from edgeon._problem.routing_parameters import RoutingParameters

# Before an explorer sets prices, a fault outweighs this many of the dearest sites and routes.
_INSISTENCE = 1e9


class Placement:
    """Open sites and the flows to them. No method can overfill anything or break a limit.

    Demands and sites are numbered as the rows of `scenario`. A change costs time in proportion to
    what it touches, and so does undoing it. A run's Placement is `Search.placement`.
    """

    def __init__(
        self,
        scenario: Scenario,
        problem: Problem,
        routing: RoutingParameters,
        rng: np.random.Generator,
        tick: Callable[[float], None],
    ) -> None:
        self.scenario, self.problem, self.rng = scenario, problem, rng
        self.state: State = empty_state(problem, int(rng.integers(2**63)))
        """The arrays behind it, for code written with `edgeon.kernels`."""
        list_routes(self.state, problem, routing, tick)
        self.state.demands.hardness = _hardness(self.state)
        scores = problem.sites.score, self.state.choices.score
        self._dearest = sum(float(abs(score).max(initial=0.0)) for score in scores) or 1.0
        self.clear()

    @property
    def score(self) -> float:
        """The score with all folded-in rules. Copies that must be served and are not count 0."""
        return self.state.score

    @property
    def is_complete(self) -> bool:
        """Whether every demand without a penalty is served and every site limit holds."""
        return self.state.short.count == 0 and self.state.limits.broken.count == 0

    def unserved(self) -> list[int]:
        """The demands that lack a share, hardest first."""
        demands = self.state.demands
        short = np.flatnonzero(demands.missing > SLIVER)
        return list(short[np.argsort(-demands.hardness[short], kind="stable")].tolist())

    def missing(self, demand: int) -> float:
        """The copies that the demand lacks."""
        missing = float(self.state.demands.missing[self._demand(demand)])
        return missing if missing > SLIVER else 0.0

    def candidates(self, demand: int) -> list[int]:
        """The allowed sites near the demand and within its delay limit, cheapest to use first."""
        choices, demand = self.state.choices, self._demand(demand)
        sites = choices.site[choices.start[demand] : choices.start[demand + 1]]
        return list(sites[self.state.sites.allowed[sites]].tolist())

    def open_sites(self) -> list[int]:
        return list(np.flatnonzero(self.state.sites.is_open).tolist())

    def is_open(self, site: int) -> bool:
        return bool(self.state.sites.is_open[self._site(site)])

    def room(self, site: int) -> tuple[float, float]:
        """The site's unused compute and network capacity."""
        sites, site = self.state.sites, self._site(site)
        stated = self.problem.sites  # The state's capacities may include some tolerance.
        compute = sites.compute_left[site] - (sites.compute[site] - stated.compute[site])
        network = sites.network_left[site] - (sites.network[site] - stated.network[site])
        return max(0.0, float(compute)), max(0.0, float(network))

    def served_by(self, site: int) -> dict[int, float]:
        """The share of each demand that the site serves."""
        flows, flow = self.state.flows, self.state.sites.first_flow[self._site(site)]
        shares: dict[int, float] = {}
        while flow != NONE:
            demand = int(flows.demand[flow])
            shares[demand] = shares.get(demand, 0.0) + float(flows.share[flow])
            flow = flows.next_of_site[flow]
        return shares

    def open(self, site: int) -> bool:
        """Open the site, unless a rule or limit forbids it. Returns whether it is open."""
        return changes.open_site(self.state, self._site(site))

    def close(self, site: int) -> bool:
        """Empty the site and close it, unless it must stay open. Returns whether it is closed."""
        return changes.close_site(self.state, self._site(site))

    def assign(self, demand: int, site: int, share: float = 1.0) -> float:
        """Serve up to `share` of a demand at an open site, and return how much was placed.

        It takes the best routes with room. It places nothing where a penalty is cheaper. It builds
        a link only where there is no other way, and may reroute the demand's other copies.
        """
        state, demand, site = self.state, self._demand(demand), self._site(site)
        if not share >= 0:
            raise ValueError(f"share must be at least 0, not {share}")
        if not state.sites.is_open[site]:
            return 0.0
        choice = changes.choice_of(state, demand, site)
        placed = 0.0 if choice == NONE else changes.assign(state, choice, float(share))
        return placed + further.assign_further(state, demand, site, share - placed, False)

    def release(self, demand: int, site: int | None = None) -> None:
        """Take the demand off one site, or off all."""
        flows, flow = self.state.flows, self.state.demands.first_flow[self._demand(demand)]
        while flow != NONE:
            this, flow = flow, flows.next_of_demand[flow]
            if site is None or flows.site[this] == site:
                changes.release(self.state, this, 1.0)

    def begin(self) -> None:
        """Keep the changes so far, and start a move that `undo` can take back."""
        moves.begin_move(self.state)

    def undo(self) -> None:
        """Take back every change since `begin`."""
        moves.undo_move(self.state)

    def clear(self) -> None:
        """Start again with only the sites that must be open. This ends any move."""
        changes.reset_to(self.state, self.problem.standing_sites())
        self.insist()

    def insist(self) -> None:
        """Price every fault above all else, as at the start: a strategy then spares no cost."""
        state, price = self.state, _INSISTENCE * self._dearest
        state.demands.price[~state.demands.optional] = price
        state.limits.price = price
        state.thorough = True
        best.recount_debt(state)

    def allow_only(self, sites: Iterable[int] | None) -> None:
        """Let only these of the allowed sites be opened from now on; None lifts that."""
        allowed = self.problem.sites.allowed
        chosen = True if sites is None else np.isin(np.arange(len(allowed)), list(sites))
        self.state.sites.allowed[:] = allowed & chosen

    def plan(self) -> Plan:
        """A snapshot."""
        return plan_of(self.state, self.state.sites.is_open, self.state.flows)

    def load(self, plan: Plan) -> None:
        """Become a plan of this problem, leaving out whatever does not fit. This ends any move."""
        opened = np.concatenate((plan.sites, self.problem.standing_sites()))
        changes.reset_to(self.state, opened.astype(np.int64))
        self.insist()
        # Smallest first: a sliver that comes last finds too little room to count as any.
        order = np.argsort(plan.share, kind="stable")
        load_plan(self.state, self.problem, plan.take(order))

    def routes(self, demands: Iterable[int] | None = None, *, sites: int | None = None) -> Routes:
        """The routes known so far, by demand and cheapest site first. Others may exist.

        `sites` keeps only those to each demand's first few sites.
        """
        start = self.state.choices.start
        rows = np.arange(len(start) - 1)
        rows = rows if demands is None else np.fromiter(map(self._demand, demands), np.int64)
        counts = np.minimum(np.diff(start)[rows], start[-1] if sites is None else sites)
        return listed_routes(self.state, spans(start[rows], counts))

    def _routes_to_open_sites(self) -> Routes:
        return listed_routes(
            self.state, np.flatnonzero(self.state.sites.is_open[self.state.choices.site])
        )

    def _best_plan(self) -> Plan:
        return plan_of(self.state, self.state.best.is_open, self.state.best.flows)

    def _learn(self, routes: Routes) -> None:
        """Add to the lists, between moves, the sites of these routes that they lack."""
        if add_choices(self.state, self.problem, routes):
            self.state.demands.hardness = _hardness(self.state)

    def _demand(self, demand: int) -> int:
        return _row("demand", demand, len(self.problem.demands.node))

    def _site(self, site: int) -> int:
        return _row("site", site, len(self.problem.sites.node))


def _row(what: str, number: int, count: int) -> int:
    """Compiled code would read past its arrays without a word."""
    if not 0 <= (number := operator.index(number)) < count:
        raise IndexError(f"There is no {what} number {number}: the scenario has {count}.")
    return number


def _hardness(state: State) -> np.typing.NDArray[np.float64]:
    demands = state.demands
    load = sum(n / (n.max(initial=0.0) or 1.0) for n in (demands.compute, demands.network))
    scarcity = demands.copies / np.maximum(np.diff(state.choices.start), 1)
    key = np.lexsort((np.asarray(load), scarcity, ~demands.optional))
    return np.argsort(key) / max(len(key), 1)
