"""A problem as clients that each take one option: all that annealing needs to know of it."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from edgeon._problem.arrays import Floats, Ints, distinct, incidence
from edgeon._problem.constraints import Constraints
from edgeon._problem.plan import Plan
from edgeon._problem.routes import Routes
from edgeon._problem.tolerance import SNUG, margin
from edgeon._routed.combinations import combinations

# A copy that must be served, and is not, counts as this many of the dearest facilities and routes.
_INSISTENCE = 100


class Options:
    """Clients are the demands, and then the places where a facility may have to stand empty.

    Options are sorted by client and cost. Each client has one that takes nothing.
    """

    def __init__(
        self, constraints: Constraints, routes: Routes, rank: Floats, start: Plan | None
    ) -> None:
        """`routes` are sorted by demand, and have those of `start`, whose shares are whole."""
        self.constraints, self._routes, problem = constraints, routes, constraints.problem
        demands, count, facilities = (
            problem.demands,
            len(problem.demands.node),
            len(constraints.score),
        )
        takes = combinations(constraints, routes, rank)
        demand = routes.demand[takes.indices[takes.indptr[:-1]]]
        if start is not None:
            own = incidence(start.routes.demand, routes.find(start.routes), count, len(routes))
            takes, demand = vstack((own, takes), "csr"), np.append(np.arange(count), demand)
        loads = self._binding_rows(takes)
        needs = takes @ incidence(*constraints.facilities(routes), len(routes), facilities)

        score = routes.score(problem)
        dearest = abs(constraints.score[constraints.allowed]).max(initial=0) + abs(score).max(
            initial=0
        )
        refusal = _INSISTENCE * (dearest or 1.0)
        penalty = np.where(np.isinf(demands.penalty), refusal, demands.penalty)
        lacking = demands.copies[demand] - takes.sum(axis=1)
        is_held = np.isin(constraints.place, problem.held_nodes) | constraints.required
        may_idle = is_held | (constraints.score < 0) | ((self.when_open < 0).sum(axis=1) > 0)
        idle = np.flatnonzero(may_idle & constraints.allowed)
        places, place = np.unique(constraints.place[idle], return_inverse=True)
        is_due = np.append(np.isinf(demands.penalty), np.bincount(place, is_held[idle]) > 0)

        clients = np.arange(len(is_due))
        client = np.concatenate((demand, count + place, clients))
        vacancy = np.append(penalty * demands.copies, refusal * is_due[count:])
        cost = np.concatenate((takes @ score + penalty[demand] * lacking, 0.0 * idle, vacancy))
        order = np.lexsort((cost, client))
        self.client, self.cost = client[order], cost[order]
        self.first = np.searchsorted(self.client, np.arange(len(clients) + 1))
        self.is_short = (
            np.concatenate((lacking > 0, 0 * idle > 0, is_due))[order] & is_due[self.client]
        )
        """By option: whether it leaves out what no plan may, and another one would not."""
        is_hopeless = np.logical_and.reduceat(self.is_short, self.first[:-1])
        self.is_short &= ~is_hopeless[self.client]
        self.has_gaps = bool(is_hopeless.any())
        """Whether the routes offer some demand no way to be served."""

        def by_option(*parts: Any) -> csr_array:
            rest = csr_array((len(order) - sum(part.shape[0] for part in parts), parts[0].shape[1]))
            return csr_array(vstack((*parts, rest), "csr")[order])

        self._takes, self.loads = by_option(takes), by_option(loads)
        self.needs = by_option(needs, eye_array(facilities, format="csr")[idle])
        self.claims = csr_array(self.needs.T)
        """By facility, and then option."""
        weight = sum(need / (need.mean() or 1.0) for need in (demands.compute, demands.network))
        self.weight = np.append(weight, np.ones(len(places))) + 1e-3
        self.start = np.full(len(clients), -1)
        """By client: its option in the plan to start from, or -1."""
        if start is not None:
            position = np.argsort(order)
            self.start[:count] = position[:count]
            stands = np.flatnonzero(np.isin(idle, start.sites))
            self.start[count + place[stands]] = position[len(demand) + stands]

    def profiles(self, options: Ints) -> Ints:
        """The profile of each one's demand. The other clients have no load."""
        hours = self.constraints.problem.hours
        assert hours is not None
        return np.append(hours.profile, 0)[np.minimum(self.client[options], len(hours.profile))]

    def by_profile(self, options: Ints, rows: Ints) -> csr_array:
        """What these options, and in a region all other demands, put on these rows."""
        hours = self.constraints.problem.hours
        assert hours is not None
        options = options[(options >= 0) & (self.client[options] < len(hours.profile))]
        loads = hours.by_profile(self.loads[options][:, rows], self.client[options])
        return hours.with_others(loads, self.keys[rows])

    def plan(self, choice: Ints) -> Plan:
        flows, opened = self._takes[choice].indices.astype(np.int64), self.needs[choice].indices
        sites = np.unique(opened[opened < len(self.constraints.problem.sites.node)]).astype(
            np.int64
        )
        return Plan(sites=sites, routes=self._routes.take(flows), share=np.ones(len(flows)))

    def _binding_rows(self, takes: csr_array) -> csr_array:
        """Keep the rows that some choice of options breaks. Returns each option's load on them."""
        constraints, capacities = self.constraints, self.constraints.problem.capacities
        use, standing = capacities.use(self._routes), constraints.standing()
        demands, count = constraints.problem.demands, len(self._routes)
        of_demand = incidence(self._routes.demand, np.arange(count), len(demands.node), count)
        # A demand adds the same to a row that is not standing, whichever route it takes there.
        sums, counts = of_demand @ use, of_demand @ use.sign()
        counts.data = 1 / counts.data
        copies, hours = demands.copies, constraints.problem.hours
        if hours is not None:
            copies = copies * (1 + hours.highest[hours.profile])
        most = copies @ (sums * counts) * (1 + 1e-9)
        if hours is not None and hours.others is not None:
            most += hours.others @ hours.highest
        keys = distinct(standing, np.flatnonzero(most > capacities.limit))
        rows, loads = constraints.rows(keys), use[:, keys[keys < len(capacities)]]
        loads = csr_array((loads.data, loads.indices, loads.indptr), (count, len(keys)))
        # A site that is in use is open, so its own capacity is a plain limit.
        owner = constraints.owners(keys)
        upper = np.where(owner < 0, rows.upper, np.append(capacities.limit, 0)[keys * (owner >= 0)])
        when_open = csr_array(rows.when_open * (owner < 0)[:, None])
        when_open.eliminate_zeros()
        self.keys, self.size, self.unit = keys, rows.size, rows.unit
        self.upper = upper + SNUG * margin(upper)
        self.when_open = csr_array(when_open.T)
        """By facility, and then row."""
        return csr_array(takes @ loads)
