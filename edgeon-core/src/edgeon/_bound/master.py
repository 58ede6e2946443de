"""The one linear program over routes. It gains routes once priced, and rows once broken."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array, eye_array, hstack

from edgeon._bound.multipliers import Multipliers
from edgeon._problem.arrays import Flags, Floats, Ints, distinct, positions
from edgeon._problem.constraints import Constraints, Terms
from edgeon._problem.plan import Plan
from edgeon._problem.routes import Routes

_PIVOTS_PER_CALL, _BROKEN = 500, 1e-8
_WORK_PER_CALL, _WORK_PER_PIVOT, _WORK_PER_PIVOT_AND_ROW = 5e4, 1500, 8.0


class Master:
    """Columns: facilities, what demands lack, one for `level`, and then routes.

    Rows: demands, places, and then those of `Constraints`, each divided by its size.
    """

    def __init__(
        self,
        constraints: Constraints,
        scale: float,
        shortfall_price: Floats | float,
        excused: Floats | float = 0.0,
    ) -> None:
        """Scores are divided by `scale`, since the solver's tolerances are absolute.

        Each demand may lack `excused` copies for free.
        """
        self.constraints, self.scale, self.problem = constraints, scale, constraints.problem
        self.routes, self.work = Routes.none(), 0.0
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        options: dict[str, Any] = {"output_flag": False, "presolve": "off", "solver": "simplex"}
        for option, value in (options | {"simplex_iteration_limit": _PIVOTS_PER_CALL}).items():
            self.highs.setOptionValue(option, value)

        demands, count = self.problem.demands, len(constraints.score)
        place = np.unique(constraints.place, return_inverse=True)[1]
        at_place = (
            coo_array((np.ones(count), (place, np.arange(count)))).tocsr()
            if count
            else csr_array((0, 0))
        )
        at_place = at_place[np.flatnonzero(at_place @ (constraints.allowed * 1.0) > 1)]
        self._first_route = count + len(demands.node) + 1
        self._first_keyed = len(demands.node) + at_place.shape[0]
        price = np.where(np.isinf(demands.penalty), shortfall_price, demands.penalty)
        self._add_columns(
            np.concatenate((constraints.score, price, [0.0])),
            np.append(constraints.required, np.zeros(len(price) + 1)),
            np.concatenate((constraints.allowed, demands.copies, [0.0])),
            csr_array((0, self._first_route)),
        )
        lacking = hstack((csr_array((len(price), count)), eye_array(len(price))))
        self._add_rows(demands.copies - excused, demands.copies, lacking)
        self._add_rows(np.zeros(at_place.shape[0]), np.ones(at_place.shape[0]), at_place)
        self._stretch = np.zeros(0)
        self._enforced = self.keys = constraints.standing()[:0]
        self._hours = self.keys
        """By row that is enforced: its hour, or -1 for the network's busy one."""
        self._terms = Terms(self.keys, self.keys, np.zeros(0))
        self._index(constraints.standing())

    @classmethod
    def over(cls, constraints: Constraints, routes: Routes) -> "Master":
        """For plans. It has the sites' own capacities from the start."""
        score = abs(routes.score(constraints.problem)).max(initial=0.0)
        dearest = abs(constraints.score[constraints.allowed]).max(initial=0.0) + score or 1.0
        master = cls(constraints, dearest / 10, 10 * dearest)
        master.add(routes)
        master.enforce(constraints.owners(master.keys) >= 0)
        return master

    def add(self, routes: Routes) -> int:
        """Returns how many of the routes were new."""
        routes = routes.take(np.flatnonzero(self.routes.find(routes) < 0)).distinct()
        terms, count, known = self.constraints.terms(routes), len(routes), len(self.routes)
        self.routes += routes
        later = terms._replace(route=terms.route + known)
        self._terms = Terms._make(map(np.append, self._terms, later))
        self._index(distinct(self.keys, terms.key))
        rows = positions(self.keys, self._enforced)
        served = coo_array(
            (np.ones(count), (np.arange(count), routes.demand)), (count, self._first_keyed)
        )
        use = self._in_hours(self._use[known:][:, rows], routes.demand, self._hours)
        entries = hstack((served, use / self._rows.size[rows])).T
        self._add_columns(
            routes.score(self.problem), np.zeros(count), np.full(count, np.inf), entries
        )
        return count

    def enforce(self, is_wanted: Flags) -> int:
        """Put in these rows, by position in `keys`. Returns how many were new."""
        rows = np.flatnonzero(is_wanted & ~np.isin(self.keys, self._enforced[self._hours < 0]))
        return self._enforce(rows, np.full(len(rows), -1))

    def _enforce_hours(self) -> int:
        """Put in the busiest hour of each row, where the last shares break it."""
        if (hours := self.problem.hours) is None:
            return 0
        rows, flows = np.flatnonzero(self.keys < len(self.problem.capacities)), self.share > 0
        use = csr_array(self._use[:, rows])[np.flatnonzero(flows)]
        loads = hours.by_profile(use, self.routes.demand[flows], self.share[flows])
        surge, hour = hours.surge(hours.with_others(loads, self.keys[rows]))
        is_broken = self._excess()[rows] + surge / self._rows.size[rows] > _BROKEN
        is_broken &= ~np.isin(self.keys[rows] << 32 | hour, self._enforced << 32 | self._hours)
        return self._enforce(rows[is_broken], hour[is_broken]) if is_broken.any() else 0

    def _in_hours(self, use: Any, demand: Ints, hour: Ints) -> Any:
        """`use` is by route and row. Each row gets the loads of its hour."""
        if (hours := self.problem.hours) is None:
            return use
        use = coo_array(use)
        swing = hours.swing[hours.profile[demand[use.row]], hour[use.col]] * (hour[use.col] >= 0)
        return csc_array((use.data * (1 + swing), (use.row, use.col)), use.shape)

    def _enforce(self, rows: Ints, hour: Ints) -> int:
        stretch = np.zeros((len(rows), 1))
        if len(self._stretch):
            stretch[:, 0] = -self._stretch[np.minimum(self.keys[rows], len(self._stretch) - 1)]
        lacking = csr_array((len(rows), len(self.problem.demands.node)))
        use = self._in_hours(self._use[:, rows], self.routes.demand, hour)
        blocks: Any = self._rows.when_open[rows], lacking, stretch, use.T
        entries, size, upper = hstack(blocks, "csr"), self._rows.size[rows], self._rows.upper[rows]
        if (hours := self.problem.hours) is not None and hours.others is not None:
            at = np.flatnonzero(hour >= 0)
            upper[at] -= (hours.others[self.keys[rows[at]]] * hours.swing[:, hour[at]].T).sum(
                axis=1
            )
        self._add_rows(np.full(len(rows), -np.inf), upper / size, entries / size[:, None])
        self._enforced = np.append(self._enforced, self.keys[rows])
        self._hours = np.append(self._hours, hour)
        return len(rows)

    def excess(self, opened: Floats, share: Floats) -> Floats:
        """By position in `keys`: by how much of its size each row is broken."""
        rows = self._rows
        return np.asarray((share @ self._use + rows.when_open @ opened - rows.upper) / rows.size)

    def solve(self, should_stop: Callable[[], bool], on_round: Callable[[], object] = bool) -> bool:
        """`on_round` is called at each optimum that may still break rows."""
        highs, status = self.highs, highspy.HighsModelStatus
        while not should_stop():
            highs.run()
            self.count_pivots()
            if highs.getModelStatus() == status.kIterationLimit:
                continue
            if highs.getModelStatus() != status.kOptimal:
                return False
            self.load(highs.getSolution().col_value)
            on_round()
            is_broken = self._excess() > _BROKEN
            if not (is_broken.any() and self.enforce(is_broken)) + self._enforce_hours():
                return True
        return False

    def _excess(self) -> Floats:
        """Of the last solution, beyond what `level` has given."""
        excess = self.excess(self.opened, self.share)
        if len(self._stretch):
            given = self._stretch[np.minimum(self.keys, len(self._stretch) - 1)]
            excess -= self.stretched * given / self._rows.size
        return excess

    def could_break(self) -> Flags:
        """By position in `keys`."""
        most = self._use.sum(axis=0) + self._rows.when_open.maximum(0).sum(axis=1)
        return np.asarray(most > self._rows.upper)

    def count_pivots(self) -> None:
        per_pivot = _WORK_PER_PIVOT + _WORK_PER_PIVOT_AND_ROW * self.highs.getNumRow()
        self.work += _WORK_PER_CALL + per_pivot * self.highs.getInfo().simplex_iteration_count

    def load(self, values: Any) -> None:
        """Set `opened`, `lacking`, `stretched` and `share` from a solution's columns."""
        ends = [len(self.constraints.score), self._first_route - 1, self._first_route]
        self.opened, self.lacking, (self.stretched,), self.share = np.split(np.array(values), ends)

    def plan(self, is_open: Flags) -> Plan:
        """The last shares, at these of the facilities."""
        is_open = is_open[: len(self.problem.sites.node)]
        plan = Plan(
            sites=np.flatnonzero(is_open), routes=self.routes, share=np.minimum(self.share, 1)
        )
        return plan.take(np.flatnonzero((self.share > 1e-9) & is_open[self.routes.site]))

    def restrict(self, required: Flags, allowed: Flags) -> None:
        """By facility."""
        columns = np.arange(len(required), dtype=np.int32)
        self.highs.changeColsBounds(len(columns), columns, required * 1.0, allowed * 1.0)

    def level(self, served: Floats, room: Floats, price: float) -> None:
        """Serve so much, and let all capacities grow or shrink by one share of `room`, at a price.

        No row may have been enforced yet.
        """
        self._stretch, rows = np.append(room, 0.0), np.arange(len(served), dtype=np.int32)
        lacking, nothing = len(self.constraints.score) + rows, np.zeros(len(served))
        self.highs.changeRowsBounds(len(rows), rows, served, served)
        self.highs.changeColsBounds(len(rows), lacking, nothing, nothing)
        self.highs.changeColBounds(self._first_route - 1, -1.0, np.inf)
        self.highs.changeColCost(self._first_route - 1, price / self.scale)

    def score(self) -> float:
        return (
            float(self.highs.getInfo().objective_function_value * self.scale)
            + self.problem.constant
        )

    def multipliers(self) -> Multipliers:
        """For every row that is enforced, a site's own ones too."""
        duals = np.array(self.highs.getSolution().row_dual) * self.scale
        (keys, at), penalty = (
            np.unique(self._enforced, return_inverse=True),
            self.problem.demands.penalty,
        )
        row = np.bincount(at, np.maximum(-duals[self._first_keyed :], 0.0), len(keys))
        size = self._rows.size[positions(self.keys, keys)]
        return Multipliers(np.minimum(duals[: len(penalty)], penalty), keys, row / size)

    def _index(self, keys: Ints) -> None:
        self.keys, self._rows = keys, self.constraints.rows(keys)
        self._use = self._terms.matrix(len(self.routes), keys).tocsc()

    def _add_rows(self, lower: Floats, upper: Floats, entries: Any) -> None:
        rows = csr_array(entries)
        self.highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)

    def _add_columns(self, score: Floats, lower: Floats, upper: Floats, entries: Any) -> None:
        columns = csc_array(entries)
        matrix = columns.nnz, columns.indptr, columns.indices, columns.data
        self.highs.addCols(len(score), score / self.scale, lower, upper, *matrix)
