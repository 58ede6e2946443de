"""What the steps of a rollout share: the clock, the one-period search, and the best so far."""

import math
import pickle
from collections.abc import Callable, Sequence
from itertools import count, repeat

import attrs
import numpy as np

from edgeon._analysis.homes import Homes
from edgeon._model.errors import NoPlanError
from edgeon._model.solution import OPTIMAL_GAP, Solution
from edgeon._plugins.setup import Setup
from edgeon._problem.arrays import Ints
from edgeon._problem.question import Question
from edgeon._rollout.assets import Assets
from edgeon._rollout.questions import Questions
from edgeon._rollout.spec import RolloutSpec
from edgeon._rollout.timetable import excess
from edgeon._solve.aims import Aim
from edgeon._solve.clock import Clock
from edgeon._solve.progress import Progress
from edgeon._solve.run import Request, run
from edgeon._verify.verifier import verify

NO_GAP = "There is no certified gap"
_PASSED_ON = "compiling", "interrupted"
_OVERRUN = 1.5


class OutOfTime(Exception):
    """The time is up, or the gap proven, and there is a rollout in hand."""


@attrs.frozen(kw_only=True)
class Terms:
    """How long to search, and for what."""

    seed: int = 0
    deadline: float | None = None
    gap: float = 0.0
    wants_bound: bool = True


class RolloutSession:
    def __init__(
        self,
        spec: RolloutSpec,
        setup: Setup,
        terms: Terms,
        observer: Callable[[Progress], None] | None,
    ) -> None:
        self.spec, self.setup, self.terms, self._observer = spec, setup, terms, observer
        self.clock = Clock(on_compile=lambda: None, on_interrupt=lambda: None)
        self.rng = np.random.default_rng(terms.seed)
        self.assets = Assets(spec, setup.rules)
        self.questions = Questions(spec, self.assets)
        self.best: tuple[Solution, ...] = ()
        self.total, self.bound = math.inf, -math.inf
        self.year_by_year: float | None = None
        self.period_bounds = np.full(len(spec), -math.inf)
        """By period: its term of the bound."""
        self.preferred_states = [0 * self.assets.start] * len(spec)
        """By period: the state that it would choose on its own."""
        self.has_looked_ahead = False
        self.is_hopeless = False
        """Whether it is proven that there is no rollout."""
        self.history: list[tuple[float, float]] = []
        self.notes: list[str] = []
        self.failure: tuple[int, NoPlanError] | None = None
        """The last search that found no plan."""
        self._answers: dict[tuple[int, bytes], Solution] = {}
        self.stage, self._searches, self._overhead = "preparing", 0, 0.0

    @property
    def seconds_left(self) -> float | None:
        deadline = self.terms.deadline
        return None if deadline is None else max(0.0, deadline - self.clock.seconds())

    @property
    def is_proven(self) -> bool:
        gap = max(self.terms.gap, 0.8 * OPTIMAL_GAP)
        return math.isfinite(self.bound) and self.total - self.bound <= gap * abs(self.bound) + 1e-9

    def pace(self, share: float, searches: float, most: float = math.inf) -> float | None:
        """Seconds for each of so many searches, which get a share of the time that is left."""
        left = self.seconds_left
        return None if left is None else min(share * left / searches, most)

    def search(
        self,
        period: int,
        question: Question,
        seconds: float | None,
        start: Solution | None = None,
        near: Solution | Homes | None = None,
    ) -> Solution | None:
        """A verified plan, whose objective has the bound on the question in money.

        Where moves have a cost, demands without a home are at home `near`.
        """
        if (left := self.seconds_left) is not None and seconds is not None:
            seconds = min(seconds, left)
        if self.best and (self.is_proven or (left is not None and left <= self._overhead)):
            raise OutOfTime
        scenario = self.spec.scenario_near(period, near, start)
        # A search by schedule would mostly find the same again.
        key = period, pickle.dumps((question, [demand.home for demand in scenario.demands]))
        if key in self._answers:
            return self._answers[key]
        self._searches, began = self._searches + 1, self.clock.seconds()
        stage = f"{self.stage}: {self.spec.periods[period].id}"
        request = Request(
            scenario=scenario,
            setup=self.setup,
            objective="cost",
            aim=Aim(question, self.questions.unit),
            seed=int(self.rng.integers(2**32)),
            time_limit=seconds,
            start=start,
            observer=lambda now: self.report(now.stage if now.stage in _PASSED_ON else stage),
        )
        try:
            plan = run(request)
        except NoPlanError as error:
            self.failure = period, error
            return None
        if plan.run.ended_by == "interrupt":
            raise KeyboardInterrupt
        for note in plan.notes:
            if note.startswith(NO_GAP) and self.terms.wants_bound:
                self.note(note)
        if seconds is None:
            self._answers[key] = plan
        else:
            # A search that overran shows the least that any takes.
            took = self.clock.seconds() - began
            self._overhead = took if took > _OVERRUN * seconds else 0.0
        return plan

    def state_of(self, plan: Solution) -> Ints:
        return self.assets.state_of(plan.sites, plan.built_links)

    def total_of(self, plans: Sequence[Solution]) -> float:
        """Of verified plans. Infinite if they break a rule of rollouts."""
        spec, assets, states = self.spec, self.assets, list(map(self.state_of, plans))
        if excess(spec, assets, assets.start, states).any():
            return math.inf
        spent = np.array(list(map(assets.spending, count(), (assets.start, *states), states)))
        metrics = [plan.metrics for plan in plans]
        if spec.has_moves:
            # Each was made for homes that the plan before it may no longer give.
            scenarios = map(spec.scenario_near, count(), (None, *plans), plans)
            verdicts = map(verify, scenarios, plans, repeat(self.setup.rules))
            metrics = [verdict.metrics for verdict in verdicts]
        return float(spec.discounts[:-1] @ (spent + [m.cost - m.investment for m in metrics]))

    def offer(self, plans: Sequence[Solution] | None) -> bool:
        if plans is None or not (total := self.total_of(plans)) < self.total - 1e-9 * abs(total):
            return False
        self.best, self.total = tuple(plans), total
        self.history.append((round(self.clock.seconds(), 3), total))
        return True

    def claim_period_bound(self, period: int, period_bound: float) -> None:
        self.period_bounds[period] = max(self.period_bounds[period], period_bound)
        self.claim_bound(float(self.period_bounds.sum()))

    def claim_bound(self, bound: float) -> None:
        if self.terms.wants_bound and math.isfinite(bound):
            self.bound = max(self.bound, bound)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def report(self, stage: str | None = None) -> None:
        if self._observer is not None:
            seconds, deadline = self.clock.seconds(), self.terms.deadline
            done = seconds / deadline if deadline else self._searches / (6 * len(self.spec))
            self._observer(
                Progress(
                    stage=stage or self.stage,
                    fraction=min(1.0, done),
                    seconds=seconds,
                    score=self.total if self.best else None,
                    bound=self.bound if math.isfinite(self.bound) else None,
                    objective="cost",
                )
            )
