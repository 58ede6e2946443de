"""What an explorer is given."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from edgeon._bound.rebalance import rebalanced
from edgeon._model.errors import InputError
from edgeon._placement.compiled_strategy import CompiledStrategy
from edgeon._placement.kernels import best, moves
from edgeon._placement.placement import Placement
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Floats
from edgeon._reduction.budget import Budget
from edgeon._solve.session import Session
from edgeon._solve.workshop import blaming

# A search may run this far over if it has no valid plan yet, or has hardly begun.
_GRACE_SECONDS, _LEAST_TURNS = 1.2, 40
# The bound waits until the explorer has had this share of the time.
_HEAD_START = 0.08


class Search:
    """A problem, a placement, a strategy, a seeded generator, a stopping rule and an observer."""

    def __init__(self, session: Session, deadline: float | None, nested: bool = False) -> None:
        self._session, self._deadline, self._nested = session, deadline, nested
        self._began, self._turns = session.clock.seconds(), 0
        self.scenario, self.problem = session.scenario, session.problem
        self.rng = session.rng

    @property
    def placement(self) -> Placement:
        """The plan in the making. Its routes are listed when it is first asked for."""
        return self._session.workshop.placement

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
        return self._session.best

    @property
    def best_score(self) -> float:
        """Its score, with every rule; infinite if there is none."""
        return self._session.best_score

    @property
    def bound(self) -> float | None:
        """The highest lower bound so far."""
        return self._session.incumbent.bound

    @property
    def openness(self) -> Floats | None:
        """How far each site is open in the relaxation that gave the bound: a hint.

        It is None until there is a bound. Ask between moves: the bound may be worked out then,
        and the sites that it favours join the placement's lists.
        """
        # A short search by another explorer is a head start, and the bound would take it all.
        left, deadline = self.seconds_left, self._session.goal.deadline
        if left is None or deadline is None or left > _HEAD_START * deadline:
            self._find_bound()
        return self._session.guide.openness

    def should_stop(self, fraction: float = 0.0) -> bool:
        """Ask often. `fraction` is how much of its schedule the explorer has done."""
        session, deadline = self._session, self._deadline
        has_plan, session.clock.can_wind_up = math.isfinite(self.best_score), True
        if has_plan and self._is_time_for_bound() and not session.is_done():
            self._find_bound()
        now, self._turns = session.clock.seconds(), self._turns + 1
        if deadline is not None:
            fraction = (now - self._began) / max(deadline - self._began, 1e-9)
        if not self._nested:
            session.reporter.fraction = max(session.reporter.fraction, fraction)
        grace = 0.0
        if not has_plan and not (session.workshop.is_in_use and self._holds_a_draft()):
            grace = _GRACE_SECONDS
        elif self._turns <= _LEAST_TURNS and deadline is not None and deadline - self._began < 0.5:
            grace = _GRACE_SECONDS / 2 * (not self._nested)
        # The run's own explorer goes on, since it may be able to say what is in the way.
        if self._nested and session.goal.is_hopeless(session.incumbent):
            return True
        return session.is_done() or (deadline is not None and now >= deadline + grace)

    def relocate(self, effort: float = 1.0, *, seconds: float | None = None) -> bool:
        """Choose sites on a cost matrix, guided by the relaxation, and offer the plans found.

        It ends after `effort` times its usual work, after `seconds`, or when it stalls, and goes
        on from there when it is called again. The placement's plan stays as it is. It returns
        False where a matrix does not describe the problem well, so that plans need more work,
        and does nothing while `drafting`.
        """
        session = self._session
        if session.incumbent.is_paused:
            return False
        session.guide.relocate(session, self._budget(seconds, effort), session.executor)
        return session.guide.is_faithful

    def dive(self, *, seconds: float | None = None) -> None:
        """Round the relaxation over routes by linear programming, and offer the plans found.

        It suits sites that few demands fill. It does nothing where demands may not be split,
        or while `drafting`.
        """
        if not self._session.incumbent.is_paused:
            self._find_bound()
            self._session.guide.dive(self._session, self._budget(seconds))

    def complete(self) -> float:
        """Have the strategy finish the placement. Returns its score, or infinity if invalid."""
        state = self.placement.state
        moves.mend_limits(state)
        self._session.workshop.run_strategy()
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
        if plan is not None:
            return self._session.offer(plan)
        before = self.best_score
        self._judged_score()
        best.keep_if_best(self.placement.state)
        return self.best_score < before

    @contextmanager
    def drafting(self, *, judged: bool = True) -> Iterator[None]:
        """Search without the run keeping what is found, if need be without black-box rules.

        The placement's best plan is forgotten on entry and on exit; its current one stays.
        """
        session, state = self._session, self.placement.state
        incumbent, judge = session.incumbent, state.judge_address
        was_paused = incumbent.is_paused
        session.workshop.catch_up()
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
        self._session.reporter.note(text)

    def run(self, explorer: str, *, seconds: float | None = None, **parameters: Any) -> None:
        """Let another installed explorer search, for example for a plan to start from."""
        session = self._session
        try:
            other = session.setup.registry.component("explorer", explorer)
        except InputError as error:
            raise InputError(f"{session.setup.explorer_name} needs {explorer}. {error}") from None
        deadline = self._budget(seconds).deadline
        with blaming("explorer", explorer):
            other(**parameters).explore(Search(session, deadline, nested=True))
        session.workshop.catch_up()

    def implementing(self, hook: str) -> tuple[str, ...]:
        """The names of the active plugins that implement a hook."""
        return self._session.setup.rules.implementing(hook)

    def call_hook(self, name: str, **arguments: Any) -> Any:
        """Call a hook that the explorer's package declares, on the active plugins."""
        return self._session.setup.rules.call(name, **arguments)

    def _budget(self, seconds: float | None = None, effort: float = math.inf) -> Budget:
        session, deadline = self._session, self._deadline
        now = session.clock.seconds()
        if seconds is not None:
            deadline = min(now + seconds, math.inf if deadline is None else deadline)

        def is_done() -> bool:
            if self._deadline is not None and not self._nested:
                gone = session.clock.seconds() - self._began
                session.reporter.fraction = gone / max(self._deadline - self._began, 1e-9)
            return session.is_done() or session.goal.is_hopeless(session.incumbent)

        return Budget(
            seconds=session.clock.seconds,
            is_done=is_done,
            demands=len(self.problem.demands.node),
            began=now,
            deadline=deadline,
            effort=effort,
        )

    def _holds_a_draft(self) -> bool:
        return self.placement.state.best.faults == 0

    def _is_time_for_bound(self) -> bool:
        deadline = self._session.goal.deadline
        if self._session.guide.has_bounded:
            return False
        return deadline is None or self._session.clock.seconds() > self._head_start(deadline)

    def _head_start(self, deadline: float) -> float:
        first_plan_at = self._session.incumbent.history[0][0]
        return first_plan_at + _HEAD_START * (deadline - first_plan_at)

    def _find_bound(self) -> None:
        session = self._session
        is_left_to_core = not session.setup.finds_bound
        if session.goal.has_bound and is_left_to_core and not session.guide.has_bounded:
            session.guide.find_bound(session, Search(session, session.goal.deadline)._budget())

    def _judged_score(self) -> float:
        state = self.placement.state
        moves.judge(state)
        self._session.workshop.catch_up()
        valid = self.placement.is_complete and not state.violations
        return state.score + state.extra if valid else math.inf
