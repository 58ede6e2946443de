"""A whole run as a worker's task."""

import attrs

from edgeon._model.errors import NoPlanError
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._parallel.abandonment import stop_if_abandoned
from edgeon._plugins.setup import Recipe
from edgeon._solve.solve import solve

_SECONDS_TO_WARM_UP = 1.5
_warmed_up: set[tuple[str, str]] = set()


@attrs.frozen(kw_only=True)
class PlanningTask:
    """Calling it gives the plan, or the reason why there is none."""

    scenario: Scenario
    recipe: Recipe
    seed: int
    time_limit: float | None
    objective: str = "paper"
    opened: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()
    bound: bool = True
    warms_up: bool = False
    """A method's first run in a process also loads its code, and would lose at equal time."""

    def __call__(self) -> Solution | str:
        recipe = self.recipe
        method = str(recipe.explorer), str(recipe.strategy)
        if self.warms_up and self.time_limit is not None and method not in _warmed_up:
            _warmed_up.add(method)
            attrs.evolve(self, time_limit=_SECONDS_TO_WARM_UP)()
        try:
            return solve(
                self.scenario,
                objective=self.objective,
                open=self.opened,
                close=self.closed,
                explorer=recipe.explorer,  # type: ignore[arg-type]
                strategy=recipe.strategy,  # type: ignore[arg-type]
                seed=self.seed,
                time_limit=self.time_limit,
                params=recipe.params,
                plugins=recipe.plugins(),
                bound=self.bound,
                observer=stop_if_abandoned,
            )
        except NoPlanError as error:
            return str(error)
