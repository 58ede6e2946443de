"""`edgeon.solve`."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import attrs
import numpy as np

from edgeon._input.complete import complete
from edgeon._input.document import scenario_hash
from edgeon._input.review.plan import plan_warnings
from edgeon._model.errors import InputError, PluginError
from edgeon._model.protocols import ScenarioLike, SolutionLike, as_solution
from edgeon._model.solution import OPTIMAL_GAP, Interrupted, Run, Solution
from edgeon._parallel.executor import check_workers, executor_for
from edgeon._plugins.components import Explorer, Strategy
from edgeon._plugins.setup import configure
from edgeon._problem.compile import compile_problem
from edgeon._problem.plan import Plan
from edgeon._problem.prepare import prepare
from edgeon._problem.problem import Problem
from edgeon._solve.diagnosis import no_plan_found, refuse_if_proven
from edgeon._solve.exploring import explore
from edgeon._solve.naming import to_plan, to_solution
from edgeon._solve.parameters import CORE_PARAMETERS
from edgeon._solve.progress import Progress
from edgeon._solve.proofs import quick_proofs
from edgeon._solve.session import Session
from edgeon._solve.sharing import explore_with
from edgeon._verify.tracing import remember
from edgeon._verify.verifier import verify

# Kept back from the time limit, for naming and verifying the plan.
_SECONDS_PER_DEMAND = 8e-5


def solve(
    scenario: ScenarioLike,
    *,
    explorer: str | Explorer = "hsa",
    strategy: str | Strategy = "tg-g",
    seed: int = 0,
    time_limit: float | None = None,
    params: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    bound: bool = True,
    start: SolutionLike | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    observer: Callable[[Progress], None] | None = None,
) -> Solution:
    """Plan a scenario, and return the plan once the verifier has passed it.

    Without `time_limit` (seconds) the explorer ends by its schedule, and the same seed gives the
    same plan. `params` and `plugins` are `--param` and `--plugin`; `bound=False` is `--no-bound`.
    The search begins with whatever still fits of `start`, an earlier plan.

    Raises NoPlanError if there is no plan, and on Ctrl-C Interrupted, which carries the best one.
    """
    _check_options(seed, time_limit, workers)
    setup = configure(explorer, strategy, params or {}, plugins, CORE_PARAMETERS)
    session = Session(complete(scenario), setup, int(seed), observer)
    with session.clock.running():
        full = _prepare(session)
        digest = scenario_hash(session.scenario)
        session.wants_bound = bound
        if start is not None:
            session.placement.load(to_plan(session.scenario, as_solution(start)))
        try:
            _search(session, time_limit, workers, scheduler)
        except KeyboardInterrupt:
            session.clock.interrupted = True
        session.incumbent.follow(session.placement, session.clock.seconds())
        if (plan := session.incumbent.plan()) is None:
            raise KeyboardInterrupt if session.clock.interrupted else no_plan_found(session, full)
        session.clock.can_wind_up = True
        solution = _verified(session, plan)
    run = _record(session, int(seed), time_limit)
    solution = attrs.evolve(solution, run=run, scenario_hash=digest)
    if session.clock.interrupted:
        raise Interrupted(solution)
    return solution


def _check_options(seed: object, time_limit: object, workers: object) -> None:
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"The seed must be a whole number of at least 0, not {seed!r}.")
    if time_limit is not None and not (
        isinstance(time_limit, Real) and 0 <= float(time_limit) < math.inf
    ):
        raise InputError(f"The time limit must be a number of seconds, not {time_limit!r}.")
    check_workers(workers)


def _prepare(session: Session) -> Problem:
    """Set the session up, and return the problem that admits every plan."""
    setup = session.setup
    session.enter("preparing")
    problem = compile_problem(session.scenario, setup.rules, setup.core["route"])
    prepared = prepare(problem, setup.core["prepare"])
    session.notes += prepared.notes
    session.admits_every_plan = prepared.searched is prepared.full
    session.start(prepared.searched)
    listed = np.diff(session.placement.state.choices.start)
    refuse_if_proven(quick_proofs(session.scenario, prepared.full, setup.rules, listed))
    return prepared.full


def _search(
    session: Session, time_limit: float | None, workers: int, scheduler: str | None
) -> None:
    deadline = time_limit
    if time_limit is not None:
        deadline = time_limit - _SECONDS_PER_DEMAND * len(session.scenario.demands)
    if session.wants_bound and (reason := session.why_no_bound()):
        session.notes.append(f"There is no certified gap: {reason}.")
    if workers == 1 and scheduler is None:
        explore(session, deadline)
    else:
        with executor_for(workers, scheduler, session.setup.recipe.packages) as executor:
            session.workers = executor.workers
            explore_with(executor, session, deadline, local=scheduler is None)
    session.fraction = 1.0


def _verified(session: Session, plan: Plan) -> Solution:
    session.enter("verifying")
    scenario, bound = session.scenario, session.incumbent.bound
    solution = to_solution(scenario, plan)
    verdict = verify(scenario, solution, session.setup.rules)
    if verdict.violations:
        raise PluginError(
            f"The plan of explorer {session.setup.explorer_name!r} breaks a rule, so it is "
            f"withheld. {verdict.violations[0]}"
        )
    score = verdict.score
    if bound is not None and bound > score + 1e-6 * max(1.0, abs(score)):
        raise PluginError(
            f"A lower bound of {bound} was claimed under explorer "
            f"{session.setup.explorer_name!r}, yet a valid plan scores {score}."
        )
    if not session.setup.rules.active:
        remember(scenario, attrs.evolve(solution, score=score), verdict)
    bound = None if bound is None else min(bound, score)
    optimal = bound is not None and score - bound <= OPTIMAL_GAP * abs(score) + 1e-12
    return attrs.evolve(
        solution,
        score=score,
        bound=bound,
        status="optimal" if optimal else "feasible",
        metrics=verdict.metrics,
        assumptions=scenario.assumptions,
        notes=tuple(session.notes),
        warnings=plan_warnings(scenario, solution),
    )


def _record(session: Session, seed: int, time_limit: float | None) -> Run:
    setup = session.setup
    ended_by = "time limit" if session.ran_out_of_time else "schedule"
    return Run(
        explorer=setup.explorer_name,
        strategy=setup.strategy_name,
        seed=seed,
        seconds=session.clock.seconds(),
        time_limit=time_limit,
        workers=session.workers,
        ended_by="interrupt" if session.clock.interrupted else ended_by,
        parameters=setup.parameters,
        plugins=setup.rules.active,
        versions=setup.versions,
        history=tuple(session.incumbent.history),
    )
