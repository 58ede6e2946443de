"""The best plan and bound of a run, wherever they came from."""

import math

import attrs

from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._placement.placement import Placement
from edgeon._plugins.rules import Rules
from edgeon._problem.plan import Plan
from edgeon._solve.naming import to_solution
from edgeon._verify.judged import judgement

_BLACK_BOX_HOOKS = "edgeon_plan_cost", "edgeon_check_plan"


@attrs.define
class Incumbent:
    """Follows the placement's own best plan, and copies it out only when asked."""

    scenario: Scenario
    rules: Rules
    score: float = math.inf
    bound: float | None = None
    history: list[tuple[float, float]] = attrs.Factory(list)
    is_paused: bool = False
    refused: int = 0
    """The plans that were offered and break a rule of version 2."""
    _plan: Plan | None = None
    _holder: Placement | None = None

    @property
    def is_judged(self) -> bool:
        return any(self.rules.implementing(hook) for hook in _BLACK_BOX_HOOKS)

    def judge(self, plan: Plan) -> tuple[float, list[str]]:
        """The money that black-box rules add to the plan, and their objections."""
        charged, objections = judgement(self.scenario, to_solution(self.scenario, plan), self.rules)
        return sum(charged.values()), objections

    def follow(self, placement: Placement, seconds: float) -> None:
        best = placement.state.best
        if not self.is_paused and best.faults == 0 and self._is_beaten_by(best.score):
            self._note(best.score, seconds)
            self._plan, self._holder = None, placement

    def take(self, plan: Plan, score: float, seconds: float) -> bool:
        if better := self._is_beaten_by(score):
            self._note(score, seconds)
            self._plan, self._holder = plan, None
        return better

    def prefer(self, plan: Plan) -> None:
        """In place of the best, which scores the same."""
        self._plan, self._holder = plan, None

    def plan(self) -> Plan | None:
        if self._plan is None and self._holder is not None:
            self._plan, self._holder = self._holder._best_plan(), None
        return self._plan

    def solution(self) -> Solution | None:
        return None if (plan := self.plan()) is None else to_solution(self.scenario, plan)

    def _is_beaten_by(self, score: float) -> bool:
        """A tie goes to the earlier plan, which may be the user's start."""
        return score < self.score - 1e-12 * abs(score) if math.isfinite(score) else False

    def _note(self, score: float, seconds: float) -> None:
        self.score = score
        # Points within 2% of one another in time look the same on a chart.
        if len(self.history) > 1 and seconds < 1.02 * self.history[-2][0] + 0.01:
            self.history.pop()
        self.history.append((round(seconds, 3), score))
