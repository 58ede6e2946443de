"""Routes as a cost matrix: what it costs each demand to reach each host, if no link fills up."""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._placement.build import ROUTE_COLUMNS, empty_state
from edgeon._placement.route_tree import reserve, spell_out
from edgeon._problem.arrays import spans
from edgeon._problem.hosts import HostTable
from edgeon._problem.plan import Routes
from edgeon._problem.problem import Floats, Ints, Problem
from edgeon._reduction.kernels.pairs import Listing, list_pairs

PRICE_ERROR = 2e-7
"""The share by which a listed route may be dearer than the cheapest, since weights break ties."""
_PAIRS_PER_CALL = 50_000


class CostMatrix:
    """Pairs of a demand and a host, by demand and cheapest route first.

    `price` is the route's score per unit of traffic, and `cost` that of one copy with what rules
    add. A route to a host that is not listed has a price of at least the demand's `beyond`.
    """

    def __init__(
        self, problem: Problem, hosts: HostTable, wanted: Ints, tick: Callable[[], object]
    ) -> None:
        """`wanted` is the number of hosting nodes to list for each demand."""
        self.problem, self.hosts, demands = problem, hosts, problem.demands
        self.wanted = wanted = np.minimum(wanted, len(hosts))
        arcs = attrs.evolve(problem.arcs, weight=_cheapest_then_lightest(problem))
        self._state = state = empty_state(attrs.evolve(problem, arcs=arcs), 0)
        first_host = np.searchsorted(hosts.node, np.arange(len(problem.nodes.delay) + 1))
        whole = demands.network - 3e-6 * np.maximum(demands.network, 1.0)
        listing = Listing(
            is_host=np.diff(first_host) > 0,
            wanted=wanted,
            traffic=np.minimum(demands.network, 1e-9) if problem.split else whole,
            start=np.zeros(len(wanted) + 1),
            beyond=np.zeros(len(wanted)),
            node=np.zeros(wanted.sum(), np.int32),
            route=np.zeros(wanted.sum(), np.int32),
        )
        done, batch = 0, 1 + _PAIRS_PER_CALL // int(wanted.mean() + 1)
        while done < len(wanted):
            room = len(state.labels.node) + 4 * _PAIRS_PER_CALL
            reserve(state.routes, ROUTE_COLUMNS, state.routes.count, room)
            done = list_pairs(state, listing, done, min(len(wanted), done + batch))
            tick()

        node, route = listing.node[: listing.start[-1]], listing.route[: listing.start[-1]]
        demand = np.repeat(np.arange(len(wanted)), np.diff(listing.start))
        host, added = first_host[node], np.zeros(len(node))
        if len(demands.site_rules.index) or len(problem.loads.needs):
            counts = np.diff(first_host)[node]
            host, demand, route = spans(host, counts), demand.repeat(counts), route.repeat(counts)
            added = problem._rule_score(demand, hosts.sites[hosts.start[host]])
            kept = np.isfinite(added)
            host, demand, route, added = host[kept], demand[kept], route[kept], added[kept]
        self.demand, self.host, self._route = demand, host, route
        self.start = np.searchsorted(demand, np.arange(len(wanted) + 1))
        self.price = state.routes.score[route]
        self.cost = self.price * demands.traffic[demand] + added
        # Less all that breaking ties can add, since a free route is dearer by more than any share.
        self.beyond = np.maximum(listing.beyond - _tie_break(problem), 0.0)
        if not problem.arcs.score.any():
            self.beyond[np.isfinite(self.beyond)] = 0.0
        self.beyond[demands.horizon < demands.delay_limit] = 0.0

    def __len__(self) -> int:
        return len(self.host)

    def routes(self, pairs: Ints, sites: Ints) -> Routes:
        """The routes of the given pairs, each to one of its host's sites."""
        return spell_out(self._state, self.demand[pairs], sites, self._route[pairs])


def hosts_in_reach(problem: Problem, tick: Callable[[], object]) -> Ints:
    """For each demand, a number of nodes that could host it: as many as it needs, or all."""
    demands, hosts = problem.demands, HostTable.of(problem)
    if not len(hosts) or not len(demands.node):
        return np.zeros(len(demands.node), np.int64)
    load = np.maximum(
        demands.compute / problem.sites.compute.min(), demands.network / problem.sites.network.min()
    )
    wanted = np.ceil(demands.copies * np.clip(load, 1, 10)).astype(np.int64)
    matrix = CostMatrix(problem, hosts, wanted, tick)
    pairs = np.unique(matrix.demand << 32 | hosts.node[matrix.host])
    return np.bincount(pairs >> 32, minlength=len(wanted))


def _cheapest_then_lightest(problem: Problem) -> Floats:
    """The user's ranking of routes decides between those that cost the same."""
    score, weight = problem.arcs.score, problem.arcs.weight
    if not score.any():
        return weight
    return np.asarray(score + weight * _tie_break(problem) / (weight.sum() or 1))


def _tie_break(problem: Problem) -> float:
    """The most that breaking ties adds to the price of a route."""
    score = problem.arcs.score
    return float(PRICE_ERROR / 2 * score[score > 0].min()) if score.any() else 0.0
