"""One search by the run's explorer, here or as a worker's task."""

import time
from contextlib import closing

import attrs

from edgeon._model.scenario import Scenario
from edgeon._parallel.abandonment import stop_if_abandoned
from edgeon._plugins.setup import Recipe
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Floats, Problem
from edgeon._solve.goal import Goal
from edgeon._solve.incumbent import Incumbent
from edgeon._solve.reporter import Reporter
from edgeon._solve.search import Search
from edgeon._solve.session import Session
from edgeon._solve.workshop import blaming

_SECONDS_TO_REBALANCE_A_DEMAND = 6e-4


def explore(session: Session) -> None:
    setup, deadline, engine = session.setup, session.goal.deadline, session.engine
    whole = search = Search(session, deadline)
    is_heuristic = not setup.finds_bound
    # Such an explorer sees to the bound, and to the best shares, as it goes.
    is_scheduled = getattr(setup.explorer, "relocates", False) and not session.incumbent.is_judged
    if session.goal.gap and not is_scheduled:
        whole._find_bound()  # Only a bound can end the search early.
    if deadline is not None and is_heuristic and engine is not None:
        needs_shares = session.problem.split and not (is_scheduled and engine.context.can_plan)
        for_shares = 0.05 + _SECONDS_TO_REBALANCE_A_DEMAND * len(session.scenario.demands)
        search = Search(session, deadline - min(for_shares, 0.06 * deadline) * needs_shares)
        search._keeps_time_for_bound = session.goal.has_bound and not is_scheduled
    session.reporter.enter("searching")
    with blaming("explorer", setup.explorer_name):
        setup.explorer.explore(search)
    session.workshop.hand_in()
    if session.best is None or session.goal.first_plan_will_do:
        return
    whole._find_bound()
    if is_heuristic and session.problem.split and session.workshop.is_in_use:
        _rebalance(session, whole)


def _rebalance(session: Session, search: Search) -> None:
    if not search.should_stop() and (plan := search.best):
        session.reporter.enter("rebalancing")
        search.placement.load(plan)
        # A large plan is rebalanced in parts, and a second cut reaches across the first.
        for _ in range(2):
            search.rebalance()
            search.offer()


@attrs.frozen(kw_only=True)
class SearchTask:
    """A search that can be sent to a worker. Calling it gives the best plan and the bound."""

    recipe: Recipe
    scenario: Scenario
    problem: Problem
    seed: int
    goal: Goal
    """Its deadline counts from when the task is made."""
    start: Plan | None = None
    openness: Floats | None = None
    sent_at: float = attrs.Factory(time.time)

    def __call__(self) -> tuple[Plan | None, float | None]:
        setup = self.recipe.configure()
        incumbent = Incumbent(self.scenario, setup.rules)
        reporter = Reporter(incumbent, stop_if_abandoned)
        waited = max(0.0, time.time() - self.sent_at)
        deadline = None if self.goal.deadline is None else self.goal.deadline - waited
        goal = attrs.evolve(self.goal, deadline=deadline)
        session = Session.of(self.problem, setup, goal, self.seed, incumbent, reporter)
        with reporter.clock.running(), closing(session):
            session.hint = self.openness
            if self.start is not None:
                session.workshop.placement.load(self.start)
                session.offer(self.start)
            explore(session)
            return session.best, incumbent.bound
