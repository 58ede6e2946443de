"""A lower bound from a cost matrix, which grows until no route outside it would gain."""

from collections.abc import Callable

import numpy as np

from edgeon._bound.cuts import strengthened
from edgeon._bound.pricer import Pricer
from edgeon._bound.prices import Accounts
from edgeon._problem.plan import Routes
from edgeon._problem.problem import Flags, Floats, Ints, Problem
from edgeon._reduction.ascent import MatrixAscent
from edgeon._reduction.fit import copies_per_site, most_sites
from edgeon._reduction.matrix import CostMatrix, HostTable

_LEAST_HOSTS, _FEW_PAIRS, _MOST_PAIRS = 30, 1_200_000, 16_000_000
_OPEN_SITES_IN_LIST = 5
# Lists grow if routes outside them take this share off the bound; beyond the next, all starts anew.
_TOLERABLE_LOSS, _RUINOUS_LOSS = 5e-4, 0.3
_ROUTES_PER_DEMAND, _LIKELY = 8, 0.02
# In the units of `Depots.work`.
_WORK_PER_STEP, _WORK_PER_PAIR = 30_000, 0.7


class MatrixRelaxation:
    """`bound` is below the score of every plan, over all routes, at all times."""

    def __init__(self, problem: Problem, tick: Callable[[], object]) -> None:
        self._accounts, self._tick = Accounts(strengthened(problem)), tick
        self.problem, self.hosts = self._accounts.problem, HostTable.of(problem)
        self.matrix = CostMatrix(self.problem, self.hosts, self._first_lengths(), tick)
        self.ascent = MatrixAscent(self._accounts, self.matrix)
        self.bound, self.work = -np.inf, 0.0
        self._if_open = np.full(len(problem.sites.node), -np.inf)
        self._pricer: Pricer | None = None

    def ascend(self, steps: int, should_stop: Callable[[], bool]) -> None:
        """Improve the prices. Only `certify` makes a bound of them."""
        for _ in range(steps):
            if self.ascent.is_flat or should_stop():
                break
            self.ascent.step()
            self.work += _WORK_PER_STEP + _WORK_PER_PAIR * len(self.matrix)
        self.ascent.review()

    def tighten(
        self, steps: int, is_late: Callable[[], bool], should_stop: Callable[[], bool]
    ) -> None:
        """Ascend until the prices are flat or it `is_late`, with longer lists if need be."""
        if self.ascent.is_flat:
            self.ascent.revive()
        while True:
            self.ascend(steps, is_late)
            lacking = self.certify(should_stop)
            if not len(lacking) or is_late() or not self._lengthen(lacking):
                return

    def certify(self, should_stop: Callable[[], bool]) -> Ints:
        """Raise `bound` to what the prices prove. Returns the demands whose lists are too short."""
        ascent, accounts, sites = self.ascent, self._accounts, self.problem.sites
        prices, valuation = ascent.prices, ascent.valuation
        doubtful = np.flatnonzero(prices.copy > self._least_unlisted_cost())
        if not len(doubtful):
            self._prove(ascent.value, valuation.slack)
            return doubtful
        # A site that stays closed can ask for more at no loss, which spares searches for it.
        rent = valuation.rent + valuation.slack * sites.allowed
        self._pricer = self._pricer or Pricer(self.problem, accounts.sides)
        self._pricer.quote(prices.passage, *valuation.unit_prices(rent))
        found = self._pricer.price(prices, 0 * prices.copy, _ROUTES_PER_DEMAND, should_stop)
        if found is None:
            return doubtful[:0]
        value = accounts.opening(prices) - rent + found[0]
        self._prove(bound := accounts.bound(prices, value), accounts.choose(value)[1])
        if ascent.value - bound <= _TOLERABLE_LOSS * abs(bound):
            return doubtful[:0]
        unlisted = self._with_unlisted(found[1])
        is_cheap = 3 * self.matrix.wanted[doubtful].sum() < _FEW_PAIRS
        return doubtful if is_cheap or not len(unlisted) else unlisted

    def may_open(self, score: float) -> Flags:
        """False for the sites that are closed in every plan which scores `score` or less."""
        sites = self.problem.sites
        return sites.required | (sites.allowed & (self._if_open <= score + 1e-7 * abs(score)))

    def favoured_routes(self) -> Routes:
        """Each demand's routes to the sites that the relaxation opens and that would take it."""
        matrix, ascent, demands = self.matrix, self.ascent, self.problem.demands
        pairs, site = matrix.pairs_with(ascent.openness > _LIKELY)
        demand = matrix.demand[pairs]
        compute, traffic = ascent.valuation.net_unit_prices()
        cost = demands.compute[demand] * compute[site] + demands.network[demand] * traffic[site]
        near = matrix.cost[pairs] + cost < (ascent.prices.copy + 0.2 * ascent.stake())[demand]
        return matrix.routes(pairs[near], site[near])

    def _prove(self, bound: float, slack: Floats) -> None:
        self.bound = max(self.bound, bound)
        self._if_open = np.maximum(self._if_open, bound + slack)

    def _least_unlisted_cost(self) -> Floats:
        demands, sites, beyond = self.problem.demands, self.problem.sites, self.matrix.beyond
        credit = demands.compute * sites.compute_credit[sites.allowed].max()
        credit += demands.network * sites.network_credit[sites.allowed].max()
        is_whole = np.isinf(beyond)
        route = np.where(is_whole, 0.0, beyond) * demands.network
        return np.where(is_whole, np.inf, route - demands.greatest_rebate() - credit)

    def _with_unlisted(self, routes: Routes) -> Ints:
        matrix, count = self.matrix, len(self.hosts)
        listed = matrix.demand * count + matrix.host
        wanted = routes.demand * count + self.hosts.of_site[routes.site]
        return np.unique(routes.demand[~np.isin(wanted, listed)])

    def _first_lengths(self) -> Ints:
        """Lists must reach past the next few open sites, which lie far apart if large."""
        demands = self.problem.demands
        opened = min(demands.copies.sum() / copies_per_site(self.problem), most_sites(self.problem))
        count = len(demands.node)
        length = min(
            _OPEN_SITES_IN_LIST * len(self.hosts) / max(opened, 1), _MOST_PAIRS / 2 / count
        )
        return int(max(_LEAST_HOSTS, _FEW_PAIRS / count, length)) + demands.copies.astype(np.int64)

    def _lengthen(self, demands: Ints) -> bool:
        wanted = self.matrix.wanted.copy()
        wanted[demands] = np.minimum(3 * wanted[demands], len(self.hosts))
        if wanted.sum() > _MOST_PAIRS or (wanted == self.matrix.wanted).all():
            return False
        self.matrix = CostMatrix(self.problem, self.hosts, wanted, self._tick)
        if self.ascent.value - self.bound > _RUINOUS_LOSS * abs(self.ascent.value):
            self.ascent = MatrixAscent(self._accounts, self.matrix)
        else:
            self.ascent.use(self.matrix)
        return True
