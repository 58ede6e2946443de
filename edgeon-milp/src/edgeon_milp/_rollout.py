"""Solve a small rollout as one model."""

import math
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import cast

import numpy as np

from edgeon import Problem, Routes, Search
from edgeon.exact import Relaxation, RolloutSearch
from edgeon_milp._attempt import HOOK, SECONDS_TO_WIND_UP, _add_plugin_constraints, _unless_stopped
from edgeon_milp._columns import (
    can_congest,
    every_route,
    has_rules_on_routes,
    usable,
    with_latest_delays,
)
from edgeon_milp._model.by_pair import ByPair, has_few_pairs
from edgeon_milp._model.by_route import ByRoute
from edgeon_milp._model.formulation import Names
from edgeon_milp._model.over_periods import OverPeriods
from edgeon_milp._solver.job import Effort, Ending
from edgeon_milp._solver.matrix import Matrix
from edgeon_milp._solver.solver import Solver

_STEPS_FOR_ROUTES = 100


def solve_rollout(search: RolloutSearch, solver_name: str, nodes: int, time_share: float) -> None:
    """First a model that lacks no better rollout, for its bound; then one whose plans all fit."""
    if not search.steps:
        return
    if (left := search.seconds_left) is not None:
        left *= 1 - time_share
    with Solver(solver_name) as solver:
        models = _Models(search, solver, nodes, left)
        ending = "stopped"
        if all((p.demands.horizon == p.demands.delay_limit).all() for p in search.problems):
            ending = models.solve(proves=True)
        if ending != "infeasible" or search.best:
            models.solve(proves=False)
    if solver.failures:
        search.note(
            f"The solver {solver.name!r} failed on the whole rollout ({solver.failures[0]})."
        )


class _Models:
    def __init__(
        self, search: RolloutSearch, solver: Solver, nodes: int, spared: float | None
    ) -> None:
        """`spared` are the seconds that are left to others."""
        self._search, self._solver, self._nodes, self._spared = search, solver, nodes, spared

    def solve(self, *, proves: bool) -> Ending:
        search = self._search
        if self._is_over():
            return "stopped"
        best, listed = search.best, list[Callable[[], ByRoute]]()
        for t, problem in enumerate(search.problems):
            routes, is_complete = self._routes(problem, proves)
            routes += best[t][0].routes if best else Routes.none()
            if best and (standbys := best[t][0].standbys) is not None:
                routes += standbys.take(np.flatnonzero(standbys.site >= 0))
            routes = usable(with_latest_delays(problem) if proves else problem, routes)
            # Without capacities, only the cheapest routes matter.
            tolls = np.zeros(len(problem.passage_room())) if proves and not is_complete else None
            names = Names.ids(search.scenarios[t])
            if tolls is None and has_few_pairs(problem, routes):
                listed.append(partial(ByPair, problem, routes, names))
            elif proves or problem.standbys is None:
                listed.append(partial(ByRoute, problem, routes, names, tolls))
            else:
                return "stopped"  # Without its standbys, a model is only a relaxation.
        built = _unless_stopped(lambda: self._build(listed, proves), self._is_over)
        if built is None or self._is_over():
            return "stopped"
        whole, matrix = built
        matrix.loosen(to_prove=proves)

        def on_values() -> None:
            if any(period.problem.split for period in whole.periods) and not matrix.polish():
                return
            plans = [period.plan().rounded(period.problem) for period in whole.periods]
            if all(plan is not None for plan in plans):
                search.offer([(p, whole.built_links(t)) for t, p in enumerate(plans) if p])

        def on_bound(bound: float) -> None:
            if proves and math.isfinite(bound):
                search.claim_bound(min(whole.discounted(bound), search.best_total))

        effort = Effort(nodes=self._nodes)
        if (left := search.seconds_left) is not None:
            seconds = (left - (self._spared or 0)) * (0.7 if proves else 1.0)
            effort = Effort(seconds=max(0.01, seconds - SECONDS_TO_WIND_UP))
        ending = self._solver.solve(matrix, effort, self._is_over, on_values, on_bound)
        if ending == "infeasible" and proves and not search.best:
            search.claim_bound(math.inf)
        return ending

    def _is_over(self) -> bool:
        left = self._search.seconds_left
        return self._search.should_stop() or (left is not None and left <= (self._spared or 0))

    def _routes(self, problem: Problem, proves: bool) -> tuple[Routes, bool]:
        """With whether a model that has capacities needs no other."""
        if not len(problem.demands.node) or not problem.sites.allowed.any():
            return Routes.none(), True
        is_plain = not can_congest(problem) and not has_rules_on_routes(problem)
        if not is_plain and (everything := every_route(with_latest_delays(problem))) is not None:
            return everything, True
        relaxation = Relaxation(problem, Routes.none())
        found = relaxation.cheapest_routes(problem.sites.allowed, self._is_over, tolled=False)
        routes = found[0] if found else Routes.none()
        if not is_plain and not proves:
            relaxation.tighten(lambda: float(self._is_over()), _STEPS_FOR_ROUTES, 0)
            routes += relaxation.routes
        return routes, is_plain

    def _build(
        self, listed: list[Callable[[], ByRoute]], proves: bool
    ) -> tuple[OverPeriods, Matrix]:
        search, periods = self._search, [formulate() for formulate in listed]
        for scenario, period in zip(search.scenarios, periods, strict=True):
            if search.implementing(HOOK):
                own = SimpleNamespace(
                    scenario=scenario, call_hook=search.call_hook, implementing=search.implementing
                )
                _add_plugin_constraints(cast(Search, own), period)
        whole = OverPeriods(search, periods, proves=proves)
        return whole, Matrix(whole.model, whole.start_from(search.best), whole.gives)
