"""What each site is worth at given prices, over a cost matrix."""

import attrs
import numpy as np

from edgeon._bound.prices import Accounts, Prices
from edgeon._problem.arrays import group
from edgeon._problem.problem import Flags, Floats
from edgeon._reduction.fit import first_ceiling, most_sites, scarcity
from edgeon._reduction.kernels.knapsacks import Items, Sacks, fill_sacks
from edgeon._reduction.matrix import PRICE_ERROR, CostMatrix
from edgeon._reduction.surcharges import Surcharges

_BLEND_SPEED = 0.03
# A site that would lose this share of its cost is left out until all are valued again.
_FAR = 0.1
_REVIEWS_WATCHED = 8
_BY_SITE = "compute_load network_load opening rent value is_open compute_used network_used"


class Valuation:
    def __init__(self, accounts: Accounts, matrix: CostMatrix, blend: Floats | None = None) -> None:
        self._accounts, self.matrix, hosts = accounts, matrix, matrix.hosts
        sites, demands = accounts.problem.sites, accounts.problem.demands
        first_blend = 0.5 + np.clip(3 * scarcity(accounts.problem), -0.5, 0.5)
        self.blend = np.full(len(sites.node), first_blend) if blend is None else blend
        """By site: the weight of compute. Any blend of its two capacities relaxes both."""
        self.slack = np.zeros(len(sites.node))
        """By site: what opening it would add to the Lagrangian, at least."""
        start, order = group(matrix.host, len(hosts))
        cost = matrix.cost - PRICE_ERROR * matrix.price * demands.network[matrix.demand]
        longest = len(demands.node) + 1
        self._sacks = Sacks(
            compute=demands.compute,
            network=demands.network,
            worth=np.zeros(len(demands.node)),
            served=np.zeros(len(demands.node)),
            claim_start=start,
            claim_demand=matrix.demand[order],
            claim_cost=cost[order],
            site_start=hosts.start,
            sites=hosts.sites,
            most_compute_credit=-hosts.least(-sites.compute_credit),
            most_network_credit=-hosts.least(-sites.network_credit),
            is_asked=np.ones(len(hosts)),
            compute_credit=sites.compute_credit,
            network_credit=sites.network_credit,
            required=sites.required | accounts.is_held,
            demand=np.zeros(longest),
            gain=np.zeros(longest),
            items=Items(ratio=np.zeros(longest), load=np.zeros(longest)),
            **{name: np.zeros(len(sites.node)) for name in _BY_SITE.split()},
        )
        self._watched_for = np.zeros(len(hosts), np.int64)
        self.surcharges = Surcharges(accounts.problem)
        self._ceiling = first_ceiling(accounts.problem)

    @property
    def rent(self) -> Floats:
        """By site: the price of its whole capacity."""
        return self._sacks.rent

    @property
    def opening(self) -> Floats:
        """By site: its score, with its part in the limits."""
        return self._sacks.opening

    @property
    def gain(self) -> Floats:
        """By site: what the demands that it would take are worth to it."""
        return self._sacks.opening - self._sacks.value

    def unit_prices(self, rent: Floats) -> tuple[Floats, Floats]:
        """By site: what a unit of compute and of traffic pay of that rent."""
        sites = self._accounts.problem.sites
        return rent * self.blend / sites.compute, rent * (1 - self.blend) / sites.network

    def net_unit_prices(self) -> tuple[Floats, Floats]:
        """At the present rents, and less what using the site takes off the score."""
        compute, traffic = self.unit_prices(self.rent)
        return compute - self._sacks.compute_credit, traffic - self._sacks.network_credit

    def of_all_sites(self, prices: Prices, *, exact: bool) -> tuple[Prices, float]:
        sacks = self._sacks
        prices = self._value(prices, True, np.inf if exact else 0.0)
        self.slack = self._accounts.choose(sacks.value)[1]
        far = _FAR * (abs(self._accounts.opening(prices)) + sacks.rent)
        is_near = self.matrix.hosts.least(self.slack - far) <= 0
        self._watched_for = np.where(is_near, _REVIEWS_WATCHED, self._watched_for - 1)
        return prices, self._accounts.bound(prices, sacks.value)

    def of_near_sites(self, prices: Prices) -> tuple[Prices, float, Flags]:
        """An estimate of the Lagrangian, and the sites that open."""
        prices, value = self._value(prices, self._watched_for > 0, 0.0), self._sacks.value
        return prices, self._accounts.bound(prices, value), self._accounts.choose(value)[0]

    def served(self, opened: Flags) -> Floats:
        """The copies of each demand that these sites take. Their blends learn from it."""
        sacks, sites = self._sacks, self._accounts.problem.sites
        at = np.flatnonzero(opened)
        sacks.is_open[:], sacks.is_asked[:], sacks.served[:] = opened, False, 0.0
        sacks.is_asked[self.matrix.hosts.of_site[at]] = True
        fill_sacks(sacks, True)
        compute = sacks.compute_used[at] / sites.compute[at]
        network = sacks.network_used[at] / sites.network[at]
        tilt = (compute - network) * (np.maximum(compute, network) > 1 + 1e-9)
        self.blend[at] = np.clip(self.blend[at] + _BLEND_SPEED * tilt, 0.0, 1.0)
        return sacks.served

    def excess_load(self, opened: Flags) -> Floats:
        """After `served`: as `Surcharges.excess`."""
        return self.surcharges.excess(opened, self._sacks.compute_used, self._sacks.network_used)

    def _value(self, prices: Prices, hosts: Flags | bool, enough: float) -> Prices:
        sacks, sites = self._sacks, self._accounts.problem.sites
        sacks.worth[:], sacks.is_asked[:], sacks.enough = prices.copy, hosts, enough
        sacks.compute_load[:] = self.blend / sites.compute
        sacks.network_load[:] = (1 - self.blend) / sites.network
        if self.surcharges:
            charged, least = self.surcharges.charged(sites, prices.side), self.matrix.hosts.least
            sacks.compute_credit, sacks.network_credit = (
                charged.compute_credit,
                charged.network_credit,
            )
            sacks.most_compute_credit = -least(-charged.compute_credit)
            sacks.most_network_credit = -least(-charged.network_credit)
        opening = self._accounts.opening(prices)
        # Sites that are not asked keep their gain, and only their price changes.
        sacks.value[:] += opening - sacks.opening
        sacks.opening[:] = opening
        fill_sacks(sacks, False)
        return prices if self._ceiling is None else self._with_ceiling_priced(prices, self._ceiling)

    def _with_ceiling_priced(self, prices: Prices, ceiling: int) -> Prices:
        """Steps are slow to find the price of max_sites or a budget, and one sort does."""
        sacks, problem = self._sacks, self._accounts.problem
        members, use = problem.limits.terms.row(ceiling)
        left = problem.limits.upper[ceiling] - use[problem.sites.required[members]].sum()
        gain = prices.limit[ceiling] - sacks.value[members] / use
        is_free = (problem.sites.allowed & ~problem.sites.required)[members]
        order = np.flatnonzero(is_free & (gain > 0))
        order = order[np.argsort(-gain[order], kind="stable")]
        if len(self.matrix.hosts) < len(self.matrix.hosts.sites):
            first = np.unique(problem.sites.node[members[order]], return_index=True)[1]
            order = order[np.sort(first)]
        fitting = np.searchsorted(np.cumsum(use[order]), left * (1 + 1e-9), side="right")
        limit = prices.limit.copy()
        limit[ceiling] = gain[order[fitting]] if fitting < len(order) else 0.0
        rise = (limit[ceiling] - prices.limit[ceiling]) * use
        sacks.value[members] += rise
        sacks.opening[members] += rise
        return attrs.evolve(prices, limit=limit)


def first_prices(matrix: CostMatrix, blend: Floats) -> tuple[Floats, Floats]:
    """The least that a copy could cost if sites were free, and a guess at what it will cost."""
    problem, hosts = matrix.problem, matrix.hosts
    sites, demands = problem.sites, problem.demands
    rent, optional = np.maximum(sites.score, 0.0), sites.allowed & ~sites.required
    if optional.any():
        size = sites.compute / sites.compute.mean() + sites.network / sites.network.mean()
        rent = np.where(sites.required, size * np.median((rent / size)[optional]), rent)
    counts = np.diff(matrix.start)
    first = matrix.start[:-1][counts > 0]
    compute, network = demands.compute[matrix.demand], demands.network[matrix.demand]
    floor, fair = np.zeros((2, len(counts)))
    for prices, paid in (floor, 0 * rent), (fair, rent):
        per_compute = hosts.least(paid * blend / sites.compute - sites.compute_credit)
        per_traffic = hosts.least(paid * (1 - blend) / sites.network - sites.network_credit)
        cost = matrix.cost + compute * per_compute[matrix.host] + network * per_traffic[matrix.host]
        prices[counts > 0] = np.minimum.reduceat(cost, first)
    if np.isfinite(most := most_sites(problem)):
        # Where few sites may open, the nearest open one is some way down the list.
        rank = np.minimum(int(np.ceil(len(hosts) / most / 2)), counts[counts > 0] - 1)
        detour = matrix.price[first + rank] - matrix.price[first]
        fair[counts > 0] += detour * demands.network[counts > 0]
    return floor, fair
