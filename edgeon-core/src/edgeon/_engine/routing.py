"""The steps that search listed routes, where every rule counts."""

import math
from collections.abc import Generator
from itertools import count

import attrs
import numpy as np

from edgeon._bound.relaxation import RouteRelaxation
from edgeon._engine.context import Context
from edgeon._engine.scheduler import Slices
from edgeon._finish.reserves import with_reserves
from edgeon._problem.constraints import Constraints
from edgeon._problem.plan import Plan
from edgeon._reduction.expansion import fitted
from edgeon._routed.annealer import Annealer, made_whole
from edgeon._routed.dive import dive, favoured_program
from edgeon._routed.pool import Pool, pool_of
from edgeon._routed.rebalance import rebalanced

# The relaxation's rounds before it is a fair hint, and before annealing and a dive start.
_ROUNDS_TO_SETTLE, _ROUNDS_FOR_ANNEALING, _ROUNDS_FOR_A_DIVE = 7, 10, 20
# Annealing takes new routes after these many visits to each client, and then after twice as many.
_FIRST_VISITS, _PATIENCE, _WIDEST, _MOST_EFFORT = 3, 2, 1.6, 2.0
_LEAST_SLICE, _SLICE_PER_DEMAND, _FIRST_WORK_PER_DEMAND = 1e7, 2e4, 3e5
# A dive stays near the relaxation only if no more than this share of its sites is in doubt.
_MOST_DOUBT, _FEW_DEMANDS, _DIVES = 0.2, 400, 2
_WORTH_FINISHING = 0.002
_MOST_DEMANDS_TO_SOLVE, _WORK_TO_REBALANCE = 1500, 3e4


def has_settled(routes: RouteRelaxation | None, rounds: int = _ROUNDS_TO_SETTLE) -> bool:
    return routes is not None and (
        routes.rounds >= rounds or routes.is_solved or routes.volume.is_flat
    )


class Annealing:
    """Round the relaxation to whole demands, and improve them."""

    def __init__(self, context: Context) -> None:
        self._context, self._least = context, math.inf
        self._offered, self._seconds_to_offer = math.inf, 0.0

    def slices(self) -> Slices:
        context, problem, record = self._context, self._context.problem, self._context.record
        if not context.suits_annealing:
            return
        while not has_settled(context.routes, 1 if context.is_pressed else _ROUNDS_FOR_ANNEALING):
            yield None
        assert context.routes is not None
        stale, plan = 0, None
        for done in count():
            # Another step's plan, or a start, may be better than its own.
            if (best := record.best) is not None and (done or not problem.split):
                whole = made_whole(best)
                is_worth_it = whole.score(problem) < self._least if done else context.trusts_matrix
                plan = whole if is_worth_it and whole.fits(problem) else plan
            width, before = min(1 + done / 6, _WIDEST), (self._least, record.best_score)
            pool = pool_of(problem, context.routes, plan, width, context.rng, context.tick)
            plan, is_valid = yield from self._pass(pool, plan, done)
            if problem.split and is_valid:
                record.offer(
                    rebalanced(problem, plan, pool.routes, context.rng, context.should_stop)
                )
                yield _WORK_TO_REBALANCE * len(problem.demands.node)
            now = np.array((self._least, record.best_score if problem.standbys else math.inf))
            stale = 0 if (now + 1e-6 * abs(now) < before).any() else stale + 1
            if stale >= _PATIENCE:
                return

    def _pass(
        self, pool: Pool, plan: Plan | None, done: int
    ) -> Generator[float, None, tuple[Plan, bool]]:
        """Until each demand has had its visits. It starts anew whenever a reserve is added."""
        context, record, demands = (
            self._context,
            self._context.record,
            len(pool.constraints.problem.demands.node),
        )
        effort, visits = min(1 + done / 3, _MOST_EFFORT), _FIRST_VISITS * 2 ** min(done, 3)
        annealer, reserves, counted = (
            self._annealer(pool, plan),
            len(record.reserves),
            record.work - pool.work,
        )
        if not done:
            _catch_up(context, annealer)
        while True:
            is_last = annealer.visits.mean() > visits or self._is_late()
            self._offer(annealer, is_last)
            context.has_drafted, work = True, annealer.work + record.work - counted
            counted += work
            yield work
            if len(record.reserves) > reserves and annealer.visits.mean() < 2 * visits:
                former, annealer = annealer, self._annealer(pool, annealer.plan())
                annealer.visits[:demands], annealer.work = (
                    former.visits[:demands],
                    annealer.work + former.work,
                )
                annealer.visits[demands:] = annealer.visits[:demands].mean()
                reserves, self._least, self._offered = len(record.reserves), math.inf, math.inf
            elif annealer.visits.mean() > visits and not context.should_stop():
                return annealer.plan(), annealer.is_valid
            end = annealer.work + _LEAST_SLICE + _SLICE_PER_DEMAND * demands
            is_early = not self._is_late()
            while annealer.work < end and not (
                self._is_late() if is_early else context.should_stop()
            ):
                annealer.improve(effort)

    def _annealer(self, pool: Pool, plan: Plan | None) -> Annealer:
        if reserves := self._context.record.reserves:
            problem = with_reserves(pool.constraints.problem, reserves)
            pool = attrs.evolve(pool, constraints=Constraints(problem))
        return Annealer(pool, plan, self._context.rng)

    def _is_late(self) -> bool:
        allowance = self._context.allowance
        return allowance.is_over() or allowance.seconds_left < 1.2 * self._seconds_to_offer

    def _offer(self, annealer: Annealer, is_last: bool) -> None:
        context, problem, record = self._context, self._context.problem, self._context.record
        began = context.allowance.seconds()
        if annealer.is_valid:
            self._least = min(self._least, annealer.score)
            # Finding standbys takes as long as a slice, so it waits for a clear gain.
            gain = 0.0 if is_last or problem.standbys is None else _WORTH_FINISHING
            if annealer.score + gain * abs(annealer.score) >= self._offered:
                return
            self._offered = annealer.score
            record.offer(annealer.plan())
        elif math.isinf(record.best_score) and (mended := fitted(problem, annealer.plan())):
            record.offer(mended)
        if problem.standbys is not None:
            self._seconds_to_offer = max(
                context.allowance.seconds() - began, self._seconds_to_offer / 2
            )


def _catch_up(context: Context, annealer: Annealer) -> None:
    """A rounding is rough, and shows what it is worth only after some work."""
    most = annealer.work + _FIRST_WORK_PER_DEMAND * len(context.problem.demands.node)
    while annealer.work < most and not context.allowance.is_met():
        is_ahead = annealer.is_valid and annealer.score < context.record.best_score
        if is_ahead or (context.should_stop() and not context.is_plan_owed):
            return
        annealer.improve(0.3 if context.is_plan_owed else 1.0)


def diving(context: Context, *, always: bool = False) -> Slices:
    """Round the master program, where demands are divisible and a few of them fill a site."""
    problem, demands = context.problem, len(context.problem.demands.node)
    if not problem.split:
        return
    while not has_settled(context.routes) or (context.trusts_matrix and not always):
        yield None
    assert context.routes is not None
    while not has_settled(context.routes, _ROUNDS_FOR_A_DIVE) and not context.should_stop():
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
