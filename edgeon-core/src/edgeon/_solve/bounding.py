"""Give a run its lower bound, in about a fifth of its time."""

import numpy as np

from edgeon._bound.relaxation import Relaxation
from edgeon._solve.session import Session

_SHARE_OF_TIME = 0.2
_SITES_TO_START_FROM = 12
# Without a time limit, work is counted and not timed, so that a seed repeats.
_STEPS, _PIVOTS, _MOST_DEMANDS_FOR_PIVOTS = 400, 6000, 200
_MOST_STEPS, _LEAST_STEPS_FOR_A_HINT = 2500, 60


def find_bound(session: Session, deadline: float | None) -> None:
    problem = session.problem
    clock, sites, demands = session.clock, problem.sites, problem.demands
    if not len(demands.node) or not sites.allowed.any():
        gainful = sites.required | (sites.allowed & (sites.score < 0))
        session.claim_bound(sites.score[gainful].sum() + demands.penalty @ demands.copies)
        return
    stage, began = session.stage, clock.seconds()
    seconds = np.inf if deadline is None else min(_SHARE_OF_TIME * deadline, deadline - began)
    session.enter("finding a bound")
    relaxation = Relaxation(problem, session.placement.routes(sites=_SITES_TO_START_FROM))

    def spent() -> float:
        session.claim_bound(relaxation.bound)
        session.report()
        return 1.0 if clock.interrupted or seconds <= 0 else (clock.seconds() - began) / seconds

    if deadline is None:
        relaxation.tighten(spent, _STEPS, _PIVOTS * (len(demands.node) <= _MOST_DEMANDS_FOR_PIVOTS))
    else:
        relaxation.tighten(spent, _MOST_STEPS)
    session.claim_bound(relaxation.bound)
    if relaxation.is_solved or relaxation.steps >= _LEAST_STEPS_FOR_A_HINT:
        session.openness = relaxation.openness
    session.enter(stage)
