"""`edgeon.headroom`."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._analysis.headroom.levelling import Levelling
from edgeon._analysis.headroom.room import Room
from edgeon._analysis.headroom.trials import Trials
from edgeon._model.errors import InputError
from edgeon._model.headroom import Headroom
from edgeon._model.protocols import ScenarioLike, SolutionLike
from edgeon._model.scenario import Scenario
from edgeon._model.settings import Weights
from edgeon._model.solution import Solution
from edgeon._plugins.honouring import unhonoured
from edgeon._plugins.setup import Setup, configure
from edgeon._problem.compile import compile_problem
from edgeon._problem.plan import Plan
from edgeon._problem.question import Question
from edgeon._solve.clock import Clock
from edgeon._solve.naming import to_plan, to_solution
from edgeon._solve.parameters import CORE_PARAMETERS
from edgeon._solve.solve import check_time_limit

# Without a time limit, work is counted.
_WORK, _TRIALS, _NEAR_ENOUGH = 1e10, 5, 1.005


def headroom(
    scenario: ScenarioLike,
    solution: SolutionLike,
    *,
    plugins: Iterable[object] = (),
    params: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
) -> Headroom:
    """The factor by which all demands can grow before the plan's sites and links are too few.

    Traffic may be rerouted. Each demand must keep the copies that the plan serves.
    """
    check_time_limit(time_limit)
    plugins, clock = list(plugins), Clock(on_compile=lambda: None, on_interrupt=lambda: None)
    with clock.running():
        done = FinishedPlan.of(scenario, solution, plugins, params)
        own = {f"{p.name}.{k}": v for p in done.rules.active for k, v in p.parameters.items()}
        setup = configure(None, None, own, plugins, CORE_PARAMETERS)
        plan = attrs.evolve(done.solution, metrics=done.verdict.metrics)
        deadline = math.inf if time_limit is None else time_limit
        found = measured(done.scenario, plan, setup, lambda: deadline - clock.seconds())
    if found is None:
        raise InputError("The plan breaks a plugin's rule. `edgeon check` lists every fault.")
    return found


def measured(
    scenario: Scenario, solution: Solution, setup: Setup, seconds_left: Callable[[], float]
) -> Headroom | None:
    """For a valid plan with its metrics. None if not even the plan itself obeys the rules."""
    question, plan = Question(weights=Weights(0, 0, 0)), to_plan(scenario, solution)
    built = set(solution.built_links)
    is_unbuilt = [link.status == "candidate" and link.id not in built for link in scenario.links]
    whole = compile_problem(scenario, setup.rules, setup.core["route"], question)
    room = Room(whole, plan, np.array(is_unbuilt, np.bool_))
    trials, is_ruled = Trials(scenario, solution, setup), bool(setup.rules.active)
    if not room.fullness(plan).any():
        return Headroom(factor=None)

    def factor_of(shares: Plan) -> float:
        return 1 / float(room.fullness(shares).max())

    # A plugin may mind how large a demand is, so with one only the verifier can tell.
    factor = as_routed = max(factor_of(plan), 1.0)
    if is_ruled and not trials.holds(solution, factor):
        factor = as_routed = 1.0
        if not trials.holds(solution, factor):
            return None
    levelling, blame = Levelling(room, plan), None
    is_searched = not scenario.settings.split or bool(unhonoured(None, setup.rules))
    if (left := seconds_left()) == math.inf:
        levelling.run(lambda: seconds_left() <= 0, _WORK)
    elif left > 0:
        levelling.run(lambda: seconds_left() <= left / 2 * is_searched, math.inf)
    level, at_most = levelling.plan, 1 / levelling.least if levelling.least > 0 else None
    if not is_searched and factor_of(level) >= factor * (1 - 1e-6):
        is_searched = not trials.holds(to_solution(scenario, level), factor_of(level))
        if not is_searched:
            factor, plan = max(factor, factor_of(level)), level
            # Prices from before the end blame what a later step has relieved.
            blame = levelling.blame * (room.fullness(level) * factor > 1 - 1e-6)
    too_much = factor_of(level) if levelling.is_done or at_most is None else at_most
    for tried in range(_TRIALS * is_searched):
        if too_much <= factor * _NEAR_ENOUGH or (left := seconds_left()) <= 0:
            break
        # Demands are mostly small beside sites, so the first try is near the top.
        attempt = factor + (too_much - factor) * (0.5 if tried else 0.9)
        found = trials.search(attempt, None if left == math.inf else left / (_TRIALS - tried))
        if found is None:
            too_much = attempt
        else:
            factor, plan = attempt, to_plan(scenario, found)
            if not is_ruled:
                factor = max(factor, factor_of(plan))
    if blame is None or not blame.any():
        blame = room.fullness(plan)
        blame = blame * (blame >= blame.max() * (1 - 1e-6))
    worst = np.argsort(-blame, kind="stable")[: np.count_nonzero(blame > 1e-9 * blame.max())]
    return Headroom(
        factor=factor,
        at_most=at_most and max(at_most, factor),
        as_routed=as_routed,
        bottlenecks=room.named(scenario, worst),
    )
