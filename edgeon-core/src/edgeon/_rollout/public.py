"""`edgeon.rollout`."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import attrs

from edgeon._model.errors import NoPlanError
from edgeon._model.names import refusal_with_pins
from edgeon._model.period import Period
from edgeon._model.protocols import ScenarioLike
from edgeon._model.rollout import Rollout
from edgeon._model.solution import Interrupted
from edgeon._parallel.choice import executor_for
from edgeon._plugins.components import Explorer, Strategy
from edgeon._plugins.setup import configure
from edgeon._rollout.arguments import periods_from, spec_of, with_limit
from edgeon._rollout.calendar import calendar_notes
from edgeon._rollout.outcome import verified, with_headroom
from edgeon._rollout.pool import WorkerPool
from edgeon._rollout.schedule import search_all
from edgeon._rollout.session import OutOfTime, RolloutSession, Terms
from edgeon._solve.outcome import ending
from edgeon._solve.parameters import CORE_PARAMETERS
from edgeon._solve.pins import as_names
from edgeon._solve.progress import Progress
from edgeon._solve.run import SECONDS_TO_VERIFY_A_DEMAND
from edgeon._solve.solve import check_options

# Kept back from the time limit.
_SHARE_FOR_HEADROOM = 0.08


def rollout(
    scenario: ScenarioLike | Sequence[Period],
    *,
    years: int | None = None,
    growth: float = 1.0,
    start: int | None = None,
    budget: float | Sequence[float | None] | Mapping[Any, float | None] | None = None,
    max_new_sites: int | Sequence[int | None] | Mapping[Any, int | None] | None = None,
    lead_time: int = 0,
    discount: float = 0.0,
    upgrade_cost: float = 0.0,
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
    headroom: bool = True,
    workers: int = 1,
    scheduler: str | None = None,
    observer: Callable[[Progress], None] | None = None,
) -> Rollout:
    """Plan several periods together at the least discounted total, and verify the result.

    Give periods, as from `read_periods`; or a scenario, which is the first of `years` years from
    `start`, each with `growth` times the demand of the last. `budget` and `max_new_sites` are one
    figure for every period, one for each, or figures by period. Nothing new is ready in the first
    `lead_time` years. Pins hold in every period. The other arguments are those of `solve`.

    Raises NoPlanError if there is no rollout, and on Ctrl-C Interrupted, which carries the best.
    """
    check_options(seed, time_limit, gap, bound, workers)
    setup = configure(explorer, strategy, params or {}, plugins, CORE_PARAMETERS)
    opened, closed = as_names(open), as_names(close)
    periods = with_limit(periods_from(scenario, years, growth, start), "budget", budget)
    periods = with_limit(periods, "max_new_sites", max_new_sites)
    spec, deadline = spec_of(periods, discount, upgrade_cost, lead_time, opened, closed), time_limit
    if deadline is not None:
        demands = sum(len(period.scenario.demands) for period in spec.periods)
        deadline *= 1 - _SHARE_FOR_HEADROOM * headroom
        deadline -= SECONDS_TO_VERIFY_A_DEMAND * demands
    terms = Terms(seed=int(seed), deadline=deadline, gap=float(gap or 0), wants_bound=bound)

    def best(ended_by: str) -> Rollout:
        record = setup.record(
            seed=int(seed),
            seconds=session.clock.seconds(),
            time_limit=time_limit,
            workers=workers,
            ended_by=ended_by,
            opened=opened,
            closed=closed,
            history=tuple(session.history),
        )
        return verified(session, record)

    def tell(now: Progress) -> None:
        if observer is not None:
            observer(attrs.evolve(now, rollout=lambda: best("interrupt") if session.best else None))

    session = RolloutSession(spec, setup, terms, tell)
    session.notes += calendar_notes(spec.network, spec.years, lead_time)
    with session.clock.running():
        try:
            workers = _search(session, workers, scheduler)
        except NoPlanError as error:
            error.args = (refusal_with_pins(periods[-1].scenario, str(error), opened, closed),)
            raise
        # From here on, the first Ctrl-C only cuts the headroom short.
        session.clock.can_wind_up = True
        session.report("verifying")
        result = best(ending(session.clock, deadline, terms.gap, session.is_proven))
        if headroom:
            result = with_headroom(session, result, math.inf if time_limit is None else time_limit)
    if session.clock.interrupted:
        stop = Interrupted(result.periods[-1].plan)
        stop.rollout = attrs.evolve(result, run=attrs.evolve(result.run, ended_by="interrupt"))
        raise stop
    return result


def _search(session: RolloutSession, workers: int, scheduler: str | None) -> int:
    """Returns the number of workers that took part."""
    try:
        with executor_for(workers, scheduler, session.setup.recipe.packages) as executor:
            workers = executor.workers
            with suppress(OutOfTime):
                search_all(session, WorkerPool(session, executor, workers - (scheduler is None)))
    except KeyboardInterrupt:
        if not session.best:
            raise
        session.clock.interrupted = True
        session.report("interrupted")
    return workers
