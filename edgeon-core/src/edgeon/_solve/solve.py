"""`edgeon.solve`."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import attrs

from edgeon._input.complete import complete
from edgeon._input.document import network_hash
from edgeon._model.errors import InputError, NoPlanError
from edgeon._model.names import refusal_with_pins
from edgeon._model.objectives import parsed
from edgeon._model.protocols import ScenarioLike, SolutionLike
from edgeon._model.solution import Interrupted, Solution
from edgeon._parallel.choice import check_workers
from edgeon._plugins.components import Explorer, Strategy
from edgeon._plugins.setup import configure
from edgeon._solve.aims import first_aim
from edgeon._solve.parameters import CORE_PARAMETERS
from edgeon._solve.pins import as_names, pinned
from edgeon._solve.progress import Progress
from edgeon._solve.run import Request
from edgeon._solve.stages import in_stages


def solve(
    scenario: ScenarioLike,
    *,
    objective: str = "paper",
    open: Iterable[str] = (),
    close: Iterable[str] = (),
    explorer: str | Explorer | None = None,
    strategy: str | Strategy | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float | None = None,
    params: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    bound: bool = True,
    start: SolutionLike | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    observer: Callable[[Progress], None] | None = None,
) -> Solution:
    """Plan a scenario, and return the plan once the verifier has passed it.

    `objective` is paper, cost, sites, coverage, coverage:COLUMN or delay. `open` and `close` pin
    sites, each by its id or by its node's id or name; bounds then hold for plans with those pins.

    The explorer is `auto`, or `hsa` if a strategy or a parameter of `hsa` is given. Without
    `time_limit` (seconds) it ends by its schedule, and the same seed gives the same plan. It ends
    sooner once `Solution.gap` is at most `gap`: 0.02 is `--gap 2`. `params` and `plugins` are
    `--param` and `--plugin`; `bound=False` is `--no-bound`. The search begins with whatever still
    fits of `start`, an earlier plan.

    Raises NoPlanError if there is no plan, and on Ctrl-C Interrupted, which carries the best one.
    """
    check_options(seed, time_limit, gap, bound, workers)
    setup = configure(explorer, strategy, params or {}, plugins, CORE_PARAMETERS)
    full, (name, column) = complete(scenario), parsed(objective)
    opened, closed = as_names(open), as_names(close)
    request = Request(
        scenario=full,
        setup=setup,
        objective=name,
        column=column,
        aim=first_aim(full, name, column, pinned(full, opened, closed)),
        seed=int(seed),
        time_limit=time_limit,
        gap=gap,
        bound=bound,
        start=start,
        workers=workers,
        scheduler=scheduler,
        observer=observer,
    )
    try:
        solution = in_stages(request)
    except NoPlanError as error:
        error.args = (refusal_with_pins(full, str(error), opened, closed),)
        raise
    solution = attrs.evolve(
        solution,
        run=attrs.evolve(solution.run, opened=opened, closed=closed),
        network_hash=network_hash(full),
        kept_links=full.kept_links,
    )
    if solution.run.ended_by == "interrupt":
        raise Interrupted(solution)
    return solution


def check_options(
    seed: object, time_limit: object, gap: object, bound: bool, workers: object
) -> None:
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"The seed must be a whole number of at least 0, not {seed!r}.")
    check_time_limit(time_limit)
    if not _is_amount(gap):
        raise InputError(f"The gap must be a number of at least 0, not {gap!r}.")
    if gap is not None and not bound:
        raise InputError("A gap is proven by the bound, so --gap cannot go with --no-bound.")
    check_workers(workers)


def check_time_limit(time_limit: object) -> None:
    if not _is_amount(time_limit):
        raise InputError(f"The time limit must be a number of seconds, not {time_limit!r}.")


def _is_amount(value: object) -> bool:
    return value is None or (isinstance(value, Real) and 0 <= float(value) < math.inf)
