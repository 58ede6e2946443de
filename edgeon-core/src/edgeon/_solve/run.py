"""One search of a scenario, from compiling it to the verified plan."""

from collections.abc import Callable
from contextlib import ExitStack

import attrs

from edgeon._input.document import scenario_hash
from edgeon._model.errors import NoPlanError
from edgeon._model.protocols import SolutionLike, as_solution
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._parallel.choice import executor_for
from edgeon._parallel.executor import WorkersLost
from edgeon._plugins.honouring import unhonoured
from edgeon._plugins.rules import Rules
from edgeon._plugins.setup import Setup
from edgeon._problem.compile import compile_problem
from edgeon._problem.floor import least_score, most_score
from edgeon._problem.plan import Plan
from edgeon._problem.prepare import Prepared, prepare
from edgeon._problem.question import Question
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._reduction.expansion import fitted
from edgeon._reduction.matrix import hosts_in_reach
from edgeon._routed.ties import may_have_ties, with_ties_broken
from edgeon._solve import outcome
from edgeon._solve.aims import Aim
from edgeon._solve.diagnosis import cannot_cope, no_plan_found, refuse_if_proven
from edgeon._solve.exploring import explore
from edgeon._solve.goal import Goal
from edgeon._solve.incumbent import Incumbent
from edgeon._solve.naming import to_plan
from edgeon._solve.near_miss import short_demands, squeeze_in
from edgeon._solve.progress import Progress
from edgeon._solve.proofs import quick_proofs
from edgeon._solve.reporter import Reporter
from edgeon._solve.scouting import Scout, is_short_sighted
from edgeon._solve.search import Search
from edgeon._solve.session import Session
from edgeon._solve.sharing import explore_with

IN_HAND = "This is the best plan that was in hand."
# Kept back from the time limit, for naming and verifying the plan.
SECONDS_TO_VERIFY_A_DEMAND = 8e-5
_SECONDS_TO_BREAK_A_DEMANDS_TIES, _GRACE_SECONDS = 4e-4, 0.5
# After a search without a plan, rules are asked about farther sites at most this often.
_MOST_RETRIES = 3
# With more demands of a start to find room for, a search does that better.
_MOST_MENDED = 1000


@attrs.frozen(kw_only=True)
class Request:
    """`objective` and `column` are what the plan is measured by, whatever `aim` a search has."""

    scenario: Scenario
    setup: Setup
    objective: str = "paper"
    column: str | None = None
    aim: Aim = attrs.Factory(lambda: Aim(Question()))
    seed: int = 0
    time_limit: float | None = None
    gap: float | None = None
    bound: bool = True
    start: SolutionLike | None = None
    workers: int = 1
    scheduler: str | None = None
    observer: Callable[[Progress], None] | None = None


def run(request: Request) -> Solution:
    """After Ctrl-C it returns the best plan, whose record says so."""
    scenario, setup, aim, seed = request.scenario, request.setup, request.aim, request.seed
    incumbent, workers = Incumbent(scenario, setup.rules), request.workers
    reporter, demands = Reporter(incumbent, request.observer), len(scenario.demands)
    time_limit = request.time_limit
    # Each standby is verified under every failure that moves it.
    to_verify = SECONDS_TO_VERIFY_A_DEMAND * (
        demands + 3 * sum(d.has_standby for d in scenario.demands)
    )
    deadline = None if time_limit is None else time_limit - to_verify
    with reporter.clock.running(), ExitStack() as sessions:
        scout = Scout(scenario, setup.rules, reporter, deadline)
        prepared = scout.before_search(_prepare(request, reporter), wants_bound=request.bound)
        if reporter.clock.has_compiled and hasattr(setup.explorer, "warm_up"):
            with reporter.clock.stopped():
                setup.explorer.warm_up()
        # Only a plan that no plugin has to judge can be changed for its equal.
        breaks_ties = not incumbent.is_judged and not unhonoured(None, setup.rules)
        breaks_ties &= request.start is not None or may_have_ties(prepared.searched)
        end = deadline
        if deadline is not None and breaks_ties:
            deadline -= min(0.03 + _SECONDS_TO_BREAK_A_DEMANDS_TIES * demands, 0.04 * deadline)
        goal = Goal(
            deadline=deadline,
            gap=float(request.gap or 0),
            wants_bound=request.bound,
            most_score=most_score(prepared.full),
            why_no_bound=_why_no_bound(prepared, setup.rules),
            offset=aim.offset,
            is_count=aim.is_count,
        )
        session = Session.of(prepared.searched, setup, goal, seed, incumbent, reporter)
        sessions.callback(session.close)
        digest = scenario_hash(scenario)
        start = _begin(session, request.start)
        try:
            for retries_left in reversed(range(1 + _MOST_RETRIES)):
                workers = _search(session, prepared, workers, request.scheduler)
                if session.best is not None or session.clock.interrupted or not retries_left:
                    break
                if (wider := scout.after_failure(prepared, short_demands(session))) is None:
                    break
                prepared = wider
                session = Session.of(wider.searched, setup, goal, seed, incumbent, reporter)
                sessions.callback(session.close)
            goal, is_proven = session.goal, session.goal.is_proven(session.incumbent)
            ended_by = outcome.ending(session.clock, goal.deadline, goal.gap, is_proven)
            if breaks_ties:
                _break_ties(session, start, end)
        except KeyboardInterrupt:
            session.clock.interrupted, ended_by = True, "interrupt"
        session.workshop.hand_in()
        if (plan := incumbent.plan()) is None:
            raise (
                KeyboardInterrupt if session.clock.interrupted else no_plan_found(session, prepared)
            )
        session.clock.can_wind_up, reporter.fraction = True, 1.0
        if session.clock.interrupted:
            reporter.enter("interrupted")
        solution = outcome.verified(session, plan, request.objective, request.column, aim)
    record = outcome.record(session, seed, time_limit, workers, ended_by)
    solution = attrs.evolve(solution, run=record, scenario_hash=digest)
    return outcome.with_caveats(solution, demands, request.gap)


def _search(session: Session, prepared: Prepared, workers: int, scheduler: str | None) -> int:
    """Returns the number of workers that took part."""
    try:
        if workers == 1 and scheduler is None:
            explore(session)
        else:
            with executor_for(workers, scheduler, session.setup.recipe.packages) as executor:
                workers = executor.workers
                explore_with(executor, session)
    except WorkersLost as error:
        if session.best is None:
            raise
        session.reporter.note(f"{error} {IN_HAND}")
    except NoPlanError as error:
        # A proof about a restricted problem says nothing of the scenario.
        if not error.proven or prepared.searched is prepared.full:
            raise
    if session.best is None and not session.clock.interrupted and not cannot_cope(session):
        squeeze_in(session)
        has_odd_shares = session.problem.has_side_rules and not session.setup.finds_bound
        if session.best is None and has_odd_shares:
            # Some plans exist only in fractions that moves do not hit on.
            Search(session, session.goal.deadline).dive()
    return workers


def _prepare(request: Request, reporter: Reporter) -> Prepared:
    scenario, setup = request.scenario, request.setup
    reporter.enter("preparing")
    problem = compile_problem(scenario, setup.rules, setup.core["route"], request.aim.question)
    prepared = prepare(problem, setup.core["prepare"])
    reporter.notes += prepared.notes
    near = hosts_in_reach(prepared.full, reporter.report)
    refuse_if_proven(quick_proofs(scenario, prepared.full, setup.rules, near))
    return prepared


def _why_no_bound(prepared: Prepared, rules: Rules) -> str | None:
    if plugins := rules.implementing("edgeon_plan_cost"):
        return f"the plugin {plugins[0]!r} prices whole plans, which no bound can foresee"
    plugins = rules.implementing("edgeon_assignment_cost")
    if plugins and is_short_sighted(prepared.searched).any():
        return f"the network is too large to ask the plugin {plugins[0]!r} about every pair"
    return None if prepared.searched is prepared.full else "rural co-location restricts the search"


def _begin(session: Session, start: SolutionLike | None) -> Plan | None:
    goal = session.goal
    if goal.wants_bound and goal.why_no_bound:
        session.reporter.note(f"There is no certified gap: {goal.why_no_bound}.")
    session.claim_bound(least_score(session.problem))
    if start is None:
        return None
    plan = to_plan(session.scenario, as_solution(start))
    # A plugin's constraints for a solver are not checked here.
    mended = None if session.setup.finds_bound else fitted(session.problem, plan, _MOST_MENDED)
    session.workshop.start_from(mended or plan)
    if mended is not None:
        session.offer(mended)
    return plan


def _break_ties(session: Session, start: Plan | None, end: float | None) -> None:
    clock = session.clock

    def should_stop() -> bool:
        return clock.interrupted or (end is not None and clock.seconds() > end + _GRACE_SECONDS)

    if (plan := session.best) is None or should_stop():
        return
    problem, routing, usual = session.problem, session.setup.core["route"], RoutingParameters()
    length, weight = problem.arcs.delay, problem.arcs.weight
    if attrs.evolve(routing, nearest=usual.nearest, alternatives=usual.alternatives) != usual:
        # The user has said what makes a route better.
        length = weight * (length.sum() or 1.0) / (weight.sum() or 1.0)
    better = with_ties_broken(problem, plan, start, length, session.rng, should_stop)
    if better is not plan and problem.standbys is not None:
        whole = session.finisher.finished(better)
        is_equal = whole is not None and whole.score(problem) <= plan.score(problem) * (1 + 1e-12)
        better = whole if whole is not None and is_equal else plan
    session.incumbent.prefer(better)
