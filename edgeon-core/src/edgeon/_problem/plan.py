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
    standbys: Routes | None = None
    """By flow; the site is -1 where it has none. Core adds them to a plan that is offered."""

    def take(self, flows: Ints) -> "Plan":
        """The same sites with only the given flows."""
        standbys = None if self.standbys is None else self.standbys.take(flows)
        routes, share = self.routes.take(flows), self.share[flows]
        return Plan(sites=self.sites, routes=routes, share=share, standbys=standbys)

    def _ways(self) -> Routes:
        """The routes in use, those of standbys too."""
        used = self.routes.take(np.flatnonzero(self.share > 0))
        if (standbys := self.standbys) is None:
            return used
        return used + standbys.take(np.flatnonzero((standbys.site >= 0) & (self.share > 0)))

    def loads(self, problem: Problem) -> tuple[Floats, Floats, Floats]:
        """Compute and traffic by site, and traffic as in `Problem.passage_room`: their peaks."""
        compute, network, arcs, nodes, _ = problem.capacities._families(
            problem.capacities.peak(self)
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
        return np.unique(self._ways().candidates_used(problem)[1])

    def totals(self, problem: Problem) -> tuple[Floats, Floats]:
        """Where it stands on each of `problem.limits`, and on each of `problem.loads`."""
        capacities = problem.capacities
        return self._on_limits(problem), capacities._families(capacities.peak(self))[-1]

    def _on_limits(self, problem: Problem) -> Floats:
        count, links = len(problem.sites.node), len(problem.candidates)
        total = problem.limits.terms.matrix(count) @ np.bincount(self.sites, None, count)
        if links:
            total += problem.link_terms() @ np.bincount(self.built(problem), None, links)
        return np.asarray(total)

    def fits(self, problem: Problem, tolerance: float = _TOLERANCE) -> bool:
        """Whether it obeys every folded-in rule, within a share of each limit or of 1.

        Standbys are left to `Search.offer`.
        """
        return self._is_allowed(problem) and all(
            (used <= most + tolerance * np.maximum(abs(most), 1.0)).all()
            for used, most in self._sides(problem)
        )

    def rounded(self, problem: Problem) -> "Plan | None":
        """From a solver's values. None if it breaks a rule by more than rounding can mend."""
        demands = problem.demands
        share = np.minimum(self.share, 1.0) if problem.split else self.share.round()
        kept = np.flatnonzero((share > 1e-9) & np.isin(self.routes.site, self.sites))
        plan = attrs.evolve(self, share=share).take(kept)
        served = np.bincount(plan.routes.demand, plan.share, len(demands.node))
        is_whole = served > demands.copies * (1 - np.where(np.isinf(demands.penalty), 1e-5, 1e-7))
        factor = np.where(is_whole, demands.copies / np.maximum(served, 0.5), 1.0)
        plan = attrs.evolve(plan, share=plan.share * factor[plan.routes.demand])
        # A model may have left out some hours, for which `Search.offer` mends the plan.
        return (
            plan
            if plan.fits(attrs.evolve(problem, hours=None) if problem.hours else problem)
            else None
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
        demands, routes = problem.demands, self.routes
        yield self.unserved(problem)[np.isinf(demands.penalty)], np.zeros(1)
        yield (
            np.bincount(routes.demand, self.share, len(demands.node)).astype(np.float64),
            demands.copies,
        )
        capacities = problem.capacities
        yield (load := capacities.load(self)), (limit := capacities.limit)
        if problem.hours is not None:
            yield load + capacities._surge(self, np.isfinite(limit), limit - load)[0], limit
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
            + problem.constant
            + self._for_missing_standbys(problem)
        )

    def _for_missing_standbys(self, problem: Problem) -> float:
        if self.standbys is None or problem.standbys is None:
            return 0.0
        demand, rules = self.routes.demand, problem.standbys
        is_bare = (self.standbys.site < 0) & rules.is_shared[demand] & (self.share > 1e-7)
        return float(self.share[is_bare] @ rules.penalty[demand[is_bare]])
