"""Turn prices into a bound over all routes, and into the routes that are worth listing."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from edgeon._bound.kernels.route_search import Findings, Market, price_demands
from edgeon._bound.prices import Prices
from edgeon._bound.side_rules import SideRules
from edgeon._placement.build import demand_arrays, network_arrays
from edgeon._placement.kernels.state import NONE
from edgeon._problem.arrays import group
from edgeon._problem.plan import Routes
from edgeon._problem.problem import Floats, Problem
from edgeon._problem.tolerance import brim

_MIXES = 7
_SURCHARGES = 11
_DEMANDS_PER_CALL = 500
_NO_SITE = 1e200
_SET_LATER = (
    "arc_price transit_price compute_price network_price worth margin onward "
    "load_price charge_start charge_subject charge"
)


class Pricer:
    def __init__(self, problem: Problem, sides: SideRules) -> None:
        """The problem must be `without_route_risks` if its side rules get prices."""
        self._problem, self._sides = problem, sides
        demands, sites = problem.demands, problem.sites
        self._allowed = allowed = np.flatnonzero(sites.allowed)
        start, order = group(sites.node[allowed], len(problem.nodes.delay))

        # A demand is a size times a mix of the two resources. The least price is concave in the
        # mix, so a blend of the least prices of the two nearest mixes is never too high.
        self._units = demands.compute.mean() or 1.0, demands.network.mean() or 1.0
        size = demands.compute / self._units[0] + demands.network / self._units[1]
        own = demands.compute / self._units[0] / np.maximum(size, 1e-300)
        self._mixes = np.unique(np.quantile(own, np.linspace(0, 1, _MIXES)))
        padded = np.append(self._mixes, 2.0)
        mix = np.searchsorted(self._mixes, own, side="right") - 1
        upper = (own - padded[mix]) / (padded[mix + 1] - padded[mix])
        subject_start, subject = sides.subjects_of_parts()

        arrays = demand_arrays(problem)
        arrays.delay_limit = demands.delay_limit
        network = network_arrays(problem)
        if not problem.split:
            network.bandwidth_left = brim(problem.arcs.bandwidth)
            transit = problem.nodes.transit
            network.transit_left = np.where(transit > 0, brim(transit), -np.inf)
        self._market = Market(
            demands=arrays,
            network=network,
            split=problem.split,
            at_node_start=start,
            at_node=allowed[order],
            compute=brim(sites.compute),
            traffic=brim(sites.network),
            mixes=len(padded),
            mix=mix,
            lower_weight=size * (1 - upper),
            upper_weight=size * upper,
            least_rule=-demands.greatest_rebate(),
            kinds=len(problem.loads.amounts),
            amount=problem.loads.amounts.ravel(),
            first_site=len(problem.arcs.tail),
            subject_start=subject_start,
            subject=subject,
            subject_price=np.zeros(sides.first_candidate + len(problem.candidates)),
            **{name: np.zeros(0) for name in _SET_LATER.split()},
        )
        self._labels = 1000 + 2 * len(problem.arcs.tail)

    def quote(self, passage: Floats, compute_price: Floats, network_price: Floats) -> Floats:
        """Set the prices of links, nodes and sites. Returns the least that each copy can cost."""
        market, arcs, sites = self._market, self._problem.arcs, self._problem.sites
        market.arc_price = arcs.score + passage[: len(arcs.tail)]
        market.transit_price = passage[len(arcs.tail) :]
        market.compute_price = compute_price - sites.compute_credit
        market.network_price = network_price - sites.network_credit
        home = self._problem.demands.node
        onward, from_home = np.zeros((2, len(market.transit_price), market.mixes))
        for column, mix in enumerate(self._mixes):
            onward[:, column], from_home[:, column] = self._least_prices(mix)
        market.onward = onward.ravel()
        least = market.lower_weight * from_home[home, market.mix] + market.least_rule
        return np.asarray(least + market.upper_weight * from_home[home, market.mix + 1])

    def price(
        self, prices: Prices, margin: Floats, most: int, should_stop: Callable[[], bool]
    ) -> tuple[Floats, Routes] | None:
        """After `quote`: each site's gain, and about `most` routes a demand. None if stopped."""
        market, count = self._market, len(margin)
        market.worth, market.margin = prices.copy, margin
        own = self._sides.by_demand(prices.side)
        market.charge_start, market.charge_subject, market.charge = own.start, own.index, own.value
        market.load_price = self._sides.by_site(prices.side)
        found, done = self._findings(most), 0
        while done < count:
            if should_stop():
                return None
            end = min(count, done + _DEMANDS_PER_CALL)
            if (done := price_demands(market, found, done, end)) < end:
                self._enlarge(found)
        listed, start = slice(found.count), found.start[: found.count + 1]
        routes = Routes(
            demand=found.demand[listed],
            site=found.site[listed],
            start=start,
            arcs=found.arcs[: start[-1]],
        )
        return (found.gain.reshape(-1, len(found.surcharge)) - found.surcharge).max(axis=1), routes

    def _least_prices(self, mix: float) -> tuple[Floats, Floats]:
        """Whatever the delay: from a node on the way, and from a node where traffic starts."""
        market, arcs, nodes = self._market, self._problem.arcs, self._problem.nodes
        compute, network = mix * self._units[0], (1 - mix) * self._units[1]
        count, allowed = len(nodes.delay), self._allowed
        at_site = compute * market.compute_price[allowed] + network * market.network_price[allowed]
        here = np.full(count, _NO_SITE)
        np.minimum.at(here, self._problem.sites.node[allowed], at_site)
        hosts, floor = np.flatnonzero(here < _NO_SITE), at_site.min(initial=0.0)
        via = np.flatnonzero(nodes.transit[arcs.tail] > 0)
        # Backwards, from one extra node that leads to every host. Built by rows, since the other
        # constructors would add up parallel links.
        rows = np.concatenate((arcs.head[via], np.full(len(hosts), count)))
        steps = network * (market.arc_price[via] + market.transit_price[arcs.tail[via]])
        start, order = group(rows, count + 1)
        weights = np.concatenate((steps, here[hosts] - floor))[order]
        graph = csr_array(
            (weights, np.append(arcs.tail[via], hosts)[order], start), (count + 1,) * 2
        )
        onward = np.minimum(dijkstra(graph, indices=[count])[0, :count] + floor, _NO_SITE)
        np.minimum.at(here, arcs.tail, network * market.arc_price + onward[arcs.head])
        return onward, here

    def _findings(self, most: int) -> Findings:
        sites, nodes = len(self._problem.sites.node), len(self._problem.nodes.delay)
        routes = 16 + len(self._problem.demands.node) * min(most, sites)
        sizes = {"demand site": routes, "start": routes + 1, "arcs": 4 * routes}
        sizes |= {_PER_LABEL: self._labels, "kept_label kept_site kept_cost": sites}
        arrays = {name: np.zeros(size) for names, size in sizes.items() for name in names.split()}
        dearest = abs(self._problem.sites.score).max()
        surcharge = np.append(0.0, dearest * np.geomspace(0.002, 1, _SURCHARGES))
        return Findings(
            most=most,
            surcharge=surcharge,
            gain=np.zeros(sites * len(surcharge)),
            seen_by=np.full(nodes, NONE),
            least_delay=np.zeros(nodes),
            **arrays,
        )

    def _enlarge(self, found: Findings) -> None:
        found.seen_by[:] = NONE
        for name in (*_PER_LABEL.split(), "demand", "site", "start", "arcs"):
            old = getattr(found, name)
            setattr(found, name, np.concatenate((old, np.zeros_like(old))))


_PER_LABEL = "parent arc cost delay heap"
