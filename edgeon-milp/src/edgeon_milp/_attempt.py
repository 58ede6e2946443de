"""One problem's models, solved in turn: the best plan and bound that they have given."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any

import attrs
from pyomo import core as pyo

from edgeon import Plan, PluginError, Problem, Search
from edgeon_milp._model.export import export
from edgeon_milp._model.formulation import Formulation, total
from edgeon_milp._solver.job import Effort, Ending
from edgeon_milp._solver.matrix import Matrix
from edgeon_milp._solver.solver import Solver

HOOK = "edgeon_milp_constraints"
# For the solver to send its last plan and bound before the search has to end.
SECONDS_TO_WIND_UP = 0.2
_NO_GAIN = 1e-5


@attrs.define
class Attempt:
    search: Search
    solver: Solver
    problem: Problem
    nodes: int
    """The solver's limit where the search has no time limit."""
    export: Path | None = None
    """Where the next model is written."""
    plan: Plan | None = None
    score: float = math.inf
    bound: float = -math.inf
    """Over all routes. Infinite once it is proven that there is no plan."""

    @property
    def is_settled(self) -> bool:
        return self.bound >= self.score - 8e-5 * abs(self.bound) - 1e-9

    def keep(self, plan: Plan) -> None:
        search = self.search
        if self.problem is search.problem and self.problem.needs_finishing:
            # A model may lack hours or standbys, so only what core has made of the plan counts.
            is_best = plan is search.best or search.offer(plan)
            if is_best and (best := search.best) is not None:
                self.plan, self.score = best, best.score(self.problem)
        elif (score := plan.score(self.problem)) < self.score:
            self.plan, self.score = plan, score
            if self.problem is self.search.problem:
                self.search.offer(plan)

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.score))
        # A search ends as soon as its plan is proven, and the model would never be written.
        if self.problem is self.search.problem and not self.export:
            self.search.claim_bound(self.bound)

    def solve(
        self,
        formulate: Callable[[], Formulation],
        start: Plan | None,
        *,
        time_share: float = 1.0,
        proves: bool = False,
    ) -> tuple[Ending, float]:
        """Gives the model's best score too.

        `proves` says that the model lacks no route of a better plan. It is then solved with all of
        the verifier's tolerance, so its best solution may be no valid plan.
        """
        search, best = self.search, math.inf
        built = _unless_stopped(lambda: self._build(formulate, start), search.should_stop)
        if built is None:
            return "stopped", best
        parts, matrix = built
        self.prove(self.bound)
        matrix.loosen(to_prove=proves)

        def on_values() -> None:
            nonlocal best
            if self.problem.split:
                # Shares run into whatever tolerance they are given, and that alone is no gain.
                if proves and matrix.score() >= self.score - _NO_GAIN * abs(matrix.score()):
                    return
                if not matrix.polish():
                    return
            if (plan := parts.plan().rounded(self.problem)) is not None:
                best = min(best, plan.score(self.problem))
                self.keep(plan)

        effort = Effort(nodes=self.nodes)
        if (left := search.seconds_left) is not None:
            effort = Effort(seconds=max(0.01, time_share * left - SECONDS_TO_WIND_UP))

        def on_bound(bound: float) -> None:
            if proves:
                self.prove(parts.tolerance.discounted(bound))

        ending = self.solver.solve(matrix, effort, search.should_stop, on_values, on_bound)
        # With a plan in hand, "infeasible" can only be the solver's rounding.
        if ending == "infeasible" and proves and self.plan is None:
            self.bound = math.inf
        return ending, best

    def _build(
        self, formulate: Callable[[], Formulation], start: Plan | None
    ) -> tuple[Formulation, Matrix]:
        parts = formulate()
        has_start = start is not None and parts.start_from(start)
        plugins = self.search.implementing(HOOK)
        if plugins:
            _add_plugin_constraints(self.search, parts)
        if self.export:
            export(parts.model, self.export)
            self.export = None
        try:
            return parts, Matrix(parts.model, has_start, parts.gives)
        except ValueError as error:
            if not plugins:
                raise
            raise PluginError(f"{HOOK} of {plugins[0]!r} left no linear model: {error}") from error


def _add_plugin_constraints(search: Search, parts: Formulation) -> None:
    model, names = parts.model, parts.names
    shares = {(names.demands[d], names.sites[s]): own for (d, s), own in parts.shares.items()}
    model.pairs = pyo.Set(initialize=list(shares), dimen=2)
    model.served = pyo.Expression(
        model.pairs, rule=lambda _, *pair: total((1, share) for share in shares[pair])
    )
    score = model.score.expr
    search.call_hook(HOOK, scenario=search.scenario, model=model)
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1 or objectives[0].expr is not score or not model.score.is_minimizing():
        raise PluginError(
            f"{HOOK} of {', '.join(search.implementing(HOOK))} changed the objective. "
            "Costs belong in the cost hooks, where the verifier sees them."
        )


def _unless_stopped(work: Callable[[], Any], should_stop: Callable[[], bool]) -> Any:
    """Pyomo takes seconds over a large model, and cannot be asked to stop."""
    result: Future[Any] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not wait([result], timeout=0.1).done:
        if should_stop():
            return None
    return result.result()
