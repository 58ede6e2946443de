"""`edgeon.headroom`."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import attrs
import numpy as np

from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._analysis.headroom.as_routed import Routing
from edgeon._analysis.headroom.levelling import Levelling
from edgeon._analysis.headroom.room import Room
from edgeon._analysis.headroom.trials import Trials
from edgeon._model.errors import InputError
from edgeon._model.headroom import Bottleneck, Headroom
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
_WORK, _TRIALS, _MENDINGS, _NEAR_ENOUGH = 1e10, 5, 10, 1.005


def headroom(
    scenario: ScenarioLike,
    solution: SolutionLike,
    *,
    plugins: Iterable[object] = (),
    params: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
) -> Headroom:
    """The factor by which all demands can grow before the plan's sites and links are too few.

    Traffic may be rerouted. Each demand must keep the copies that the plan serves. The factor holds
    in every hour, under the ceilings, and after every fail-over.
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
    trials, is_ruled = Trials(scenario, solution, setup), bool(setup.rules.active)
    routed = partial(Routing.of, scenario, limits=setup.rules.load_limits(scenario))
    if (best := routed(solution)).factor == math.inf:
        return Headroom(factor=None)

    # A plugin may mind how large a demand is, so with one only the verifier can tell.
    factor = as_routed = max(best.factor, 1.0)
    if is_ruled and not trials.holds(solution, factor):
        factor = as_routed = 1.0
        if not trials.holds(solution, factor):
            return None
    # The master program knows neither whole demands nor standbys.
    has_standbys = any(row.standby for row in solution.assignments)
    is_searched = has_standbys or not scenario.settings.split or bool(unhonoured(None, setup.rules))
    working = attrs.evolve(to_plan(scenario, solution), standbys=None)
    room = _room(scenario, solution, working, setup)
    levelling, blamed = Levelling(room, working), tuple[Bottleneck, ...]()
    if (left := seconds_left()) == math.inf:
        levelling.run(lambda: seconds_left() <= 0, _WORK)
    elif left > 0:
        levelling.run(lambda: seconds_left() <= left / 2 * is_searched, math.inf)
    level = routed(to_solution(scenario, levelling.plan))
    at_most = 1 / levelling.least if levelling.least > 0 else None
    if not is_searched and level.factor >= factor * (1 - 1e-6):
        is_searched = not trials.holds(level.plan, level.factor)
        if not is_searched:
            factor, best = max(factor, level.factor), level
            blamed = room.named(scenario, levelling.blame)
    too_much = level.factor if levelling.is_done or at_most is None else at_most
    count = _MENDINGS if has_standbys else _TRIALS * is_searched
    for tried in range(count):
        if too_much <= factor * _NEAR_ENOUGH or (left := seconds_left()) <= 0:
            break
        if has_standbys:
            # A whole search would take long to fail, and most of these do.
            attempt = (factor + too_much) / 2
            found = trials.mend(attempt, (levelling.plan, to_plan(scenario, best.plan)))
        else:
            # Demands are mostly small beside sites, so the first try is near the top.
            attempt = factor + (too_much - factor) * (0.5 if tried else 0.9)
            found = trials.search(attempt, None if left == math.inf else left / (count - tried))
        if found is None:
            too_much = attempt
        else:
            best = routed(found)
            factor = attempt if is_ruled else max(attempt, best.factor)
    return Headroom(
        factor=factor,
        at_most=at_most and max(at_most, factor),
        as_routed=as_routed,
        bottlenecks=best.bottlenecks(blamed),
    )


def _room(scenario: Scenario, solution: Solution, working: Plan, setup: Setup) -> Room:
    question, built = Question(weights=Weights(0, 0, 0)), set(solution.built_links)
    is_unbuilt = [link.status == "candidate" and link.id not in built for link in scenario.links]
    whole = compile_problem(scenario, setup.rules, setup.core["route"], question)
    return Room(whole, working, np.array(is_unbuilt, np.bool_))
