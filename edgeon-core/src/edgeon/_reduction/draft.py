"""The layout that is being searched: laid out over a shortlist, and turned into plans."""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.multipliers import Multipliers
from edgeon._placement.kernels.state import NONE
from edgeon._problem.capacity import COMPUTE, NETWORK
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Floats, Ints, Problem
from edgeon._problem.tolerance import TOLERANCE
from edgeon._reduction.aggregation import aggregated
from edgeon._reduction.annealer import Annealer
from edgeon._reduction.expansion import expanded
from edgeon._reduction.layout import Layout
from edgeon._reduction.packing import packed
from edgeon._reduction.relaxation import MatrixRelaxation
from edgeon._reduction.shortlist import appeals, round_relaxation, shortlisted

_REPACKINGS, _REPRICINGS = 4, 8
# A price on load moves by these multiples of the share by which its limit is missed.
_RISE, _EASING, _LEAST_RISE, _LEAST_PRICE = 5.0, 3.0, 0.02, 0.1


class Draft:
    def __init__(
        self, problem: Problem, relaxation: MatrixRelaxation, rng: np.random.Generator
    ) -> None:
        self._problem, self._relaxation, self._rng = problem, relaxation, rng
        # The relaxation knows how much of a site its links can fill.
        network = np.minimum(problem.sites.network, relaxation.problem.sites.network)
        self._searched = attrs.evolve(problem, sites=attrs.evolve(problem.sites, network=network))
        self._peak = np.ones(len(network))
        self._layout: Layout | None = None
        self._matrix, self._past_work = relaxation.matrix, 0
        # The layout can charge for limits on the sites' compute or traffic.
        capacities, shared = problem.capacities, relaxation.volume.multipliers.keys
        shared = shared[shared < len(capacities)]
        self._charged = shared[capacities.kind[shared] <= NETWORK]
        self._markup = np.zeros(len(self._charged))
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

    def round(
        self, moves_per_site: float, should_stop: Callable[[int], bool], known: Plan | None = None
    ) -> None:
        """Start from the relaxation, and keep what was better before, or in a `known` plan.

        `should_stop` gets work.
        """
        hosts, before = self._relaxation.hosts, None if self.is_blank else self.layout.sites
        self._allow_for_peaks()
        if before is None and known is not None:
            before = np.full(len(hosts), NONE)
            before[hosts.of_site[known.sites]] = known.sites
        layout = self._laid_out(1.0, before, merged=True)

        def is_enough() -> bool:
            return should_stop(layout.depots.work)

        round_relaxation(layout, self._relaxation, is_enough)
        Annealer(layout, self._rng).descend(moves_per_site, is_enough)
        if before is not None:
            layout.adopt(before)

    def _allow_for_peaks(self) -> None:
        """A site counts as smaller by as much as its own busy hour is above the network's."""
        if (busy := self._relaxation.certificate.lagrangian.busy_hours) is not None:
            sites, peak = self._searched.sites, busy.peak[self._relaxation.hosts.of_site]
            factor, self._peak = self._peak / peak, peak
            sites = attrs.evolve(
                sites, compute=sites.compute * factor, network=sites.network * factor
            )
            self._searched = attrs.evolve(self._searched, sites=sites)

    def redraw(self, width: float, *, merged: bool) -> Layout:
        """The same sites over a new shortlist."""
        layout = self._laid_out(width, sites := self.layout.sites, merged=merged)
        layout.become(sites)
        return layout

    def plan(self, effort: float, should_stop: Callable[[], bool]) -> Plan:
        """It takes no account of links that fill, and may leave demands short."""
        plan, capacities = self._expanded(effort, should_stop), self._problem.capacities
        # The relaxation's prices on load are right for fractions of sites, and need correcting.
        for attempt in range(_REPRICINGS * bool(len(self._charged))):
            limit = capacities.limit[self._charged]
            excess = (capacities.load(plan)[self._charged] - limit) / np.maximum(limit, 1e-9)
            excess = np.clip(excess, -1.0, 1.0)
            if (excess <= 0).all() or should_stop():
                self._markup = (
                    self._markup + _EASING * np.minimum(excess, 0.0) * self._load_prices()
                )
                break
            size = self._load_prices() + _LEAST_PRICE * self._relaxation.volume.least_steps(
                self._charged
            )
            rise = np.minimum((_LEAST_RISE + _RISE * excess) * 1.6**attempt, 2.0)
            self._markup = self._markup + np.where(excess > 0, rise * size, 0.0)
            Annealer(self.redraw(1.0, merged=True), self._rng).descend(attempt // 2, should_stop)
            plan = self._expanded(effort, should_stop)
        return plan

    def _load_prices(self) -> Floats:
        return np.maximum(
            self._relaxation.volume.multipliers.on(self._charged).row + self._markup, 0.0
        )

    def _expanded(self, effort: float, should_stop: Callable[[], bool]) -> Plan:
        if self._problem.split:
            return expanded(self.layout, self.layout.shares(), self._matrix)
        layout, problem, sites = self.redraw(1.0, merged=False), self._problem, self._problem.sites
        # Where whole demands cannot be packed, sites count as smaller, and are chosen again.
        for attempts_left in reversed(range(1 + (_REPACKINGS if problem.hours is None else 1))):
            plan, work = packed(problem, layout, self._matrix, self._rng, effort)
            self._past_work += int(work)
            compute, network, _ = plan.loads(problem)
            over = np.maximum(compute / sites.compute, network / sites.network) - 1
            full = np.flatnonzero(over > TOLERANCE)
            if not len(full) or not attempts_left or should_stop():
                break
            layout.shrink(layout.hosts.of_site[full], over[full], sites)
            smaller = {name: getattr(layout.problem.sites, name) for name in ("compute", "network")}
            self._searched = attrs.evolve(
                self._searched, sites=attrs.evolve(self._searched.sites, **smaller)
            )
            Annealer(layout, self._rng).mend(layout.hosts.of_site[full], should_stop)
        return plan

    def _laid_out(self, width: float, sites: Ints | None, *, merged: bool) -> Layout:
        relaxation, hosts = self._relaxation, self._relaxation.hosts
        is_open = np.zeros(len(hosts), np.bool_) if sites is None else sites != NONE
        possible = relaxation.certificate.may_open(self.to_beat)
        kept = shortlisted(relaxation, possible, is_open, width)
        aggregation = aggregated(relaxation.matrix, kept, merged=merged)
        self._past_work, self._matrix = self.work, relaxation.matrix
        capacities, offers = self._problem.capacities, self._searched.sites
        prices = Multipliers(np.zeros(0), self._charged, self._load_prices())
        per_unit = prices.at(capacities, capacities.at_sites)
        charged = attrs.evolve(
            offers,
            score=offers.score + capacities.when_open[:, self._charged] @ prices.row,
            compute_credit=offers.compute_credit - per_unit[:, COMPUTE],
            network_credit=offers.network_credit - per_unit[:, NETWORK],
        )
        searched = attrs.evolve(self._searched, sites=charged)
        self._layout = Layout(searched, hosts, aggregation, appeals(relaxation) * possible)
        return self._layout
