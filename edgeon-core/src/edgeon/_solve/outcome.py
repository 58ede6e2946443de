"""From a run's best plan to its verified Solution."""

import attrs

from edgeon._input.review.plan import plan_warnings
from edgeon._model.errors import PluginError
from edgeon._model.solution import OPTIMAL_GAP, Run, Solution
from edgeon._model.versions import version_of
from edgeon._problem.plan import Plan
from edgeon._solve.naming import to_solution
from edgeon._solve.session import Session
from edgeon._verify.tracing import remember
from edgeon._verify.verifier import verify

CUT_SHORT = (
    "The time limit cut the search short. A longer --time-limit will probably find a better plan."
)
# A search was cut short if it had less time than this, or still gained this much in its last third.
_LEAST_SECONDS, _LEAST_SECONDS_PER_DEMAND, _STILL_GAINING = 0.5, 5e-4, 0.01


def verified(session: Session, plan: Plan) -> Solution:
    session.reporter.enter("verifying")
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
        unavoidable=verdict.unavoidable,
        version=version_of(scenario),
        assumptions=scenario.assumptions,
        notes=tuple(session.reporter.notes),
        warnings=plan_warnings(scenario, solution),
    )


def ending(session: Session) -> str:
    """Why the search has just ended."""
    clock, goal, deadline = session.clock, session.goal, session.goal.deadline
    if clock.interrupted:
        return "interrupt"
    if goal.is_proven(session.incumbent):
        return "gap" if goal.gap else "schedule"
    # Searches stop a little early, to have time for their last steps.
    is_late = deadline is not None and clock.seconds() >= 0.85 * deadline - 0.1
    return "time limit" if is_late else "schedule"


def with_caveats(solution: Solution, demands: int, gap: float | None) -> Solution:
    """Say where the run fell short of what a user would expect of it."""
    caveats = CUT_SHORT * _was_cut_short(solution, demands), _missed_gap(solution, gap)
    return attrs.evolve(solution, notes=(*solution.notes, *filter(None, caveats)))


def _was_cut_short(solution: Solution, demands: int) -> bool:
    run = solution.run
    if run.ended_by != "time limit" or solution.status == "optimal" or run.time_limit is None:
        return False
    earlier = [score for seconds, score in run.history if seconds <= run.seconds * 2 / 3]
    last = run.history[-1][1]
    is_gaining = not earlier or earlier[-1] - last > _STILL_GAINING * abs(last)
    return is_gaining or run.time_limit < _LEAST_SECONDS + _LEAST_SECONDS_PER_DEMAND * demands


def _missed_gap(solution: Solution, gap: float | None) -> str | None:
    if not gap or solution.gap is None or solution.gap <= gap + OPTIMAL_GAP:
        return None
    return f"A gap of {100 * gap:g}% was asked for and not proven. A long --time-limit may help."


def record(
    session: Session, seed: int, time_limit: float | None, workers: int, ended_by: str
) -> Run:
    setup = session.setup
    return Run(
        explorer=setup.explorer_name,
        strategy=setup.strategy_name,
        seed=seed,
        seconds=session.clock.seconds(),
        time_limit=time_limit,
        workers=workers,
        ended_by="interrupt" if session.clock.interrupted else ended_by,
        parameters=setup.parameters,
        plugins=setup.rules.active,
        versions=setup.versions,
        history=tuple(session.incumbent.history),
    )
