"""One search by the run's explorer, here or as a worker's task."""

import time
from functools import partial

import attrs

from edgeon._model.scenario import Scenario
from edgeon._plugins.setup import Recipe
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Floats, Problem
from edgeon._solve.bounding import find_bound
from edgeon._solve.search import Search
from edgeon._solve.session import Session

_SECONDS_TO_REBALANCE_A_DEMAND = 6e-4


def explore(session: Session, deadline: float | None) -> None:
    setup = session.setup
    if setup.strategy is not None:
        session.connect_strategy()
    session.enter("searching")
    is_heuristic, whole = (
        not getattr(setup.explorer, "finds_bound", False),
        Search(session, deadline),
    )
    search = whole
    if deadline is not None and is_heuristic and session.problem.split:
        needed = 0.05 + _SECONDS_TO_REBALANCE_A_DEMAND * len(session.scenario.demands)
        search = Search(session, deadline - min(needed, 0.06 * deadline))
    if (
        is_heuristic
        and session.wants_bound
        and session.openness is None
        and not session.why_no_bound()
    ):
        # After the first plan, which must come soon, and before the search, which it may end.
        session.once_there_is_a_plan = partial(find_bound, session, deadline)
    with session.blaming("explorer", setup.explorer_name):
        setup.explorer.explore(search)
    if is_heuristic and session.problem.split and not whole.should_stop() and (plan := whole.best):
        session.enter("rebalancing")
        session.placement.load(plan)
        # A large plan is rebalanced in parts, and a second cut reaches across the first.
        for _ in range(2):
            whole.rebalance()
            whole.offer()


@attrs.frozen(kw_only=True)
class Errand:
    """A search that can be sent to a worker. Calling it gives the best plan and the bound."""

    recipe: Recipe
    scenario: Scenario
    problem: Problem
    seed: int
    seconds: float | None
    wants_bound: bool = False
    start: Plan | None = None
    openness: Floats | None = None
    sent_at: float = attrs.Factory(time.time)

    def __call__(self) -> tuple[Plan | None, float | None]:
        session = Session(self.scenario, self.recipe.configure(), self.seed, None)
        session.wants_bound, session.openness = self.wants_bound, self.openness
        waited = max(0.0, time.time() - self.sent_at)
        with session.clock.running():
            session.start(self.problem)
            if self.start is not None:
                session.placement.load(self.start)
                Search(session, None).offer(self.start)
            explore(session, None if self.seconds is None else self.seconds - waited)
        return session.incumbent.plan(), session.incumbent.bound
