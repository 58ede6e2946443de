"""From the drafts that searches offer, to plans that hold in every hour and have their standbys."""

import math

import attrs

from edgeon._finish.reserves import Reserve
from edgeon._finish.spare_capacity import with_standbys
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Objective
from edgeon._plugins.honouring import unhonoured
from edgeon._plugins.rules import Rules
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._reduction.expansion import fitted
from edgeon._solve.naming import to_solution
from edgeon._verify.verifier import verify

# Under it the verifier lets demands go unserved, which the score then prices.
_ANY_COVERAGE = Objective(name="coverage", value=0.0)


@attrs.define
class Finisher:
    scenario: Scenario
    rules: Rules
    problem: Problem
    reserves: list[Reserve] = attrs.Factory(list)
    latest: Plan | None = None
    work: float = 0.0
    failures: int = 0

    def finished(self, draft: Plan) -> Plan | None:
        """A plan that brings standbys of its own keeps them, if they hold."""
        problem = self.problem
        if draft.standbys is not None and self._holds(draft):
            return draft
        draft = attrs.evolve(draft, standbys=None)
        # A plugin's constraints for a solver would not see the changes.
        may_change = not unhonoured(None, self.rules)
        plan = fitted(problem, draft) if may_change else draft if draft.fits(problem) else None
        if plan is not None and problem.standbys is not None:
            plan, reserves, work = with_standbys(problem, plan, may_change=may_change)
            self.reserves, self.work = self.reserves + reserves, self.work + work
            plan = plan if plan is not None and plan.fits(problem) else None
        self.latest, self.failures = plan, self.failures + (plan is None)
        return plan

    def _holds(self, plan: Plan) -> bool:
        if math.isinf(plan.score(self.problem)) or not plan.fits(self.problem):
            return False
        solution = attrs.evolve(to_solution(self.scenario, plan), objective=_ANY_COVERAGE)
        return bool(verify(self.scenario, solution, self.rules))
