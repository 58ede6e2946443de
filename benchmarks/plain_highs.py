"""A plugin file: the route MILP given straight to HiGHS, so that `edgeon run` can time it."""

from typing import ClassVar

import attrs

import edgeon
from edgeon._bound.cuts import with_cuts
from edgeon_milp._attempt import SECONDS_TO_WIND_UP
from edgeon_milp._model.by_route import ByRoute
from edgeon_milp._model.formulation import Names
from edgeon_milp._solver.job import Effort
from edgeon_milp._solver.matrix import Matrix
from edgeon_milp._solver.solver import Solver


@attrs.frozen
class PlainHighs:
    """All listed routes and the same rounding cuts as `milp`, with no start and no pricing."""

    uses_strategy: ClassVar = False
    finds_bound: ClassVar = True

    sites: int = 0
    """Only the routes to each demand's nearest so many, unless 0."""

    def explore(self, search: edgeon.Search) -> None:
        problem, routes = (
            with_cuts(search.problem),
            search.placement.routes(sites=self.sites or None),
        )
        with Solver("highs") as solver:
            parts = ByRoute(problem, routes, Names.numbers(problem))
            # Not loosened by the verifier's tolerance, as `milp`'s is: that slows HiGHS's start.
            matrix = Matrix(parts.model, has_start=False)

            def on_values() -> None:
                if (plan := parts.plan().rounded(search.problem)) is not None:
                    search.offer(plan)

            left = search.seconds_left
            effort = Effort(seconds=left and max(0.01, left - SECONDS_TO_WIND_UP))
            solver.solve(matrix, effort, search.should_stop, on_values)


@edgeon.hookimpl
def edgeon_explorers() -> dict[str, type]:
    return {"plain-highs": PlainHighs}
