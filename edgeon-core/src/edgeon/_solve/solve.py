"""`edgeon.solve`."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import attrs

from edgeon._input.complete import complete
from edgeon._input.document import scenario_hash
from edgeon._input.generators.shapes import generate
from edgeon._model.errors import InputError, NoPlanError
from edgeon._model.protocols import ScenarioLike, SolutionLike, as_solution
from edgeon._model.solution import Interrupted, Solution
from edgeon._parallel.choice import check_workers, executor_for
from edgeon._parallel.executor import WorkersLost
from edgeon._plugins.components import Explorer, Strategy
from edgeon._plugins.default import AUTO, HSA
from edgeon._plugins.rules import Rules
from edgeon._plugins.setup import Setup, configure
from edgeon._problem.compile import compile_problem
from edgeon._problem.floor import least_score, most_score
from edgeon._problem.prepare import Prepared, prepare
from edgeon._reduction.matrix import hosts_in_reach
from edgeon._solve import outcome
from edgeon._solve.diagnosis import no_plan_found, refuse_if_proven
from edgeon._solve.exploring import explore
from edgeon._solve.goal import Goal
from edgeon._solve.incumbent import Incumbent
from edgeon._solve.naming import to_plan
from edgeon._solve.near_miss import short_demands, squeeze_in
from edgeon._solve.parameters import CORE_PARAMETERS
from edgeon._solve.progress import Progress
from edgeon._solve.proofs import quick_proofs
from edgeon._solve.reporter import Reporter
from edgeon._solve.scouting import Scout, is_short_sighted
from edgeon._solve.session import Session
from edgeon._solve.sharing import explore_with

# Kept back from the time limit, for naming and verifying the plan.
_SECONDS_PER_DEMAND = 8e-5
# After a search without a plan, rules are asked about farther sites at most this often.
_MOST_RETRIES = 3


def solve(
    scenario: ScenarioLike,
    *,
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

    The explorer is `auto`, or `hsa` if a strategy or a parameter of `hsa` is given. Without
    `time_limit` (seconds) it ends by its schedule, and the same seed gives the same plan. It ends
    sooner once `Solution.gap` is at most `gap`: 0.02 is `--gap 2`. `params` and `plugins` are
    `--param` and `--plugin`; `bound=False` is `--no-bound`. The search begins with whatever still
    fits of `start`, an earlier plan.

    Raises NoPlanError if there is no plan, and on Ctrl-C Interrupted, which carries the best one.
    """
    _check_options(seed, time_limit, gap, bound, workers)
    setup = configure(explorer, strategy, params or {}, plugins, CORE_PARAMETERS)
    incumbent = Incumbent(complete(scenario), setup.rules)
    reporter, demands = Reporter(incumbent, observer), len(incumbent.scenario.demands)
    deadline = None if time_limit is None else time_limit - _SECONDS_PER_DEMAND * demands
    with reporter.clock.running():
        scout = Scout(incumbent.scenario, setup.rules, reporter, deadline)
        prepared = scout.before_search(_prepare(incumbent, setup, reporter), wants_bound=bound)
        if reporter.clock.has_compiled and setup.explorer_name == AUTO:
            _compile_the_rest(reporter)
        goal = Goal(
            deadline=deadline,
            gap=float(gap or 0),
            wants_bound=bound,
            most_score=most_score(prepared.full),
            why_no_bound=_why_no_bound(prepared, setup.rules),
        )
        session = Session.of(prepared.searched, setup, goal, int(seed), incumbent, reporter)
        digest = scenario_hash(session.scenario)
        _begin(session, start)
        try:
            for retries_left in reversed(range(1 + _MOST_RETRIES)):
                workers = _search(session, prepared, workers, scheduler)
                if session.best is not None or session.clock.interrupted or not retries_left:
                    break
                if (wider := scout.after_failure(prepared, short_demands(session))) is None:
                    break
                prepared = wider
                session = Session.of(wider.searched, setup, goal, int(seed), incumbent, reporter)
        except KeyboardInterrupt:
            session.clock.interrupted = True
        session.workbench.hand_in()
        if (plan := incumbent.plan()) is None:
            raise (
                KeyboardInterrupt if session.clock.interrupted else no_plan_found(session, prepared)
            )
        session.clock.can_wind_up, reporter.fraction = True, 1.0
        if session.clock.interrupted:
            reporter.enter("interrupted")
        ended_by = outcome.ending(session)
        solution = outcome.verified(session, plan)
    run = outcome.record(session, int(seed), time_limit, workers, ended_by)
    solution = attrs.evolve(solution, run=run, scenario_hash=digest)
    solution = outcome.with_caveats(solution, demands, gap)
    if session.clock.interrupted:
        raise Interrupted(solution)
    return solution


def _compile_the_rest(reporter: Reporter) -> None:
    """`auto` picks its kernels by the network, and a later run should not stop for more of them."""
    tiny = generate(20, shape="operator")
    tiny = attrs.evolve(tiny, settings=attrs.evolve(tiny.settings, split=False))
    with reporter.clock.stopped():
        try:
            for scenario in tiny, generate(8):
                solve(scenario, explorer=HSA, params={"effort": 0.05})
        except Interrupted:
            raise KeyboardInterrupt from None
        except InputError:
            return  # hsa is not installed, which is said when it is needed.


def _search(session: Session, prepared: Prepared, workers: int, scheduler: str | None) -> int:
    """Returns the number of workers that took part."""
    try:
        if workers == 1 and scheduler is None:
            explore(session)
        else:
            with executor_for(workers, scheduler, session.setup.recipe.packages) as executor:
                workers = executor.workers
                explore_with(executor, session, local=scheduler is None)
    except WorkersLost as error:
        if session.best is None:
            raise
        session.reporter.note(f"{error} This is the best plan that was in hand.")
    except NoPlanError as error:
        # A proof about a restricted problem says nothing of the scenario.
        if not error.proven or prepared.searched is prepared.full:
            raise
    if session.best is None and not session.clock.interrupted:
        squeeze_in(session)
    return workers


def _check_options(
    seed: object, time_limit: object, gap: object, bound: bool, workers: object
) -> None:
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"The seed must be a whole number of at least 0, not {seed!r}.")
    if not _is_amount(time_limit):
        raise InputError(f"The time limit must be a number of seconds, not {time_limit!r}.")
    if not _is_amount(gap):
        raise InputError(f"The gap must be a number of at least 0, not {gap!r}.")
    if gap is not None and not bound:
        raise InputError("A gap is proven by the bound, so --gap cannot go with --no-bound.")
    check_workers(workers)


def _is_amount(value: object) -> bool:
    return value is None or (isinstance(value, Real) and 0 <= float(value) < math.inf)


def _prepare(incumbent: Incumbent, setup: Setup, reporter: Reporter) -> Prepared:
    reporter.enter("preparing")
    problem = compile_problem(incumbent.scenario, setup.rules, setup.core["route"])
    prepared = prepare(problem, setup.core["prepare"])
    reporter.notes += prepared.notes
    near = hosts_in_reach(prepared.full, reporter.report)
    refuse_if_proven(quick_proofs(incumbent.scenario, prepared.full, setup.rules, near))
    return prepared


def _why_no_bound(prepared: Prepared, rules: Rules) -> str | None:
    if plugins := rules.implementing("edgeon_plan_cost"):
        return f"the plugin {plugins[0]!r} prices whole plans, which no bound can foresee"
    plugins = rules.implementing("edgeon_assignment_cost")
    if plugins and is_short_sighted(prepared.searched).any():
        return f"the network is too large to ask the plugin {plugins[0]!r} about every pair"
    return None if prepared.searched is prepared.full else "rural co-location restricts the search"


def _begin(session: Session, start: SolutionLike | None) -> None:
    goal = session.goal
    if goal.wants_bound and goal.why_no_bound:
        session.reporter.note(f"There is no certified gap: {goal.why_no_bound}.")
    session.claim_bound(least_score(session.problem))
    if start is not None:
        placement = session.workbench.placement
        placement.load(to_plan(session.scenario, as_solution(start)))
        # A plugin's constraints for a solver are not checked here.
        if placement.is_complete and not getattr(session.setup.explorer, "finds_bound", False):
            session.offer(placement.plan())
