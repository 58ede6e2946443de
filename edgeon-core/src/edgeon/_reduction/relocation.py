"""Choose the sites on the cost matrix: the bound and the search take turns, by what each gains."""

from typing import Protocol

import attrs
import numpy as np

from edgeon._parallel.executor import Executor
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._reduction.budget import Budget
from edgeon._reduction.draft import Draft
from edgeon._reduction.expansion import fitted
from edgeon._reduction.relaxation import MatrixRelaxation
from edgeon._reduction.shift import Shift, work_shifts

_FIRST_STEPS, _STEPS_PER_TURN, _SHARE_OF_BOUND = 100, 1500, 0.3
_FIRST_MOVES_PER_SITE, _MOVES_PER_SITE = 3, 30
# A rounding gets at least this much work, however late it is, and at most this effort.
_LEAST_WORK, _ROUNDING_EFFORT = 2e7, 0.7
# Passes grow longer and wider, until so many long ones in a row have gained nothing.
_FIRST_EFFORT, _MOST_EFFORT, _WIDEST, _PATIENCE = 0.1, 2.0, 3.0, 3
_MERGED_PASSES, _SHARE_MERGED = 3, 0.5
# Laying out the next pass cannot be cut short, and takes longer than the last time.
_REDRAWINGS_LEFT = 3
# What a plan may lose to links that fill: for the matrix to be faithful, and to be of any use.
_SLIGHT_LOSS, _RUINOUS_LOSS = 0.003, 0.05


class Client(Protocol):
    """Whoever runs a relocation."""

    @property
    def best_score(self) -> float: ...
    @property
    def best(self) -> Plan | None: ...
    def offer(self, plan: Plan) -> object: ...
    def claim_bound(self, bound: float) -> None: ...


class Relocation:
    """Each call goes on from where the last one ended."""

    def __init__(
        self, problem: Problem, relaxation: MatrixRelaxation, rng: np.random.Generator
    ) -> None:
        self.relaxation, self._problem, self._rng = relaxation, problem, rng
        self._draft = Draft(problem, relaxation, rng)
        self._passes = self._stale = 0
        self._has_offered, self._is_merged = False, True
        self._seconds_to_redraw = 0.0
        self._loss = self._export_share = self._bound_gain_per_work = 0.0

    @property
    def is_faithful(self) -> bool:
        """False while plans show that the matrix leaves out too much."""
        return self._loss <= _SLIGHT_LOSS

    def survey(self, client: Client, budget: Budget, *, with_plan: bool) -> None:
        """Find the bound and, from a plan that is not offered, whether the matrix is faithful."""
        self._client, self._budget, self._work_before = client, budget, self._work
        if with_plan:
            self._begin(client, budget, offers=False)
        self._tighten(1.0)

    def run(self, client: Client, budget: Budget, executor: Executor | None) -> None:
        """A first plan is made whatever the budget."""
        self._begin(client, budget, offers=True)
        if self._passes == 0 and not budget.is_done():
            self._tighten(_SHARE_OF_BOUND)
            if not self._is_late():
                self._round(_MOVES_PER_SITE)
                self._export()
                self._passes = 1
        while self._passes and self._stale < _PATIENCE and self._loss < _RUINOUS_LOSS:
            if self._is_late() or budget.seconds_left < _REDRAWINGS_LEFT * self._seconds_to_redraw:
                return
            before, work = client.best_score, self._work
            effort = min(_FIRST_EFFORT * 2 ** min(self._passes - 1, 10), _MOST_EFFORT)
            self._pass(effort, executor)
            gain = before - client.best_score if np.isfinite(before) else 0.0
            self._stale = 0 if gain > 1e-6 * abs(before) else self._stale + (effort >= 1)
            if self._bound_gain_per_work > gain / (self._work - work + 1) and self._spent() < 0.8:
                self._tighten(_SHARE_OF_BOUND)

    @property
    def _work(self) -> float:
        return self.relaxation.work + self._draft.work

    def _begin(self, client: Client, budget: Budget, *, offers: bool) -> None:
        self._client, self._budget, self._work_before = client, budget, self._work
        if self._draft.is_blank:
            self.relaxation.ascend(_FIRST_STEPS, self._is_over)
            self._round(_FIRST_MOVES_PER_SITE)
        if not self._has_offered:
            self._export(0.2, offers=offers)

    def _spent(self) -> float:
        return self._budget.spent(self._work - self._work_before)

    def _is_over(self) -> bool:
        return self._budget.is_over() and (self._work > 2 * _LEAST_WORK or self._budget.is_done())

    def _last_moment(self) -> float:
        """What is found must still be turned into a plan."""
        return 1 - min(1.5 * self._export_share, 0.3)

    def _is_late(self) -> bool:
        return self._spent() >= self._last_moment()

    def _tighten(self, share: float) -> None:
        relaxation, bound, work = self.relaxation, self.relaxation.bound, self._work
        end = self._spent() + share * (1 - self._spent())
        relaxation.tighten(_STEPS_PER_TURN, lambda: self._spent() >= end, self._is_over)
        self._client.claim_bound(relaxation.bound)
        gain = relaxation.bound - bound
        is_spent = not gain > 1e-6 * abs(relaxation.bound)
        self._bound_gain_per_work = 0.0 if is_spent else gain / (self._work - work + 1)

    def _round(self, moves_per_site: float) -> None:
        most = attrs.evolve(self._budget, effort=_ROUNDING_EFFORT).work
        is_late = self._budget.is_over if self._draft.is_blank else self._is_late
        self._draft.round(
            moves_per_site,
            lambda work: work > (_LEAST_WORK if is_late() else most),
            self._client.best,
        )

    def _pass(self, effort: float, executor: Executor | None) -> None:
        self._is_merged &= self._passes <= _MERGED_PASSES and self._spent() < _SHARE_MERGED
        self._passes += 1
        began = self._budget.seconds()
        layout = self._draft.redraw(min(0.5 + self._passes / 4, _WIDEST), merged=self._is_merged)
        self._seconds_to_redraw = self._budget.seconds() - began
        end = min(_SHARE_MERGED if self._is_merged else 1.0, self._last_moment())
        share = max(end - self._spent(), 1e-9)
        shift = Shift.of(
            layout,
            effort=effort,
            moves_per_site=0 if self._is_merged else _MOVES_PER_SITE,
            seconds=share * self._budget.seconds_allowed,
            work=share * self._budget.work,
        )
        work_shifts(layout, shift, executor, self._rng, lambda: self._spent() >= end, self._budget)
        self._export()

    def _export(self, effort: float = 1.0, *, offers: bool = True) -> None:
        began, problem = self._spent(), self._problem
        reduced = self._draft.plan(effort, self._budget.is_over)
        plan = fitted(problem, reduced)
        score = np.inf if plan is None else plan.score(problem)
        if plan is not None and offers:
            self._client.offer(plan)
            self._draft.to_beat = min(self._draft.to_beat, score)
        self._has_offered |= offers
        if plan is None or self._draft.layout.is_valid:
            # The matrix takes every link for built.
            hoped = reduced.score(problem) - problem.candidates.score[reduced.built(problem)].sum()
            # A layout that is not valid yet gets a few passes to become so.
            is_telling = self._draft.layout.is_valid or self._passes > _MERGED_PASSES
            self._loss = (score - hoped) / (abs(hoped) or 1.0) if is_telling else 2 * _SLIGHT_LOSS
        self._export_share = min(self._spent(), 1.0) - min(began, 1.0)
