"""Limits on load, links to build and failures to survive, as linear rows that get a price."""

import attrs
import numpy as np
from scipy.sparse import coo_array, csr_array

from edgeon._problem.arrays import Ragged, group
from edgeon._problem.plan import Routes
from edgeon._problem.problem import Floats, Ints, Problem


def without_route_risks(problem: Problem) -> Problem:
    """A search over arcs would charge a risk each time that a route meets it, and not once."""
    if (protection := problem.protection) is None:
        return problem
    number = np.arange(protection.failures)
    number[protection.first_risk :] = -1
    on_arc = protection.on_arc.take(np.arange(len(problem.arcs.tail)), number)
    return attrs.evolve(problem, protection=attrs.evolve(protection, on_arc=on_arc))


class SideRules:
    """Each row says: `use` @ shares + `on_sites` @ open + `on_links` @ built ≤ `upper`.

    The limits on load come first. A demand gets a row for a candidate or a failure, its `subject`,
    when one of its routes first meets that. Candidates are numbered after the failures.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, loads, count = problem, problem.loads, len(problem.sites.node)
        self.first_candidate = problem.protection.failures if problem.protection else 0
        self.demand = self.subject = np.zeros(0, np.int64)
        own = np.flatnonzero(loads.owner >= 0)
        offered = coo_array((loads.upper[own], (own, loads.owner[own])), (len(loads), count))
        self.on_sites = csr_array(loads.when_open.matrix(count) - offered)
        """It has only the rows of the limits on load."""
        self.on_links = csr_array((len(loads), len(problem.candidates)))
        self.upper = np.where(loads.owner >= 0, 0.0, loads.upper)
        self.per_copy = _typical_use(problem)
        """By row: about what one copy adds to it."""
        self.size = np.maximum(loads.upper, self.per_copy)

    def __len__(self) -> int:
        return len(self.upper)

    def use(self, routes: Routes) -> csr_array:
        """What one copy on each route adds to each row, after adding the rows that they need."""
        problem = self._problem
        if not problem.has_side_rules:
            return csr_array((len(routes), 0))
        exposed, failure = routes.exposures(problem)
        building, candidate = routes.candidates_used(problem)
        route = np.concatenate((exposed, building))
        keys = routes.demand[route] << 32 | np.append(failure, self.first_candidate + candidate)
        row, use = self._rows(keys), routes.load_use(problem)
        use = csr_array((use.data, use.indices, use.indptr), (len(routes), len(self)))
        return csr_array(use + coo_array((np.ones(len(route)), (route, row)), use.shape))

    def widened(self, price: Floats) -> Floats:
        """With 0 for the rows that were added since."""
        return np.append(price, np.zeros(len(self) - len(price)))

    def taken_over(self, other: "SideRules", price: Floats) -> Floats:
        """The prices of another's rows, for the same demands, sites and limits on load."""
        first, price = len(self._problem.loads), other.widened(price)
        rows = self._rows(other.demand << 32 | other.subject)
        own = self.widened(price[:first])
        own[rows] = price[first:]
        return own

    def by_site(self, price: Floats) -> Floats:
        """By site, then kind of load: the price of a unit."""
        loads, kinds = self._problem.loads, len(self._problem.loads.amounts)
        row, count = loads.weights.owner(), len(self._problem.sites.node)
        at = loads.weights.index * kinds + loads.kind[row]
        charges = self.widened(price)[row] * loads.weights.value
        return np.bincount(at, charges, count * kinds).astype(np.float64)

    def by_demand(self, price: Floats) -> Ragged:
        """The price of each subject that has one."""
        own = self.widened(price)[len(self._problem.loads) :]
        rows = np.flatnonzero(own)
        rows = rows[np.argsort(self.demand[rows], kind="stable")]
        start = np.searchsorted(self.demand[rows], np.arange(len(self._problem.demands.node) + 1))
        return Ragged(start=start, index=self.subject[rows], value=own[rows])

    def subjects_of_parts(self) -> tuple[Ints, Ints]:
        """`(start, subjects)` for each arc, and then for each site."""
        problem, arcs = self._problem, len(self._problem.arcs.tail)
        links = problem.candidates.link
        parts = [2 * links, 2 * links + 1]
        subjects = [self.first_candidate + np.arange(len(links))] * 2
        if (protection := problem.protection) is not None:
            parts += protection.on_arc.owner(), arcs + protection.at_site.owner()
            subjects += protection.on_arc.index, protection.at_site.index
        start, order = group(np.concatenate(parts), arcs + len(problem.sites.node))
        return start, np.concatenate(subjects)[order]

    def _rows(self, keys: Ints) -> Ints:
        self._add(np.setdiff1d(keys, self.demand << 32 | self.subject))
        order = np.argsort(known := self.demand << 32 | self.subject)
        return np.asarray(len(self._problem.loads) + order[np.searchsorted(known[order], keys)])

    def _add(self, keys: Ints) -> None:
        demand, subject = np.divmod(keys, 2**32)
        self.demand, self.subject = np.append(self.demand, demand), np.append(self.subject, subject)
        problem, first = self._problem, len(self._problem.loads)
        is_failure = subject < self.first_candidate
        self.upper = np.append(self.upper, (problem.demands.copies[demand] - 1) * is_failure)
        self.per_copy, self.size = (
            np.append(column, np.ones(len(keys))) for column in (self.per_copy, self.size)
        )
        gates = np.flatnonzero(self.subject >= self.first_candidate)
        candidate = self.subject[gates] - self.first_candidate
        most = problem.most_copies_over(self.demand[gates], candidate)
        shape = len(self), len(problem.candidates)
        self.on_links = csr_array(coo_array((-most, (first + gates, candidate)), shape))


def _typical_use(problem: Problem) -> Floats:
    loads, weights = problem.loads, problem.loads.weights
    amount = loads.amounts.sum(axis=1) / np.maximum(np.count_nonzero(loads.amounts, axis=1), 1)
    weight = np.bincount(weights.owner(), weights.value, len(loads))
    typical = amount[loads.kind] * weight / np.maximum(np.diff(weights.start), 1)
    return np.where(typical > 0, typical, np.maximum(loads.upper, 1.0))
