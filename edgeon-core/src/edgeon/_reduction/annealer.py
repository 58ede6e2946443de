"""Improve a layout one region after another, keeping each region's best."""

from collections.abc import Callable

import numpy as np

from edgeon._placement.kernels.state import NONE, Dice
from edgeon._problem.arrays import spans
from edgeon._problem.problem import Ints
from edgeon._reduction.kernels.tour import Tour, walk
from edgeon._reduction.layout import Layout

# The chances of a move that closes 0 to 3 sites (rows), and opens 0 to 2 (columns).
_KINDS = np.array([[0, 8, 3], [5, 32, 12], [1, 20, 12], [0, 4, 3]])
_RESIZE_RATE, _FAR_RATE = 0.2, 0.3
# In typical sites.
_HOT, _COLD, _FROZEN = 0.04, 0.002, 1e-9
_REGION_SITES, _MOVES_PER_SITE = 20, 300
_LEAST_SITES, _WORK_PER_CALL = 5, 2_000_000


class Annealer:
    def __init__(self, layout: Layout, rng: np.random.Generator) -> None:
        self.layout, self._rng, count = layout, rng, len(layout.hosts) + 6
        self._tour = Tour(
            dice=Dice(random_state=int(rng.integers(2**63))),
            focus=np.zeros(0),
            kinds=np.cumsum(_KINDS) / _KINDS.sum(),
            resize_rate=_RESIZE_RATE,
            far_rate=_FAR_RATE * bool(np.isfinite(layout.problem.limits.upper).any()),
            **{
                name: np.zeros(count)
                for name in ("strayed", "has_strayed", "best_site", "old_sites")
            },
        )
        self._unit = layout.typical_site()

    def descend(self, moves_per_site: float, should_stop: Callable[[], bool]) -> None:
        """Take only gains, anywhere; and then around the clients that are short."""
        layout, aggregation = self.layout, self.layout.aggregation
        sites = _LEAST_SITES + (layout.sites != NONE).sum()
        focus = np.arange(len(aggregation.copies))
        self._run(focus, int(moves_per_site * sites), _FROZEN, _FROZEN, should_stop)
        short = layout.short[np.diff(aggregation.start)[layout.short] > 0]
        self.mend(aggregation.host[aggregation.start[short]], should_stop)

    def mend(self, hosts: Ints, should_stop: Callable[[], bool]) -> None:
        """Take only gains, just around these hosts."""
        table, pairs = self.layout.depots.hosts, self.layout.depots.pairs
        for host in np.unique(hosts).tolist():
            claims = table.claim[table.claim_start[host] : table.claim_start[host + 1]]
            if len(claims) and not should_stop():
                focus, _ = self._region(int(pairs.client[claims[pairs.amount[claims].argmax()]]), 3)
                self._run(focus, _MOVES_PER_SITE, _FROZEN, _FROZEN, should_stop)

    def tour(self, effort: float, should_stop: Callable[[], bool]) -> None:
        """Anneal region after region, until each client has been in one."""
        rng = self._rng
        visits = rng.random(len(self.layout.aggregation.copies))
        while visits.min() < 1 and not should_stop():
            size = _REGION_SITES * min(effort, 1.0) ** 0.4 * 2 ** rng.uniform(-1, 1)
            focus, sites = self._region(int(visits.argmin()), size)
            visits[focus] += np.linspace(1.3, 0.7, len(focus))
            moves = int(effort * _MOVES_PER_SITE * max(sites, _LEAST_SITES))
            self._run(focus, moves, _HOT * 2 ** rng.uniform(-1.5, 1.5), _COLD, should_stop)

    def _run(
        self, focus: Ints, moves: int, hot: float, cold: float, should_stop: Callable[[], bool]
    ) -> None:
        tour, layout = self._tour, self.layout
        tour.focus, tour.score, tour.best_score = focus, 0.0, 0.0
        tour.temperature, tour.cooling = hot * self._unit, (cold / hot) ** (1 / max(moves, 1))
        tour.moves_left = moves
        while tour.moves_left and not should_stop():
            walk(layout.depots, tour, layout.depots.work + _WORK_PER_CALL)
        strayed = tour.strayed[: tour.strayed_count]
        layout.change(strayed, tour.best_site[strayed])
        tour.has_strayed[strayed], tour.strayed_count = False, 0

    def _region(self, seed: int, size: float) -> tuple[Ints, int]:
        """The clients of about `size` open hosts around the seed, nearest first."""
        depots = self.layout.depots
        clients, pairs, hosts = depots.clients, depots.pairs, depots.hosts
        found, pull = [np.array([seed])], np.zeros(len(hosts.site))
        pull[hosts.nowhere] = -np.inf
        while len(found) <= size:
            near = clients.open_pair[spans(clients.start[found[-1]], clients.open_count[found[-1]])]
            rank = near - clients.start[pairs.client[near]]
            np.add.at(pull, pairs.host[near], self._rng.random(len(near)) / (1 + rank))
            if pull[host := pull.argmax()] <= 0:
                break
            pull[host], first = -np.inf, hosts.claim_start[host]
            own = hosts.member[first : first + hosts.member_count[host]]
            found.append(pairs.client[own if len(own) else hosts.claim[first : first + 1]])
        # Those that go unserved belong to no host, and might fill one.
        taken = np.flatnonzero(np.isinf(pull[:-1]))
        claims = spans(hosts.claim_start[taken], np.diff(hosts.claim_start)[taken])
        around = pairs.client[hosts.claim[claims]]
        found.append(around[pairs.amount[clients.start[around + 1] - 1] > 0])
        every = np.concatenate(found).astype(np.int64)
        return every[np.sort(np.unique(every, return_index=True)[1])], len(taken)
