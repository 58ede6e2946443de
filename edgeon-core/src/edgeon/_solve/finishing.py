"""From the drafts that searches offer, to plans that hold in every hour and have their standbys."""

import math

import attrs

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


def finished(scenario: Scenario, rules: Rules, problem: Problem, draft: Plan) -> Plan | None:
    """A plan that brings standbys of its own keeps them, if they hold."""
    if draft.standbys is not None and math.isfinite(draft.score(problem)) and draft.fits(problem):
        solution = attrs.evolve(to_solution(scenario, draft), objective=_ANY_COVERAGE)
        if verify(scenario, solution, rules):
            return draft
    draft = attrs.evolve(draft, standbys=None)
    # A plugin's constraints for a solver would not see the changes.
    may_change = not unhonoured(None, rules)
    plan = fitted(problem, draft) if may_change else draft if draft.fits(problem) else None
    if plan is None or problem.standbys is None:
        return plan
    plan = with_standbys(problem, plan, may_change=may_change)[0]
    return plan if plan is not None and plan.fits(problem) else None
