"""The layout that is being searched: laid out over a shortlist, and turned into plans."""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._placement.kernels.state import NONE
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._reduction.annealer import Annealer
from edgeon._reduction.expansion import expanded
from edgeon._reduction.layout import Layout
from edgeon._reduction.market import market_of
from edgeon._reduction.packing import packed
from edgeon._reduction.relaxation import MatrixRelaxation
from edgeon._reduction.shortlist import appeals, round_relaxation, shortlisted

_REPACKINGS = 4


class Draft:
    def __init__(
        self, problem: Problem, relaxation: MatrixRelaxation, rng: np.random.Generator
    ) -> None:
        self._problem, self._relaxation, self._rng = problem, relaxation, rng
        # The relaxation knows how much of a site its links can fill.
        network = np.minimum(problem.sites.network, relaxation.problem.sites.network)
        self._searched = attrs.evolve(problem, sites=attrs.evolve(problem.sites, network=network))
        self._layout: Layout | None = None
        self._matrix, self._past_work = relaxation.matrix, 0
        self.to_beat = np.inf
        """Sites that cannot be in a plan of this score are left out of later layouts."""

    @property
    def is_blank(self) -> bool:
        return self._layout is None

    @property
    def layout(self) -> Layout:
        assert self._layout is not None
        return self._layout

    @property
    def work(self) -> int:
        return self._past_work + (self._layout.depots.work if self._layout else 0)

    def round(self, moves_per_site: float, should_stop: Callable[[int], bool]) -> None:
        """Start from the relaxation, and keep what was better before. `should_stop` gets work."""
        old, layout = self._layout, self._laid_out(1.0, merged=True)

        def is_enough() -> bool:
            return should_stop(layout.depots.work)

        round_relaxation(layout, self._relaxation.ascent, is_enough)
        Annealer(layout, self._rng).descend(moves_per_site, is_enough)
        if old is not None:
            layout.adopt(old.sites)

    def redraw(self, width: float, *, merged: bool) -> Layout:
        """The same sites over a new shortlist."""
        sites, layout = self.layout.sites, self._laid_out(width, merged=merged)
        layout.become(sites)
        return layout

    def plan(self, effort: float, should_stop: Callable[[], bool]) -> Plan:
        """It takes no account of links that fill, and may leave demands short."""
        if self._problem.split:
            return expanded(self.layout, self.layout.shares(), self._matrix)
        layout, sites = self.redraw(1.0, merged=False), self._problem.sites
        shares, over = packed(layout, sites, self._rng, effort)
        # Where whole demands cannot be packed, sites count as smaller, and are chosen again.
        for _ in range(_REPACKINGS):
            if not over.any() or should_stop():
                break
            layout.shrink(np.flatnonzero(over), over[over > 0], sites)
            self._searched = layout.problem
            Annealer(layout, self._rng).mend(np.flatnonzero(over), should_stop)
            shares, over = packed(layout, sites, self._rng, effort)
        return expanded(layout, shares, self._matrix)

    def _laid_out(self, width: float, *, merged: bool) -> Layout:
        relaxation, hosts, old = self._relaxation, self._relaxation.hosts, self._layout
        is_open = np.zeros(len(hosts), np.bool_) if old is None else old.sites != NONE
        possible = relaxation.may_open(self.to_beat)
        kept = shortlisted(relaxation.ascent, possible, is_open, width)
        market = market_of(relaxation.matrix, kept, merged=merged)
        self._past_work, self._matrix = self.work, relaxation.matrix
        self._layout = Layout(self._searched, hosts, market, appeals(relaxation.ascent) * possible)
        return self._layout
