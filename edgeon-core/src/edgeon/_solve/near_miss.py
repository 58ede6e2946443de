"""What can be made of the attempt that came nearest, when a search has no plan."""

import numpy as np

from edgeon._placement.kernels.best import restore_best
from edgeon._problem.tolerance import snug
from edgeon._routed.rebalance import best_shares, rebalanced
from edgeon._solve.naming import to_solution
from edgeon._solve.session import Session
from edgeon._verify.verifier import verify

_MOST_COPIES_LACKING, _MOST_DEMANDS_AT_ONCE = 0.01, 2000


def short_demands(session: Session) -> list[int]:
    """Go back to the nearest attempt, and give the demands that it leaves short."""
    state = session.workshop.placement.state
    if state.best.version:
        restore_best(state)
    return sorted(state.short.items[: state.short.count].tolist())


def squeeze_in(session: Session) -> None:
    """Shares fill capacities exactly, so a plan may lack only what the tolerance allows."""
    placement, problem, short = session.workshop.placement, session.problem, short_demands(session)
    lack = np.sum(placement.state.demands.missing[short])
    # A plugin's constraints for a solver are not checked here.
    is_checkable = not session.setup.finds_bound
    if problem.split and is_checkable and 0 < lack < _MOST_COPIES_LACKING:
        routes, clock = placement._routes_to_open_sites(), session.clock
        roomier, plan = snug(problem), placement.plan()
        # The little room that there is may lie anywhere, and parts would not see it.
        if len(problem.demands.node) <= _MOST_DEMANDS_AT_ONCE:
            plan = best_shares(roomier, plan, routes, lambda: clock.interrupted)
        else:
            plan = rebalanced(roomier, plan, routes, session.rng, lambda: clock.interrupted)
        if problem.needs_finishing or verify(
            session.scenario, to_solution(session.scenario, plan), session.setup.rules
        ):
            session.offer(plan)
