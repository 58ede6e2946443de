"""Share one run among workers: several searches when it is small, regions when it is large."""

from typing import Any

import attrs
import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._parallel.executor import Executor
from edgeon._problem.partition import partition
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Floats
from edgeon._problem.region import Region
from edgeon._solve.exploring import SearchTask, explore
from edgeon._solve.goal import Goal
from edgeon._solve.search import Search
from edgeon._solve.session import Session

_LEAST_DEMANDS_PER_REGION = 400
# Each round cuts the network anew. Early ones are short, so that Ctrl-C has little to lose.
_ROUNDS = (1, 2, 3, 3)
_LEAST_SECONDS_PER_ROUND = 4.0
# For a worker's plan to come back.
_SECONDS_TO_RETURN = 0.4
_SHARE_TO_RELOCATE = 0.5


def explore_with(executor: Executor, session: Session) -> None:
    explorer, engine = session.setup.explorer, session.engine
    regions = min(executor.workers, len(session.scenario.demands) // _LEAST_DEMANDS_PER_REGION)
    is_divisible = getattr(explorer, "can_resume", False) and not session.incumbent.is_judged
    uses_engine = (
        engine is not None and engine.context.can_plan and getattr(explorer, "relocates", False)
    )
    if is_divisible and uses_engine and engine and engine.share_among(executor, session.goal.gap):
        explore(session)
    elif not is_divisible or uses_engine or regions < 2:
        _side_by_side(executor, session, executor.workers - executor.is_local)
    else:
        goal, session.goal = session.goal, attrs.evolve(session.goal, first_plan_will_do=True)
        try:
            explore(session)
        finally:
            session.goal, session.has_bounded = goal, False
        if goal.has_bound:
            search = Search(session, goal.deadline)
            search.relocate(
                seconds=search.seconds_left and search.seconds_left * _SHARE_TO_RELOCATE
            )
        _region_by_region(executor, session, regions)


def _task(session: Session, seconds: float | None, goal: Goal) -> SearchTask:
    deadline = None if seconds is None else seconds - _SECONDS_TO_RETURN
    return SearchTask(
        recipe=session.setup.recipe,
        scenario=session.scenario,
        problem=session.problem,
        seed=int(session.rng.spawn(1)[0].integers(2**32)),
        goal=attrs.evolve(goal, deadline=deadline),
    )


def _side_by_side(executor: Executor, session: Session, count: int) -> None:
    search = Search(session, session.goal.deadline)
    tasks = [
        attrs.evolve(_task(session, search.seconds_left, session.goal), start=search.best)
        for _ in range(count)
    ]
    results = executor.run(tasks, search.should_stop)
    explore(session)
    returned: dict[int, tuple[Plan | None, float | None]] = {}
    try:
        returned.update(results)
    finally:
        # Also when the other workers are lost. In order, so that a seed repeats.
        for plan, bound in map(returned.__getitem__, sorted(returned)):
            if plan is not None:
                search.offer(plan)
            if bound is not None:
                search.claim_bound(bound)


def _region_by_region(executor: Executor, session: Session, count: int) -> None:
    search = Search(session, session.goal.deadline)
    if (plan := search.best) is None:
        return
    openness = search.openness
    if search.should_stop():
        return
    # Compile here, where the clock stops for it, and once for all local workers.
    routes = search.placement.routes(range(20))
    sample = Region(session.problem, plan, np.arange(20), session.problem.arcs.head[routes.arcs])
    _task_in(session, sample, openness, _SECONDS_TO_RETURN + 0.2)()

    left = search.seconds_left
    rounds = _ROUNDS[: 2 if left is None else max(1, int(left / _LEAST_SECONDS_PER_ROUND) // 2)]
    for done, weight in enumerate(rounds):
        if search.should_stop(done / len(rounds)):
            return
        regions = partition(session.problem, plan, count, session.rng)
        left = search.seconds_left
        seconds = None if left is None else left * weight / sum(rounds[done:])
        tasks = [_task_in(session, region, openness, seconds) for region in regions]
        parts: dict[int, Plan | None] = {}
        for position, (part, _) in executor.run(tasks, search.should_stop):
            merged, parts[position] = plan, part
            for at in sorted(parts):
                merged = regions[at].merged(merged, parts[at] or regions[at].plan)
            search.offer(merged)
        plan = search.best or plan


def _task_in(
    session: Session, region: Region, openness: Floats | None, seconds: float | None
) -> SearchTask:
    whole = session.scenario
    tables: dict[str, Any] = {
        table: [getattr(whole, table)[row] for row in getattr(region, table).tolist()]
        for table in ("nodes", "links", "sites", "demands")
    }
    inside = {None, *(site.id for site in tables["sites"])}
    tables["sites"] = [
        site if site.replaces in inside else attrs.evolve(site, replaces=None)
        for site in tables["sites"]
    ]
    tables["demands"] = [attrs.evolve(d, home=None) if d.home else d for d in tables["demands"]]
    used = {d.profile: whole.profiles[d.profile] for d in tables["demands"] if d.profile}
    hourly: dict[str, Any] = {"hours": whole.hours, "profiles": used}
    return attrs.evolve(
        _task(session, seconds, Goal(wants_bound=False)),
        scenario=Scenario(name=whole.name, settings=whole.settings, **tables, **hourly),
        problem=region.problem,
        start=region.plan,
        openness=None if openness is None else openness[region.sites],
    )
