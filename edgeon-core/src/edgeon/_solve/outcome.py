"""From a run's best plan to its verified Solution."""

from collections.abc import Iterator

import attrs

from edgeon._input.review.plan import plan_warnings
from edgeon._model.errors import PluginError
from edgeon._model.scenario import Scenario
from edgeon._model.solution import OPTIMAL_GAP, Objective, Run, Solution
from edgeon._model.versions import version_of
from edgeon._problem.plan import Plan
from edgeon._problem.question import Question
from edgeon._solve.aims import Aim
from edgeon._solve.clock import Clock
from edgeon._solve.naming import to_solution
from edgeon._solve.session import Session
from edgeon._verify.objectives import value_of
from edgeon._verify.tracing import remember
from edgeon._verify.verifier import verify

CUT_SHORT = (
    "The time limit cut the search short. A longer --time-limit will probably find a better plan."
)
# A search was cut short if it had less time than this, or still gained this much in its last third.
_LEAST_SECONDS, _LEAST_SECONDS_PER_DEMAND, _STILL_GAINING = 0.5, 5e-4, 0.01


def verified(session: Session, plan: Plan, name: str, column: str | None, aim: Aim) -> Solution:
    session.reporter.enter("verifying")
    scenario, explorer = session.scenario, session.setup.explorer_name
    objective = None if name == "paper" else Objective(name=name, value=0.0, column=column)
    solution = attrs.evolve(to_solution(scenario, plan), objective=objective)
    verdict = verify(scenario, solution, session.setup.rules)
    if broken := [*verdict.violations, *_broken_pins(scenario, plan, aim.question)]:
        raise PluginError(
            f"The plan of explorer {explorer!r} breaks a rule, so it is withheld. {broken[0]}"
        )
    score, bound = verdict.score, session.incumbent.bound
    sought = score if objective is None else session.incumbent.score
    if bound is not None and bound > sought + 1e-6 * max(1.0, abs(sought)):
        raise PluginError(
            f"A lower bound of {bound} was claimed under explorer "
            f"{explorer!r}, yet a valid plan scores {sought}."
        )
    if objective is not None:
        value = value_of(name, column, scenario, verdict.metrics, verdict.flows)
        nearer = max if aim.unit < 0 else min
        best = None if bound is None else nearer(aim.value(bound), value)
        objective = attrs.evolve(objective, value=value, bound=best)
        weights = scenario.settings.weights
        is_the_score = name == "cost" and not weights.sites and not weights.idle
        bound = bound * weights.cost if is_the_score and bound is not None else None
    if not session.setup.rules.active:
        remember(scenario, attrs.evolve(solution, score=score), verdict)
    bound = None if bound is None else min(bound, score)
    optimal = bound is not None and score - bound <= OPTIMAL_GAP * abs(score) + 1e-12
    return attrs.evolve(
        solution,
        score=score,
        bound=bound,
        status="optimal" if optimal else "feasible",
        objective=objective,
        metrics=verdict.metrics,
        unavoidable=verdict.unavoidable,
        spare=verdict.spare,
        busy_hours=verdict.busy_hours,
        version=version_of(scenario),
        assumptions=scenario.assumptions,
        notes=tuple(session.reporter.notes),
        warnings=plan_warnings(scenario, solution),
    )


def _broken_pins(scenario: Scenario, plan: Plan, question: Question) -> Iterator[str]:
    is_open = set(plan.sites.tolist())
    for site in sorted(is_open.intersection(question.closed)):
        yield f"Site {scenario.sites[site].id!r} is pinned closed, but open."
    for sites in filter(is_open.isdisjoint, question.opened):
        yield f"Site {scenario.sites[sites[0]].id!r} is pinned open, but closed."


def ending(clock: Clock, deadline: float | None, gap: float, is_proven: bool) -> str:
    """Why a search has just ended."""
    if clock.interrupted:
        return "interrupt"
    if is_proven:
        return "gap" if gap else "schedule"
    # Searches stop a little early, to have time for their last steps.
    is_late = deadline is not None and clock.seconds() >= 0.85 * deadline - 0.1
    return "time limit" if is_late else "schedule"


def with_caveats(solution: Solution, demands: int, gap: float | None) -> Solution:
    """Say where the run fell short of what a user would expect of it."""
    caveats = CUT_SHORT * _was_cut_short(solution, demands), _missed_gap(solution, gap)
    return attrs.evolve(solution, notes=(*solution.notes, *filter(None, caveats)))


def _was_cut_short(solution: Solution, demands: int) -> bool:
    run = solution.run
    is_optimal = (
        solution.objective.is_optimal if solution.objective else solution.status == "optimal"
    )
    if run.ended_by != "time limit" or is_optimal or run.time_limit is None:
        return False
    earlier = [score for seconds, score in run.history if seconds <= run.seconds * 2 / 3]
    last = run.history[-1][1]
    is_gaining = not earlier or earlier[-1] - last > _STILL_GAINING * abs(last)
    return is_gaining or run.time_limit < _LEAST_SECONDS + _LEAST_SECONDS_PER_DEMAND * demands


def _missed_gap(solution: Solution, gap: float | None) -> str | None:
    proven = (solution.objective or solution).gap
    if not gap or proven is None or proven <= gap + OPTIMAL_GAP:
        return None
    return f"A gap of {100 * gap:g}% was asked for and not proven. A long --time-limit may help."


def record(
    session: Session, seed: int, time_limit: float | None, workers: int, ended_by: str
) -> Run:
    return session.setup.record(
        seed=seed,
        seconds=session.clock.seconds(),
        time_limit=time_limit,
        workers=workers,
        ended_by="interrupt" if session.clock.interrupted else ended_by,
        history=tuple(session.incumbent.history),
    )
