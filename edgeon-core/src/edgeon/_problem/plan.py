"""A plan by row number: what explorers, solvers and workers hand to one another."""

from collections.abc import Iterator

import attrs
import numpy as np

from edgeon._problem.problem import Floats, Ints, Problem
from edgeon._problem.routes import Routes as Routes

# Just inside the verifier's.
_TOLERANCE = 9.9e-7


@attrs.frozen(kw_only=True, eq=False)
class Plan:
    """The open sites, and the share of its demand that each route carries."""

    sites: Ints
    routes: Routes
    share: Floats

    def take(self, flows: Ints) -> "Plan":
        """The same sites with only the given flows."""
        return Plan(sites=self.sites, routes=self.routes.take(flows), share=self.share[flows])

    def loads(self, problem: Problem) -> tuple[Floats, Floats, Floats]:
        """Compute and traffic by site, and traffic as in `Problem.passage_room`."""
        routes, demands, count = self.routes, problem.demands, len(problem.sites.node)
        compute, network = (
            np.bincount(routes.site, self.share * need[routes.demand], count).astype(np.float64)
            for need in (demands.compute, demands.network)
        )
        return compute, network, np.asarray(self.share @ routes.passage_use(problem))

    def unserved(self, problem: Problem) -> Floats:
        """The copies that each demand lacks."""
        copies = problem.demands.copies
        return np.maximum(copies - np.bincount(self.routes.demand, self.share, len(copies)), 0.0)

    def built(self, problem: Problem) -> Ints:
        """The numbers of the `problem.candidates` that it builds."""
        if not len(problem.candidates):
            return problem.candidates.link
        route, candidate = self.routes.candidates_used(problem)
        return np.unique(candidate[self.share[route] > 0])

    def totals(self, problem: Problem) -> tuple[Floats, Floats]:
        """Where it stands on each of `problem.limits`, and on each of `problem.loads`."""
        count, candidates = len(problem.sites.node), problem.candidates
        is_open = np.bincount(self.sites, minlength=count).astype(np.float64)
        limits, loads = (
            t.matrix(count) @ is_open for t in (problem.limits.terms, problem.loads.when_open)
        )
        if len(candidates):
            limits += problem.link_terms() @ np.bincount(self.built(problem), None, len(candidates))
        if len(loads):
            loads += self.share @ self.routes.load_use(problem)
        return limits, loads

    def fits(self, problem: Problem, tolerance: float = _TOLERANCE) -> bool:
        """Whether it obeys every folded-in rule, within a share of each limit or of 1."""
        return self._is_allowed(problem) and all(
            (used <= most + tolerance * np.maximum(abs(most), 1.0)).all()
            for used, most in self._sides(problem)
        )

    def _is_allowed(self, problem: Problem) -> bool:
        sites, routes = problem.sites, self.routes
        is_open = np.bincount(self.sites, minlength=len(sites.node)) > 0
        return bool(
            ((sites.required <= is_open) & (is_open <= sites.allowed)).all()
            and len(np.unique(sites.node[self.sites])) == len(self.sites)
            and is_open[routes.site[self.share > 0]].all()
            and (problem.split or np.isin(self.share.round(9), (0, 1)).all())
            and np.isfinite(problem._rule_score(routes.demand, routes.site)).all()
            and routes.are_allowed(problem).all()
        )

    def _sides(self, problem: Problem) -> Iterator[tuple[Floats, Floats]]:
        demands, sites, routes = problem.demands, problem.sites, self.routes
        yield self.unserved(problem)[np.isinf(demands.penalty)], np.zeros(1)
        yield (
            np.bincount(routes.demand, self.share, len(demands.node)).astype(np.float64),
            demands.copies,
        )
        capacities = sites.compute, sites.network, problem.passage_room()
        yield from zip(self.loads(problem), capacities, strict=True)
        pair = np.unique(routes.demand << 32 | routes.site, return_inverse=True)[1]
        yield np.bincount(pair, self.share).astype(np.float64), np.ones(1)
        limits, loads = self.totals(problem)
        yield from ((limits, problem.limits.upper), (-limits, -problem.limits.lower))
        yield loads, problem.loads.upper
        route, failure = routes.exposures(problem)
        keys, at = np.unique(routes.demand[route] << 32 | failure, return_inverse=True)
        yield np.bincount(at, self.share[route]).astype(np.float64), demands.copies[keys >> 32] - 1

    def score(self, problem: Problem) -> float:
        """The score with all folded-in rules. It does not say whether the plan is valid."""
        penalty = problem.demands.penalty
        optional = np.isfinite(penalty)
        return float(
            problem.sites.score[self.sites].sum()
            + (self.share * self.routes.score(problem)).sum()
            + (penalty[optional] * self.unserved(problem)[optional]).sum()
            + problem.candidates.score[self.built(problem)].sum()
        )
