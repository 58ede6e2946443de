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
        compute, network, arcs, nodes, _ = problem.capacities._families(
            problem.capacities.load(self)
        )
        return compute, network, np.append(arcs, nodes)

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
        capacities = problem.capacities
        return self._on_limits(problem), capacities._families(capacities.load(self))[-1]

    def _on_limits(self, problem: Problem) -> Floats:
        count, links = len(problem.sites.node), len(problem.candidates)
        total = problem.limits.terms.matrix(count) @ np.bincount(self.sites, None, count)
        if links:
            total += problem.link_terms() @ np.bincount(self.built(problem), None, links)
        return np.asarray(total)

    def fits(self, problem: Problem, tolerance: float = _TOLERANCE) -> bool:
        """Whether it obeys every folded-in rule, within a share of each limit or of 1."""
        return self._is_allowed(problem) and all(
            (used <= most + tolerance * np.maximum(abs(most), 1.0)).all()
            for used, most in self._sides(problem)
        )

    def rounded(self, problem: Problem) -> "Plan | None":
        """From a solver's values. None if it breaks a rule by more than rounding can mend."""
        demands = problem.demands
        share = np.minimum(self.share, 1.0) if problem.split else self.share.round()
        kept = np.flatnonzero((share > 1e-9) & np.isin(self.routes.site, self.sites))
        routes, share = self.routes.take(kept), share[kept]
        served = np.bincount(routes.demand, share, len(demands.node))
        is_whole = served > demands.copies * (1 - np.where(np.isinf(demands.penalty), 1e-5, 1e-7))
        factor = np.where(is_whole, demands.copies / np.maximum(served, 0.5), 1.0)
        plan = Plan(sites=self.sites, routes=routes, share=share * factor[routes.demand])
        return plan if plan.fits(problem) else None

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
        demands, routes = problem.demands, self.routes
        yield self.unserved(problem)[np.isinf(demands.penalty)], np.zeros(1)
        yield (
            np.bincount(routes.demand, self.share, len(demands.node)).astype(np.float64),
            demands.copies,
        )
        yield problem.capacities.load(self), problem.capacities.limit
        pair = np.unique(routes.demand << 32 | routes.site, return_inverse=True)[1]
        yield np.bincount(pair, self.share).astype(np.float64), np.ones(1)
        limits = self._on_limits(problem)
        yield from ((limits, problem.limits.upper), (-limits, -problem.limits.lower))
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
