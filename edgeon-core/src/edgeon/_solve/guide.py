"""A run's relaxations: they give its bound, and show the search where to look."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.dive import Dive
from edgeon._bound.relaxation import Relaxation
from edgeon._bound.whole import small_sites
from edgeon._parallel.executor import Executor
from edgeon._problem.plan import Routes
from edgeon._problem.problem import Floats, Problem
from edgeon._reduction.budget import Budget
from edgeon._reduction.expansion import fitted
from edgeon._reduction.fit import suits_bound, suits_search
from edgeon._reduction.relaxation import MatrixRelaxation
from edgeon._reduction.relocation import Client, Relocation
from edgeon._solve.reporter import Reporter
from edgeon._solve.workshop import Workshop

_SHARE_OF_TIME, _LEAST_SECONDS = 0.2, 0.6
_SITES_TO_START_FROM, _LIKELY = 12, 0.01
# Without a time limit, work is counted and not timed, so that a seed repeats.
_STEPS, _PIVOTS, _MOST_DEMANDS_FOR_PIVOTS = 400, 6000, 200
_SECONDS_FOR_PIVOTS = 5.0
# Where whole demands matter, the bound with shares gets this part of the time.
_SHARE_DIVISIBLE, _STEPS_PER_DEMAND = 0.45, 5
_DIVES, _MOST_DEMANDS_TO_DIVE_AGAIN = 2, 400
_MOST_STEPS, _LEAST_STEPS_FOR_A_HINT, _MATRIX_EFFORT = 2500, 60, 0.5


class Guide:
    """The cost matrix serves where it suits and no link fills up, and listed routes elsewhere."""

    def __init__(
        self, problem: Problem, rng: np.random.Generator, workshop: Workshop, reporter: Reporter
    ) -> None:
        self._problem, self._rng = problem, rng
        self._workshop, self._reporter = workshop, reporter
        self._relocation: Relocation | None = None
        self._relaxation: Relaxation | None = None
        self._matrix_suits = suits_search(problem)
        self.openness: Floats | None = None
        self.has_bounded = False

    @property
    def is_faithful(self) -> bool:
        """Whether the cost matrix describes the problem well, as far as is known."""
        return self._matrix_suits and (self._relocation is None or self._relocation.is_faithful)

    def close(self) -> None:
        self._relocation = self._relaxation = None

    def relocate(self, client: Client, budget: Budget, executor: Executor | None) -> None:
        if self._matrix_suits:
            self._with_matrix(lambda relocation: relocation.run(client, budget, executor))

    def find_bound(self, client: Client, budget: Budget) -> None:
        """Take a fifth of the run's time, or a counted effort."""
        self.has_bounded = True
        problem, reporter = self._problem, self._reporter
        sites, demands, stage = problem.sites, problem.demands, reporter.stage
        if not len(demands.node) or not sites.allowed.any():
            gainful = sites.required | (sites.allowed & (sites.score < 0))
            client.claim_bound(sites.score[gainful].sum() + demands.penalty @ demands.copies)
            return
        reporter.enter("finding a bound")
        if budget.deadline is not None:
            end = min(budget.began + _SHARE_OF_TIME * budget.deadline, budget.deadline)
            if len(demands.node) <= _MOST_DEMANDS_FOR_PIVOTS:
                end = max(end, min(budget.began, budget.deadline) + _LEAST_SECONDS)
            budget = attrs.evolve(budget, deadline=end)
        if self._relocation is None and suits_bound(problem):
            self._survey(client, budget)
        is_small = len(demands.node) <= _MOST_DEMANDS_FOR_PIVOTS
        if (is_small or not self.is_faithful) and not budget.is_over():
            self._over_routes(client, budget, is_small)
        reporter.enter(stage)

    def dive(self, client: Client, budget: Budget) -> None:
        problem, placement = self._problem, self._workshop.placement
        if not problem.split or not len(problem.demands.node) or not problem.sites.allowed.any():
            return

        def should_stop() -> bool:
            return budget.spent(0.0) >= 1

        if (relaxation := self._relaxation) is None:
            relaxation = Relaxation(problem, placement.routes(sites=_SITES_TO_START_FROM))
            relaxation.tighten(lambda: 3 * budget.spent(0.0), _STEPS, 0)
        dive = Dive(relaxation, placement.routes())
        dive.tighten_bound(should_stop)
        client.claim_bound(relaxation.bound)
        dives = _DIVES if len(problem.demands.node) <= _MOST_DEMANDS_TO_DIVE_AGAIN else 1
        for done in range(3 * dives):
            if should_stop() or (done >= dives and math.isfinite(client.best_score)):
                return
            plan = dive.plan(self._rng, should_stop, lambda: budget.seconds_left)
            if plan is not None and (plan := fitted(problem, plan)) is not None:
                client.offer(plan)

    def _survey(self, client: Client, budget: Budget) -> None:
        if budget.deadline is None:
            budget = attrs.evolve(budget, effort=_MATRIX_EFFORT)
        elif not self._matrix_suits:
            # Listed routes get the other half.
            budget = attrs.evolve(budget, deadline=budget.deadline - budget.seconds_left / 2)
        self._with_matrix(lambda it: it.survey(client, budget, with_plan=self._matrix_suits))

    def _with_matrix(self, work: Callable[[Relocation], None]) -> None:
        if self._relocation is None:
            relaxation = MatrixRelaxation(self._problem, self._reporter.report)
            self._relocation = Relocation(self._problem, relaxation, self._rng)
        relaxation = self._relocation.relaxation
        steps = relaxation.ascent.steps
        work(self._relocation)
        if self._relaxation is None and (self.openness is None or relaxation.ascent.steps != steps):
            self.openness = relaxation.ascent.openness.copy()
            self._workshop.learn(relaxation.favoured_routes)

    def _over_routes(self, client: Client, budget: Budget, is_small: bool) -> None:
        routes = self._workshop.placement.routes(sites=_SITES_TO_START_FROM)
        if budget.is_over() and not is_small:
            return  # Listing took the time.
        self._relaxation = relaxation = Relaxation(self._problem, routes)

        def spent() -> float:
            client.claim_bound(relaxation.bound)
            return budget.spent(0.0)

        has_small_sites = small_sites(self._problem).any()
        if budget.deadline is None:
            relaxation.tighten(spent, _STEPS, _PIVOTS * is_small)
        else:
            # A program of more demands is seldom solved in time, and steps then do more.
            has_time = is_small or budget.seconds_left > _SECONDS_FOR_PIVOTS
            share = _SHARE_DIVISIBLE if has_small_sites else 1.0
            relaxation.tighten(lambda: spent() / share, _MOST_STEPS, 10**9 * has_time)
        if has_small_sites and (gone := spent()) < 1:
            steps = _STEPS if budget.deadline is None else _MOST_STEPS
            steps = min(steps, _STEPS_PER_DEMAND * len(self._problem.demands.node))
            relaxation._keep_whole(lambda: (spent() - gone) / (1 - gone), steps)
        client.claim_bound(relaxation.bound)
        is_better = relaxation.bound >= (
            self._relocation.relaxation.bound if self._relocation else -math.inf
        )
        if relaxation.is_solved or (relaxation.steps >= _LEAST_STEPS_FOR_A_HINT and is_better):
            self.openness = relaxation.openness
        self._workshop.learn(lambda: _to_likely_sites(relaxation))


def _to_likely_sites(relaxation: Relaxation) -> Routes:
    routes = relaxation.routes
    return routes.take(np.flatnonzero(relaxation.openness[routes.site] > _LIKELY))
