"""`edgeon.pareto`."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from edgeon._analysis.finished_plan import rescored
from edgeon._analysis.runs import PlanningTask
from edgeon._analysis.variations import Variation, extremes, in_between, with_fewer_sites
from edgeon._input.complete import complete
from edgeon._model.errors import InputError
from edgeon._model.objectives import parsed
from edgeon._model.protocols import ScenarioLike
from edgeon._model.solution import Solution
from edgeon._parallel.choice import executor_for
from edgeon._plugins.setup import configure
from edgeon._problem.compile import compile_problem
from edgeon._solve.parameters import CORE_PARAMETERS
from edgeon._solve.pins import as_names, pinned
from edgeon._solve.solve import solve

_EXTREMES = 5
_OWN_WEIGHTS = "the scenario's own weights"


@attrs.frozen
class TradeOff:
    """A plan, scored under the scenario as given, and the aim that led to it."""

    aim: str
    solution: Solution


def pareto(
    scenario: ScenarioLike,
    *,
    objective: str = "paper",
    open: Iterable[str] = (),
    close: Iterable[str] = (),
    runs: int = 14,
    explorer: str | None = None,
    strategy: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    params: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    workers: int = 1,
    scheduler: str | None = None,
    observer: Callable[[list[TradeOff]], None] | None = None,
) -> list[TradeOff]:
    """The plans that no other found beats in cost, sites, usage and mean delay; cheapest first.

    Up to `runs` searches share `time_limit`. `observer` gets the list so far after each. The first
    search seeks `objective`; under coverage, the others do too, each with fewer sites.
    """
    if runs < _EXTREMES:
        raise InputError(f"pareto needs at least {_EXTREMES} runs, not {runs}.")
    full, plugins, began = complete(scenario), list(plugins), time.monotonic()
    setup, tell = configure(explorer, strategy, params, plugins, CORE_PARAMETERS), observer or len
    opened, closed = as_names(open), as_names(close)
    is_coverage = parsed(objective)[0] == "coverage"
    task = PlanningTask(
        scenario=full,
        recipe=setup.recipe,
        seed=seed,
        time_limit=None,
        objective=objective if is_coverage else "paper",
        opened=opened,
        closed=closed,
    )

    with executor_for(workers, scheduler, setup.recipe.packages) as executor:

        def seconds_each(*batches: int) -> float | None:
            turns = sum(math.ceil(size / executor.workers) for size in batches)
            left = (time_limit or 0) - (time.monotonic() - began)
            return None if time_limit is None else max(0.0, 0.95 * left / max(turns, 1))

        def search(variations: list[Variation], later: int) -> None:
            limit = seconds_each(len(variations), later)
            tasks = [
                attrs.evolve(task, scenario=varied, time_limit=limit) for _, varied in variations
            ]
            earlier, batch = list(found), {}
            for position, result in executor.run(tasks):
                if isinstance(result, Solution) and (plan := as_given(result)) is not None:
                    batch[position] = TradeOff(variations[position][0], plan)
                found[:] = earlier + [batch[at] for at in sorted(batch)]
                tell(non_dominated(found))

        def as_given(varied: Solution) -> Solution | None:
            if isinstance(plan := rescored(full, varied, setup.rules), str):
                return None
            bound = None if base.bound is None else min(base.bound, plan.score or 0.0)
            return attrs.evolve(plan, bound=bound, run=attrs.evolve(plan.run, history=()))

        options: dict[str, Any] = {"explorer": explorer, "strategy": strategy, "seed": seed}
        options |= {"objective": objective, "open": opened, "close": closed}
        limit, called = seconds_each(1, _EXTREMES - 1, runs - _EXTREMES), time.monotonic()
        base = solve(full, time_limit=limit, params=params, plugins=plugins, **options)
        began += time.monotonic() - called - base.run.seconds  # The one-off compilation.
        found = [TradeOff(f"objective {objective}" if base.objective else _OWN_WEIGHTS, base)]
        tell(list(found))
        problem = compile_problem(
            full, setup.rules, setup.core["route"], pinned(full, opened, closed)
        )
        if is_coverage:
            search(list(with_fewer_sites(full, problem, base, runs - 1)), later=0)
            return non_dominated(found)
        search(list(extremes(full, base)), later=runs - _EXTREMES)
        sites = [len(point.solution.sites) for point in found]
        search(list(in_between(full, problem, base, sites, runs - _EXTREMES)), later=0)
    return non_dominated(found)


def non_dominated(points: list[TradeOff]) -> list[TradeOff]:
    """Of plans that are alike in every figure, the first stays."""
    kept: list[TradeOff] = []
    for point in points:
        if not any(_is_no_worse(other, point) for other in kept):
            kept = [other for other in kept if not _is_no_worse(point, other)] + [point]
    return sorted(kept, key=_figures)


def _figures(point: TradeOff) -> tuple[float, ...]:
    metrics = point.solution.metrics
    if (goal := point.solution.objective) and goal.name == "coverage":
        return metrics.spending, metrics.sites, -goal.value
    # Serving less would otherwise pass for a gain in sites and delay.
    unserved = round(sum(metrics.unserved.values()), 6)
    usage = metrics.fullest_usage or 0.0
    return metrics.cost, metrics.sites, -usage, metrics.mean_delay_ms, unserved


def _is_no_worse(one: TradeOff, other: TradeOff) -> bool:
    pairs = zip(_figures(one), _figures(other), strict=True)
    return all(a <= b + 1e-9 * abs(b) for a, b in pairs)
