"""All that the searches of one run share."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from edgeon._model.errors import EdgeonError, PluginError
from edgeon._model.scenario import Scenario
from edgeon._placement.callbacks import CompiledCall, PythonCallback
from edgeon._placement.compiled_strategy import CompiledStrategy
from edgeon._placement.placement import Placement
from edgeon._plugins.setup import Setup
from edgeon._problem.problem import Floats, Problem
from edgeon._solve.clock import Clock
from edgeon._solve.incumbent import Incumbent
from edgeon._solve.progress import Progress

_SECONDS_BETWEEN_REPORTS = 0.1


class Session:
    problem: Problem
    placement: Placement

    def __init__(
        self,
        scenario: Scenario,
        setup: Setup,
        seed: int,
        observer: Callable[[Progress], None] | None,
    ) -> None:
        self.scenario, self.setup = scenario, setup
        self.rng = np.random.default_rng(seed)
        self.incumbent = Incumbent(scenario, setup.rules)
        self.clock = Clock(on_compile=lambda: self._tell("compiling"))
        self.workers = 1
        self.notes: list[str] = []
        self.stage, self.fraction = "preparing", 0.0
        self.admits_every_plan = self.wants_bound = True
        self.ran_out_of_time = self.first_plan_will_do = False
        self.openness: Floats | None = None
        self.once_there_is_a_plan: Callable[[], None] | None = None
        self._observer, self._reported_at = observer, -1.0
        self._callbacks: list[PythonCallback] = []
        self._strategy_call: CompiledCall | PythonCallback | None = None

    def start(self, problem: Problem) -> None:
        """List the routes, and connect the black-box rules."""
        self.problem = problem
        self.enter("listing routes")
        routing = self.setup.core["route"]
        self.placement = Placement(
            self.scenario, problem, routing, self.rng, lambda _: self.report()
        )
        if self.incumbent.is_judged:
            self.placement.state.judge_address = self._callback(self._judge).address

    def connect_strategy(self) -> None:
        """Let kernels call the strategy. Explorers that use none never pay for compiling it."""
        state, strategy = self.placement.state, self.setup.strategy
        if self._strategy_call is not None:
            return
        if isinstance(strategy, CompiledStrategy):
            with self.blaming("strategy", self.setup.strategy_name):
                self._strategy_call = CompiledCall(*strategy.compiled(self.placement))
            state.strategy_workspace = self._strategy_call.workspace_address
        else:
            self._strategy_call = self._callback(self.run_strategy)
        state.strategy_address = self._strategy_call.address

    def run_strategy(self) -> None:
        with self.blaming("strategy", self.setup.strategy_name):
            assert self.setup.strategy is not None
            self.setup.strategy.complete(self.placement)

    def catch_up(self) -> None:
        """Raise what Python raised under a kernel, and take note of the placement's best plan."""
        for callback in self._callbacks:
            if error := callback.error:
                callback.error = None
                raise error
        self.incumbent.follow(self.placement, self.clock.seconds())

    def claim_bound(self, bound: float) -> None:
        if self.wants_bound and self.why_no_bound() is None and math.isfinite(bound):
            known = self.incumbent.bound
            self.incumbent.bound = float(bound if known is None else max(bound, known))

    def why_no_bound(self) -> str | None:
        """A bound on the problem that is searched may not hold for every plan."""
        rules, demands = self.setup.rules, self.problem.demands
        if plugins := rules.implementing("edgeon_plan_cost"):
            return f"the plugin {plugins[0]!r} prices whole plans, which no bound can foresee"
        plugins = rules.implementing("edgeon_assignment_cost")
        if plugins and (demands.horizon < demands.delay_limit).any():
            return f"the network is too large to ask the plugin {plugins[0]!r} about every pair"
        return None if self.admits_every_plan else "rural co-location restricts the search"

    def enter(self, stage: str) -> None:
        self.stage = stage
        self._tell(stage)

    def report(self) -> None:
        if self.clock.seconds() >= self._reported_at + _SECONDS_BETWEEN_REPORTS:
            self._tell(self.stage)

    @contextmanager
    def blaming(self, kind: str, name: str | None) -> Iterator[None]:
        try:
            yield
        except EdgeonError:
            raise
        except Exception as error:
            message = f"The {kind} {name!r} raised {type(error).__name__}: {error}"
            raise PluginError(message) from error

    def _tell(self, stage: str) -> None:
        self._reported_at = seconds = self.clock.seconds()
        if self._observer is not None:
            best = self.incumbent
            score = best.score if best.history else None
            fraction = min(1.0, self.fraction)
            self._observer(
                Progress(
                    stage=stage, fraction=fraction, seconds=seconds, score=score, bound=best.bound
                )
            )

    def _callback(self, function: Callable[[], None]) -> PythonCallback:
        self._callbacks.append(PythonCallback(self.placement.state, function))
        return self._callbacks[-1]

    def _judge(self) -> None:
        state = self.placement.state
        state.violations = 1_000  # Stays if a rule raises, so that the plan is not kept.
        money, violations = self.incumbent.judge(self.placement.plan(), state.score)
        state.extra, state.violations = money * self.problem.score_per_money, len(violations)
