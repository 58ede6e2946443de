"""A set of open sites with its best shares, over an aggregation."""

import attrs
import numpy as np

from edgeon._bound.kernels.knapsack import Items
from edgeon._placement.build import limit_arrays
from edgeon._placement.kernels.state import NONE
from edgeon._problem.arrays import group
from edgeon._problem.folding.network import components
from edgeon._problem.hosts import HostTable
from edgeon._problem.problem import Floats, Ints, Problem, Sites
from edgeon._problem.shape import scarcity
from edgeon._reduction.aggregation import Aggregation
from edgeon._reduction.kernels import depots as arrays
from edgeon._reduction.kernels.refit import refit

# A copy that must be served, and is not, counts as this many of the dearest sites and routes.
_INSISTENCE = 1e6
# A client that needs little of the scarce resource is given this share of the other as its load.
_LEAST_LOAD = 0.05
_MOST_HOSTS_AT_ONCE = 200


class Layout:
    """It starts with nothing open and nothing served."""

    def __init__(
        self, problem: Problem, hosts: HostTable, aggregation: Aggregation, appeal: Floats
    ) -> None:
        self.problem, self.hosts, self.aggregation = problem, hosts, aggregation
        self.depots = depots = _depots(problem, hosts, aggregation, appeal)
        self._unserved = depots.clients.start[1:] - 1
        dearest = abs(problem.sites.score).max() + abs(aggregation.cost).max(initial=0.0) or 1.0
        size = np.maximum(depots.clients.load / depots.clients.load.mean(), 1.0)
        self.full_price = np.minimum(aggregation.penalty, _INSISTENCE * dearest * size)
        depots.pairs.price[self._unserved] = self.full_price / depots.clients.load

    @property
    def sites(self) -> Ints:
        """By host: its open site, or NONE."""
        return self.depots.hosts.site[:-1]

    @property
    def wanting(self) -> Ints:
        """The clients that are not fully served."""
        lack = self.depots.pairs.amount[self._unserved] / self.depots.clients.load
        return np.flatnonzero(lack > 1e-8)

    @property
    def short(self) -> Ints:
        """Those among them that must be."""
        return (wanting := self.wanting)[np.isinf(self.aggregation.penalty[wanting])]

    @property
    def is_valid(self) -> bool:
        return self.depots.limits.excess < 1e-7 and not len(self.short)

    @property
    def score(self) -> float:
        pairs, sites = self.depots.pairs, self.sites
        return float(
            self.problem.sites.score[sites[sites != NONE]].sum() + pairs.amount @ pairs.price
        )

    def typical_site(self) -> float:
        """The score of a site with its clients, less what they would cost anywhere."""
        aggregation, opened = self.aggregation, self.sites[self.sites != NONE]
        nearest = np.append(aggregation.cost, 0.0)[aggregation.start[:-1]]
        detours = aggregation.cost - nearest.repeat(np.diff(aggregation.start))
        total = abs(self.problem.sites.score[opened]).sum() + abs(self.shares() @ detours)
        return float(total / max(len(opened), 1) or abs(self.problem.sites.score).mean() or 1.0)

    def shares(self) -> Floats:
        """By pair of the aggregation."""
        pairs = self.depots.pairs
        return np.delete(pairs.amount / self.depots.clients.load[pairs.client], self._unserved)

    def change(self, hosts: Ints | int, sites: Ints | int, most: float = np.inf) -> bool:
        """Give hosts other sites, unless that raises the score by more than `most`."""
        move = self.depots.move
        move.count = count = np.size(hosts)
        move.host[:count], move.site[:count] = hosts, sites
        return refit(self.depots, most)

    def become(self, sites: Ints) -> None:
        """Take another layout's `sites`."""
        changed = np.flatnonzero(sites != self.sites)
        # Growing first keeps the chains short along which load moves.
        capacity = np.append(self.depots.offers.capacity, 0.0)
        growth = capacity[sites[changed]] - capacity[self.sites[changed]]
        rivals = np.bincount(self.hosts.node)[self.hosts.node[changed]] > 1
        self.change(changed[rivals], sites[changed[rivals]])
        for host in changed[np.argsort(-growth, kind="stable")].tolist():
            self.change(host, sites[host])

    def adopt(self, sites: Ints) -> None:
        """Take those parts of another layout's `sites` that are better, or else all if that is."""
        aggregation, theirs, ours = self.aggregation, sites != NONE, self.sites != NONE
        client = np.repeat(np.arange(len(aggregation.copies)), np.diff(aggregation.start))
        nearest = np.full((2, len(aggregation.copies)), NONE)
        for row, is_open in enumerate((ours, theirs)):
            pairs = np.flatnonzero(is_open[aggregation.host])
            pairs = pairs[np.unique(client[pairs], return_index=True)[1]]
            nearest[row, client[pairs]] = aggregation.host[pairs]
        changed = np.flatnonzero(sites != self.sites)
        # Hosts belong together if one takes over clients from the other.
        part = components(len(sites), *nearest[:, (nearest != NONE).all(axis=0)])[changed]
        start, order = group(part, len(sites))
        for number in np.unique(part).tolist():
            hosts = changed[order[start[number] : start[number + 1]]]
            self.change(hosts, sites[hosts], 0.0)
        if 0 < len(rest := np.flatnonzero(sites != self.sites)) <= _MOST_HOSTS_AT_ONCE:
            self.change(rest, sites[rest], 0.0)

    def shrink(self, hosts: Ints, shares: Floats, stated: Sites) -> None:
        """Count these hosts' sites as smaller by these shares, but as no less than half."""
        depots, sites, shrunk = self.depots, self.problem.sites, self.sites[hosts]
        factor = np.ones(len(sites.node))
        least = stated.compute[shrunk] / 2 / sites.compute[shrunk]
        factor[shrunk] = np.maximum(1 - shares, np.minimum(least, 1.0))
        smaller = attrs.evolve(
            sites, compute=sites.compute * factor, network=sites.network * factor
        )
        self.problem = attrs.evolve(self.problem, sites=smaller)
        depots.offers.capacity = depots.offers.capacity * factor
        depots.offers.side_capacity = depots.offers.side_capacity * factor
        depots.hosts.capacity[hosts] *= factor[shrunk]
        self.change(hosts, shrunk)

    def price_shortfall(self, price: Floats) -> None:
        """Set what an unserved copy of each client counts. Once a site is open it may only rise."""
        clients, hosts = self.depots.clients, self.depots.hosts
        self.depots.pairs.price[self._unserved] = np.minimum(price, self.full_price) / clients.load
        self.change(hosts.nowhere, hosts.site[-1])


def _depots(
    problem: Problem, table: HostTable, aggregation: Aggregation, appeal: Floats
) -> arrays.Depots:
    sites, count, nowhere = problem.sites, len(aggregation.copies), len(table)
    resources = [(aggregation.compute, sites.compute), (aggregation.network, sites.network)]
    (need, capacity), (side_need, side_capacity) = resources[:: 1 if scarcity(problem) >= 0 else -1]
    least = _LEAST_LOAD * side_need * np.median(capacity / side_capacity)
    load = np.maximum(np.maximum(need, least), 1e-12 * capacity.min())

    # No filling, however lucky, takes less of the other resource than its thriftiest clients.
    capacity = np.minimum(capacity, side_capacity / max((side_need / load).min(), 1e-100))

    start = aggregation.start + np.arange(count + 1)
    unserved, size = start[1:] - 1, start[-1]
    host = np.insert(aggregation.host, aggregation.start[1:], nowhere)
    claim_start, claim = group(host, nowhere + 1)
    amount, position, open_pair = np.zeros(size), np.zeros(size), np.zeros(size)
    amount[unserved], open_pair[start[:-1]] = load * aggregation.copies, unserved
    position[unserved] = claim_start[nowhere] + np.arange(count)

    def by_host(value: float = 0.0, last: float = 0.0) -> Floats:
        return np.append(np.full(nowhere, value), last)

    def blank(names: str, length: int) -> dict[str, Floats]:
        return {name: np.zeros(length) for name in names.split()}

    return arrays.Depots(
        clients=arrays.Clients(
            load=load,
            side_load=side_need / load,
            compute=aggregation.compute,
            network=aggregation.network,
            copies=aggregation.copies,
            start=start,
            open_count=np.ones(count),
            open_pair=open_pair,
        ),
        pairs=arrays.Pairs(
            client=np.repeat(np.arange(count), np.diff(start)),
            host=host,
            cost=np.insert(aggregation.cost, aggregation.start[1:], 0.0),
            price=np.zeros(size),
            amount=amount,
            position=position,
        ),
        hosts=arrays.Hosts(
            nowhere=nowhere,
            node=table.node,
            site_start=table.start,
            sites=table.sites,
            claim_start=claim_start,
            claim=claim,
            member_count=by_host(last=count),
            member=claim.copy(),
            site=by_host(NONE),
            at_node=np.zeros(len(problem.nodes.delay)),
            **blank("capacity load side_load dual", nowhere + 1),
        ),
        offers=arrays.Offers(
            host=table.of_site,
            score=sites.score,
            capacity=capacity,
            side_capacity=side_capacity,
            compute_credit=sites.compute_credit,
            network_credit=sites.network_credit,
            has_credits=sites.compute_credit.any() or sites.network_credit.any(),
            required=sites.required,
            appeal=appeal,
        ),
        limits=limit_arrays(problem),
        move=arrays.Move(
            **blank("host site touched is_touched old_site old_dual old_capacity", nowhere + 6),
            **blank("shifted is_shifted old_amount", size),
        ),
        paths=arrays.Paths(
            distance=by_host(np.inf, np.inf),
            items=Items(**blank("ratio load", count + 1)),
            **blank("seen gives takes", nowhere + 2),
            **blank("pairs prices", int(aggregation.copies.max())),
            **blank("bidders bids", count + 1),
        ),
    )
