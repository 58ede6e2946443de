"""The relaxation over routes: steps on a working set, which pricing renews after each round.

Between pricings the multipliers stay in a box, inside which no unlisted route gains much.
"""

import math
from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.certificate import Certificate, Priced
from edgeon._bound.lagrangian import Columns
from edgeon._bound.master import Master
from edgeon._bound.multipliers import Multipliers
from edgeon._bound.volume import Volume
from edgeon._problem.arrays import Flags, Floats, Ints, distinct, rank_in_group
from edgeon._problem.routes import Routes
from edgeon._problem.shape import full_costs, typical_load

_FIRST_STEPS, _MOST_STEPS = 10, 40
# The box reaches this share below a site's dual, and this share above a demand's multiplier...
_DEPTH, _MARGIN = 0.07, 0.05
# ...times a width, which follows the number of routes that it holds.
_ROUTES_PER_DEMAND, _NARROWEST, _WIDEST = 20, 0.05, 2.0
# Whole demands matter where fewer than this many fill a site. Its box then takes in so many more.
_MOST_WHOLE_COPIES, _COPIES_IN_VIEW = 25, 3.0
# The longest step, its fall with each round, and the least that it falls to.
_LONGEST, _CALMING, _CALMEST = 0.4, 0.75, 0.05
_USED, _LIKELY, _ASTRAY, _MOST_DEMANDS_FOR_LP = 1e-3, 0.02, 0.01, 400


class RouteRelaxation:
    """Its bound is the certificate's. `routes` are those that it uses, or nearly does."""

    def __init__(self, certificate: Certificate, routes: Routes, after: Volume | None) -> None:
        """It goes on from the multipliers of `after`, if that is given."""
        self.certificate, self.problem = certificate, (problem := certificate.problem)
        self.is_solved, self.rounds = False, 0
        self._master: Master | None = None
        lagrangian, load = certificate.lagrangian, typical_load(problem)
        self.is_whole = (load * _MOST_WHOLE_COPIES > 1) & (not problem.split)
        self._least_depth = np.minimum(_COPIES_IN_VIEW * load, 1.0) * self.is_whole
        self._width, self._fall = 0.5, 0 * load
        self._margin, self._highest = np.zeros((2, len(problem.demands.node)))
        if after is None:
            self._first_dual, (start, floor) = full_costs(problem), self._first_multipliers()
        else:
            self._first_dual = after.lagrangian.dual + after.lagrangian.slack
            start, floor = after.multipliers, after.floor
        self.routes = routes.take(np.argsort(routes.demand, kind="stable"))
        self._columns = Columns.of(certificate.constraints, certificate.hosts, self.routes)
        keys = distinct(certificate.constraints.standing(), start.keys)
        self.volume = Volume(lagrangian.over(self._columns, keys), start, floor)
        self.volume.usage = np.zeros(len(routes))
        self.best, self.best_dual, self.proven = start, self._first_dual, -math.inf
        """The multipliers that have proven most, with the least duals that they were priced at."""

    @property
    def is_small(self) -> bool:
        """Whether the linear program over all routes is worth solving. It knows of one hour."""
        problem = self.problem
        return len(problem.demands.node) <= _MOST_DEMANDS_FOR_LP and problem.hours is None

    @property
    def work(self) -> float:
        return self.certificate.work + self.volume.work + (self._master.work if self._master else 0)

    @property
    def openness(self) -> Floats:
        """How far each facility is open. The steps keep those in view that are nearly as good."""
        if self._master is None or not self.is_solved or self.is_whole.any():
            return self.volume.openness
        return np.asarray(0.8 * self._master.opened + 0.2 * self.volume.openness)

    def ascend(self, should_stop: Callable[[], bool]) -> None:
        """One round: some steps, and a pricing. The first rounds are short."""
        volume = self.volume
        if volume.is_flat:
            volume.revive()
        if self.rounds and self.problem.hours is not None:
            volume.learn_hours()
        for _ in range(min(_FIRST_STEPS * (2 ** min(self.rounds, 9) // 2), _MOST_STEPS)):
            if should_stop():
                return
            volume.step()
        volume.review()
        self._renew(volume.multipliers, *self._box(), should_stop)

    def generate_columns(self, should_stop: Callable[[], bool]) -> bool:
        """Solve the linear program, and add the routes that its duals favour. False if stopped."""
        certificate, scale = self.certificate, self.volume.scale()
        if self._master is None:
            dearest = abs(self.problem.sites.score).max() + abs(self.best.demand) + scale
            excused = certificate.lagrangian.tolerance.shortfall
            self._master = Master(certificate.constraints, scale.mean(), 1000 * dearest, excused)
            sites = self.problem.sites.allowed
            sites = sites & (self.is_small | (self.openness[: len(sites)] > _USED))
            most = _ROUTES_PER_DEMAND if self.is_small else _ROUTES_PER_DEMAND // 3
            self._master.add(self.favoured_routes(sites, most))
        if not (master := self._master).solve(should_stop):
            return False
        multipliers = self._duals_of(master)[0]
        listed = master.routes.take(np.argsort(master.routes.demand, kind="stable"))
        columns = Columns.of(certificate.constraints, certificate.hosts, listed)
        lagrangian = certificate.lagrangian.over(columns, multipliers.keys)
        value = lagrangian.value(multipliers)[1]
        dual = lagrangian.dual + lagrangian.slack
        priced = certificate.price(multipliers, dual, 1e-7 * scale, should_stop)
        if priced is not None:
            self._note(multipliers, dual, priced)
            is_new = master.add(certificate.pricer.to_every_site(priced.routes)) > 0
            self.is_solved = not is_new or math.isclose(priced.bound, value, rel_tol=1e-6)
        return priced is not None

    def favoured_routes(self, sites: Flags, most: int) -> Routes:
        """To these sites, at `most` hosts a demand: the used ones first, and then the cheapest."""
        volume, hosts = self.volume, self.certificate.hosts
        assert volume.usage is not None
        loss = volume.lagrangian.reduced_costs(volume.multipliers, self._columns, sites)
        order = np.lexsort((loss, -volume.usage.round(2), self.routes.demand))
        order = order[np.isfinite(loss[order])]
        order = order[rank_in_group(self.routes.demand[order]) < most]
        route, site = hosts.spread(self._columns.host[order], sites)
        routes = attrs.evolve(self.routes.take(order[route]), site=site)
        if (master := self._master) is None or not self.is_solved:
            return routes
        used = master.routes.take(np.flatnonzero(master.share > _USED))
        return used.take(np.flatnonzero(sites[used.site])) + routes

    def listed_routes(self) -> Routes:
        """The working set and the linear program's, to each site of their hosts."""
        routes = self.certificate.pricer.to_every_site(self.routes)
        return routes if self._master is None else (self._master.routes + routes).distinct()

    def _box(self) -> tuple[Floats, Floats]:
        """The least dual of each site, and each demand's margin. Those at the edge get more."""
        volume, lagrangian, depth = self.volume, self.volume.lagrangian, self._width * _DEPTH
        is_held_up = lagrangian.is_at_least_dual & (volume.openness[: len(self._fall)] > _LIKELY)
        self._fall = np.where(is_held_up, np.minimum(2 * self._fall + depth, 1.0), self._fall / 4)
        # A site that stays closed can ask for more at no loss, which spares searches for it.
        dual = lagrangian.dual * (1 - np.maximum(self._least_depth, depth))
        dual = (dual + lagrangian.slack * (1 - depth)) * (1 - self._fall)
        if not self.rounds:
            dual = np.maximum(dual, self._first_dual * (1 - depth))
        scale = volume.scale()
        is_at_edge = volume.multipliers.demand >= self._highest - 0.1 * self._margin * scale
        self._margin = np.clip(
            self._margin * np.where(is_at_edge, 3, 0.5), self._width * _MARGIN, 2
        )
        return dual, self._margin * scale

    def _renew(
        self,
        multipliers: Multipliers,
        dual: Floats,
        margin: Floats,
        should_stop: Callable[[], bool],
    ) -> None:
        volume, certificate = self.volume, self.certificate
        assert volume.usage is not None
        # Steps that end below what is proven were misled by routes that the set lacked.
        is_astray = volume.value < self.proven - _ASTRAY * abs(self.proven)
        used = np.flatnonzero((volume.usage > _USED) | is_astray)
        known = self.routes.take(used)
        priced = certificate.price(multipliers, dual, margin, should_stop, known, self.is_whole)
        if priced is None:
            return
        self._note(multipliers, dual, priced)
        if is_astray:
            multipliers, dual = self.best, np.minimum(dual, self.best_dual)
        self.routes, self._columns, self._highest = *priced[:2], multipliers.demand + margin
        usage = np.zeros(len(self.routes))
        np.add.at(usage, self.routes.find(known), volume.usage[used])
        keys = distinct(self._rows_in_view(usage), multipliers.keys[multipliers.row > 0])
        lagrangian = volume.lagrangian.over(self._columns, keys, dual, self.is_whole)
        volume.use(lagrangian, multipliers, usage, self._highest)
        # Steps always gain on what a pricing has taken back, and would never grow shorter.
        volume.longest = max(_LONGEST * _CALMING**self.rounds, _CALMEST)
        room = _ROUTES_PER_DEMAND * len(margin) / max(len(self.routes), 1)
        self._width = float(np.clip(self._width * room**0.7, _NARROWEST, _WIDEST))
        self.rounds += 1

    def _note(self, multipliers: Multipliers, dual: Floats, priced: Priced) -> None:
        if priced.bound > self.proven:
            self.best, self.best_dual, self.proven = multipliers, dual, priced.bound

    def _rows_in_view(self, usage: Floats) -> Ints:
        """Those that would break if each demand also spread twice over its routes."""
        constraints, terms = self.certificate.constraints, self._columns.terms
        assert terms is not None
        demand = self.routes.demand
        spread = np.minimum(
            2 * self.problem.demands.copies[demand] / np.bincount(demand)[demand], 1
        )
        keys, at = np.unique(terms.key, return_inverse=True)
        load = np.bincount(at, terms.value * (usage + spread)[terms.route])
        return distinct(constraints.standing(), keys[load > constraints.rows(keys).upper])

    def _duals_of(self, master: Master) -> tuple[Multipliers, Floats]:
        """With each site's dual. The blends become those of the program."""
        constraints, lagrangian = self.certificate.constraints, self.certificate.lagrangian
        duals, capacities = master.multipliers(), constraints.problem.capacities
        is_own = (constraints.owners(duals.keys) >= 0) | constraints.is_site_gate(duals.keys)
        own = duals.on(duals.keys[is_own]).at(capacities, capacities.at_sites)
        own *= np.where(own > 0, lagrangian.room, 0.0)
        dual = own.sum(axis=1)
        lagrangian.blend[dual > 0] = own[dual > 0] / dual[dual > 0, None]
        return duals.on(distinct(constraints.standing(), duals.keys[~is_own])), dual

    def _first_multipliers(self) -> tuple[Multipliers, Floats]:
        """Each copy's share of the cheapest site if all were full, and its cost if free."""
        lagrangian, demands = self.certificate.lagrangian, self.problem.demands
        nothing, full = Multipliers(np.zeros(len(demands.node))), full_costs(self.problem)

        def least_cost(dual: Floats) -> Floats:
            cost = self.certificate.pricer.quote(nothing, lagrangian.unit_prices(nothing, dual))
            return np.minimum(np.where(cost < 1e100, cost, 0.0), demands.penalty)

        return Multipliers(least_cost(full)), least_cost(0 * full)
