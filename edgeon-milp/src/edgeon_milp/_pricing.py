"""Solve the route formulation, with the routes that the relaxation prices in."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from edgeon import Plan, Routes, Search
from edgeon.exact import Relaxation
from edgeon_milp._attempt import Attempt
from edgeon_milp._columns import can_congest, every_route, first_of_each_demand, usable, with_sites
from edgeon_milp._model.by_route import ByRoute
from edgeon_milp._model.formulation import Names

_TIME_FOR_RELAXATION = 0.25
# Beyond these many variables, a solver gets nowhere in useful time.
_MOST_PAIRS, _MOST_ROUTES, _FEW_ROUTES = 120_000, 30_000, 5_000
_LIKELY_ROUTES_PER_DEMAND = 12


def relax(attempt: Attempt, start: Plan | None) -> Relaxation:
    search = attempt.search
    routes = search.placement.routes(sites=12) + (start.routes if start else Routes.none())
    relaxation = Relaxation(attempt.problem, routes.distinct())
    spent = share_of_time(search, _TIME_FOR_RELAXATION)
    relaxation.tighten(lambda: attempt.prove(relaxation.bound) or spent(), 1500)  # type: ignore[func-returns-value]
    attempt.prove(relaxation.bound)
    return relaxation


def share_of_time(search: Search, share: float) -> Callable[[], float]:
    """A function that tells how much is gone of that share of the time that is left now."""
    left = search.seconds_left

    def spent() -> float:
        if search.should_stop():
            return 1.0
        return 0.0 if left is None else (left - (search.seconds_left or 0)) / (share * left + 1e-9)

    return spent


def solve_by_route(attempt: Attempt, start: Plan | None) -> None:
    """First among the likeliest sites, then among all that could be in a better plan."""
    search, relaxation = attempt.search, relax(attempt, start)
    formulate = partial(ByRoute, names=Names.ids(search.scenario))
    listed = search.placement.routes(sites=max(20, 200_000 // len(attempt.problem.demands.node)))
    cheapest = tolls = None
    is_ruled_on = (attempt.problem.demands.horizon == attempt.problem.demands.delay_limit).all()
    pairs = len(attempt.problem.demands.node) * attempt.problem.sites.allowed.sum()
    if pairs <= _MOST_PAIRS and is_ruled_on:
        cheapest, tolls = relaxation.cheapest_routes(search.should_stop) or (None, None)

    def solve(allowed: np.typing.NDArray[np.bool_], routes: Routes, **options: object) -> None:
        known = attempt.plan or start
        if known is not None:
            allowed, routes = allowed.copy(), known.routes + routes
            allowed[known.sites] = True
        problem = with_sites(relaxation.problem, allowed)
        model = partial(formulate, problem, usable(problem, routes), tolls=options.pop("tolls", None))
        attempt.solve(model, known, **options)  # type: ignore[arg-type]

    def is_over() -> bool:
        return not attempt.export and (attempt.is_settled or search.should_stop())

    def may_open() -> np.typing.NDArray[np.bool_]:
        # An exported model is for others to use, so it keeps every site.
        return relaxation.may_open(math.inf if attempt.export else attempt.score, search.should_stop)

    if len(listed) > _FEW_ROUTES and not attempt.export and not is_over():
        likely = relaxation.problem.sites.required | (relaxation.openness > 0.02)
        near = first_of_each_demand(usable(with_sites(attempt.problem, likely), listed), _LIKELY_ROUTES_PER_DEMAND)
        solve(likely, relaxation.routes + near, time_share=0.35)
    if is_over():
        return
    allowed = may_open()
    narrowed = with_sites(attempt.problem, allowed)
    if cheapest is not None and not can_congest(attempt.problem):
        solve(allowed, cheapest, proves=True)
    elif is_ruled_on and (everything := every_route(narrowed)) is not None:
        solve(allowed, everything, proves=True)
    else:
        count = max(_LIKELY_ROUTES_PER_DEMAND, _MOST_ROUTES // len(attempt.problem.demands.node))
        near = first_of_each_demand(usable(narrowed, listed), count)
        solve(allowed, relaxation.routes + near, time_share=1.0 if cheapest is None else 0.7)
        if cheapest is not None and not is_over():
            solve(may_open(), cheapest, tolls=tolls, proves=True)
