"""The shares that leave the fullest capacity least full, from the master program."""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._analysis.headroom.room import Room
from edgeon._bound.master import Master
from edgeon._bound.multipliers import Multipliers
from edgeon._bound.pricer import Pricer
from edgeon._problem.arrays import Floats
from edgeon._problem.constraints import Constraints
from edgeon._problem.hosts import HostTable
from edgeon._problem.plan import Plan
from edgeon._problem.routes import Routes

_SITES_PER_ROUND, _SETTLED = 4, 2e-5
_PIVOTS_BY_DEMANDS, _FEWEST_PIVOTS = 6_000_000, 500


class Levelling:
    """`plan` always serves what the given one does, and no routing is less full than `least`."""

    def __init__(self, room: Room, plan: Plan) -> None:
        self._room, self.plan, problem = room, plan, room.problem
        self.least, self.blame = room.fullness_of_all_sites(plan), np.zeros(len(room.size))
        """`blame` is each capacity's part in what holds the plan back."""
        self.is_done, self._fullness = False, room.fullness(plan).max()
        self._served = problem.demands.copies - plan.unserved(problem)
        self._constraints = constraints = Constraints(problem)
        self._pricer = Pricer(constraints, HostTable.of(problem))
        # Fullness counts once for each demand, since the solver's tolerances are absolute.
        self._master = Master(constraints, 1.0, 0.0)
        self._master.level(self._served, np.nan_to_num(room.size, posinf=0.0), len(self._served))
        # No route has a cost here, so a simplex that is restarted often can go round in circles.
        pivots = max(_PIVOTS_BY_DEMANDS // len(self._served), _FEWEST_PIVOTS)
        self._master.highs.setOptionValue("simplex_iteration_limit", pivots)

    def run(self, should_stop: Callable[[], bool], work: float) -> None:
        master, problem = self._master, self._room.problem
        arcs = np.arange(*problem.capacities._first[2:4])
        nearness = Multipliers(0 * self._served, arcs, problem.arcs.delay)
        master.add(self.plan.routes + (self._priced(nearness, 1e100, should_stop) or Routes.none()))
        is_full = self._room.fullness(self.plan) > self.least / 2
        master.enforce(np.append(is_full, False)[np.minimum(master.keys, len(is_full))])
        while master.solve(lambda: should_stop() or master.work > work, self._keep_if_better):
            if not self._step(should_stop):
                self.is_done = not should_stop()
                return

    def _keep_if_better(self) -> None:
        """Shares that overfill a capacity which the program lacks are still a routing."""
        master = self._master
        is_own = master.keys >= len(self._constraints)
        if (master.excess(master.opened, master.share)[is_own] <= 1e-8).all():
            plan = master.plan(self._constraints.allowed)
            if (fullness := self._room.fullness(plan).max()) <= self._fullness * (1 + 1e-9):
                self.plan, self._fullness = plan, fullness

    def _step(self, should_stop: Callable[[], bool]) -> bool:
        """Add the routes that the program's duals favour. False once it is done."""
        constraints, size, duals = self._constraints, self._room.size, self._master.multipliers()
        duals = duals.on(duals.keys[~constraints.is_site_gate(duals.keys)])
        duals = attrs.evolve(duals, demand=np.where(self._served > 0, duals.demand, -1.0))
        price = duals.on(np.arange(len(size))).row
        self.blame = price * np.where(price > 0, size, 0.0)
        if (routes := self._priced(duals, 0.0, should_stop)) is None:
            return False
        if self.blame.any():
            earnings, is_failure = self._pricer.earnings, constraints.is_failure(duals.keys)
            cost = constraints.terms(routes).matrix(len(routes), duals.keys) @ duals.row
            value = earnings @ self._served + np.minimum(cost - earnings[routes.demand], 0.0).sum()
            value -= duals.row[is_failure] @ constraints.rows(duals.keys[is_failure]).upper
            self.least = max(self.least, float(value / self.blame.sum()))
        routes = routes.take(np.flatnonzero(routes.are_allowed(constraints.problem)))
        is_settled = self.least >= (1 + self._master.stretched) * (1 - _SETTLED)
        return not is_settled and self._master.add(routes) > 0

    def _priced(
        self, prices: Multipliers, margin: Floats | float, should_stop: Callable[[], bool]
    ) -> Routes | None:
        problem = self._room.problem
        self._pricer.quote(prices, prices.at(problem.capacities, problem.capacities.at_sites))
        most = _SITES_PER_ROUND + int(problem.demands.copies.max())
        routes = self._pricer.price(margin, most, should_stop)
        if routes is None or not margin:
            return routes
        return routes.take(np.flatnonzero(routes.are_allowed(problem)))
