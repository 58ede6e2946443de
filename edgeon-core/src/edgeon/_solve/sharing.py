"""Share one run among workers: several searches when it is small, regions when it is large."""

import attrs
import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._parallel.executor import Executor
from edgeon._problem.partition import partition
from edgeon._problem.plan import Plan
from edgeon._problem.region import Region
from edgeon._solve.exploring import Errand, explore
from edgeon._solve.search import Search
from edgeon._solve.session import Session

_LEAST_DEMANDS_PER_REGION = 400
# Each round cuts the network anew. Early ones are short, so that Ctrl-C has little to lose.
_ROUNDS = (1, 2, 3, 3)
_LEAST_SECONDS_PER_ROUND = 4.0
# For a worker's plan to come back.
_SECONDS_TO_RETURN = 0.4


def explore_with(executor: Executor, session: Session, deadline: float | None, local: bool) -> None:
    """`local` says that this process counts as one of the workers."""
    regions = min(executor.workers, len(session.scenario.demands) // _LEAST_DEMANDS_PER_REGION)
    can_resume = getattr(session.setup.explorer, "can_resume", False)
    if regions > 1 and can_resume and not session.incumbent.is_judged:
        _region_by_region(executor, session, deadline, regions)
    else:
        _side_by_side(executor, session, deadline, executor.workers - local)


def _errand(session: Session, seconds: float | None) -> Errand:
    return Errand(
        recipe=session.setup.recipe,
        scenario=session.scenario,
        problem=session.problem,
        seed=int(session.rng.spawn(1)[0].integers(2**32)),
        seconds=None if seconds is None else seconds - _SECONDS_TO_RETURN,
    )


def _side_by_side(executor: Executor, session: Session, deadline: float | None, count: int) -> None:
    search = Search(session, deadline)
    wants_bound = session.wants_bound and not session.why_no_bound()
    errands = [
        attrs.evolve(
            _errand(session, search.seconds_left), wants_bound=wants_bound, start=search.best
        )
        for _ in range(count)
    ]
    results = executor.run(errands, search.should_stop)
    explore(session, deadline)
    for _, (plan, bound) in sorted(results, key=lambda result: result[0]):
        if plan is not None:
            search.offer(plan)
        if bound is not None:
            search.claim_bound(bound)


def _region_by_region(
    executor: Executor, session: Session, deadline: float | None, count: int
) -> None:
    session.first_plan_will_do = True
    explore(session, deadline)
    session.first_plan_will_do = False
    search = Search(session, deadline)
    if (plan := search.best) is None or search.should_stop():
        return
    # Compile here, where the clock stops for it, and once for all local workers.
    routes = session.placement.routes(range(20))
    sample = Region(session.problem, plan, np.arange(20), session.problem.arcs.head[routes.arcs])
    _errand_in(session, sample, _SECONDS_TO_RETURN + 0.2)()

    left = search.seconds_left
    rounds = _ROUNDS[: 2 if left is None else max(1, int(left / _LEAST_SECONDS_PER_ROUND) // 2)]
    for done, weight in enumerate(rounds):
        if search.should_stop(done / len(rounds)):
            return
        regions = partition(session.problem, plan, count, session.rng)
        left = search.seconds_left
        seconds = None if left is None else left * weight / sum(rounds[done:])
        errands = [_errand_in(session, region, seconds) for region in regions]
        parts: dict[int, Plan | None] = {}
        for position, (part, _) in executor.run(errands, search.should_stop):
            merged, parts[position] = plan, part
            for at in sorted(parts):
                merged = regions[at].merged(merged, parts[at] or regions[at].plan)
            search.offer(merged)
        plan = search.best or plan


def _errand_in(session: Session, region: Region, seconds: float | None) -> Errand:
    whole = session.scenario
    tables = {
        table: [getattr(whole, table)[row] for row in getattr(region, table).tolist()]
        for table in ("nodes", "links", "sites", "demands")
    }
    return attrs.evolve(
        _errand(session, seconds),
        scenario=Scenario(name=whole.name, settings=whole.settings, **tables),
        problem=region.problem,
        start=region.plan,
        openness=None if session.openness is None else session.openness[region.sites],
    )
