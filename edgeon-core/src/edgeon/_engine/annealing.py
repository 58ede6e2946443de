"""The step that rounds the relaxation to whole demands, and improves them."""

import math
from collections.abc import Generator

import attrs
import numpy as np

from edgeon._engine.context import Context
from edgeon._engine.scheduler import Slices
from edgeon._finish.reserves import with_reserves
from edgeon._problem.constraints import Constraints
from edgeon._problem.plan import Plan
from edgeon._reduction.expansion import fitted
from edgeon._routed.annealer import Annealer, made_whole
from edgeon._routed.pool import Pool, pool_of
from edgeon._routed.rebalance import rebalanced

_ROUNDS_OF_RELAXATION = 10
# It takes new routes after these many visits to each client, and then after twice as many.
_FIRST_VISITS, _PATIENCE, _WIDEST, _MOST_EFFORT = 3, 2, 1.6, 2.0
_LEAST_SLICE, _SLICE_PER_DEMAND, _FIRST_WORK_PER_DEMAND = 1e7, 2e4, 3e5
_WORK_TO_REBALANCE = 3e4
# Finding standbys takes as long as a slice, so it waits for this gain. So many passes may be cut
# short because it has shown the need for a reserve.
_WORTH_FINISHING, _MOST_RESTARTS = 0.004, 60


class Annealing:
    def __init__(self, context: Context) -> None:
        self._context, self._demands = context, len(context.problem.demands.node)
        self._least = self._offered = math.inf
        self._seconds_to_offer, self._restarts = 0.0, 0
        self._visits = np.zeros(0)

    def slices(self) -> Slices:
        context, problem, record = self._context, self._context.problem, self._context.record
        if not context.suits_annealing:
            return
        while not context.has_settled(1 if context.is_pressed else _ROUNDS_OF_RELAXATION):
            yield None
        done, stale, plan = 0, 0, None
        while stale < _PATIENCE:
            before, reserves = (self._least, record.best_score), len(record.reserves)
            plan = self._better_start(plan, done)
            pool = self._pool(plan, min(1 + done / 6, _WIDEST))
            annealer = yield from self._pass(pool, plan, done)
            plan = annealer.plan()
            if self._must_restart(reserves):
                # What was bought for the standbys keeps the new reserves.
                latest = record.latest and made_whole(record.latest)
                plan = latest if latest and latest.fits(problem) else plan
                self._least = math.inf
                self._offered = plan.score(problem)
                self._restarts, self._visits = self._restarts + 1, annealer.visits[: self._demands]
                continue
            if problem.split and annealer.is_valid:
                reserved = attrs.evolve(pool.constraints.problem, sites=problem.sites)
                record.offer(rebalanced(reserved, plan, pool.routes, context.rng, self._is_late))
                yield _WORK_TO_REBALANCE * self._demands
            now = np.array((self._least, record.best_score if problem.standbys else math.inf))
            stale = 0 if (now + 1e-6 * abs(now) < before).any() else stale + 1
            done, self._visits = done + 1, np.zeros(0)

    def _better_start(self, plan: Plan | None, done: int) -> Plan | None:
        """Another step's plan, or the user's start, may be better than its own."""
        context, problem = self._context, self._context.problem
        if (best := context.record.best) is None or len(self._visits):
            return plan
        if not done and (problem.split or not (context.trusts_matrix or context.is_matrix_a_start)):
            return plan
        whole = made_whole(best)
        return whole if whole.score(problem) < self._least and whole.fits(problem) else plan

    def _pool(self, plan: Plan | None, width: float) -> Pool:
        context = self._context
        assert context.routes is not None
        pool = pool_of(context.problem, context.routes, plan, width, context.rng, context.tick)
        if not (reserves := context.record.reserves):
            return pool
        problem = with_reserves(pool.constraints.problem, reserves)
        return attrs.evolve(pool, constraints=Constraints(problem))

    def _pass(self, pool: Pool, plan: Plan | None, done: int) -> Generator[float, None, Annealer]:
        """Until each demand has had its visits, or a reserve is added."""
        context, record = self._context, self._context.record
        annealer, counted = Annealer(pool, plan, context.rng), record.work - pool.work
        effort, visits = min(1 + done / 3, _MOST_EFFORT), _FIRST_VISITS * 2 ** min(done, 3)
        reserves = len(record.reserves)
        if len(self._visits):
            annealer.visits += self._visits.mean()
            annealer.visits[: self._demands] = self._visits
        elif not done:
            self._catch_up(annealer)
        while True:
            is_over = annealer.visits.mean() > visits
            self._offer(annealer, is_over or self._is_late())
            context.has_drafted, work = True, annealer.work + record.work - counted
            counted += work
            yield work
            if (is_over or self._must_restart(reserves)) and not self._is_late():
                return annealer
            end = annealer.work + _LEAST_SLICE + _SLICE_PER_DEMAND * self._demands
            should_stop = context.should_stop if self._is_late() else self._is_late
            while annealer.work < end and not should_stop():
                annealer.improve(effort)

    def _catch_up(self, annealer: Annealer) -> None:
        """A rounding is rough, and shows what it is worth only after some work."""
        context, most = self._context, annealer.work + _FIRST_WORK_PER_DEMAND * self._demands
        while annealer.work < most and not context.allowance.is_met():
            is_ahead = annealer.is_valid and annealer.score < context.record.best_score
            if is_ahead or (context.should_stop() and not context.is_plan_owed):
                return
            annealer.improve(0.3 if context.is_plan_owed else 1.0)

    def _is_late(self) -> bool:
        allowance = self._context.allowance
        return allowance.is_over() or allowance.seconds_left < 1.2 * self._seconds_to_offer

    def _offer(self, annealer: Annealer, is_last: bool) -> None:
        context, problem, record = self._context, self._context.problem, self._context.record
        began, lacks_plan = context.allowance.seconds(), math.isinf(record.best_score)
        if annealer.is_valid:
            self._least = min(self._least, annealer.score)
        # A plan that breaks only a reserve may have room for its standbys all the same.
        if annealer.is_valid or (record.reserves and annealer.plan().fits(problem)):
            if not self._is_news(annealer.score, is_last or lacks_plan):
                return
            self._offered, plan = annealer.score, annealer.plan()
            record.offer((fitted(problem, plan) or plan) if annealer.has_gaps else plan)
        elif lacks_plan and (mended := fitted(problem, annealer.plan())):
            record.offer(mended)
        if problem.standbys is not None:
            seconds = context.allowance.seconds() - began
            self._seconds_to_offer = max(seconds, self._seconds_to_offer / 2)

    def _is_news(self, score: float, is_urgent: bool) -> bool:
        if self._context.problem.standbys is None:
            return score < self._offered
        if is_urgent:
            # Keeping a reserve makes a draft dearer, and may make its plan cheaper.
            return not math.isclose(score, self._offered, rel_tol=1e-6)
        return score + _WORTH_FINISHING * abs(score) < self._offered

    def _must_restart(self, reserves: int) -> bool:
        """Whether there are more reserves now."""
        return len(self._context.record.reserves) > reserves and self._restarts < _MOST_RESTARTS
