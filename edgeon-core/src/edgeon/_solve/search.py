"""What an explorer is given."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from edgeon._bound.rebalance import rebalanced
from edgeon._model.errors import InputError
from edgeon._model.solution import OPTIMAL_GAP
from edgeon._placement.compiled_strategy import CompiledStrategy
from edgeon._placement.kernels import best, moves
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Floats
from edgeon._solve.session import Session

# A search with no valid plan yet may run this far over: a late plan is worth more than none.
_GRACE_SECONDS = 1.2


class Search:
    """A problem, a placement, a strategy, a seeded generator, a stopping rule and an observer."""

    def __init__(self, session: Session, deadline: float | None, nested: bool = False) -> None:
        self._session, self._deadline, self._nested = session, deadline, nested
        self._began = session.clock.seconds()
        self.scenario, self.problem = session.scenario, session.problem
        self.placement, self.rng = session.placement, session.rng

    @property
    def seconds_left(self) -> float | None:
        """None without a time limit. The explorer must then end by a schedule of its own."""
        if self._deadline is None:
            return None
        return max(0.0, self._deadline - self._session.clock.seconds())

    @property
    def is_compiled(self) -> bool:
        """False if every move passes through Python, for the strategy or for a black-box rule."""
        session = self._session
        compiled = isinstance(session.setup.strategy, CompiledStrategy)
        return compiled and not self.placement.state.judge_address

    @property
    def best(self) -> Plan | None:
        """The best valid plan so far."""
        self._session.catch_up()
        return self._session.incumbent.plan()

    @property
    def best_score(self) -> float:
        """Its score, with every rule; infinite if there is none."""
        self._session.catch_up()
        return self._session.incumbent.score

    @property
    def bound(self) -> float | None:
        """The highest lower bound so far."""
        return self._session.incumbent.bound

    @property
    def openness(self) -> Floats | None:
        """How far each site is open in the relaxation that gave the bound: a hint.

        None until there has been a first plan and a call of `should_stop`, and without a bound.
        """
        return self._session.openness

    def should_stop(self, fraction: float = 0.0) -> bool:
        """Ask often. `fraction` is how much of its schedule the explorer has done."""
        session = self._session
        score, session.clock.can_wind_up = self.best_score, True
        if session.once_there_is_a_plan and math.isfinite(score):
            errand, session.once_there_is_a_plan = session.once_there_is_a_plan, None
            errand()
        bound, now = session.incumbent.bound, session.clock.seconds()
        if self._deadline is not None:
            fraction = (now - self._began) / max(self._deadline - self._began, 1e-9)
        if not self._nested:
            session.fraction = max(session.fraction, fraction)
        session.report()
        empty_handed = math.isinf(score) and self.placement.state.best.faults > 0
        grace = _GRACE_SECONDS if empty_handed else 0.0
        late = self._deadline is not None and now >= self._deadline + grace
        session.ran_out_of_time |= late and not self._nested
        proven = bound is not None and score - bound <= 0.1 * OPTIMAL_GAP * abs(bound)
        will_do = session.first_plan_will_do and math.isfinite(score)
        return late or proven or will_do or session.clock.interrupted

    def complete(self) -> float:
        """Have the strategy finish the placement. Returns its score, or infinity if invalid."""
        state = self.placement.state
        self._session.connect_strategy()
        moves.mend_limits(state)
        self._session.run_strategy()
        return self._judged_score()

    def rebalance(self) -> None:
        """Keep the placement's open sites, and give it the best shares that they allow.

        It does nothing where demands may not be split. This ends any move.
        """
        if self.problem.split:
            placement, routes = self.placement, self.placement._routes_to_open_sites()
            placement.load(
                rebalanced(self.problem, placement.plan(), routes, self.rng, self.should_stop)
            )

    def offer(self, plan: Plan | None = None) -> bool:
        """Keep a plan, or else the placement as it stands, if it is valid and the best so far.

        A Plan from elsewhere is trusted to fit all capacities; the verifier has the last word.
        """
        session, before = self._session, self.best_score
        if plan is None:
            self._judged_score()
            best.keep_if_best(self.placement.state)
            return self.best_score < before
        short = plan.unserved(self.problem)[np.isinf(self.problem.demands.penalty)]
        if (short > 5e-7).any():
            return False
        score = plan.score(self.problem)
        if session.incumbent.is_judged:
            money, violations = session.incumbent.judge(plan, score)
            score += math.inf if violations else money * self.problem.score_per_money
        return session.incumbent.take(plan, score, session.clock.seconds())

    @contextmanager
    def drafting(self, *, judged: bool = True) -> Iterator[None]:
        """Search without the run keeping what is found, if need be without black-box rules.

        The placement's best plan is forgotten on entry and on exit; its current one stays.
        """
        session, state = self._session, self.placement.state
        incumbent, judge = session.incumbent, state.judge_address
        was_paused = incumbent.is_paused
        session.catch_up()
        incumbent.plan()  # Copy it out before the placement forgets it.
        incumbent.is_paused, state.judge_address = True, judge * judged
        state.best.faults, state.extra, state.violations = math.inf, 0.0, 0
        try:
            yield
        finally:
            incumbent.is_paused, state.judge_address = was_paused, judge
            state.best.faults = math.inf

    def claim_bound(self, bound: float) -> None:
        """Promise that no plan of `problem`, over any routes, scores below `bound`."""
        self._session.claim_bound(bound)

    def note(self, text: str) -> None:
        """Tell the user something about the plan, in the summary and in the solution file."""
        if text not in self._session.notes:
            self._session.notes.append(text)

    def run(self, explorer: str, *, seconds: float | None = None, **parameters: Any) -> None:
        """Let another installed explorer search, for example for a plan to start from."""
        session = self._session
        try:
            other = session.setup.registry.component("explorer", explorer)
        except InputError as error:
            raise InputError(f"{session.setup.explorer_name} needs {explorer}. {error}") from None
        deadline = self._deadline
        if seconds is not None:
            deadline = min(session.clock.seconds() + seconds, deadline or math.inf)
        with session.blaming("explorer", explorer):
            other(**parameters).explore(Search(session, deadline, nested=True))
        session.catch_up()

    def implementing(self, hook: str) -> tuple[str, ...]:
        """The names of the active plugins that implement a hook."""
        return self._session.setup.rules.implementing(hook)

    def call_hook(self, name: str, **arguments: Any) -> Any:
        """Call a hook that the explorer's package declares, on the active plugins."""
        return self._session.setup.rules.call(name, **arguments)

    def _judged_score(self) -> float:
        state = self.placement.state
        moves.judge(state)
        self._session.catch_up()
        valid = self.placement.is_complete and not state.violations
        return state.score + state.extra if valid else math.inf
