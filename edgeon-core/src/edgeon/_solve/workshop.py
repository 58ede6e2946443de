"""A run's placement, with the strategy and the black-box rules that kernels call."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from edgeon._model.errors import EdgeonError, PluginError
from edgeon._placement.callbacks import CompiledCall, PythonCallback
from edgeon._placement.compiled_strategy import CompiledStrategy
from edgeon._placement.placement import Placement
from edgeon._plugins.setup import Setup
from edgeon._problem.plan import Plan, Routes
from edgeon._problem.problem import Problem
from edgeon._solve.incumbent import Incumbent
from edgeon._solve.reporter import Reporter

_WORTH_FINISHING = 0.01


@contextmanager
def blaming(kind: str, name: str | None) -> Iterator[None]:
    try:
        yield
    except EdgeonError:
        raise
    except Exception as error:
        raise PluginError(f"The {kind} {name!r} raised {type(error).__name__}: {error}") from error


class Workshop:
    """Routes are listed on first use, since a search of the cost matrix needs none."""

    def __init__(
        self,
        problem: Problem,
        setup: Setup,
        rng: np.random.Generator,
        incumbent: Incumbent,
        reporter: Reporter,
    ) -> None:
        self._problem, self._setup, self._rng = problem, setup, rng
        self._incumbent, self._reporter = incumbent, reporter
        self._placement: Placement | None = None
        self._start: Plan | None = None
        self._lessons: list[Callable[[], Routes]] = []
        self._callbacks: list[PythonCallback] = []
        self._strategy_call: CompiledCall | None = None
        self.finish: Callable[[Plan], object] | None = None
        """Set where the placement's plans are only drafts."""
        self._last_draft = math.inf

    @property
    def is_in_use(self) -> bool:
        return self._placement is not None

    @property
    def placement(self) -> Placement:
        if self._placement is None:
            reporter, stage = self._reporter, self._reporter.stage
            reporter.enter("listing routes")
            scenario, routing = self._incumbent.scenario, self._setup.core["route"]
            self._placement = placement = Placement(
                scenario, self._problem, routing, self._rng, lambda _: reporter.report()
            )
            while self._lessons:
                placement._learn(self._lessons.pop()())
            if self._start is not None:
                placement.load(self._start)
            if self._incumbent.is_judged:
                placement.state.judge_address = self._callback(self._judge).address
            self._connect_strategy(placement)
            reporter.enter(stage)
        return self._placement

    def start_from(self, plan: Plan) -> None:
        """What the placement will hold at first, as far as it fits."""
        self._start = plan

    def learn(self, routes: Callable[[], Routes]) -> None:
        """Put the sites of these routes in the search's sight."""
        if self._placement is not None:
            self._placement._learn(routes())
        elif routes not in self._lessons:
            self._lessons.append(routes)

    def run_strategy(self) -> None:
        with blaming("strategy", self._setup.strategy_name):
            assert self._setup.strategy is not None
            self._setup.strategy.complete(self.placement)

    def catch_up(self) -> None:
        """Raise what Python raised under a kernel, and take note of the placement's best plan."""
        for callback in self._callbacks:
            if error := callback.error:
                callback.error = None
                raise error
        self.hand_in(_WORTH_FINISHING)

    def hand_in(self, least_gain: float = 0.0) -> None:
        """Finishing takes time, so a draft may have to gain this share on the last one."""
        if (placement := self._placement) is None:
            return
        best = placement.state.best
        if self.finish is None:
            self._incumbent.follow(placement, self._reporter.clock.seconds())
            return
        has_gained = best.score + (least_gain + 1e-12) * abs(best.score) < self._last_draft
        if has_gained and best.faults == 0 and not self._incumbent.is_paused:
            self._last_draft = best.score
            self.finish(placement._best_plan())

    def close(self) -> None:
        self.finish = None
        while self._callbacks:
            self._callbacks.pop().close()

    def _connect_strategy(self, placement: Placement) -> None:
        """Let kernels call the strategy. Explorers that use none never pay for compiling it."""
        state, strategy = placement.state, self._setup.strategy
        if isinstance(strategy, CompiledStrategy):
            with blaming("strategy", self._setup.strategy_name):
                self._strategy_call = call = CompiledCall(*strategy.compiled(placement))
            state.strategy_address, state.strategy_workspace = call.address, call.workspace_address
        elif strategy is not None:
            state.strategy_address = self._callback(self.run_strategy).address

    def _callback(self, function: Callable[[], None]) -> PythonCallback:
        self._callbacks.append(PythonCallback(self.placement.state, function))
        return self._callbacks[-1]

    def _judge(self) -> None:
        state = self.placement.state
        state.violations = 1_000  # Stays if a rule raises, so that the plan is not kept.
        money, violations = self._incumbent.judge(self.placement.plan())
        state.extra, state.violations = money * self._problem.score_per_money, len(violations)
