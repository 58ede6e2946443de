"""Core's own steps for one problem, and which of them a call asks for."""

import math
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from edgeon._engine import bounding, relocation
from edgeon._engine.annealing import Annealing
from edgeon._engine.context import Context, Record
from edgeon._engine.diving import diving
from edgeon._engine.parts import Parts
from edgeon._engine.scheduler import Allowance, Slices, Step, schedule
from edgeon._parallel.executor import Executor
from edgeon._problem.arrays import Floats
from edgeon._problem.problem import Problem
from edgeon._problem.routes import Routes

# At an effort of 1.
_WORK, _GROWTH_WITH_DEMANDS, _LEAST_WORK = 1.5e6, 0.85, 4e7
_MORE_ON_ROUTES, _MORE_FOR_FEW_COPIES = 800, 3000
# Below this gap, the plans of a faithful matrix need no other search.
_NEAR = 0.03
# Below this gap, annealing works alone for a while. With more demands than this it always does,
# since other searches take long to list their routes. So it does where they would only make drafts.
_FAIR, _WORK_ALONE, _MANY_DEMANDS = 0.06, 6e5, 2500
# In demands. Routes take much memory, so workers take large networks in several turns.
_LEAST_PART, _LEAST_PART_OF_MATRIX, _LARGEST_PART = 4000, 15_000, 15_000
# A bound rises smoothly, so its rate says more of its future than that of a search for plans.
_DOUBT_OF_BOUND = 0.15
_LIKELY, _WORK_TO_DIVE = 0.01, 1200


class Engine:
    """Each call goes on from where the last one ended. The problem has demands and sites."""

    def __init__(
        self, problem: Problem, rng: np.random.Generator, record: Record, tick: Callable[[], object]
    ) -> None:
        self.context = context = Context(problem, rng, record, tick)
        demands = len(problem.demands.node)
        self._over_matrix = Step(bounding.over_matrix(context))
        self._over_routes = Step(bounding.over_routes(context))
        self._over_routes._doubt *= _DOUBT_OF_BOUND
        self._bounds = self._over_matrix, self._over_routes
        self._relocation = Step(relocation.Relocation(context).slices())
        self._annealing = Step(Annealing(context).slices())
        self._planners = (
            self._relocation,
            Step(relocation.exact(context)),
            self._annealing,
            Step(diving(context), _WORK_TO_DIVE * demands**2),
        )
        self._shared: Step | None = None

    @property
    def usual_work(self) -> float:
        """That of a search without a time limit."""
        context, demands = self.context, len(self.context.problem.demands.node)
        more = _MORE_ON_ROUTES if context.has_many_copies else _MORE_FOR_FEW_COPIES
        work = _LEAST_WORK + _WORK * demands**_GROWTH_WITH_DEMANDS
        return float(work + more * demands * min(demands, 1000) * (not context.suits_matrix))

    @property
    def openness(self) -> Floats | None:
        """How far each site is open in the better relaxation, once that has settled."""
        context = self.context
        if context.routes is not None and context.has_settled():
            return context.routes.openness[: len(context.problem.sites.node)].copy()
        return context.matrix.openness.copy() if context.matrix else None

    def favoured_routes(self) -> Routes:
        """To the sites of `openness`."""
        context, openness = self.context, self.openness
        if openness is None:
            return Routes.none()
        if context.routes is not None and context.routes.rounds:
            return context.routes.favoured_routes(openness > _LIKELY, 20)
        assert context.matrix is not None
        return context.matrix.favoured_routes()

    def search(self, allowance: Allowance, others: Sequence[Step] = ()) -> None:
        """All steps. The `others` wait while core's own do well."""
        context = self.context
        if self._shared is not None:
            self._run([self._shared], allowance)
            if math.isfinite(context.record.best_score):
                return
            context.has_drafted = False
        later = [Step(self._after_own(step.slices), step.first_work) for step in others]

        def is_owed() -> bool:
            is_untried = bool(later) and not later[0]._has_begun and not context.has_drafted
            if context.is_plan_owed or (is_untried and math.isinf(context.record.best_score)):
                return True
            # However small the effort, the bound gets its first steps.
            return not (self._has_bound() or allowance.is_over())

        context.allowance = allowance
        steps = self._over_matrix, *later, *self._planners, self._over_routes
        schedule(steps, allowance, self._gap, is_owed)

    def bound(self, allowance: Allowance) -> None:
        """For an explorer that makes its own plans."""
        context = self.context
        has_drafted, context.has_drafted = context.has_drafted, True
        if context.suits_matrix and not has_drafted:
            self._run([self._over_matrix], allowance, until=lambda: context.is_matrix_settled)
            # No plan of the matrix can show whether links fill.
            context.is_faithful = self._is_near()
        self._run(self._bounds, allowance)
        context.has_drafted = has_drafted

    def relocate(self, allowance: Allowance) -> None:
        if self._shared is not None and self.context.suits_matrix:
            self._run([self._shared], allowance)
        elif self.context.suits_matrix:
            self._run([self._relocation, self._over_matrix], allowance)

    def dive(self, allowance: Allowance) -> None:
        context = self.context
        context.is_faithful, context.has_drafted = False, True
        step = Step(diving(context, always=True))
        self._run([step, *self._bounds], allowance, until=lambda: step._is_spent)

    def share_among(self, executor: Executor, gap: float) -> bool:
        """From now on, workers take parts of the network. False if it is too small to gain."""
        context, demands = self.context, len(self.context.problem.demands.node)
        least = _LEAST_PART_OF_MATRIX if context.suits_matrix else _LEAST_PART
        if (count := min(executor.workers, demands // least)) < 2:
            return False
        if not context.suits_matrix:
            count *= math.ceil(demands / count / _LARGEST_PART)
        parts = Parts(context, executor, count, gap, Engine)
        self._shared = Step(parts.rounds(self.usual_work))
        return True

    def _has_bound(self) -> bool:
        if self.context.suits_matrix:
            return self._over_matrix._has_begun
        return self.context.has_settled() or self._over_routes._is_spent

    def _gap(self) -> float:
        return self.context.record.best_score - self.context.certificate.bound

    def _is_near(self) -> bool:
        return self._gap() <= _NEAR * abs(self.context.certificate.bound)

    def _run(
        self, steps: Sequence[Step], allowance: Allowance, until: Callable[[], bool] = bool
    ) -> None:
        context = self.context
        context.allowance = allowance
        ending = attrs.evolve(allowance, is_met=lambda: until() or allowance.is_met())
        schedule(steps, ending, self._gap, lambda: context.is_plan_owed)

    def _is_doing_well(self) -> bool:
        """Whether other steps would only take time from core's own."""
        context = self.context
        if context.trusts_matrix:
            is_promising = self._is_near() or not context.is_matrix_settled
            return context.is_plan_owed or (is_promising and not self._relocation._is_spent)
        if not context.has_many_copies or self._annealing._is_spent:
            return False
        has_plan, demands = (
            math.isfinite(context.record.best_score),
            len(context.problem.demands.node),
        )
        if demands > _MANY_DEMANDS or context.problem.needs_finishing:
            return has_plan or not self._annealing._has_begun
        is_fair = self._gap() <= _FAIR * abs(context.certificate.bound)
        return is_fair and self._annealing._work < _WORK_ALONE * demands

    def _after_own(self, slices: Slices) -> Slices:
        while True:
            if self._is_doing_well():
                yield None
            elif (work := next(slices, math.inf)) != math.inf:
                yield work
            else:
                return
