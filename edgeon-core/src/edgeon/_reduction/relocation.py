"""Choose the sites on the cost matrix: round the relaxation, and anneal what it shortlists."""

from collections.abc import Callable
from typing import Protocol

import attrs
import numpy as np

from edgeon._parallel.executor import Executor
from edgeon._placement.kernels.state import NONE
from edgeon._problem.partition import bisected
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Ints, Problem
from edgeon._reduction.annealer import Annealer
from edgeon._reduction.budget import Budget
from edgeon._reduction.expansion import expanded, fitted
from edgeon._reduction.layout import Layout
from edgeon._reduction.market import market_of
from edgeon._reduction.packing import packed
from edgeon._reduction.relaxation import MatrixRelaxation
from edgeon._reduction.shift import Shift
from edgeon._reduction.shortlist import appeals, round_relaxation, shortlisted

_FIRST_STEPS, _STEPS_PER_WAVE, _SHARE_OF_BOUND = 100, 1500, 0.3
_FIRST_MOVES_PER_SITE, _MOVES_PER_SITE = 3, 30
# A rounding gets at least this much work, however late it is, and at most this effort.
_LEAST_WORK, _ROUNDING_EFFORT = 1e7, 0.7
_FIRST_EFFORT, _MOST_EFFORT, _WIDEST, _PATIENCE = 0.1, 2.0, 3.0, 3
_MERGED_PASSES, _SHARE_MERGED = 4, 0.6
# A plan that loses more than this on its way out of the matrix shows that links do fill.
_MOST_LOSS = 0.01
_LEAST_COUNTED = 0.1
_REPACKINGS, _LEAST_CLIENTS_PER_WORKER = 4, 300


class Client(Protocol):
    """Whoever runs a relocation."""

    @property
    def best_score(self) -> float: ...
    def offer(self, plan: Plan) -> object: ...
    def claim_bound(self, bound: float) -> None: ...


class Relocation:
    def __init__(
        self, problem: Problem, relaxation: MatrixRelaxation, rng: np.random.Generator
    ) -> None:
        self.relaxation, self._rng = relaxation, rng
        # The relaxation knows how much of a site its links can fill.
        network = np.minimum(problem.sites.network, relaxation.problem.sites.network)
        self._problem = problem
        self._searched = attrs.evolve(problem, sites=attrs.evolve(problem.sites, network=network))
        self._layout: Layout | None = None
        self._matrix, self._past_work, self._passes = relaxation.matrix, 0.0, 0
        self._exporting = self._bound_rate = 0.0
        self._has_offered, self._stale = False, 0
        self.is_faithful = True
        """False once a plan has shown that the matrix leaves out too much."""

    @property
    def work(self) -> float:
        own = self._layout.depots.work if self._layout else 0
        return self.relaxation.work + self._past_work + own

    def survey(self, client: Client, budget: Budget) -> None:
        """Find the bound, and whether the matrix is faithful, without offering any plan."""
        self._begin(client, budget, offers=False)
        self._tighten(1.0)

    def run(self, client: Client, budget: Budget, executor: Executor | None) -> None:
        """The first plan is made whatever the budget."""
        self._begin(client, budget, offers=True)
        if self._passes == 0 and not budget.is_done():
            self._tighten(_SHARE_OF_BOUND)
            if self.is_faithful and not self._is_late():
                self._round(_MOVES_PER_SITE)
                self._export(effort=1.0)
                self._passes = 1
        while self._passes and self.is_faithful and self._stale < _PATIENCE and not self._is_late():
            before, work = client.best_score, self.work
            effort = min(_FIRST_EFFORT * 2 ** (self._passes - 1), _MOST_EFFORT)
            self._pass(effort, executor)
            gain = before - client.best_score if np.isfinite(before) else 0.0
            self._stale = 0 if gain > 1e-6 * abs(before) else self._stale + (effort >= 1)
            if self._bound_rate > gain / (self.work - work + 1) and self._spent() < 0.8:
                self._tighten(_SHARE_OF_BOUND)

    def _begin(self, client: Client, budget: Budget, *, offers: bool) -> None:
        self._client, self._budget, self._work_before = client, budget, self.work
        if self._layout is None:
            self.relaxation.ascend(_FIRST_STEPS, budget.is_over)
            self._round(_FIRST_MOVES_PER_SITE)
        if not self._has_offered:
            self._export(effort=0.2, offers=offers)

    def _spent(self) -> float:
        return self._budget.spent(self.work - self._work_before)

    def _is_late(self) -> bool:
        """What is found must still be turned into a plan."""
        return self._spent() >= 1 - min(1.5 * self._exporting, 0.3)

    def _tighten(self, share: float) -> None:
        relaxation, budget = self.relaxation, self._budget
        bound, work = relaxation.bound, self.work
        end = self._spent() + share * (1 - self._spent())
        relaxation.tighten(_STEPS_PER_WAVE, lambda: self._spent() >= end, budget.is_over)
        self._client.claim_bound(relaxation.bound)
        gain = relaxation.bound - bound
        is_spent = not gain > 1e-6 * abs(relaxation.bound)
        self._bound_rate = 0.0 if is_spent else gain / (self.work - work + 1)

    def _laid_out(self, width: float, *, merged: bool) -> Layout:
        """A new layout over the relaxation's shortlist. It becomes the one that is searched."""
        relaxation, hosts, old = self.relaxation, self.relaxation.hosts, self._layout
        is_open = np.zeros(len(hosts), np.bool_) if old is None else old.sites != NONE
        # Where whole-plan rules have a say, the best score is not one that the relaxation sees.
        possible = relaxation.may_open(old.score if old and old.is_valid else np.inf)
        kept = shortlisted(relaxation.ascent, possible, is_open, width)
        market = market_of(relaxation.matrix, kept, merged=merged)
        self._past_work += old.depots.work if old else 0
        self._matrix = relaxation.matrix
        self._layout = Layout(self._searched, hosts, market, appeals(relaxation.ascent) * possible)
        return self._layout

    def _round(self, moves_per_site: float) -> None:
        old, layout = self._layout, self._laid_out(1.0, merged=True)
        most = attrs.evolve(self._budget, effort=_ROUNDING_EFFORT).work

        def should_stop() -> bool:
            is_late = self._budget.is_over() if old is None else self._is_late()
            return layout.depots.work > (_LEAST_WORK if is_late else most)

        round_relaxation(layout, self.relaxation.ascent, should_stop)
        Annealer(layout, self._rng).descend(moves_per_site, should_stop)
        if old is not None:
            layout.adopt(old.sites)

    def _pass(self, effort: float, executor: Executor | None) -> None:
        assert self._layout is not None
        sites, self._passes = self._layout.sites, self._passes + 1
        merged = self._passes <= _MERGED_PASSES and self._spent() < _SHARE_MERGED
        layout = self._laid_out(min(0.5 + self._passes / 4, _WIDEST), merged=merged)
        layout.become(sites)
        annealer, share = Annealer(layout, self._rng), _SHARE_MERGED if merged else 1.0

        def should_stop() -> bool:
            return self._is_late() or self._spent() >= share

        if not merged:
            annealer.descend(_MOVES_PER_SITE, should_stop)
        if executor is None:
            annealer.tour(effort, should_stop)
        else:
            self._share_tour(annealer, effort, executor, share, should_stop)
        self._export(effort=1.0)

    def _share_tour(
        self,
        annealer: Annealer,
        effort: float,
        executor: Executor,
        share: float,
        should_stop: Callable[[], bool],
    ) -> None:
        layout, count = annealer.layout, executor.workers
        market, before = layout.market, layout.sites.copy()
        area = np.zeros(len(market.copies), np.int64)
        is_divided = len(area) >= count * _LEAST_CLIENTS_PER_WORKER
        if is_divided:
            area[market.client] = bisected(self._problem, count, self._rng)[
                self._problem.demands.node
            ]
        seconds, work = self._budget.seconds_left, self._budget.work - self.work + self._work_before
        part = max(min(share, 1 - 2 * self._exporting) - self._spent(), 0.0) / max(
            1 - self._spent(), 1e-9
        )
        shifts = [
            Shift(
                problem=self._searched,
                hosts=layout.hosts,
                market=market,
                appeal=layout.depots.offers.appeal,
                sites=before,
                clients=area == number * is_divided,
                effort=effort,
                seed=int(self._rng.integers(2**32)),
                seconds=seconds * max(part, 1e-9),
                work=work * max(part, 1e-9),
            )
            for number in range(1, count)
        ]
        results = executor.run(shifts, self._is_late)
        annealer.tour(effort, should_stop, area == 0)
        for _, sites in sorted(results, key=lambda result: result[0]):
            layout.adopt(np.where(sites != before, sites, layout.sites))

    def _export(self, effort: float, offers: bool = True) -> None:
        assert self._layout is not None
        began, layout = self._spent(), self._layout
        if self._problem.split:
            reduced = expanded(layout, layout.shares(), self._matrix)
        else:
            reduced = self._with_whole_demands(layout.sites, effort)
        if (plan := fitted(self._problem, reduced)) is not None and offers:
            self._client.offer(plan)
        self._has_offered |= offers
        score = reduced.score(self._problem)
        loss = np.inf if plan is None else plan.score(self._problem) - score
        self.is_faithful = loss <= _MOST_LOSS * abs(score) or (not layout.is_valid)
        self._exporting = min(self._spent(), 1.0) - min(began, 1.0)

    def _with_whole_demands(self, sites: Ints, effort: float) -> Plan:
        """Where they cannot be packed, the sites count as smaller, and are chosen again."""
        layout = self._laid_out(1.0, merged=False)
        layout.become(sites)
        for _ in range(_REPACKINGS):
            shares, over = packed(layout, self._problem.sites, self._rng, effort)
            # Where no packing exists, sites would shrink until rounding stalls the transport.
            counted = layout.problem.sites.compute / self._problem.sites.compute
            over = over * (counted[layout.sites] > _LEAST_COUNTED)
            if not over.any() or self._budget.is_over():
                break
            layout.shrink(np.flatnonzero(over), over[over > 0])
            self._searched = layout.problem
            Annealer(layout, self._rng).mend(np.flatnonzero(over), self._budget.is_over)
        else:
            shares, _ = packed(layout, self._problem.sites, self._rng, effort)
        return expanded(layout, shares, self._matrix)
