"""The route formulation: one variable for each demand, site and route."""

import numpy as np
from pyomo import core as pyo

from edgeon import Plan, Problem, Routes
from edgeon_milp._model.constraints import add_families
from edgeon_milp._model.formulation import Formulation, Names


class ByRoute(Formulation):
    def __init__(
        self,
        problem: Problem,
        routes: Routes,
        names: Names,
        tolls: np.typing.NDArray[np.float64] | None = None,
    ) -> None:
        """With `tolls`, links and nodes have a price in place of a capacity, no link needs
        building, and no failure counts: a relaxation.
        """
        super().__init__(problem, names)
        self.routes = routes
        self.model.share = pyo.Var(range(len(routes)), domain=self.share_domain, bounds=(0, 1))
        self.by_route = shares = list(self.model.share.values())
        pairs = zip(routes.demand.tolist(), routes.site.tolist(), strict=True)
        for pair, share in zip(pairs, shares, strict=True):
            self.shares[pair].append(share)

        score, rows = routes.score(problem), problem.capacities
        if tolls is not None:
            score = score + routes.passage_use(problem) @ tolls
            most = self.tolerance.problem.passage_room() * self.tolerance.stretch
            self.constant -= float(tolls[tolls > 0] @ most[tolls > 0])
        else:
            use = rows.use(routes).tocsc()
            is_full = (use.sum(axis=0) > rows.limit) | (problem.hours is not None)
            may_break = is_full & np.isfinite(rows.limit) & (rows.at_passages.sum(axis=0) > 0)
            for row in np.flatnonzero(may_break).tolist():
                span = slice(*use.indptr[row : row + 2])
                users, amounts = use.indices[span].tolist(), use.data[span].tolist()
                self.on_the_way[row] = [
                    (amount, shares[route], routes.demand[route])
                    for route, amount in zip(users, amounts, strict=True)
                ]
            for met, (route, subject) in (
                (self.over_candidate, routes.candidates_used(problem)),
                (self.lost_to, routes.exposures(problem)),
            ):
                keys = zip(routes.demand[route].tolist(), subject.tolist(), strict=True)
                for key, i in zip(keys, route.tolist(), strict=True):
                    met[key].append(shares[i])
        self.score += zip(score.tolist(), shares, strict=True)
        self._complete()

    def _complete(self) -> None:
        add_families(self)

    def _start_flows(self, plan: Plan) -> bool:
        at = self.routes.find(plan.routes)
        shares = np.bincount(at[at >= 0], plan.share[at >= 0], len(self.routes))
        for share, variable in zip(shares.tolist(), self.by_route, strict=True):
            variable.set_value(share, skip_validation=True)
        return bool((at >= 0).all())

    def plan(self) -> Plan:
        share = np.array([variable.value or 0.0 for variable in self.by_route], np.float64)
        whole = Plan(sites=self._open_sites(), routes=self.routes, share=share)
        return whole.take(np.flatnonzero(share > 0))
