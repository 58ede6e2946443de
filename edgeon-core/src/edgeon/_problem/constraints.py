"""All that ties routes together, as linear rows. Programs, bounds and searches read them here.

A *facility* is a site or, numbered after the sites, a candidate link. Each row says

    Σ `terms` × share + Σ `when_open` over the open facilities ≤ `upper`.

Most rows never bind, so each has a key, and is spelled out only when it is asked for.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, hstack, vstack

from edgeon._problem.arrays import Flags, Floats, Ints, Ragged, group, positions
from edgeon._problem.problem import Problem
from edgeon._problem.routes import Routes


class Terms(NamedTuple):
    """What one copy on a route adds to the row of a key."""

    route: Ints
    key: Ints
    value: Floats

    def matrix(self, routes: int, keys: Ints) -> csr_array:
        """By route, and then by position in the sorted `keys`. Other rows are left out."""
        at = positions(keys, self.key)
        entries = self.value[at >= 0], (self.route[at >= 0], at[at >= 0])
        return coo_array(entries, (routes, len(keys))).tocsr()


class Rows(NamedTuple):
    upper: Floats
    when_open: csr_array
    """By row, and then facility."""
    unit: Floats
    """About what one copy, or one facility, adds."""
    size: Floats
    """What an excess is measured against."""


class Constraints:
    """Keys: the capacities; the upper sides of the limits, and their lower ones; then own rows.

    A demand's own row is about a *subject*. That is a failure, which may take only so many of its
    copies, or a facility, which it may use only as far as that is open.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, capacities = problem, problem.capacities
        sites, links, limits = problem.sites, problem.candidates, problem.limits
        self.score = np.append(sites.score, links.score)
        self.required = np.append(sites.required, np.zeros(len(links), np.bool_))
        self.allowed = np.append(sites.allowed, np.ones(len(links), np.bool_))
        self.place = np.append(sites.node, len(problem.nodes.delay) + np.arange(len(links)))
        """By facility. At most one opens at a place."""
        self.first_limit = len(capacities)
        self.first_facility = problem.protection.failures if problem.protection else 0

        own = np.flatnonzero(capacities.owner >= 0)
        shape = len(capacities), len(sites.node)
        offered = coo_array((capacities.limit[own], (own, capacities.owner[own])), shape)
        on_sites = hstack((capacities.when_open.T - offered, csr_array((shape[0], len(links)))))
        on_limits = csr_array(hstack((limits.terms.matrix(shape[1]), problem.link_terms())))
        self._when_open = csr_array(vstack((on_sites, on_limits, -on_limits)))
        room = np.where(capacities.owner >= 0, 0.0, capacities.limit)
        self._upper = np.concatenate((room, limits.upper, -limits.lower))
        per_copy = _mean(csr_array(capacities.amounts))[capacities.kind]
        per_copy *= np.maximum(_mean(capacities.at_sites.T), _mean(capacities.at_passages.T))
        unit = np.concatenate((per_copy, *[_mean(on_limits)] * 2))
        size = np.maximum(capacities.limit, _mean(capacities.when_open.T))
        size = np.concatenate((size, abs(limits.upper), abs(limits.lower)))
        self._unit = np.where(unit > 0, unit, np.maximum(np.nan_to_num(size, posinf=0), 1.0))
        self._size = np.maximum(size, self._unit)

    def __len__(self) -> int:
        """The rows that belong to no demand."""
        return len(self._upper)

    def standing(self) -> Ints:
        """The keys of the shared rows that a plan can break whatever way its routes take."""
        capacities = self.problem.capacities
        is_at_sites = np.diff(capacities.at_sites.tocsc().indptr) > 0
        is_shared = np.ones(len(self), np.bool_)
        is_shared[: self.first_limit] = (capacities.owner < 0) & (
            is_at_sites | (capacities.when_open.sum(axis=0) > 0)
        )
        return np.flatnonzero(is_shared & np.isfinite(self._upper))

    def terms(self, routes: Routes, *, at_sites: bool = True) -> Terms:
        """Without `at_sites`: only the passages, the failures and the links to build."""
        problem, capacities = self.problem, self.problem.capacities
        use = (capacities.use if at_sites else capacities._on_the_way)(routes).tocoo()
        is_limited = np.isfinite(capacities.limit[use.col])
        route, facility = self.facilities(routes, at_sites=at_sites)
        exposed, failure = routes.exposures(problem)
        route, subject = (
            np.append(exposed, route),
            np.append(failure, self.first_facility + facility),
        )
        return Terms(
            route=np.append(use.row[is_limited], route),
            key=np.append(use.col[is_limited], self.key_of(routes.demand[route], subject)),
            value=np.append(use.data[is_limited], np.ones(len(route))),
        )

    def facilities(self, routes: Routes, *, at_sites: bool = True) -> tuple[Ints, Ints]:
        """Pairs of a route and a facility that it needs."""
        route, link = routes.candidates_used(self.problem)
        ending = np.arange(len(routes) * at_sites)
        facility = np.append(routes.site[ending], len(self.problem.sites.node) + link)
        return np.append(ending, route), facility

    def rows(self, keys: Ints) -> Rows:
        """For sorted keys."""
        problem, shared = self.problem, keys[keys < len(self)]
        demand, subject = self.parts_of(keys[len(shared) :])
        facility, sites = subject - self.first_facility, len(problem.sites.node)
        gates, most = np.flatnonzero(facility >= 0), np.ones(len(demand))
        is_link = facility >= sites
        most[is_link] = problem.most_copies_over(demand[is_link], facility[is_link] - sites)
        on_gates = coo_array((-most[gates], (gates, facility[gates])), (len(most), len(self.score)))
        return Rows(
            upper=np.append(
                self._upper[shared], (problem.demands.copies[demand] - 1) * (facility < 0)
            ),
            when_open=csr_array(vstack((self._when_open[shared], on_gates))),
            unit=np.append(self._unit[shared], np.ones(len(demand))),
            size=np.append(self._size[shared], np.ones(len(demand))),
        )

    @staticmethod
    def key_of(demand: Ints, subject: Ints) -> Ints:
        return (demand + 1) << 32 | subject

    @staticmethod
    def parts_of(keys: Ints) -> tuple[Ints, Ints]:
        """The demand, or -1, and the subject, or else the key itself."""
        return (keys >> 32) - 1, keys & (2**32 - 1)

    def owners(self, keys: Ints) -> Ints:
        """The site whose own capacity each row is, or -1."""
        owner = self.problem.capacities.owner
        return np.append(owner, -1)[np.minimum(keys, len(owner))]

    def is_failure(self, keys: Ints) -> Flags:
        demand, subject = self.parts_of(keys)
        return (demand >= 0) & (subject < self.first_facility)

    def is_site_gate(self, keys: Ints) -> Flags:
        """Whether each row keeps a demand's share at a site within the site's openness."""
        demand, subject = self.parts_of(keys)
        site = subject - self.first_facility
        return (demand >= 0) & (site >= 0) & (site < len(self.problem.sites.node))

    def subjects(self) -> Ragged:
        """By arc, and then by site: the subjects that a route meets there, sites aside.

        Each has the least level of protection that counts it.
        """
        problem, arcs = self.problem, len(self.problem.arcs.tail)
        links, first_link = problem.candidates.link, self.first_facility + len(problem.sites.node)
        parts, subjects = [2 * links, 2 * links + 1], [first_link + np.arange(len(links))] * 2
        levels = [np.full(2 * len(links), -np.inf)]
        if (protection := problem.protection) is not None:
            parts += protection.on_arc.owner(), arcs + protection.at_site.owner()
            subjects += protection.on_arc.index, protection.at_site.index
            levels += protection.on_arc.value, protection.at_site.value
        start, order = group(np.concatenate(parts), arcs + len(problem.sites.node))
        index, value = np.concatenate(subjects)[order], np.concatenate(levels)[order]
        return Ragged(start=start, index=index, value=value)


def _mean(table: Any) -> Floats:
    """By row: the mean size of its entries that are not 0."""
    return np.asarray(abs(table).sum(axis=1) / np.maximum((table != 0).sum(axis=1), 1))
