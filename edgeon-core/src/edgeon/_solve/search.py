"""What an explorer is given."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

from edgeon._engine.engine import Engine
from edgeon._engine.scheduler import Allowance, Step
from edgeon._model.errors import InputError
from edgeon._placement.compiled_strategy import CompiledStrategy
from edgeon._placement.kernels import best, moves
from edgeon._placement.placement import Placement
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Floats
from edgeon._routed.rebalance import rebalanced
from edgeon._solve.session import Session
from edgeon._solve.workshop import blaming

# A search may run this far over if it has no valid plan yet, or has hardly begun.
_GRACE_SECONDS, _LEAST_TURNS = 1.2, 40
# The share of a run that the bound gets beside an explorer with a schedule of its own.
_SHARE_OF_BOUND, _BOUND_EFFORT = 0.2, 0.4
# However short the limit, the engine gets this long.
_LEAST_SECONDS = 0.4


class Search:
    """A problem, a placement, a strategy, a seeded generator, a stopping rule and an observer."""

    def __init__(self, session: Session, deadline: float | None, nested: bool = False) -> None:
        self._session, self._end, self._nested = session, deadline, nested
        self._keeps_time_for_bound = False
        self._began, self._turns = session.clock.seconds(), 0
        self.scenario, self.problem = session.scenario, session.problem
        self.rng, self._is_scheduled = session.rng, False

    @property
    def placement(self) -> Placement:
        """The plan in the making. Its routes are listed when it is first asked for."""
        return self._session.workshop.placement

    @property
    def seconds_left(self) -> float | None:
        """None without a time limit. The explorer must then end by a schedule of its own."""
        if self._deadline is None or self._is_scheduled:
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
        session, left, deadline = self._session, self.seconds_left, self._session.goal.deadline
        # A short search by another explorer is a head start, and the bound would take it all.
        is_brief = (
            left is not None and deadline is not None and left < _SHARE_OF_BOUND / 2 * deadline
        )
        if not self._is_scheduled and not is_brief:
            self._find_bound()
        if session.engine is None or (openness := session.engine.openness) is None:
            return session.hint
        session.workshop.learn(session.engine.favoured_routes)
        return openness

    def should_stop(self, fraction: float = 0.0) -> bool:
        """Ask often. `fraction` is how much of its schedule the explorer has done."""
        session, deadline = self._session, self._deadline
        has_plan, session.clock.can_wind_up = math.isfinite(self.best_score), True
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
        if (engine := self._free_engine()) is None:
            return False
        engine.relocate(self._allowance(seconds, effort * engine.usual_work))
        return engine.context.trusts_matrix

    def dive(self, *, seconds: float | None = None) -> None:
        """Round the relaxation over routes by linear programming, and offer the plans found.

        It suits sites that few demands fill. It does nothing where demands may not be split,
        or while `drafting`.
        """
        if (engine := self._free_engine()) is not None:
            engine.dive(self._allowance(seconds))

    def schedule(self, *steps: Step | str, effort: float = 1.0) -> None:
        """Share the time among core's own steps, for plans and for the bound, and these.

        A name stands for the `step(search)` of that explorer, if it is installed. Without a time
        limit it ends after `effort` times its usual work. Steps see no `seconds_left`.
        """
        if (engine := self._free_engine()) is None:
            return
        session, explorers = self._session, self._session.setup.registry.components("explorer")
        work = effort * engine.usual_work if self._deadline is None else math.inf
        with ExitStack() as stack:
            stack.callback(setattr, self, "_is_scheduled", False)
            self._is_scheduled = session.has_bounded = True
            known = (step for step in steps if not isinstance(step, str) or step in explorers)
            others = [self._step_of(s, explorers[s]()) if isinstance(s, str) else s for s in known]
            for step in others:
                stack.enter_context(closing(step.slices))
            engine.search(self._allowance(work=work), others)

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
        Core mends it for the hours that `problem` does not state, and adds its standbys.
        """
        if plan is not None:
            return self._session.offer(plan)
        before = self.best_score
        self._judged_score()
        if not best.keep_if_best(self.placement.state) and self.problem.needs_finishing:
            # A cheaper draft may have cost more to finish.
            is_kept = self.placement.is_complete and not self._session.incumbent.is_paused
            return is_kept and self._session.offer(self.placement.plan())
        self._session.workshop.hand_in()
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
        inner = Search(session, self._deadline_after(seconds), nested=True)
        inner._is_scheduled = self._is_scheduled
        if seconds is None:
            inner._end, inner._keeps_time_for_bound = self._end, self._keeps_time_for_bound
        with blaming("explorer", explorer):
            other(**parameters).explore(inner)
        session.workshop.catch_up()
        session.workshop.hand_in()

    def implementing(self, hook: str) -> tuple[str, ...]:
        """The names of the active plugins that implement a hook."""
        return self._session.setup.rules.implementing(hook)

    def call_hook(self, name: str, **arguments: Any) -> Any:
        """Call a hook that the explorer's package declares, on the active plugins."""
        return self._session.setup.rules.call(name, **arguments)

    @property
    def _deadline(self) -> float | None:
        """An explorer that never asks for the bound leaves it the end of the run."""
        if self._end is None or not self._keeps_time_for_bound or self._session.has_bounded:
            return self._end
        return self._end * (1 - _SHARE_OF_BOUND * math.isfinite(self._session.incumbent.score))

    def _step_of(self, name: str, explorer: Any) -> Step:
        if not hasattr(explorer, "step"):
            raise InputError(f"The explorer {name!r} has no step to schedule. Use search.run.")
        step: Step = explorer.step(self)
        return step

    def _free_engine(self) -> Engine | None:
        is_busy = self._is_scheduled or self._session.incumbent.is_paused
        return None if is_busy else self._session.engine

    def _deadline_after(self, seconds: float | None) -> float | None:
        if seconds is None:
            return self._deadline
        end = self._session.clock.seconds() + seconds
        return end if self._deadline is None else min(end, self._deadline)

    def _allowance(self, seconds: float | None = None, work: float = math.inf) -> Allowance:
        session, clock, deadline = self._session, self._session.clock, self._deadline_after(seconds)
        end = math.inf if deadline is None else deadline
        if not self._nested and end < self._began + _LEAST_SECONDS / 8:
            end = self._began + _LEAST_SECONDS

        def is_met() -> bool:
            return session.is_done() or session.goal.is_hopeless(session.incumbent)

        def is_over() -> bool:
            grace = _GRACE_SECONDS * (math.isinf(session.best_score) and seconds is None)
            report(0.0)
            return is_met() or clock.seconds() >= end + grace

        def report(fraction: float) -> None:
            if self._deadline is not None:
                fraction = (clock.seconds() - self._began) / max(self._deadline - self._began, 1e-9)
            if not self._nested and (self._is_scheduled or self._deadline is not None):
                session.reporter.fraction = max(session.reporter.fraction, fraction)

        return Allowance(
            is_over=is_over,
            is_met=is_met,
            seconds=clock.seconds,
            deadline=end,
            work=work,
            report=report,
        )

    def _holds_a_draft(self) -> bool:
        return self.placement.state.best.faults == 0

    def _find_bound(self) -> None:
        """Once, for an explorer that leaves it to core: a share of the time, or of the work."""
        session, goal = self._session, self._session.goal
        if not goal.has_bound or session.setup.finds_bound or session.has_bounded:
            return
        session.has_bounded, stage = True, session.reporter.stage
        if (engine := session.engine) is None:
            sites, demands = self.problem.sites, self.problem.demands
            gainful = sites.required | (sites.allowed & (sites.score < 0))
            session.claim_bound(sites.score[gainful].sum() + demands.penalty @ demands.copies)
            return
        session.reporter.enter("finding a bound")
        whole = Search(session, goal.deadline)
        if goal.deadline is None:
            engine.bound(whole._allowance(work=_BOUND_EFFORT * engine.usual_work))
        else:
            engine.bound(whole._allowance(_SHARE_OF_BOUND * max(goal.deadline, 0.0)))
        session.reporter.enter(stage)

    def _judged_score(self) -> float:
        state = self.placement.state
        moves.judge(state)
        self._session.workshop.catch_up()
        valid = self.placement.is_complete and not state.violations
        return state.score + state.extra if valid else math.inf
