"""Each worker plans and bounds a part of a large network, with an engine of its own.

The parts overlap, so that each sees what lies beyond its edge. Their multipliers are joined and
certified over the whole network. Their plans are joined, and the seams are planned afresh.
"""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import attrs
import numpy as np
from scipy.sparse.csgraph import dijkstra

from edgeon._engine.context import Context
from edgeon._engine.joining import Part, apart_from_seams, certify
from edgeon._engine.scheduler import Slices
from edgeon._engine.task import Found, PartTask
from edgeon._parallel.executor import Executor
from edgeon._problem.arrays import Floats, Ints
from edgeon._problem.partition import bisected, delay_graph
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._problem.region import Region
from edgeon._problem.routes import Routes
from edgeon._problem.shape import copies_per_site
from edgeon._reduction.expansion import fitted

if TYPE_CHECKING:
    from edgeon._engine.engine import Engine

# The overlap, in radii of the area that a site serves; and the share of it whose demands count.
_OVERLAP, _INNER, _SAMPLES = 2.0, 0.6, 9
# Of the usual work: for a quick first plan, and for the seams.
_FIRST_EFFORT, _SEAM_EFFORT = 0.05, 0.3
# In one round after another, parts aim at these shares of the run's gap. Joining loses a little.
_OF_GAP = 0.85, 0.5, 0.0
# Of the time that is left.
_SHARE_TO_JOIN, _SHARE_TO_JOIN_ROUTES, _SHARE_OF_SEAMS = 0.17, 0.3, 0.95


class Parts:
    def __init__(
        self, context: Context, executor: Executor, count: int, gap: float, engine: type["Engine"]
    ) -> None:
        self._context, self._executor, self._count = context, executor, count
        self._gap, self._engine, self._graph = gap, engine, delay_graph(context.problem)

    def rounds(self, usual_work: float) -> Slices:
        context, allowance = self._context, self._context.allowance
        effort, needed = allowance.work / usual_work, 0.0
        aims = [(effort, share * self._gap) for share in _OF_GAP] if self._gap else [(effort, 0.0)]
        # Where a first plan is quick to make, an early stop should find one.
        if context.suits_matrix and math.isinf(effort) and not self._gap:
            aims.insert(0, (_FIRST_EFFORT, 0.0))
        for effort, gap in aims:
            if (left := allowance.seconds_left) < needed:
                return
            self._round(effort, gap)
            context.has_drafted, needed = True, 1.5 * (left - allowance.seconds_left)
            yield 0.0

    def _round(self, effort: float, gap: float) -> None:
        context, problem = self._context, self._context.problem
        to_join = _SHARE_TO_JOIN if context.suits_matrix else _SHARE_TO_JOIN_ROUTES
        cut, seconds = self._cut(), context.allowance.seconds_left * (1 - to_join)
        workers, tasks = self._executor.workers, []
        for at, (_, own, with_cuts) in enumerate(cut):
            turns = (1 + at // workers) / math.ceil(len(cut) / workers)
            task = self._task(own, effort, gap, turns * seconds)
            tasks.append(attrs.evolve(task, with_cuts=with_cuts))
        found = [(cut[at][0], result) for at, result in self._run(tasks)]
        duals = [(part, result.duals) for part, result in found if result.duals is not None]
        if len(duals) == len(tasks):
            certify(context.certificate, duals, context.allowance.is_met)
            context.claim()
        plans = [(part, result.plan) for part, result in found if result.plan is not None]
        plan, left_out = apart_from_seams(problem, plans)
        if len(left_out):
            # A detour for a backup may lie anywhere within a demand's limit.
            delay = self._delay_from(problem.demands.node[left_out])
            near = np.flatnonzero((delay < np.inf) | (not context.suits_matrix))
            seams, left = Region(problem, plan, left_out, near), context.allowance.seconds_left
            effort = _SEAM_EFFORT if context.suits_matrix else effort
            task = self._task(seams.problem, effort, gap, _SHARE_OF_SEAMS * left)
            if (mended := task(context.allowance.is_met).plan) is None:
                return
            plan = seams.merged(plan, mended)
        if (whole := fitted(problem, plan)) is not None:
            context.record.offer(whole)

    def _cut(self) -> list[tuple[Part, Problem, Problem]]:
        """Each part with its problem, without and with the cuts of the bound."""
        problem, with_cuts = self._context.problem, self._context.certificate.problem
        home, parts = bisected(problem, self._count, self._context.rng), []
        opened = np.union1d(np.flatnonzero(problem.sites.required), problem.standing_sites())
        bare = Plan(sites=opened, routes=Routes.none(), share=np.zeros(0))
        for number in np.unique(home[problem.demands.node]).tolist():
            delay = self._delay_from(np.flatnonzero(home == number))
            # What lies near the far edge may have lost the sites that it needs.
            demands = np.flatnonzero(delay[problem.demands.node] <= self._reach * _INNER)
            share, nodes = len(demands) / len(problem.demands.node), np.flatnonzero(delay < np.inf)
            own, cut = (Region(p, bare, demands, nodes, share) for p in (problem, with_cuts))
            part = Part(cut, home[cut.nodes] == number)
            parts.append((part, own.problem, _with_own_cuts(cut, problem)))
        return parts

    def _delay_from(self, nodes: Ints) -> Floats:
        """By node; infinite beyond the overlap."""
        return np.asarray(dijkstra(self._graph, indices=nodes, min_only=True, limit=self._reach))

    @cached_property
    def _reach(self) -> float:
        problem, nodes = self._context.problem, self._context.problem.demands.node
        delays = dijkstra(self._graph, indices=self._context.rng.choice(nodes, _SAMPLES))[:, nodes]
        rank = min(int(copies_per_site(problem)) + 10, len(nodes) - 1)
        radii = np.partition(delays, rank, axis=1)[:, rank]
        return _OVERLAP * float(np.median(np.nan_to_num(radii, posinf=0.0)))

    def _task(self, problem: Problem, effort: float, gap: float, seconds: float) -> PartTask:
        seed, engine = int(self._context.rng.integers(2**32)), self._engine
        return PartTask(
            engine=engine, problem=problem, seed=seed, effort=effort, gap=gap, seconds=seconds
        )

    def _run(self, tasks: list[PartTask]) -> list[tuple[int, Found]]:
        """In order, so that a seed repeats. A local pool leaves one share to this process."""
        context, executor = self._context, self._executor
        own = range(0, len(tasks) * executor.is_local, executor.workers)
        found: dict[int, Found] = {}

        def should_stop() -> bool:
            is_late = context.should_stop() and not context.is_plan_owed
            return is_late or context.allowance.is_met()

        # One turn at a time, or the pool would run a task on this process's core too.
        size = executor.workers if executor.is_local else len(tasks)
        for first in range(0, len(tasks), size):
            sent = [at for at in range(len(tasks))[first : first + size] if at not in own]
            results = executor.run([tasks[at] for at in sent], should_stop)
            found |= {at: tasks[at](context.allowance.is_met) for at in own if at == first}
            found |= {sent[at]: result for at, result in results}
        return [(at, found[at]) for at in sorted(found)]


def _with_own_cuts(region: Region, uncut: Problem) -> Problem:
    """A cut that reaches beyond the region does not hold in it."""
    limits = region.problem.limits
    is_kept = region._is_inside | (region._limits < len(uncut.limits.names))
    lower = np.where(is_kept, limits.lower, -np.inf)
    return attrs.evolve(region.problem, limits=attrs.evolve(limits, lower=lower))
