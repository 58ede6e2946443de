"""Solve the route formulation, with the routes that the relaxation prices in."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from edgeon import Plan, Routes
from edgeon.exact import Relaxation
from edgeon_milp._attempt import Attempt
from edgeon_milp._columns import (
    can_congest,
    every_route,
    has_rules_on_routes,
    usable,
    with_latest_delays,
    with_sites,
)
from edgeon_milp._model.by_pair import ByPair, has_few_pairs
from edgeon_milp._model.by_route import ByRoute
from edgeon_milp._model.formulation import Names

_Flags = np.typing.NDArray[np.bool_]

_TIME_FOR_RELAXATION, _MOST_STEPS = 0.25, 1500
# Beyond these many variables, a solver gets nowhere in useful time.
_MOST_PAIRS, _MOST_ROUTES, _FEW_ROUTES = 120_000, 30_000, 5_000
_LEAST_ROUTES_PER_DEMAND, _WIDENING, _LIKELY = 12, 5, 0.02


def relax(attempt: Attempt, start: Plan | None, on_bound: Callable[[float], None]) -> Relaxation:
    search, left = attempt.search, attempt.search.seconds_left
    routes = search.placement.routes(sites=12) + (start.routes if start else Routes.none())
    relaxation = Relaxation(attempt.problem, routes.distinct())

    def spent() -> float:
        on_bound(relaxation.bound)
        if search.should_stop():
            return 1.0
        return (1 - (search.seconds_left or 0) / left) / _TIME_FOR_RELAXATION if left else 0.0

    relaxation.tighten(spent, _MOST_STEPS)
    on_bound(relaxation.bound)
    return relaxation


def solve_by_route(attempt: Attempt, start: Plan | None) -> None:
    _Stages(attempt, start).run()


class _Stages:
    """Among the likeliest sites; among all that could be in a better plan; and then a proof."""

    def __init__(self, attempt: Attempt, start: Plan | None) -> None:
        self._attempt, self._start, self._search = attempt, start, attempt.search
        self._relaxation = relax(attempt, start, attempt.prove)
        demands = attempt.problem.demands
        self._listed = self._search.placement.routes(sites=max(20, 200_000 // len(demands.node)))
        self._rules_are_known = bool((demands.horizon == demands.delay_limit).all())

    def run(self) -> None:
        attempt, relaxation, problem = self._attempt, self._relaxation, self._attempt.problem
        if len(self._listed) > _FEW_ROUTES and not attempt.export and not self._is_over():
            likely = problem.sites.required | (relaxation.openness > _LIKELY)
            self._solve(likely, self._near(likely, _LEAST_ROUTES_PER_DEMAND), time_share=0.35)
        if self._is_over():
            return
        allowed, cheapest, is_congested = self._may_open(), None, can_congest(problem)
        if self._rules_are_known and len(problem.demands.node) * allowed.sum() <= _MOST_PAIRS:
            cheapest = relaxation.cheapest_routes(allowed, self._is_over, tolled=is_congested)
        if cheapest and not is_congested and not has_rules_on_routes(problem):
            self._solve(allowed, cheapest[0], proves=True)
        elif cheapest and (everything := self._every_route(allowed)) is not None:
            self._solve(allowed, everything, proves=True)
        else:
            count = max(_LEAST_ROUTES_PER_DEMAND, _MOST_ROUTES // len(problem.demands.node))
            self._solve(allowed, self._near(allowed, count), time_share=0.7 if cheapest else 1.0)
            if attempt.plan is None and not self._is_over():
                self._solve(allowed, self._near(allowed, _WIDENING * count), time_share=0.7)
            if cheapest and not self._is_over():
                # With tolls in place of capacities, only the cheapest routes matter.
                self._solve(allowed & self._may_open(), *cheapest, proves=True)

    def _is_over(self) -> bool:
        attempt = self._attempt
        return not attempt.export and (attempt.is_settled or self._search.should_stop())

    def _may_open(self) -> _Flags:
        # An exported model is for others to use, so it keeps every site.
        score = math.inf if self._attempt.export else self._attempt.score
        return self._relaxation.may_open(score, self._search.should_stop)

    def _every_route(self, allowed: _Flags) -> Routes | None:
        return every_route(with_latest_delays(with_sites(self._attempt.problem, allowed)))

    def _near(self, allowed: _Flags, count: int) -> Routes:
        listed = usable(with_sites(self._attempt.problem, allowed), self._listed)
        return self._relaxation.routes + listed.first_of_each_demand(count)

    def _solve(
        self,
        allowed: _Flags,
        routes: Routes,
        tolls: np.typing.NDArray[np.float64] | None = None,
        *,
        time_share: float = 1.0,
        proves: bool = False,
    ) -> None:
        if (known := self._attempt.plan or self._start) is not None:
            allowed, routes = allowed.copy(), known.routes + routes
            if known.standbys is not None:
                routes += known.standbys.take(np.flatnonzero(known.standbys.site >= 0))
            allowed[known.sites] = True
        problem = with_sites(self._relaxation.problem, allowed)
        names = Names.ids(self._search.scenario)
        columns = usable(with_latest_delays(problem) if proves else problem, routes)
        model: Callable[[], ByRoute] = partial(ByRoute, problem, columns, names, tolls)
        # Without its standbys, a model is a relaxation. With them it proves only over all routes.
        if tolls is None and has_few_pairs(problem, columns):
            model = partial(ByPair, problem, columns, names)
        ending, _ = self._attempt.solve(model, known, time_share=time_share, proves=proves)
        if proves and tolls is None and ending == "optimal" and not self._is_over():
            # The optimum lies at the very edge of the tolerance, so look for the best plan inside.
            self._solve(allowed, routes)
