"""The problem with prices on all that ties sites together. What is left is a knapsack a site."""

import copy
from typing import NamedTuple

import attrs
import numpy as np
from scipy.sparse import csr_array

from edgeon._bound.busy_hours import BusyHours
from edgeon._bound.kernels.knapsack import Items, Knapsacks, fill_sites
from edgeon._bound.multipliers import Multipliers
from edgeon._problem.arrays import Flags, Floats, Ints, group
from edgeon._problem.constraints import Constraints, Rows, Terms
from edgeon._problem.hosts import HostTable
from edgeon._problem.routes import Routes
from edgeon._problem.shape import first_ceiling, scarcity
from edgeon._problem.tolerance import STRETCH, TOLERANCE, Tolerance, margin

# A site that would lose this share of its cost is left out until all are valued again.
_FAR, _REVIEWS_WATCHED = 0.1, 8
_BY_SITE = "is_whole is_open opening least_dual dual value"
_BY_ITEM = "column gain load order is_in part"


class Columns(NamedTuple):
    """Ways for a demand to reach a host, sorted by demand. `cost` has no credits."""

    demand: Ints
    host: Ints
    cost: Floats
    terms: Terms | None = None

    @classmethod
    def of(cls, constraints: Constraints, hosts: HostTable, routes: Routes) -> "Columns":
        problem = constraints.problem
        cost = problem._rule_score(routes.demand, routes.site) + routes._transport(problem)
        terms = constraints.terms(routes, at_sites=False)
        return cls(routes.demand, hosts.of_site[routes.site], cost, terms)


class Subgradient(NamedTuple):
    opened: Flags
    """By facility."""
    column: Ints
    share: Floats
    lack: Floats
    excess: Floats
    """By demand, and by row."""


class Lagrangian:
    """Its value is over its columns, and so a bound only if no other route gains.

    For a `strengthened` problem, such a bound holds for every plan that the verifier accepts.
    """

    keys: Ints
    rows: Rows
    work_per_step: float
    _upper: Floats
    _cost: Floats
    _order: Ints
    _by_facility: csr_array
    _at_sites: csr_array
    _terms: csr_array | None
    _sacks: Knapsacks

    def __init__(self, constraints: Constraints, hosts: HostTable) -> None:
        """It has no columns yet."""
        self.constraints, self.hosts = constraints, hosts
        self.problem = problem = constraints.problem
        self.tolerance, sites, capacities = Tolerance(problem), problem.sites, problem.capacities
        self.room = np.maximum(capacities._room_at_sites(), TOLERANCE * 1e-3)
        self.blend, self.credit = np.zeros((2, *self.room.shape))
        """By site and kind: its weight in the site's knapsack, and what a unit takes off."""
        self.blend[:, 0] = 0.5 + np.clip(3 * scarcity(problem), -0.5, 0.5)
        self.blend[:, 1] = 1 - self.blend[:, 0]
        self.credit[:, capacities._credited] = np.c_[sites.compute_credit, sites.network_credit]
        self.busy_hours = BusyHours.of(problem.hours, len(hosts))
        self.slack = np.zeros(len(sites.node))
        """By site: what opening it would add, at least."""
        self._is_held = np.isin(sites.node, problem.held_nodes)
        self._ceiling, self._watched_for = first_ceiling(problem), np.zeros(len(hosts), np.int64)

    def over(
        self,
        columns: Columns,
        keys: Ints,
        least_dual: Floats | float = 0.0,
        is_whole: Flags | bool = False,
    ) -> "Lagrangian":
        """With these columns, and with a price on the rows of these sorted keys.

        A site's capacity costs at least `least_dual`, at which the other routes gain nothing.
        The sites that are `is_whole` take only whole demands.
        """
        new, problem, hosts = copy.copy(self), self.problem, self.hosts
        capacities, sites = problem.capacities, len(self.room)
        longest = len(problem.demands.node) + 1
        new.keys, new.rows = keys, self.constraints.rows(keys)
        # Limits are wider by their margin, and capacities are padded already.
        is_limit = (keys >= self.constraints.first_limit) & (keys < len(self.constraints))
        new._upper = new.rows.upper + margin(new.rows.upper) * is_limit
        new._by_facility = csr_array(new.rows.when_open.T)
        shared = keys[keys < len(capacities)]
        at_sites = capacities.at_sites[:, shared].tocoo()
        at = at_sites.col, at_sites.row * self.room.shape[1] + capacities.kind[shared[at_sites.col]]
        new._at_sites = csr_array((at_sites.data, at), (len(keys), self.room.size))
        start, new._order = group(columns.host, len(hosts))
        new._cost = columns.cost[new._order]
        new._terms, new.work_per_step = None, 0.7 * len(new._cost)
        if columns.terms is not None:
            new._terms = columns.terms.matrix(len(columns.host), keys)[new._order]
            new.work_per_step += 0.2 * new._terms.nnz
        new._sacks = Knapsacks(
            kinds=self.room.shape[1],
            amount=capacities.amounts.T.ravel(),
            multiplier=np.zeros(0),
            first_column=start,
            first_site=hosts.start,
            sites=hosts.sites,
            is_asked=np.ones(len(hosts)),
            least_price=np.zeros(0),
            demand=columns.demand[new._order],
            cost=new._cost,
            share=np.zeros(len(new._cost)),
            factor=np.zeros(0),
            taken=np.zeros(len(new._cost), np.int32),
            room=self.room.ravel(),
            blend=self.blend.ravel(),
            price=np.zeros(0),
            used=np.zeros(self.room.size),
            is_forced=problem.sites.required | self._is_held,
            stretch=STRETCH,
            filled=np.zeros(self.room.shape[1]),
            items=Items(ratio=np.zeros(longest), load=np.zeros(longest)),
            **{name: np.zeros(sites) for name in _BY_SITE.split()},
            **{name: np.zeros(longest) for name in _BY_ITEM.split()},
        )
        new._sacks.least_dual[:], new._sacks.is_whole[:] = least_dual, is_whole
        new._set_prices(-self.credit)
        new._set_factors()
        return new

    @property
    def dual(self) -> Floats:
        """By site: the price of its whole capacity."""
        return self._sacks.dual + self._sacks.least_dual

    @property
    def is_at_least_dual(self) -> Flags:
        return np.asarray(self._sacks.dual == 0)

    @property
    def opening(self) -> Floats:
        """By site: its score, with its part in the rows."""
        return self._sacks.opening

    @property
    def gain(self) -> Floats:
        """By site: what the demands that it would take are worth to it."""
        return self._sacks.opening - self._sacks.value

    def unit_prices(self, multipliers: Multipliers, dual: Floats) -> Floats:
        """By site and kind: all that a unit pays, if the site's capacity has this price."""
        capacities = self.problem.capacities
        shared = multipliers.at(capacities, capacities.at_sites)
        return np.asarray(dual[:, None] * self.blend / self.room + shared - self.credit)

    def learn_hours(self, multipliers: Multipliers) -> float:
        """Let each host's hours follow what its best site would take. Returns the work."""
        if (busy := self.busy_hours) is None:
            return 0.0
        sacks, hosts = self._sacks, self.hosts
        self._evaluate(multipliers, True, np.inf)
        merit = sacks.value / np.maximum(abs(sacks.opening) + self.dual, 1e-300)
        order = hosts.sites[np.lexsort((merit[hosts.sites], hosts.of_site[hosts.sites]))]
        sacks.is_open[:], sacks.blend_speed = False, 0.0
        sacks.is_open[order[hosts.start[:-1]]] = True
        fill_sites(sacks, True)
        taken = sacks.taken[: sacks.taken_count]
        demand, host = sacks.demand[taken].astype(np.int64), self._hosts_of_columns()[taken]
        amounts, site = self.problem.capacities.amounts.T[demand], order[hosts.start[host]]
        load = sacks.share[: len(taken)] * (amounts * (self.blend / self.room)[site]).sum(axis=1)
        work = busy.learn(demand, host, load)
        self._set_factors()
        return work + 20 * self.work_per_step

    def _hosts_of_columns(self) -> Ints:
        return np.repeat(np.arange(len(self.hosts)), np.diff(self._sacks.first_column))

    def _set_factors(self) -> None:
        if self.busy_hours is not None:
            demand = self._sacks.demand.astype(np.int64)
            self._sacks.factor = self.busy_hours.factors(demand, self._hosts_of_columns())

    def value(self, multipliers: Multipliers, *, exact: bool = True) -> tuple[Multipliers, float]:
        """Of all sites. The multipliers come back with the best price for a ceiling on sites."""
        sacks = self._sacks
        multipliers, value = self._evaluate(multipliers, True, np.inf if exact else 0.0)
        self.slack = self._choose(sacks.value)[1]
        is_near = self.hosts.least(self.slack - _FAR * (abs(sacks.opening) + self.dual)) <= 0
        self._watched_for = np.where(is_near, _REVIEWS_WATCHED, self._watched_for - 1)
        return multipliers, value

    def estimate(self, multipliers: Multipliers) -> tuple[Multipliers, float]:
        """As `value`, of only the sites that were lately near to opening."""
        return self._evaluate(multipliers, self._watched_for > 0, 0.0)

    def subgradient(self, blend_speed: float) -> Subgradient:
        """At the last multipliers. The blends of the open sites learn from it."""
        sacks, opened, copies = self._sacks, self._opened, self.problem.demands.copies
        sacks.is_open[:], sacks.is_asked[:] = opened[: len(self.room)], False
        sacks.is_asked[self.hosts.of_site[np.flatnonzero(sacks.is_open)]], sacks.used[:] = True, 0.0
        sacks.blend_speed = blend_speed
        fill_sites(sacks, True)
        taken, share = sacks.taken[: sacks.taken_count], sacks.share[: sacks.taken_count]
        excess = self.rows.when_open @ (opened * 1.0) - self.rows.upper
        if self._at_sites.nnz:
            excess += self._at_sites @ sacks.used
        if self._terms is not None:
            excess += share @ self._terms[taken]
        lack = copies - np.bincount(sacks.demand[taken], share, len(copies))
        return Subgradient(opened, self._order[taken], share, lack, excess)

    def reduced_costs(self, multipliers: Multipliers, columns: Columns, sites: Flags) -> Floats:
        """After `value`, by column: what it loses at the best of these sites that its host has."""
        loss, prices = np.full(len(self._cost), np.inf), self.unit_prices(multipliers, self.dual)
        column, site = self.hosts.spread(columns.host, sites)
        amounts = self.problem.capacities.amounts.T[columns.demand[column]]
        np.minimum.at(loss, column, (amounts * prices[site]).sum(axis=1))
        loss[self._order] += self._sacks.cost
        return np.asarray(loss - multipliers.demand[columns.demand])

    def _set_prices(self, price: Floats) -> None:
        self._sacks.price = price.ravel()
        self._sacks.least_price = self.hosts.least(price).ravel() if price.any() else np.zeros(0)

    def _evaluate(
        self, multipliers: Multipliers, hosts: Flags | bool, enough: float
    ) -> tuple[Multipliers, float]:
        sacks, count = self._sacks, len(self.room)
        sacks.multiplier, sacks.is_asked[:], sacks.enough = multipliers.demand, hosts, enough
        if self._terms is not None:
            sacks.cost = self._cost + self._terms @ multipliers.row
        if self._at_sites.nnz:
            self._set_prices((multipliers.row @ self._at_sites).reshape(count, -1) - self.credit)
        self._charge(multipliers)
        fill_sites(sacks, False)
        value = self._total(multipliers)
        if self._ceiling is None:
            return multipliers, value
        other = self._with_ceiling_priced(multipliers, self._ceiling, self._charge(multipliers))
        # The sort overlooks that a node has one site, so it may do worse.
        if (other_value := self._total(other)) >= value:
            return other, other_value
        return multipliers, self._total(multipliers)

    def _charge(self, multipliers: Multipliers) -> Floats:
        """Set what opening each site costs at these prices. Returns the same for each link."""
        sacks, count = self._sacks, len(self.room)
        opening = self.constraints.score + self._by_facility @ multipliers.row
        # Sites that are not asked keep their gain, and only their price changes.
        sacks.value[:] += opening[:count] - sacks.opening
        sacks.opening[:] = opening[:count]
        return np.asarray(opening[count:])

    def _total(self, multipliers: Multipliers) -> float:
        sacks, of_links = self._sacks, self._charge(multipliers)
        self._opened = np.append(self._choose(sacks.value)[0], of_links < 0)
        parts = (
            multipliers.demand * self.problem.demands.copies,
            -multipliers.row * self._upper,
            -np.array(self.tolerance._worth_of_shortfall(multipliers.demand)),
            np.append(sacks.value, of_links)[self._opened],
        )
        # Less what rounding may have added, which matters only when multipliers run away.
        total = sum(part.sum() - 1e-12 * abs(part).sum() for part in parts)
        return float(total) - self.tolerance.lost_rebates + self.problem.constant

    def _choose(self, value: Floats) -> tuple[Flags, Floats]:
        """The sites that open, given their values; and how far each is from opening."""
        sites = self.problem.sites
        best = np.zeros(len(self.problem.nodes.delay))
        best[sites.node[self._is_held & sites.allowed]] = np.inf
        np.minimum.at(best, sites.node[sites.allowed], value[sites.allowed])
        slack = np.where(sites.required, 0.0, value - best[sites.node])
        winner = np.full(len(best), -1)
        gains = sites.allowed & (slack == 0) & ((value < 0) | self._is_held)
        opening = np.flatnonzero(sites.required | gains)
        winner[sites.node[opening]] = opening
        return winner[sites.node] == np.arange(len(value)), slack

    def _with_ceiling_priced(
        self, multipliers: Multipliers, ceiling: int, of_links: Floats
    ) -> Multipliers:
        """Steps are slow to find the price of max_sites or a budget, and one sort does."""
        constraints, terms = self.constraints, self.rows.when_open
        at = int(np.searchsorted(self.keys, constraints.first_limit + ceiling))
        span = slice(*terms.indptr[at : at + 2])
        counts = terms.data[span] > 0
        members, use = terms.indices[span][counts], terms.data[span][counts]
        left = self.rows.upper[at] - use[constraints.required[members]].sum()
        gain = multipliers.row[at] - np.append(self._sacks.value, of_links)[members] / use
        order = np.flatnonzero((constraints.allowed & ~constraints.required)[members] & (gain > 0))
        order = order[np.argsort(-gain[order], kind="stable")]
        if len(self.hosts) < len(self.hosts.sites):
            order = order[
                np.sort(np.unique(constraints.place[members[order]], return_index=True)[1])
            ]
        fitting = np.searchsorted(np.cumsum(use[order]), left * (1 + 1e-9), side="right")
        row = multipliers.row.copy()
        row[at] = gain[order[fitting]] if fitting < len(order) else 0.0
        return attrs.evolve(multipliers, row=row)
