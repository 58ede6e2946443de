"""The shares that leave the fullest thing least full: a linear program that gains routes."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array

from edgeon._analysis.headroom.room import Room
from edgeon._bound.pricer import Pricer
from edgeon._bound.prices import Prices
from edgeon._bound.side_rules import SideRules
from edgeon._problem.additions import SITE
from edgeon._problem.plan import Plan, Routes
from edgeon._problem.problem import Floats, Ints, Problem

_FIRST_SITES, _SITES_PER_ROUND = 4, 4
_PIVOTS_PER_CALL, _SETTLED = 500, 2e-5
# The primal simplex method has shares in hand when time runs out, and is several times quicker.
_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "simplex_strategy": 4,
    "solver": "simplex",
    "presolve": "off",
    "simplex_iteration_limit": _PIVOTS_PER_CALL,
}


class Levelling:
    """Rows: the demands, all that has a limit, and then pairs and failures as routes need them.

    `plan` always serves what the given one does, and no routing is less full than `least`.
    """

    def __init__(self, problem: Problem, plan: Plan, room: Room) -> None:
        self._problem, self._room, self.plan = problem, room, plan
        self.least, self.blame = room.fullness_of_all_sites(plan), np.zeros(len(room.size))
        """`blame` is each column's part in what holds the plan back."""
        self.is_done = False
        demands, self._sides = problem.demands, SideRules(problem)
        self._served = demands.copies - plan.unserved(problem)
        self._limited = np.flatnonzero(np.isfinite(room.size))
        self._unit = np.where(room.size > 0, room.size, 1.0)[self._limited]
        self._pricer, self._routes = Pricer(problem, self._sides), Routes.none()
        self._rows: dict[int, int] = {}
        """By pair; and by row of the side rules, as a negative number."""
        # Fullness counts once for each demand, since the solver's tolerances are absolute.
        self._scale = float(len(demands.node))
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._add_rows(self._served, self._served)
        self._add_rows(np.full(len(self._limited), -np.inf), np.zeros(len(self._limited)))
        rows = len(demands.node) + np.flatnonzero(room.size[self._limited] > 0).astype(np.int32)
        self._highs.addCol(self._scale, 0.0, np.inf, len(rows), rows, -np.ones(len(rows)))

    def run(self, should_stop: Callable[[], bool], pivots: float) -> None:
        problem, nothing = self._problem, np.zeros(len(self._served))
        nearness = np.zeros(len(self._room.size))
        nearness[self._room.first[2] : self._room.first[3]] = problem.arcs.delay
        near = self._priced(nearness, nothing, nothing[:0], 1e100, _FIRST_SITES, should_stop)
        self._add(self.plan.take(np.argsort(-self.plan.share)).routes)
        self._start_from_main_routes()
        self._add(near[1] if near else Routes.none())
        highs, status = self._highs, highspy.HighsModelStatus
        while pivots > 0 and not should_stop():
            highs.run()
            pivots -= max(highs.getInfo().simplex_iteration_count, _PIVOTS_PER_CALL)
            if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
                share = np.minimum(highs.getSolution().col_value[1:], 1.0)
                whole = Plan(sites=self.plan.sites, routes=self._routes, share=share)
                self.plan = whole.take(np.flatnonzero(share > 1e-10))
            ending = highs.getModelStatus()
            if ending != status.kIterationLimit and (
                ending != status.kOptimal or not self._step(should_stop)
            ):
                self.is_done = ending == status.kOptimal and not should_stop()
                return

    def _start_from_main_routes(self) -> None:
        """Left to itself, the solver takes a pivot for each demand before it has any shares."""
        demands, main = np.unique(self._routes.demand, return_index=True)
        alone = Plan(sites=self.plan.sites, routes=self._routes, share=np.zeros(len(self._routes)))
        alone.share[main] = self._served[demands]
        fullest = len(self._served) + self._room.fullness(alone)[self._limited].argmax()
        basis, status = highspy.HighsBasis(), highspy.HighsBasisStatus
        basic, tight = {0, *(1 + main).tolist()}, set(demands.tolist())
        columns, rows = range(1 + len(self._routes)), range(self._highs.getNumRow())
        basis.col_status = [status.kBasic if i in basic else status.kLower for i in columns]
        basis.row_status = [
            status.kUpper if i in tight or i == fullest else status.kBasic for i in rows
        ]
        self._highs.setBasis(basis)

    def _step(self, should_stop: Callable[[], bool]) -> bool:
        """Add the routes that the program's prices favour. False once it is done."""
        solution, count, sides = self._highs.getSolution(), len(self._served), self._sides
        values, duals = np.asarray(solution.col_value), np.asarray(solution.row_dual)
        price, failure = np.zeros(len(self._room.size)), np.zeros(len(sides))
        price[self._limited] = np.maximum(-duals[count:][: len(self._limited)], 0.0) / self._unit
        for key, row in self._rows.items():
            if key < 0:
                failure[-1 - key] = max(-duals[row], 0.0)
        self.blame[self._limited] = price[self._limited] * self._room.size[self._limited]
        worth = np.where(self._served > 0, duals[:count], -1.0)
        most = _SITES_PER_ROUND + int(self._problem.demands.copies.max())
        if (found := self._priced(price, worth, failure, 0.0, most, should_stop)) is None:
            return False
        if self.blame.any() and not self._charges_route_risks(failure):
            value = worth @ self._served - failure @ sides.upper + found[0].sum()
            self.least = max(self.least, float(value / self.blame.sum()))
        return self.least < values[0] * (1 - _SETTLED) and self._add(found[1]) > 0

    def _charges_route_risks(self, failure: Floats) -> bool:
        """The pricer charges such a risk each time that a route meets it, which may be too much."""
        protection, sides = self._problem.protection, self._sides
        if protection is None:
            return False
        is_risk = (sides.subject >= protection.first_risk) & (protection.level[sides.demand] > SITE)
        return bool(failure[len(self._problem.loads) :][is_risk].any())

    def _priced(
        self,
        price: Floats,
        worth: Floats,
        failure: Floats,
        margin: float,
        most: int,
        should_stop: Callable[[], bool],
    ) -> tuple[Floats, Routes] | None:
        first = self._room.first
        compute, network, passage, load = np.split(price, first[[1, 2, 4]])
        side = self._sides.widened(failure)
        side[: len(load)] = load
        self._pricer.quote(passage, compute, network)
        prices = Prices(copy=worth, passage=passage, limit=side[:0], side=side)
        found = self._pricer.price(prices, np.full(len(worth), margin), most, should_stop)
        if found is None:
            return None
        routes, problem = found[1], self._problem
        is_usable = routes.are_allowed(problem) & np.isfinite(routes.score(problem))
        return found[0], routes.take(np.flatnonzero(is_usable))

    def _add(self, routes: Routes) -> int:
        routes = routes.take(np.flatnonzero(self._routes.find(routes) < 0)).distinct()
        problem, number = self._problem, np.arange(len(routes))
        use = (self._room.use(routes)[:, self._limited] / self._unit).tocoo()
        side, guarded = self._sides.use(routes).tocoo(), problem.demands.copies[routes.demand] > 1
        is_failure = side.col >= len(problem.loads)
        pairs = (routes.demand << 32 | routes.site)[guarded]
        later = self._rows_for(np.append(pairs, -1 - side.col[is_failure]))
        rows: Ints = np.concatenate((routes.demand, len(self._served) + use.col, later))
        columns: Ints = np.concatenate((number, use.row, number[guarded], side.row[is_failure]))
        values = np.concatenate((np.ones(len(routes)), use.data, np.ones(len(later))))
        matrix = coo_array(
            (values, (rows, columns)), (self._highs.getNumRow(), len(routes))
        ).tocsc()
        free, entries = np.zeros(len(routes)), (matrix.indptr, matrix.indices, matrix.data)
        self._highs.addCols(len(routes), free, free, free + np.inf, matrix.nnz, *entries)
        self._routes += routes
        return len(routes)

    def _rows_for(self, keys: Ints) -> Ints:
        new = [key for key in dict.fromkeys(keys.tolist()) if key not in self._rows]
        self._rows.update(zip(new, range(self._highs.getNumRow(), 2**62), strict=False))
        most = np.array([self._sides.upper[-1 - key] if key < 0 else 1.0 for key in new])
        self._add_rows(np.full(len(new), -np.inf), most)
        return np.array([self._rows[key] for key in keys.tolist()], np.int64)

    def _add_rows(self, lower: Floats, upper: Floats) -> None:
        self._highs.addRows(len(lower), lower, upper, 0, [], [], [])
