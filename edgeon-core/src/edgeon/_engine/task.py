"""The search of a part of the network, which can be sent to a worker."""

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

from edgeon._bound.certificate import Certificate
from edgeon._bound.multipliers import Multipliers
from edgeon._engine.context import Context
from edgeon._engine.scheduler import Allowance
from edgeon._finish.reserves import Reserve
from edgeon._parallel.abandonment import is_abandoned
from edgeon._problem.arrays import Flags, Floats
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem

if TYPE_CHECKING:
    from edgeon._engine.engine import Engine


class Duals(NamedTuple):
    """The rest is by site, as in `Lagrangian`."""

    multipliers: Multipliers
    dual: Floats
    blend: Floats
    is_whole: Flags | bool


class Found(NamedTuple):
    plan: Plan | None
    duals: Duals | None


@attrs.define
class _Record:
    problem: Problem
    best: Plan | None = None
    best_score: float = math.inf
    bound: float = -math.inf
    reserves: tuple[Reserve, ...] = ()
    latest: None = None
    work: float = 0.0

    def offer(self, plan: Plan) -> None:
        if (score := plan.score(self.problem)) < self.best_score and plan.fits(self.problem):
            self.best, self.best_score = plan, score

    def claim_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)


@attrs.frozen(kw_only=True)
class PartTask:
    """It ends at `gap`, after `seconds`, or after `effort` times its usual work."""

    engine: type["Engine"]
    problem: Problem
    with_cuts: Problem | None = None
    """The same with the whole network's cuts, if its duals are wanted."""
    seed: int
    effort: float
    gap: float = 0.0
    seconds: float
    sent_at: float = attrs.Factory(time.time)

    def __call__(self, should_stop: Callable[[], bool] = bool) -> Found:
        record, began = _Record(_with_penalties(self.problem)), time.monotonic()
        left = self.seconds - max(0.0, time.time() - self.sent_at)
        if not self.problem.sites.allowed.any():
            return Found(None, None)
        engine = self.engine(self.problem, np.random.default_rng(self.seed), record, bool)
        if self.with_cuts is not None:
            engine.context.certificate = Certificate(self.with_cuts, has_cuts=True)

        def is_met() -> bool:
            is_near = record.best_score - record.bound <= self.gap * abs(record.bound) < math.inf
            return is_near or is_abandoned.get()() or should_stop()

        allowance = Allowance(
            is_over=lambda: time.monotonic() - began > left or is_met(),
            is_met=is_met,
            seconds=lambda: time.monotonic() - began,
            deadline=left,
            work=self.effort * engine.usual_work,
        )
        engine.search(allowance)
        return Found(record.best, _duals_of(engine.context) if self.with_cuts else None)


def _with_penalties(problem: Problem) -> Problem:
    """A plan that leaves a demand out still counts: its only detour may lie beyond the part."""
    demands = problem.demands
    penalty = np.where(
        np.isinf(demands.penalty), abs(problem.sites.score).max(initial=0.0), demands.penalty
    )
    return attrs.evolve(problem, demands=attrs.evolve(demands, penalty=penalty))


def _duals_of(context: Context) -> Duals | None:
    """Those of the relaxation that has proven more."""
    blend, routes, matrix = context.certificate.lagrangian.blend, context.routes, context.matrix
    if routes is not None and (matrix is None or routes.proven > matrix.volume.value):
        return Duals(routes.best, routes.best_dual, blend, routes.is_whole)
    if matrix is None:
        return None
    lagrangian = matrix.volume.lagrangian
    return Duals(matrix.volume.multipliers, lagrangian.dual + lagrangian.slack, blend, False)
