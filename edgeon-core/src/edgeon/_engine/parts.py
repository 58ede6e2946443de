"""Each worker plans and bounds a part of a large network, with an engine of its own.

The first parts overlap, so that each sees what lies beyond its edge. Their plans are joined and
mended, and their multipliers are joined and then certified over the whole network. Later parts
share no node, lie differently each time, and improve the plan in hand.
"""

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np
from scipy.sparse.csgraph import dijkstra

from edgeon._bound.certificate import Certificate
from edgeon._bound.multipliers import Multipliers
from edgeon._engine.context import Context
from edgeon._engine.scheduler import Allowance, Slices, Step
from edgeon._parallel.abandonment import is_abandoned
from edgeon._parallel.executor import Executor
from edgeon._problem.arrays import Flags, Floats, Ints
from edgeon._problem.constraints import Constraints
from edgeon._problem.partition import bisected, delay_graph, partition
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._problem.region import Region
from edgeon._problem.routes import Routes
from edgeon._problem.shape import copies_per_site
from edgeon._reduction.expansion import fitted

if TYPE_CHECKING:
    from edgeon._engine.engine import Engine

# The overlap, in radii of the area that a site serves.
_OVERLAP, _SAMPLES = 3.0, 9
# Of a part's usual work, in the first round. Each later round has twice as much as the last.
_FIRST_EFFORT = 0.2
# A part aims lower than the run's gap, since joining loses a little.
_OF_GAP = 0.85


class _Duals(NamedTuple):
    multipliers: Multipliers
    dual: Floats
    blend: Floats
    is_whole: Flags | bool


@attrs.define
class _Record:
    problem: Problem
    best: Plan | None = None
    best_score: float = math.inf
    bound: float = -math.inf

    def offer(self, plan: Plan) -> None:
        if (score := plan.score(self.problem)) < self.best_score and plan.fits(self.problem):
            self.best, self.best_score = plan, score

    def claim_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)


@attrs.frozen(kw_only=True)
class _Task:
    """`with_cuts` is the problem with the whole network's cuts, if its multipliers are wanted."""

    engine: type["Engine"]
    problem: Problem
    with_cuts: Problem | None
    start: Plan | None
    seed: int
    effort: float
    gap: float
    seconds: float
    sent_at: float = attrs.Factory(time.time)

    def __call__(
        self, should_stop: Callable[[], bool] = bool
    ) -> tuple[Plan | None, _Duals | None, float]:
        record, left = _Record(self.problem), self.seconds - max(0.0, time.time() - self.sent_at)
        if self.start is not None:
            record.offer(self.start)
        if not self.problem.sites.allowed.any():
            return record.best, None, 0.0
        engine, began = (
            self.engine(self.problem, np.random.default_rng(self.seed), record, bool),
            time.monotonic(),
        )
        context = engine.context
        if self.with_cuts is not None:
            context.certificate = Certificate(self.with_cuts, has_cuts=True)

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
        return record.best, _duals_of(context) if self.with_cuts else None, allowance.work


def _duals_of(context: Context) -> _Duals | None:
    blend = context.certificate.lagrangian.blend
    if (routes := context.routes) is not None and routes.rounds:
        return _Duals(routes.best, routes.best_dual, blend, routes.is_whole)
    if context.matrix is None:
        return None
    volume = context.matrix.volume
    return _Duals(
        volume.multipliers, volume.lagrangian.dual + volume.lagrangian.slack, blend, False
    )


class Parts:
    def __init__(
        self, context: Context, executor: Executor, count: int, gap: float, engine: type["Engine"]
    ) -> None:
        self._context, self._executor, self._gap, self._engine = context, executor, gap, engine
        self._count, self._seconds_to_join = count, 0.0
        self.steps = (Step(self._rounds()),)

    def _rounds(self) -> Slices:
        context, effort = self._context, _FIRST_EFFORT
        yield self._overlapping(effort)
        context.has_drafted = True
        while (plan := context.record.best) is not None:
            while context.allowance.seconds_left < 4 * self._seconds_to_join:
                yield None
            effort *= 2
            regions = partition(context.problem, plan, self._count, context.rng)
            results = self._run([self._task(r.problem, None, r.plan, effort) for r in regions])
            for position, (part, _, _) in results.items():
                plan = regions[position].merged(plan, part or regions[position].plan)
            context.record.offer(plan)
            yield max((work for *_, work in results.values()), default=0.0)

    def _overlapping(self, effort: float) -> float:
        context, count, began = self._context, self._count, self._context.allowance.seconds()
        problem, certificate = context.problem, context.certificate
        home, graph = bisected(problem, count, context.rng), delay_graph(problem)
        reach, sites = _OVERLAP * self._site_radius(graph), problem.sites
        opened = np.union1d(np.flatnonzero(sites.required), problem.standing_sites())
        bare, regions, tasks = Plan(sites=opened, routes=Routes.none(), share=np.zeros(0)), [], []
        for part in np.unique(home[problem.demands.node]).tolist():
            delay = dijkstra(
                graph, indices=np.flatnonzero(home == part), min_only=True, limit=reach
            )
            # What lies near the far edge may have lost the sites that it needs.
            demands = np.flatnonzero(delay[problem.demands.node] <= reach * 0.6)
            share, nodes = len(demands) / len(problem.demands.node), np.flatnonzero(delay <= reach)
            own, cut = (
                Region(p, bare, demands, nodes, share) for p in (problem, certificate.problem)
            )
            regions.append((cut, home[cut.nodes] == part))
            tasks.append(self._task(own.problem, _with_own_cuts(cut, problem), None, effort))
        self._seconds_to_join = 3 * (context.allowance.seconds() - began)
        results = self._run(
            [attrs.evolve(t, seconds=t.seconds - self._seconds_to_join) for t in tasks]
        )
        began = context.allowance.seconds()
        plans = [(*regions[at], plan) for at, (plan, _, _) in results.items() if plan is not None]
        if plans and (plan := fitted(problem, _joined_plan(plans))) is not None:
            context.record.offer(plan)
        duals = [(*regions[at], found) for at, (_, found, _) in results.items() if found]
        if len(duals) == len(tasks):
            self._certify(duals)
        self._seconds_to_join = context.allowance.seconds() - began
        return max((work for *_, work in results.values()), default=0.0)

    def _certify(self, parts: list[tuple[Region, Flags, _Duals]]) -> None:
        context, certificate = self._context, self._context.certificate
        demand, dual = (
            np.zeros(len(context.problem.demands.node)),
            np.zeros(len(context.problem.sites.node)),
        )
        is_whole, keys, prices = np.zeros(len(dual), np.bool_), [], []
        for region, is_own, (multipliers, *by_site) in parts:
            part = region.problem
            own, at = is_own[part.demands.node], is_own[part.sites.node]
            demand[region.demands[own]] = multipliers.demand[own]
            dual[region.sites[at]] = by_site[0][at]
            is_whole[region.sites[at]] = np.broadcast_to(by_site[2], len(at))[at]
            if by_site[1].shape[1] == certificate.lagrangian.blend.shape[1]:
                certificate.lagrangian.blend[region.sites[at]] = by_site[1][at]
            outer, node = _outer_keys(region, certificate.constraints, multipliers.keys)
            is_kept = np.append(is_own, True)[node]
            keys.append(outer[is_kept])
            prices.append(multipliers.row[is_kept])
        joined, at = np.unique(np.concatenate(keys), return_inverse=True)
        row = np.bincount(at, np.concatenate(prices), len(joined)) / np.bincount(
            at, None, len(joined)
        )
        certificate.price(
            Multipliers(demand, joined, row), dual, 0.0, context.allowance.is_met, None, is_whole
        )
        context.claim()

    def _site_radius(self, graph) -> float:
        """The delay within which a typical site finds its demands."""
        problem, rng = self._context.problem, self._context.rng
        nodes = problem.demands.node
        delays = dijkstra(graph, indices=rng.choice(nodes, _SAMPLES))[:, nodes]
        rank = min(int(copies_per_site(problem)) + 10, len(nodes) - 1)
        radii = np.partition(delays, rank, axis=1)[:, rank]
        return float(np.median(np.nan_to_num(radii, posinf=0.0)))

    def _task(
        self, problem: Problem, with_cuts: Problem | None, start: Plan | None, effort: float
    ) -> _Task:
        context = self._context
        return _Task(
            engine=self._engine,
            problem=problem,
            with_cuts=with_cuts,
            start=start,
            seed=int(context.rng.integers(2**32)),
            effort=effort,
            gap=_OF_GAP * self._gap * (start is None),
            seconds=context.allowance.seconds_left
            - (self._seconds_to_join / 2 + 1) * (start is not None),
        )

    def _run(self, tasks: list[_Task]) -> dict[int, tuple[Plan | None, _Duals | None, float]]:
        """In order, so that a seed repeats. A local pool leaves one task to this process."""
        context, own = self._context, int(self._executor.is_local and bool(tasks))
        results = self._executor.run(
            tasks[own:],
            lambda: (
                context.allowance.is_met() or (context.should_stop() and not context.is_plan_owed)
            ),
        )
        first = [(0, task(context.allowance.is_met)) for task in tasks[:own]]
        return dict(
            first + sorted(((at + own, result) for at, result in results), key=lambda r: r[0])
        )


def _with_own_cuts(region: Region, uncut: Problem) -> Problem:
    """A cut that reaches beyond the region does not hold in it."""
    limits = region.problem.limits
    is_kept = region._is_inside | (region._limits < len(uncut.limits.names))
    lower = np.where(is_kept, limits.lower, -np.inf)
    return attrs.evolve(region.problem, limits=attrs.evolve(limits, lower=lower))


def _outer_keys(region: Region, whole: Constraints, keys: Ints) -> tuple[Ints, Ints]:
    """The whole problem's keys for a region's; and the region's node that each lies at, or -1."""
    part, outer = region.problem, whole.problem
    first, limits, nodes = (
        outer.capacities._first,
        len(outer.limits.names),
        np.arange(len(region.nodes)),
    )
    rows = region.sites, region.sites, region._arcs, region.nodes, region._loads
    shared = np.concatenate(
        [*map(np.add, first, rows), *(first[-1] + side + region._limits for side in (0, limits))]
    )
    lies_at = np.concatenate((part.sites.node, part.sites.node, part.arcs.tail, nodes))
    failures = np.arange(part.protection.failures if part.protection else 0)
    links = len(outer.sites.node) + np.searchsorted(
        outer.candidates.link, region.links[part.candidates.link]
    )
    subjects = np.append(failures, whole.first_facility + np.append(region.sites, links))
    demand, subject = whole.parts_of(keys)
    own, rest = demand >= 0, keys[demand < 0]
    return (
        np.append(shared[rest], whole.key_of(region.demands[demand[own]], subjects[subject[own]])),
        np.append(
            np.append(lies_at, -1)[np.minimum(rest, len(lies_at))], part.demands.node[demand[own]]
        ),
    )


def _joined_plan(parts: list[tuple[Region, Flags, Plan]]) -> Plan:
    """Each part's own sites and demands. A flow to another part's site goes to what that opened."""
    sites, flows = [], []
    for region, is_own, plan in parts:
        part = region.problem
        own = plan.take(np.flatnonzero(is_own[part.demands.node[plan.routes.demand]]))
        flows.append(region._outward(own))
        sites.append(region.sites[plan.sites[is_own[part.sites.node[plan.sites]]]])
    routes = sum((plan.routes for plan in flows), Routes.none())
    return Plan(
        sites=np.concatenate(sites), routes=routes, share=np.concatenate([p.share for p in flows])
    )
