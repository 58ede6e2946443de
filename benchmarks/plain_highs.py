"""A plugin file: the route MILP given straight to HiGHS, so that `edgeon run` can time it."""

from functools import partial
from typing import ClassVar

import attrs

import edgeon
from edgeon._bound.cuts import with_cuts
from edgeon_milp._attempt import Attempt
from edgeon_milp._model.by_route import ByRoute
from edgeon_milp._model.formulation import Names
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
            model = partial(ByRoute, problem, routes, Names.numbers(problem))
            Attempt(search, solver, search.problem, nodes=1).solve(model, None)


@edgeon.hookimpl
def edgeon_explorers() -> dict[str, type]:
    return {"plain-highs": PlainHighs}
