"""A pass of annealing, here or divided among workers."""

import time
from collections.abc import Callable

import attrs
import numpy as np

from edgeon._parallel.abandonment import is_abandoned
from edgeon._parallel.executor import Executor
from edgeon._problem.partition import bisected
from edgeon._problem.problem import Flags, Floats, Ints, Problem
from edgeon._reduction.annealer import Annealer
from edgeon._reduction.budget import Budget
from edgeon._reduction.layout import Layout
from edgeon._reduction.market import Market
from edgeon._reduction.matrix import HostTable

_LEAST_CLIENTS_PER_WORKER = 300


@attrs.frozen(kw_only=True, eq=False)
class Shift:
    """A worker's task. It gives each host's site after one pass, or `seconds`, or `work`."""

    problem: Problem
    hosts: HostTable
    market: Market
    appeal: Floats
    sites: Ints
    effort: float
    moves_per_site: float
    """Of the descent that comes first."""
    seconds: float
    work: float
    clients: Flags | bool = True
    seed: int = 0
    sent_at: float = attrs.Factory(time.time)

    @classmethod
    def of(
        cls, layout: Layout, *, effort: float, moves_per_site: float, seconds: float, work: float
    ) -> "Shift":
        return cls(
            problem=layout.problem,
            hosts=layout.hosts,
            market=layout.market,
            appeal=layout.depots.offers.appeal,
            sites=layout.sites.copy(),
            effort=effort,
            moves_per_site=moves_per_site,
            seconds=seconds,
            work=work,
        )

    def __call__(self) -> Ints:
        end = time.monotonic() + self.seconds - max(0.0, time.time() - self.sent_at)
        layout = Layout(self.problem, self.hosts, self.market, self.appeal)
        layout.become(self.sites)

        def should_stop() -> bool:
            return time.monotonic() > end or layout.depots.work > self.work or is_abandoned.get()()

        self.work_on(layout, np.random.default_rng(self.seed), should_stop)
        return layout.sites.copy()

    def work_on(
        self, layout: Layout, rng: np.random.Generator, should_stop: Callable[[], bool]
    ) -> None:
        annealer = Annealer(layout, rng)
        annealer.descend(self.moves_per_site, should_stop, self.clients)
        annealer.tour(self.effort, should_stop, self.clients)


def work_shifts(
    layout: Layout,
    shift: Shift,
    executor: Executor | None,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
    budget: Budget,
) -> None:
    """Each worker takes a part of a large network, or all of a small one with its own seed."""
    if executor is None:
        shift.work_on(layout, rng, should_stop)
        return
    count, market = executor.workers, layout.market
    area = np.zeros(len(market.copies), np.int64)
    is_divided = len(area) >= count * _LEAST_CLIENTS_PER_WORKER
    if is_divided:
        area[market.client] = bisected(layout.problem, count, rng)[layout.problem.demands.node]
    own, *others = (
        attrs.evolve(shift, clients=area == part * is_divided, seed=int(rng.integers(2**32)))
        for part in range(count)
    )
    # Without a deadline every result is waited for, so that a seed repeats.
    results = executor.run(others, budget.is_over)
    own.work_on(layout, rng, should_stop)
    for _, sites in sorted(results, key=lambda result: result[0]):
        layout.adopt(np.where(sites != shift.sites, sites, layout.sites))
