"""Routes by row number, and what one copy on each of them takes."""

import attrs
import numpy as np
from scipy.sparse import csr_array

from edgeon._problem.additions import SITE, Protection
from edgeon._problem.arrays import distinct, positions, rank_in_group, spans
from edgeon._problem.problem import Flags, Floats, Ints, Problem


@attrs.frozen(kw_only=True, eq=False)
class Routes:
    """Route `i` takes `demand[i]` to `site[i]` over `arcs[start[i]:start[i + 1]]`."""

    demand: Ints
    site: Ints
    start: Ints
    arcs: Ints

    @classmethod
    def none(cls) -> "Routes":
        empty = np.zeros(0, np.int64)
        return cls(demand=empty, site=empty, start=np.zeros(1, np.int64), arcs=empty)

    def __len__(self) -> int:
        return len(self.demand)

    def owner(self) -> Ints:
        """The route that each entry of `arcs` belongs to."""
        return np.repeat(np.arange(len(self)), np.diff(self.start))

    def take(self, rows: Ints) -> "Routes":
        """The given routes, in the given order."""
        hops = np.diff(self.start)[rows]
        start = np.concatenate(([0], np.cumsum(hops)))
        arcs = self.arcs[spans(self.start[rows], hops)]
        return Routes(demand=self.demand[rows], site=self.site[rows], start=start, arcs=arcs)

    def first_of_each_demand(self, count: int) -> "Routes":
        """By demand, and in their order here."""
        order = np.argsort(self.demand, kind="stable")
        return self.take(order[rank_in_group(self.demand[order]) < count])

    def __add__(self, other: "Routes") -> "Routes":
        return Routes(
            demand=np.concatenate((self.demand, other.demand)),
            site=np.concatenate((self.site, other.site)),
            start=np.concatenate((self.start, other.start[1:] + self.start[-1])),
            arcs=np.concatenate((self.arcs, other.arcs)),
        )

    def fingerprints(self) -> Ints:
        """A hash of each route. Two routes may share one; `find` and `distinct` are exact."""
        sums = np.concatenate(([0], np.cumsum(_scrambled(self.arcs + 1))))
        ends = _scrambled(-1 - (self.demand << 31 | self.site))
        return np.asarray(np.diff(sums[self.start]) + ends)

    def distinct(self) -> "Routes":
        """The first of each, in order."""
        return self.take(np.flatnonzero(self._first_equal() == np.arange(len(self))))

    def find(self, routes: "Routes") -> Ints:
        """Where each of `routes` first stands among these; -1 where it does not."""
        first = (self + routes)._first_equal()[len(self) :]
        return np.where(first < len(self), first, -1)

    def _first_equal(self) -> Ints:
        """The hash names a likely twin, and a comparison of the routes themselves decides."""
        alike, firsts = (
            np.unique(self.fingerprints(), return_inverse=True)[1],
            np.full(len(self), len(self)),
        )
        np.minimum.at(firsts, alike, np.arange(len(self)))
        first, hops, owner = firsts[alike], np.diff(self.start), self.owner()
        differs = (self.demand != self.demand[first]) | (self.site != self.site[first])
        differs |= hops != hops[first]
        shift = np.where(differs, 0, self.start[first] - self.start[:-1])
        differs[owner[self.arcs != self.arcs[np.arange(len(owner)) + shift[owner]]]] = True
        seen: dict[tuple[int, ...], int] = {}
        for i in np.flatnonzero(differs).tolist():
            arcs = self.arcs[self.start[i] : self.start[i + 1]]
            first[i] = seen.setdefault((self.demand[i], self.site[i], *arcs), i)
        return np.asarray(first)

    def score(self, problem: Problem) -> Floats:
        """What one copy adds to the score on each route."""
        return problem.copy_score(self.demand, self.site) + self._transport(problem)

    def _transport(self, problem: Problem) -> Floats:
        per_unit = np.bincount(self.owner(), problem.arcs.score[self.arcs], len(self))
        return np.asarray(problem.demands.traffic[self.demand] * per_unit)

    def delay(self, problem: Problem) -> Floats:
        on_arcs = np.bincount(self.owner(), problem.arcs.delay[self.arcs], len(self))
        return problem.nodes.delay[problem.demands.node[self.demand]] + on_arcs

    def are_allowed(self, problem: Problem) -> Flags:
        """Whether each is quick enough, and avoids banned links and nodes that do not forward."""
        demands, bans, owner = problem.demands, problem.demands.banned_links, self.owner()
        is_onward = np.arange(len(owner)) > self.start[owner]
        is_barred = is_onward & (problem.nodes.transit[problem.arcs.tail[self.arcs]] == 0)
        is_barred |= problem.arcs.tail[self.arcs] == problem.arcs.head[self.arcs]
        if len(bans.index):
            banned = bans.owner() << 32 | bans.index
            is_barred |= np.isin(self.demand[owner] << 32 | self.arcs // 2, banned)
        in_time = self.delay(problem) <= demands.horizon[self.demand] + 1e-12
        return np.asarray(in_time & (np.bincount(owner, is_barred, len(self)) == 0))

    def passage_use(self, problem: Problem) -> csr_array:
        """The traffic that one copy on each route puts on each arc, and then through each node."""
        first = problem.capacities._first
        return problem.capacities.use(self)[:, first[2] : first[4]]

    def load_use(self, problem: Problem) -> csr_array:
        """What one copy on each route adds to each of `problem.loads`."""
        return problem.capacities.use(self)[:, problem.capacities._first[4] :]

    def candidates_used(self, problem: Problem) -> tuple[Ints, Ints]:
        """Pairs of a route and one of `problem.candidates` that it takes."""
        candidate = problem.candidates.by_link(len(problem.arcs.tail) // 2)[self.arcs // 2]
        return self.owner()[candidate >= 0], candidate[candidate >= 0]

    def exposures(self, problem: Problem) -> tuple[Ints, Ints]:
        """Pairs of a route and a failure that takes it out, and that its demand must survive."""
        return self._exposures(problem.protection)

    def _exposures(self, protection: Protection | None) -> tuple[Ints, Ints]:
        if protection is None:
            return self.demand[:0], self.demand[:0]
        level, owner, on_arc = protection.level[self.demand], self.owner(), protection.on_arc
        guarded, steps = np.flatnonzero(level >= SITE), np.flatnonzero(level[owner] > SITE)
        at, entries = protection.at_site.entries(self.site[guarded])
        of_sites = guarded[at] << 32 | protection.at_site.index[entries]
        at, entries = on_arc.entries(self.arcs[steps])
        route = owner[steps[at]]
        of_arcs = (route << 32 | on_arc.index[entries])[on_arc.value[entries] <= level[route]]
        route, failure = np.divmod(distinct(of_sites, of_arcs), 2**32)
        excused = protection.excused.owner() << 32 | protection.excused.index
        counts = positions(excused, self.demand[route] << 32 | failure) < 0
        return route[counts], failure[counts]


def _scrambled(numbers: Ints) -> Ints:
    bits = numbers.astype(np.uint64)  # A signed shift would give n and -1 - n the same hash.
    for multiplier in 0x3C79AC492BA7B653, 0x1C69B3F74AC4AE35:
        bits = np.asarray((bits ^ (bits >> 27)) * multiplier, np.uint64)
    return (bits ^ (bits >> 31)).astype(np.int64)
