"""A lower bound from a cost matrix, which grows until no route outside it would gain."""

from collections.abc import Callable

import numpy as np

from edgeon._bound.certificate import Certificate
from edgeon._bound.lagrangian import Columns, Lagrangian
from edgeon._bound.multipliers import Multipliers
from edgeon._bound.volume import Volume
from edgeon._problem.arrays import Floats, Ints
from edgeon._problem.routes import Routes
from edgeon._problem.shape import copies_per_site, full_costs, most_sites
from edgeon._reduction.matrix import PRICE_ERROR, CostMatrix

_LEAST_HOSTS, _FEW_PAIRS, _MOST_PAIRS = 30, 1_200_000, 16_000_000
_OPEN_SITES_IN_LIST = 5
# Lists grow if routes outside them take this share off the bound; beyond the next, all starts anew.
_TOLERABLE_LOSS, _RUINOUS_LOSS = 5e-4, 0.3
_LIKELY, _REVIVED = 0.02, 0.1
_WORK_PER_PAIR, _STEPS_PER_LESSON = 100, 50


class MatrixRelaxation:
    """Links and nodes never fill in it, none needs building, and no failure counts."""

    def __init__(self, certificate: Certificate, tick: Callable[[], object]) -> None:
        self.certificate, self._tick, self._past_work = certificate, tick, 0.0
        self.problem, self.hosts = certificate.constraints.problem, certificate.hosts
        self.volume = Volume(self._listed(self._first_lengths()), *self._first_multipliers())

    @property
    def work(self) -> float:
        return self._past_work + self.volume.work

    @property
    def openness(self) -> Floats:
        return self.volume.openness[: len(self.problem.sites.node)]

    def ascend(self, steps: int, should_stop: Callable[[], bool]) -> None:
        """Improve the multipliers. Only `certify` makes a bound of them."""
        volume = self.volume
        for done in range(steps):
            if volume.is_flat or should_stop():
                break
            if done % _STEPS_PER_LESSON == 0 and self.problem.hours is not None:
                volume.learn_hours()
            volume.step()
        volume.review()

    def certify(self, should_stop: Callable[[], bool], *, lengthen: bool = True) -> None:
        """Prove what the multipliers do, and `lengthen` the lists that are too short."""
        volume, lagrangian = self.volume, self.volume.lagrangian
        doubtful = np.flatnonzero(volume.multipliers.demand > self._least_unlisted_cost())
        if not len(doubtful):
            self.certificate.prove(volume.value, lagrangian.slack)
            return
        # A site that stays closed can ask for more at no loss, which spares searches for it.
        dual = lagrangian.dual + lagrangian.slack * self.problem.sites.allowed
        priced = self.certificate.price(volume.multipliers, dual, 0.0, should_stop)
        if priced is None or volume.value - priced.bound <= _TOLERABLE_LOSS * abs(priced.bound):
            return
        matrix, found = self.matrix, priced.columns
        is_listed = np.isin(found.demand << 32 | found.host, matrix.demand << 32 | matrix.host)
        is_cheap = 3 * matrix.wanted[doubtful].sum() < _FEW_PAIRS
        if lengthen:
            self._lengthen(doubtful if is_cheap or is_listed.all() else found.demand[~is_listed])

    def unit_prices(self) -> Floats:
        """By site and kind: what a unit pays at the present multipliers."""
        lagrangian = self.volume.lagrangian
        return lagrangian.unit_prices(self.volume.multipliers, lagrangian.dual)

    def favoured_routes(self) -> Routes:
        """Each demand's routes to the sites that the relaxation opens and that would take it."""
        matrix, volume = self.matrix, self.volume
        pairs, site = self.hosts.spread(matrix.host, self.openness > _LIKELY)
        demand = matrix.demand[pairs]
        cost = (self.problem.capacities.amounts.T[demand] * self.unit_prices()[site]).sum(axis=1)
        near = (
            matrix.cost[pairs] + cost < (volume.multipliers.demand + 0.2 * volume.scale())[demand]
        )
        return matrix.routes(pairs[near], site[near])

    def _listed(self, wanted: Ints) -> Lagrangian:
        self.matrix = matrix = CostMatrix(self.problem, self.hosts, wanted, self._tick)
        self._past_work += _WORK_PER_PAIR * len(matrix)
        error = PRICE_ERROR * matrix.price * self.problem.demands.traffic[matrix.demand]
        columns = Columns(matrix.demand, matrix.host, matrix.cost - error)
        return self.certificate.lagrangian.over(columns, self.certificate.constraints.standing())

    def _least_unlisted_cost(self) -> Floats:
        demands, sites, beyond = self.problem.demands, self.problem.sites, self.matrix.beyond
        credit = demands.mean_loads[0] * sites.compute_credit[sites.allowed].max()
        credit += demands.mean_loads[1] * sites.network_credit[sites.allowed].max()
        is_whole = np.isinf(beyond)
        route = np.where(is_whole, 0.0, beyond) * demands.traffic
        return np.where(is_whole, np.inf, route - demands.greatest_rebate() - credit)

    def _first_lengths(self) -> Ints:
        """Lists must reach past the next few open sites, which lie far apart if large."""
        demands = self.problem.demands
        opened = min(demands.copies.sum() / copies_per_site(self.problem), most_sites(self.problem))
        count = len(demands.node)
        length = min(
            _OPEN_SITES_IN_LIST * len(self.hosts) / max(opened, 1), _MOST_PAIRS / 2 / count
        )
        return int(max(_LEAST_HOSTS, _FEW_PAIRS / count, length)) + demands.copies.astype(np.int64)

    def _lengthen(self, demands: Ints) -> None:
        wanted, volume = self.matrix.wanted.copy(), self.volume
        wanted[demands] = np.minimum(3 * wanted[demands], len(self.hosts))
        if wanted.sum() > _MOST_PAIRS or (wanted == self.matrix.wanted).all():
            return
        if volume.value - self.certificate.bound > _RUINOUS_LOSS * abs(volume.value):
            self._past_work = self.work
            self.volume = Volume(self._listed(wanted), *self._first_multipliers())
        else:
            volume.use(self._listed(wanted), volume.multipliers)
            volume.length = max(volume.length, _REVIVED)

    def _first_multipliers(self) -> tuple[Multipliers, Floats]:
        """A guess at what each copy will cost, and the least that it could if sites were free."""
        problem, matrix, hosts = self.problem, self.matrix, self.hosts
        counts = np.diff(matrix.start)
        first, nothing = matrix.start[:-1][counts > 0], Multipliers(counts * 0.0)
        floor, fair = np.zeros((2, len(counts)))
        for least, dual in (floor, 0 * full_costs(problem)), (fair, full_costs(problem)):
            prices = hosts.least(self.certificate.lagrangian.unit_prices(nothing, dual))
            cost = matrix.cost + problem.demands.compute[matrix.demand] * prices[matrix.host, 0]
            cost += problem.demands.network[matrix.demand] * prices[matrix.host, 1]
            least[counts > 0] = np.minimum.reduceat(cost, first)
        if np.isfinite(most := most_sites(problem)):
            # Where few sites may open, the nearest open one is some way down the list.
            rank = np.minimum(int(np.ceil(len(hosts) / most / 2)), counts[counts > 0] - 1)
            detour = matrix.price[first + rank] - matrix.price[first]
            fair[counts > 0] += detour * problem.demands.traffic[counts > 0]
        return Multipliers(fair), floor
