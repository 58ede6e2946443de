"""A spell of annealing in one part of the network, as a worker's task."""

import time

import attrs
import numpy as np

from edgeon._parallel.abandonment import is_abandoned
from edgeon._problem.problem import Flags, Floats, Ints, Problem
from edgeon._reduction.annealer import Annealer
from edgeon._reduction.layout import Layout
from edgeon._reduction.market import Market
from edgeon._reduction.matrix import HostTable


@attrs.frozen(kw_only=True, eq=False)
class Shift:
    """Calling it gives each host's site after one pass, or after `seconds` or `work`."""

    problem: Problem
    hosts: HostTable
    market: Market
    appeal: Floats
    sites: Ints
    clients: Flags
    effort: float
    seed: int
    seconds: float
    work: float
    sent_at: float = attrs.Factory(time.time)

    def __call__(self) -> Ints:
        end = time.monotonic() + self.seconds - max(0.0, time.time() - self.sent_at)
        layout = Layout(self.problem, self.hosts, self.market, self.appeal)
        layout.become(self.sites)
        annealer = Annealer(layout, np.random.default_rng(self.seed))
        annealer.tour(
            self.effort,
            lambda: (
                time.monotonic() > end or layout.depots.work > self.work or is_abandoned.get()()
            ),
            self.clients,
        )
        return layout.sites.copy()
