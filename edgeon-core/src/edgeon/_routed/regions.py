"""Plan one region after another afresh, each as a small integer program."""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.cuts import with_cuts
from edgeon._bound.master import Master
from edgeon._bound.volume import E
from edgeon._problem.arrays import incidence
from edgeon._problem.constraints import Constraints
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._problem.region import Region
from edgeon._routed.branching import branch
from edgeon._routed.neighbourhood import neighbourhood
from edgeon._routed.pool import Pool

_FIRST_SIZE, _GROWTH, _SITES_IN_SIGHT = E('Z0',40), 1.1, 12
_NODES, _GAP, _CRUMB = int(E('ZN',50)), 1e-3, 1e-6
# A region that takes more work than this, for each level of depth, makes the next one smaller.
_USUAL_WORK = E('ZW',5e7)
_WORK_TO_CUT, _WORK_PER_FLOW = 3e6, 100


class Regions:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        self.visits, self.size = rng.random(len(problem.demands.node)), _FIRST_SIZE
        self.work = 0.0

    def use(self, pool: Pool) -> None:
        self._pool, self._near = pool, pool.near(_SITES_IN_SIGHT)

    def improve(self, plan: Plan, depth: int, should_stop: Callable[[], bool]) -> Plan | None:
        """A better plan, if the least visited region has one. Deeper searches see more sites."""
        problem, rng, routes = self._problem, self._rng, self._pool.routes
        served = incidence(plan.routes.site, plan.routes.demand, *self._near.shape[::-1])
        seed = int(self.visits.argmin())
        demands, _ = neighbourhood(seed, self.size * rng.uniform(0.7, 1.3), self._near, served, rng)
        self.visits[demands] += 0.7
        self.visits[seed] += 0.3
        listed = routes.take(np.flatnonzero(np.isin(routes.demand, demands)))
        region = Region(problem, plan, demands, problem.arcs.head[listed.arcs])
        before, self.work = self.work, self.work + _WORK_TO_CUT + _WORK_PER_FLOW * len(plan.share)
        part = self._solve(region, region.inward(listed), depth, should_stop) if len(region.sites) else None
        is_easy = self.work - before < _USUAL_WORK * 1.5**depth
        self.size = min(self.size * (_GROWTH if is_easy else 1 / _GROWTH), 1.5 * len(self.visits))
        return None if part is None else region.merged(plan, part)

    def _solve(self, region: Region, listed, depth: int, should_stop: Callable[[], bool]) -> Plan | None:
        own, problem = region.plan, with_cuts(region.problem) if E('ZC',1) else region.problem
        score = own.score(problem)
        relaxed = Master.over(Constraints(problem), own.routes + listed)
        is_solved = relaxed.solve(should_stop)
        self.work += relaxed.work
        if not is_solved or relaxed.score() > score - 1e-5 * abs(score):
            return None
        # The sites that it opens, and some near misses that differ from visit to visit.
        count, sites = len(problem.sites.node), problem.sites
        allowed = sites.required | (relaxed.opened[:count] > _CRUMB)
        allowed[own.sites] = True
        others = np.flatnonzero(~allowed & (np.bincount(listed.site, minlength=count) > 0))
        loss = self._pool.loss[region.sites[others]] + 0.02 - self._pool.openness[region.sites[others]]
        order = np.argsort(loss + self._rng.exponential(0.05, len(others)), kind="stable")
        allowed[others[order[: 2 + len(own.sites) * (1 + depth) // int(E('ZX',4))]]] = True
        listed = listed.take(np.flatnonzero(allowed[listed.site]))
        used = relaxed.routes.take(np.flatnonzero(relaxed.share > _CRUMB))
        problem = attrs.evolve(problem, sites=attrs.evolve(sites, allowed=allowed))
        routes = own.routes + used + listed.first_of_each_demand(int(E('ZR',8) * 1.5**depth))
        master = Master.over(Constraints(problem), routes)
        nodes, gap = _NODES * 2**depth, _GAP / 3**depth
        found = branch(master, own, should_stop, nodes=nodes, gap=gap, whole_shares=not problem.split)
        self.work += master.work
        part = master.whole_plan() if found.is_found else None
        return part if part is not None and part.score(problem) < score - 1e-9 * abs(score) else None
