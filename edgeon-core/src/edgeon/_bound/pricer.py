"""The search over all routes for those that gain at given multipliers."""

from collections.abc import Callable

import attrs
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from edgeon._bound.busy_hours import BusyHours
from edgeon._bound.kernels.route_search import Findings, Tariff, price_demands
from edgeon._bound.multipliers import Multipliers
from edgeon._placement.build import demand_arrays, network_arrays
from edgeon._placement.kernels.state import NONE
from edgeon._problem.arrays import Floats, Ints, group
from edgeon._problem.capacity import COMPUTE, NETWORK
from edgeon._problem.constraints import Constraints
from edgeon._problem.hosts import HostTable
from edgeon._problem.routes import Routes
from edgeon._problem.tolerance import brim

_MIXES = 7
_DEMANDS_PER_CALL = 500
_NO_SITE = 1e200
_WORK_PER_LABEL = 12
_SET_LATER = (
    "arc_price arc_multiplier transit_price further_price site_price capacity_price factor "
    "multiplier margin onward lower_weight upper_weight least_rule"
)
_PER_LABEL = "parent arc cost delay paid earlier heap"


class Pricer:
    def __init__(self, constraints: Constraints, hosts: HostTable) -> None:
        self._constraints, self._hosts = constraints, hosts
        self._problem = problem = constraints.problem
        self.work = 0.0
        demands, capacities, protection = problem.demands, problem.capacities, problem.protection
        start, order = group(problem.sites.node[hosts.sites], len(problem.nodes.delay))

        # A demand is a size times a mix of the two resources. The least price is concave in the
        # mix, so a blend of the least prices of the two nearest mixes is never too high.
        self._units = demands.compute.mean() or 1.0, demands.network.mean() or 1.0
        size = demands.compute / self._units[0] + demands.network / self._units[1]
        own = demands.compute / self._units[0] / np.maximum(size, 1e-300)
        self._mixes = np.unique(np.quantile(own, np.linspace(0, 1, _MIXES)))
        padded = np.append(self._mixes, 2.0)
        mix = np.searchsorted(self._mixes, own, side="right") - 1
        upper = (own - padded[mix]) / (padded[mix + 1] - padded[mix])

        arrays, network, subjects = (
            demand_arrays(problem),
            network_arrays(problem),
            constraints.subjects(),
        )
        arrays.delay_limit = demands.delay_limit
        if not problem.split:
            network.bandwidth_left = brim(problem.arcs.bandwidth)
            transit = problem.nodes.transit
            network.transit_left = np.where(transit > 0, brim(transit), -np.inf)
        # Where a demand's load in the busy hour is above its traffic, links cost it less.
        is_above = demands.network > demands.traffic
        size[is_above] *= demands.traffic[is_above] / demands.network[is_above]
        self._weights, self._rebate = (size * (1 - upper), size * upper), demands.greatest_rebate()
        subject_count = constraints.first_facility + len(constraints.score)
        self._tariff = Tariff(
            demands=arrays,
            network=network,
            split=problem.split,
            kinds=len(capacities.amounts),
            amount=capacities.amounts.T.ravel(),
            at_node_start=start,
            at_node=hosts.sites[order],
            host=hosts.of_site,
            room=brim(capacities._room_at_sites()).ravel(),
            mixes=len(padded),
            mix=mix,
            profile=0 * mix if problem.hours is None else problem.hours.profile,
            hosts=len(hosts),
            level=protection.level if protection else 0 * size,
            first_site=len(problem.arcs.tail),
            subject_start=subjects.start,
            subject=subjects.index,
            least_level=subjects.value,
            first_risk=protection.first_risk if protection else 0,
            end_of_risks=constraints.first_facility,
            bit_price=np.zeros(64),
            **{name: np.zeros(subject_count) for name in ("subject_price", "subject_bit")},
            **{name: np.zeros(0) for name in ("charge_start", "charge_subject", "charge")},
            **{name: np.zeros(0) for name in _SET_LATER.split()},
        )

    def quote(
        self, multipliers: Multipliers, site_price: Floats, barred: Ints | None = None
    ) -> Floats:
        """Set the prices. `site_price` is that of a unit, by site and kind, with nothing left out.

        Returns the least that each copy can cost.
        """
        tariff, problem, arcs = self._tariff, self._problem, len(self._problem.arcs.tail)
        tariff.multiplier, tariff.site_price = multipliers.demand.copy(), site_price.ravel()
        passage = multipliers.at(problem.capacities, problem.capacities.at_passages)
        tariff.arc_price, tariff.arc_multiplier = (
            problem.arcs.score.copy(),
            passage[:arcs, NETWORK].copy(),
        )
        (tariff.lower_weight, tariff.upper_weight), tariff.factor = self._weights, np.zeros(0)
        further = np.minimum(site_price[self._hosts.sites, 2:].min(axis=0, initial=0.0), 0.0)
        tariff.least_rule = further @ problem.capacities.amounts[2:] - self._rebate
        if barred is not None:
            tariff.arc_price.reshape(-1, 2)[barred] = 1e100
        tariff.transit_price = passage[arcs:, NETWORK].copy()
        passage[:, NETWORK] = 0.0
        tariff.further_price = passage.ravel() if passage.any() else np.zeros(0)
        demand, subject = self._constraints.parts_of(multipliers.keys)
        own = np.flatnonzero((demand >= 0) & (multipliers.row > 0))
        tariff.charge_start = np.searchsorted(demand[own], np.arange(len(tariff.mix) + 1))
        tariff.charge_subject, tariff.charge = subject[own], multipliers.row[own]

        onward, from_home = np.zeros((2, len(tariff.transit_price), tariff.mixes))
        for column, mix in enumerate(self._mixes):
            onward[:, column], from_home[:, column] = self._least_prices(mix, site_price)
        tariff.onward, home = onward.ravel(), problem.demands.node
        self.work += len(self._mixes) * (2e4 + 25 * arcs)
        least = tariff.lower_weight * from_home[home, tariff.mix] + tariff.least_rule
        return np.asarray(least + tariff.upper_weight * from_home[home, tariff.mix + 1])

    def heed(self, busy_hours: BusyHours, capacity_price: Floats) -> None:
        """After `quote`: this part of the sites' prices is for the load in their own busy hours."""
        tariff = self._tariff
        tariff.factor, tariff.capacity_price = busy_hours.factor.ravel(), capacity_price.ravel()
        least = np.clip(busy_hours.factor.min(axis=1), 0.0, 1.0)[tariff.profile]
        tariff.lower_weight, tariff.upper_weight = (least * weight for weight in self._weights)

    def price(
        self, margin: Floats | float, most: int, should_stop: Callable[[], bool]
    ) -> Routes | None:
        """After `quote`: the best route to each host where it loses less than `margin`.

        A demand gets `most` routes. None if it is stopped.
        """
        tariff, count = self._tariff, len(self._problem.demands.node)
        tariff.margin = np.broadcast_to(margin, count)
        found, done = self._findings(most), 0
        while done < count:
            if should_stop():
                return None
            end = min(count, done + _DEMANDS_PER_CALL)
            if (done := price_demands(tariff, found, done, end)) < end:
                _enlarge(found)
        self.work += _WORK_PER_LABEL * found.work
        listed, start = slice(found.count), found.start[: found.count + 1]
        demand, site, arcs = found.demand[listed], found.site[listed], found.arcs[: start[-1]]
        return Routes(demand=demand, site=site, start=start, arcs=arcs)

    @property
    def earnings(self) -> Floats:
        """After `price`: the demands' multipliers, lowered until no unlisted route gains."""
        return self._tariff.multiplier

    def to_every_site(self, routes: Routes) -> Routes:
        """Each route to each site of its host."""
        hosts = self._hosts
        route, site = hosts.spread(hosts.of_site[routes.site], hosts.of_site >= 0)
        return attrs.evolve(routes.take(route), site=site)

    def _least_prices(self, mix: float, site_price: Floats) -> tuple[Floats, Floats]:
        """Whatever the delay: from a node on the way, and from a node where traffic starts."""
        tariff, arcs, nodes = self._tariff, self._problem.arcs, self._problem.nodes
        compute, network = mix * self._units[0], (1 - mix) * self._units[1]
        count, allowed = len(nodes.delay), self._hosts.sites
        at_site = compute * site_price[allowed, COMPUTE] + network * site_price[allowed, NETWORK]
        here = np.full(count, _NO_SITE)
        np.minimum.at(here, self._problem.sites.node[allowed], at_site)
        hosts, floor = np.flatnonzero(here < _NO_SITE), at_site.min(initial=0.0)
        via = np.flatnonzero(nodes.transit[arcs.tail] > 0)
        # Backwards, from one extra node that leads to every host. Built by rows, since the other
        # constructors would add up parallel links.
        rows = np.concatenate((arcs.head[via], np.full(len(hosts), count)))
        per_unit = tariff.arc_price + tariff.arc_multiplier
        steps = network * (per_unit[via] + tariff.transit_price[arcs.tail[via]])
        start, order = group(rows, count + 1)
        weights = np.concatenate((steps, here[hosts] - floor))[order]
        graph = csr_array(
            (weights, np.append(arcs.tail[via], hosts)[order], start), (count + 1,) * 2
        )
        onward = np.minimum(dijkstra(graph, indices=[count])[0, :count] + floor, _NO_SITE)
        np.minimum.at(here, arcs.tail, network * per_unit + onward[arcs.head])
        return onward, here

    def _findings(self, most: int) -> Findings:
        problem, hosts = self._problem, len(self._hosts) + 1
        routes, nodes = (
            16 + len(problem.demands.node) * min(most, hosts, 30),
            len(problem.nodes.delay),
        )
        sizes = {"demand site": routes, "start": routes + 1, "arcs": 6 * routes, "latest": nodes}
        sizes[_PER_LABEL] = 1000 + 2 * len(problem.arcs.tail)
        sizes["slot kept_label kept_site kept_cost order"] = hosts
        arrays = {name: np.zeros(size) for names, size in sizes.items() for name in names.split()}
        return Findings(most=most, seen_by=np.full(nodes, NONE), **arrays)


def _enlarge(found: Findings) -> None:
    found.seen_by[:] = NONE
    for name in (*_PER_LABEL.split(), "demand", "site", "start", "arcs"):
        old = getattr(found, name)
        setattr(found, name, np.concatenate((old, np.zeros_like(old))))
