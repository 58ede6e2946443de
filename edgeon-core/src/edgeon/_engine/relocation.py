"""The steps that choose sites on the cost matrix."""

import numpy as np

from edgeon._engine.context import Context
from edgeon._engine.scheduler import Slices
from edgeon._problem.arrays import rank_in_group
from edgeon._problem.plan import Plan
from edgeon._problem.routes import Routes
from edgeon._reduction.annealer import Annealer
from edgeon._reduction.draft import Draft
from edgeon._reduction.expansion import fitted
from edgeon._reduction.merged import Merged
from edgeon._routed.annealer import made_whole
from edgeon._routed.rebalance import best_shares, rebalanced

_FIRST_MOVES_PER_SITE, _MOVES_PER_SITE = 3, 30
# A rounding gets at least this much work, however late it is, and at most this much a demand.
_LEAST_WORK, _MOST_WORK_PER_DEMAND = 2e7, 2.5e5
# Passes grow longer and wider, until so many long ones in a row have gained nothing.
_FIRST_EFFORT, _MOST_EFFORT, _WIDEST, _PATIENCE, _MERGED_PASSES = 0.1, 2.0, 3.0, 3, 2
# What a plan may lose to links that fill: for the matrix to be faithful, and to be of any use.
_SLIGHT_LOSS, _RUINOUS_LOSS = 0.003, 0.05
_HOSTS_FOR_HOURS, _WORK_FOR_HOURS, _PASSES_FOR_A_START = 5, 3e4, 2
_WORK_PER_PAIR, _FIRST_NODES = 20, 5000


class Relocation:
    """Round the relaxation, and then anneal in ever longer passes."""

    def __init__(self, context: Context) -> None:
        self._context, self._loss, self._passes = context, 0.0, 0
        self._done = self._seconds_to_export = 0.0

    def slices(self) -> Slices:
        context = self._context
        if not context.suits_matrix:
            return
        while context.matrix is None:
            yield None
        self._draft = Draft(context.problem, context.matrix, context.rng)
        self._round(_FIRST_MOVES_PER_SITE)
        yield self._export(0.2)
        while not context.is_matrix_settled:
            yield None
        self._round(_MOVES_PER_SITE)
        yield self._export()
        stale = 0
        while stale < _PATIENCE and self._loss < _RUINOUS_LOSS:
            if context.is_matrix_a_start and self._passes >= _PASSES_FOR_A_START:
                return
            # Laying out a pass cannot be cut short.
            while context.allowance.seconds_left < 3 * self._seconds_to_export:
                yield None
            before, effort = (
                context.record.best_score,
                min(_FIRST_EFFORT * 2**self._passes, _MOST_EFFORT),
            )
            self._pass(effort)
            work = self._export()
            has_gained = before - context.record.best_score > 1e-6 * abs(before)
            stale = 0 if has_gained else stale + (effort >= 1)
            yield work

    def _is_late(self) -> bool:
        """What is found must still be turned into a plan."""
        allowance = self._context.allowance
        return allowance.is_over() or allowance.seconds_left < 1.5 * self._seconds_to_export

    def _round(self, moves_per_site: float) -> None:
        context = self._context
        most = _LEAST_WORK + _MOST_WORK_PER_DEMAND * len(context.problem.demands.node)
        self._draft.round(
            moves_per_site,
            lambda work: work > (_LEAST_WORK if self._is_late() else most),
            context.record.best,
        )

    def _pass(self, effort: float) -> None:
        is_merged, self._passes = self._passes < _MERGED_PASSES, self._passes + 1
        layout = self._draft.redraw(min(0.75 + self._passes / 4, _WIDEST), merged=is_merged)
        annealer = Annealer(layout, self._context.rng)
        annealer.descend(0 if is_merged else _MOVES_PER_SITE, self._is_late)
        annealer.tour(effort, self._is_late)

    def _for_all_hours(self, plan: Plan) -> Plan:
        """The layout's shares know of one hour. Whole demands are packed for all of them."""
        context, problem = self._context, self._context.problem
        if problem.hours is None or not problem.split or context.matrix is None:
            return plan
        matrix, is_open = (
            context.matrix.matrix,
            np.isin(np.arange(len(problem.sites.node)), plan.sites),
        )
        pairs, sites = matrix.hosts.spread(matrix.host, is_open)
        is_near = rank_in_group(matrix.demand[pairs]) < _HOSTS_FOR_HOURS
        self._done -= _WORK_FOR_HOURS * len(problem.demands.node)
        routes = matrix.routes(pairs[is_near], sites[is_near])
        return rebalanced(problem, plan, routes, context.rng, context.should_stop)

    def _export(self, effort: float = 1.0) -> float:
        """Offer the draft's plan. Returns the work since the last time."""
        context, draft, problem = self._context, self._draft, self._context.problem
        began = context.allowance.seconds()
        reduced = draft.plan(effort, context.should_stop)
        plan = fitted(problem, self._for_all_hours(reduced) if effort >= 1 else reduced)
        score = np.inf if plan is None else plan.score(problem)
        if plan is not None:
            context.record.offer(plan)
            draft.to_beat = min(draft.to_beat, score)
        if plan is None or draft.layout.is_valid:
            # A layout that is not valid yet gets a few passes to become so.
            is_telling = draft.layout.is_valid or self._passes > _MERGED_PASSES
            hoped = reduced.score(problem)
            self._loss = (score - hoped) / (abs(hoped) or 1.0) if is_telling else 2 * _SLIGHT_LOSS
        context.has_drafted, context.is_faithful = True, self._loss <= _SLIGHT_LOSS
        context.is_faithful &= not (context.is_matrix_a_start and effort >= 1)
        self._seconds_to_export = context.allowance.seconds() - began
        assert context.matrix is not None
        work, self._done = draft.work - self._done, draft.work
        return work + _WORK_PER_PAIR * len(context.matrix.matrix)


def exact(context: Context) -> Slices:
    """Solve a network that merges into a small model."""
    if not context.suits_matrix:
        return
    while context.matrix is None or not context.has_drafted:
        yield None
    if (merged := Merged.of(context.matrix)) is None:
        return
    problem, matrix, nodes, is_solved = context.problem, context.matrix.matrix, _FIRST_NODES, False
    while not is_solved:
        before = merged.work
        sites, bound, is_solved = merged.solve(
            context.record.best_score, nodes, context.should_stop
        )
        context.certificate.prove(bound, 0.0)
        context.claim()
        if sites is not None:
            is_open = np.isin(np.arange(len(problem.sites.node)), sites)
            routes = matrix.routes(*matrix.hosts.spread(matrix.host, is_open))
            routes = routes.take(np.flatnonzero(routes.are_allowed(problem)))
            empty = Plan(sites=sites, routes=Routes.none(), share=np.zeros(0))
            shares = best_shares(problem, empty, routes, context.allowance.is_met)
            if plan := fitted(problem, shares if problem.split else made_whole(shares)):
                context.record.offer(plan)
        nodes *= 4
        yield merged.work - before
