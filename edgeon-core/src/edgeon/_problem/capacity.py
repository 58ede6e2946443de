"""Every capacity of a problem as a row, which says what a route uses of it.

A row limits one *kind* of load at some *places*. A kind is a resource in one load case, such as
compute, or GPUs at the busy hour. A place is a site, or a *passage*: an arc or a node on the way.
"""

from typing import TYPE_CHECKING

import attrs
import numpy as np
from scipy.sparse import coo_array, csr_array

from edgeon._problem.arrays import Flags, Floats, Ints
from edgeon._problem.hours import Hours

if TYPE_CHECKING:
    from edgeon._problem.plan import Plan
    from edgeon._problem.problem import Problem
    from edgeon._problem.routes import Routes

COMPUTE, NETWORK = 0, 1
"""The first two kinds."""


@attrs.frozen(kw_only=True, eq=False)
class Capacities:
    """Σ share × `amounts` of its demand × the weights of its places + Σ `when_open` ≤ `limit`.

    The rows are the sites' compute, their traffic, the arcs, the nodes, and then `Problem.loads`.
    """

    amounts: Floats
    """By kind, and then demand."""
    kind: Ints
    limit: Floats
    owner: Ints
    """By row. The owner is the site whose own capacity it is, or -1."""
    at_sites: csr_array
    at_passages: csr_array
    when_open: csr_array
    """By place, and then row. Passages are numbered as in `Problem.passage_room`."""
    hours: Hours | None
    """Each row holds in each of them."""
    _credited: tuple[int, int]
    """The kinds that earn the sites' credits."""
    _tail: Ints
    _first: Ints

    @classmethod
    def of(cls, problem: "Problem") -> "Capacities":
        sites, demands, loads = problem.sites, problem.demands, problem.loads
        amounts, kinds = [demands.compute, demands.network], []
        for amount in loads.amounts:
            same = [kind for kind in (COMPUTE, NETWORK) if (amounts[kind] == amount).all()]
            kinds.append(same[0] if same else len(amounts))
            amounts += [] if same else [amount]
        credited = COMPUTE, NETWORK
        if demands.duty is not None and (sites.compute_credit.any() or sites.network_credit.any()):
            credited, amounts = (len(amounts), len(amounts) + 1), [*amounts, *demands.mean_loads]
        limits = sites.compute, sites.network, problem.arcs.bandwidth, problem.nodes.transit
        first = np.cumsum([0, *map(len, limits), len(loads)])
        site, passage = np.arange(len(sites.node)), np.arange(first[4] - first[2])
        on_route = np.flatnonzero(loads.passage >= 0)

        def table(places: int, place: list[Ints], row: list[Ints], weight: Floats) -> csr_array:
            at = np.concatenate(place), np.concatenate(row)
            weights = np.append(np.ones(len(at[0]) - len(weight)), weight)
            return coo_array((weights, at), (places, first[-1])).tocsr()

        weights, standing = loads.weights, loads.when_open
        return cls(
            amounts=np.stack(amounts),
            kind=np.append(
                np.repeat([COMPUTE, NETWORK], [first[1], first[4] - first[1]]),
                np.array(kinds, np.int64)[loads.kind],
            ),
            limit=np.concatenate((*limits, loads.upper)),
            owner=np.concatenate((site, site, np.full(len(passage), -1), loads.owner)),
            at_sites=table(
                len(site),
                [site, site, weights.index],
                [site, first[1] + site, first[4] + weights.owner()],
                weights.value,
            ),
            at_passages=table(
                len(passage),
                [passage, loads.passage[on_route]],
                [first[2] + passage, first[4] + on_route],
                np.zeros(0),
            ),
            when_open=table(
                len(site), [standing.index], [first[4] + standing.owner()], standing.value
            ),
            hours=problem.hours,
            credited=credited,
            tail=problem.arcs.tail,
            first=first,
        )

    def __len__(self) -> int:
        return len(self.limit)

    def use(self, routes: "Routes") -> csr_array:
        """By route, and then row: what one copy takes."""
        use = csr_array(self.at_sites[routes.site] + self._passed(routes) @ self.at_passages)
        return self._scaled(use, routes)

    def load(self, plan: "Plan") -> Floats:
        """By row: what the plan takes in the network's busy hour."""
        routes, passed = plan.routes, self._passed(plan.routes).T
        load = self.when_open[plan.sites].sum(axis=0)
        for kind, amounts in enumerate(self.amounts):
            sent = plan.share * amounts[routes.demand]
            at_sites = np.bincount(routes.site, sent, self.at_sites.shape[0]) @ self.at_sites
            load += (at_sites + passed @ sent @ self.at_passages) * (self.kind == kind)
        return np.asarray(load)

    def peak(self, plan: "Plan") -> Floats:
        """By row: what the plan takes in the row's own busy hour."""
        return self.load(plan) + self._surge(plan, np.isfinite(self.limit))[0]

    def _surge(self, plan: "Plan", rows: Flags, left: Floats | None = None) -> tuple[Floats, Ints]:
        """What their own busy hours add to these rows, where that can be more than is `left`."""
        if (hours := self.hours) is None:
            return np.zeros(len(self)), np.zeros(len(self), np.int64)
        loads = self._by_profile(plan)
        if left is not None:
            rows = rows & (loads @ hours.highest > left)
        loads = csr_array(loads * rows[:, None])
        loads.eliminate_zeros()
        return hours.surge(loads)

    def _by_profile(self, plan: "Plan") -> csr_array:
        assert self.hours is not None
        own = self.hours.by_profile(self.use(plan.routes), plan.routes.demand, plan.share)
        return self.hours.with_others(own)

    def _on_the_way(self, routes: "Routes") -> csr_array:
        """The part of `use` that does not depend on the site."""
        return self._scaled(csr_array(self._passed(routes) @ self.at_passages), routes)

    def _room_at_sites(self) -> Floats:
        """By site and kind: its own capacity; `inf` where it has no such row."""
        room = np.full((self.at_sites.shape[0], len(self.amounts)), np.inf)
        own = self.owner >= 0
        np.minimum.at(room, (self.owner[own], self.kind[own]), self.limit[own])
        return room

    def _families(self, by_row: Floats) -> list[Floats]:
        """The sites' compute, their traffic, the arcs, the nodes, and `Problem.loads`."""
        return np.split(by_row, self._first[1:-1])

    def _resized(self, problem: "Problem", limit: Floats) -> "Problem":
        """The problem with other limits for these rows."""
        compute, network, bandwidth, transit, upper = self._families(limit)
        return attrs.evolve(
            problem,
            sites=attrs.evolve(problem.sites, compute=compute, network=network),
            arcs=attrs.evolve(problem.arcs, bandwidth=bandwidth),
            nodes=attrs.evolve(problem.nodes, transit=transit),
            loads=attrs.evolve(problem.loads, upper=upper),
        )

    def _passed(self, routes: "Routes") -> csr_array:
        owner = routes.owner()
        is_onward = np.arange(len(owner)) > routes.start[owner]
        nodes = len(self._tail) + self._tail[routes.arcs[is_onward]]
        at = np.append(owner, owner[is_onward]), np.append(routes.arcs, nodes)
        return csr_array((np.ones(len(at[0])), at), (len(routes), self.at_passages.shape[0]))

    def _scaled(self, weights: csr_array, routes: "Routes") -> csr_array:
        demand = routes.demand.repeat(np.diff(weights.indptr))
        weights.data = weights.data * self.amounts[self.kind[weights.indices], demand]
        weights.eliminate_zeros()
        return weights
