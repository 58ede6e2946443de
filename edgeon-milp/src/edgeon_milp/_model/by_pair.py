"""The route formulation with shared backups: a further variable for each route and its standby."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from pyomo import core as pyo

from edgeon import Plan, Problem, Routes
from edgeon_milp._model.by_route import ByRoute
from edgeon_milp._model.constraints import Elastic, add_families, within_capacity
from edgeon_milp._model.formulation import Load, Names, Terms, total
from edgeon_milp._solver.matrix import Give

_MOST_PAIRS = 20_000


def has_few_pairs(problem: Problem, routes: Routes) -> bool:
    if problem.standbys is None:
        return False
    counts = np.bincount(routes.demand, minlength=len(problem.demands.node))
    return bool(counts**2 @ problem.standbys.is_shared <= _MOST_PAIRS)


class ByPair(ByRoute):
    def __init__(self, problem: Problem, routes: Routes, names: Names) -> None:
        assert problem.standbys is not None
        self.standbys, self.pairs = problem.standbys, problem.standbys.pairs(problem, routes)
        super().__init__(problem, routes, names)

    def _complete(self) -> None:
        model, count = self.model, len(self.pairs.working)
        model.standby = pyo.Var(range(count), domain=self.share_domain, bounds=(0, 1))
        model.is_tried = pyo.VarList(domain=pyo.Binary)
        self.standby = list(model.standby.values())
        penalty = np.nan_to_num(self.standbys.penalty, posinf=0.0) * self.standbys.is_shared
        penalty = penalty[self.routes.demand]
        self.score += zip(penalty.tolist(), self.by_route, strict=True)
        self.score += zip((-penalty[self.pairs.working]).tolist(), self.standby, strict=True)
        add_families(self, shares_have_standbys, standbys_stand_ready, failovers_fit)

    def _start_flows(self, plan: Plan) -> bool:
        """The solver gets no start: it would need the failures that are tried, too."""
        return False

    def plan(self) -> Plan:
        share, standby = (
            np.array([variable.value or 0.0 for variable in variables], np.float64)
            for variables in (self.by_route, self.standby)
        )
        working, count = self.pairs.working, len(self.routes)
        bare = share - np.bincount(working, standby, count)
        standbys = self.routes.take(self.pairs.standby) + attrs.evolve(
            Routes.none(),
            demand=self.routes.demand,
            site=np.full(count, -1),
            start=np.zeros(count + 1, np.int64),
        )
        is_due = self.standbys.is_shared & np.isinf(self.standbys.penalty)
        # What the solver's tolerance leaves without a standby is made up when the plan is rounded.
        bare[is_due[self.routes.demand]] = 0.0
        routes, share = self.routes.take(working) + self.routes, np.append(standby, bare)
        whole = Plan(sites=self._open_sites(), routes=routes, share=share, standbys=standbys)
        return whole.take(np.flatnonzero(share > 0))


def shares_have_standbys(parts: ByPair) -> Iterator[Any]:
    rules, demand = parts.standbys, parts.routes.demand.tolist()
    of_route: dict[int, Terms] = defaultdict(list)
    of_demand: dict[int, Terms] = defaultdict(list)
    for route, variable in zip(parts.pairs.working.tolist(), parts.standby, strict=True):
        of_route[route].append((1, variable))
        of_demand[demand[route]].append((1, variable))
    for route, terms in of_route.items():
        yield total([*terms, (-1, parts.by_route[route])]) <= 0
    excused = 4 * parts.tolerance.shortfall * parts.problem.split
    for due in np.flatnonzero(rules.is_shared & np.isinf(rules.penalty)).tolist():
        # Its variable for what is unserved is held at 0, and keeps the row from being empty.
        row = total([*of_demand[due], (1, parts.unserved[due])]) >= 1
        yield Elastic(row, Give(snug=(0, 0), tolerant=(excused[due], 0)))


def standbys_stand_ready(parts: ByPair) -> Iterator[Any]:
    """Their sites are open, and their links built."""
    routes = parts.routes.take(parts.pairs.standby)
    pair, link = routes.candidates_used(parts.problem)
    for opened, pairs, facilities in (
        (parts.open, np.arange(len(routes)), routes.site),
        (parts.built, pair, link),
    ):
        users: dict[tuple[int, int], Terms] = defaultdict(list)
        for i, facility in zip(pairs.tolist(), facilities.tolist(), strict=True):
            users[routes.demand[i], facility].append((1, parts.standby[i]))
        for (_, facility), terms in users.items():
            yield total([*terms, (-1, opened[facility])]) <= 0


def failovers_fit(parts: ByPair) -> Iterator[Any]:
    problem, pairs, demand = parts.problem, parts.pairs, parts.routes.demand
    use, whole = problem.capacities.use(parts.routes), parts.standbys.whole_capacities(problem)
    at_work, change = use.tocsc(), (use[pairs.standby] - use[pairs.working]).tocsr()
    moves, counts = pairs.moves.tocsc(), pairs.counts.tocsc()
    for failure in np.flatnonzero(np.diff(moves.indptr) * np.diff(counts.indptr)).tolist():
        moved, counting = (table[:, [failure]].nonzero()[0] for table in (moves, counts))
        is_tried = None
        if not np.isin(moved, counting).all():
            # It moves shares for which it does not count, but only if it counts for another.
            is_tried = parts.model.is_tried.add()
            yield from (parts.standby[pair] <= is_tried for pair in counting.tolist())
        brought = change[moved].tocsc()
        is_raised = (brought.max(axis=0).toarray().ravel() > 0) & np.isfinite(whole)
        for row in np.flatnonzero(is_raised).tolist():
            load: Load = []
            for table, rows, of, variables in (
                (at_work, np.arange(len(demand)), demand, parts.by_route),
                (brought, moved, demand[pairs.working], parts.standby),
            ):
                span = slice(*table.indptr[row : row + 2])
                for i, amount in zip(rows[table.indices[span]], table.data[span], strict=True):
                    load.append((float(amount), variables[i], int(of[i])))
            yield from within_capacity(parts, row, load, float(whole[row]), is_tried)
