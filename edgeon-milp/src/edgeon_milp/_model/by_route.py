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
        self._share = shares = list(self.model.share.values())
        pairs = zip(routes.demand.tolist(), routes.site.tolist(), strict=True)
        for pair, share in zip(pairs, shares, strict=True):
            self.shares[pair].append(share)

        score, use, room = (
            routes.score(problem),
            routes.passage_use(problem),
            problem.passage_room(),
        )
        if tolls is not None:
            score = score + use @ tolls
            most = self.tolerance.problem.passage_room() * self.tolerance.stretch
            self.constant = -float(tolls[tolls > 0] @ most[tolls > 0])
        else:
            by_passage, arcs = use.tocsc(), len(problem.arcs.tail)
            for passage in np.flatnonzero(use.sum(axis=0) > room).tolist():
                span = slice(*by_passage.indptr[passage : passage + 2])
                users = (shares[route] for route in by_passage.indices[span].tolist())
                terms = list(zip(by_passage.data[span].tolist(), users, strict=True))
                if passage < arcs:
                    self.on_arc[passage] = terms
                else:
                    self.through_node[passage - arcs] = terms
            for met, (route, subject) in (
                (self.over_candidate, routes.candidates_used(problem)),
                (self.lost_to, routes.exposures(problem)),
            ):
                keys = zip(routes.demand[route].tolist(), subject.tolist(), strict=True)
                for key, i in zip(keys, route.tolist(), strict=True):
                    met[key].append(shares[i])
        self.score += zip(score.tolist(), shares, strict=True)
        add_families(self)

    def _start_flows(self, plan: Plan) -> bool:
        at = self.routes.find(plan.routes)
        shares = np.bincount(at[at >= 0], plan.share[at >= 0], len(self.routes))
        for share, variable in zip(shares.tolist(), self._share, strict=True):
            variable.set_value(share, skip_validation=True)
        return bool((at >= 0).all())

    def plan(self) -> Plan:
        share = np.array([variable.value or 0.0 for variable in self._share], np.float64)
        whole = Plan(sites=self._open_sites(), routes=self.routes, share=share)
        return whole.take(np.flatnonzero(share > 0))
