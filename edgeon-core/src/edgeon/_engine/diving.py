"""The step that rounds the master program."""

import numpy as np

from edgeon._engine.context import Context
from edgeon._engine.scheduler import Slices
from edgeon._reduction.expansion import fitted
from edgeon._routed.dive import dive, favoured_program
from edgeon._routed.pool import pool_of

_ROUNDS_OF_RELAXATION = 20
# A dive stays near the relaxation only if no more than this share of its sites is in doubt.
_MOST_DOUBT, _FEW_DEMANDS, _DIVES = 0.2, 400, 2
_MOST_DEMANDS_TO_SOLVE = 1500


def diving(context: Context, *, always: bool = False) -> Slices:
    """Round the master program, where demands are divisible and a few of them fill a site."""
    problem, demands = context.problem, len(context.problem.demands.node)
    if not problem.split:
        return
    while not context.has_settled() or (context.trusts_matrix and not always):
        yield None
    assert context.routes is not None
    while not context.has_settled(_ROUNDS_OF_RELAXATION) and not context.should_stop():
        context.routes.ascend(context.should_stop)
        context.claim()
    openness = context.routes.openness
    is_decided = np.minimum(openness, 1 - openness).sum() <= _MOST_DOUBT * openness.sum()
    if not (always or is_decided or demands <= _FEW_DEMANDS or context.record.best is None):
        return
    # The program finds the prices of cuts, which steps are slow to.
    while (
        demands <= _MOST_DEMANDS_TO_SOLVE and problem.hours is None and not context.routes.is_solved
    ):
        if not context.routes.generate_columns(context.should_stop):
            break
        context.claim()
    pool = pool_of(problem, context.routes, None, 1.0, context.rng, context.tick)
    master, counted = favoured_program(context.routes, pool), -pool.work
    dives = _DIVES if demands <= _FEW_DEMANDS else 1
    for done in range(3 * dives):
        if done >= dives and context.record.best is not None:
            return
        plan = dive(master, context.rng, context.should_stop)
        if plan is not None and (plan := fitted(problem, plan)) is not None:
            context.record.offer(plan)
        work, counted = master.work - counted, master.work
        yield work
