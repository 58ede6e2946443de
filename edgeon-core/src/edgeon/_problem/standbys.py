"""What shared backups ask of a plan.

A Problem counts only the copy at work, and is so a relaxation. Standbys are added to a plan
afterwards. They have no load, so all that they ask is room for each failure by itself.
"""

from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np
from scipy.sparse import csr_array, hstack

from edgeon._problem.additions import Protection
from edgeon._problem.arrays import Flags, Floats, Ints, ReadOnly, group, incidence, spans

if TYPE_CHECKING:
    from edgeon._problem.problem import Problem
    from edgeon._problem.routes import Routes


class Pairs(NamedTuple):
    """Each way to give a working route a standby."""

    working: Ints
    standby: Ints
    moves: csr_array
    counts: csr_array
    """By pair and failure: whether it then fails over, and whether the failure must be tried."""


@attrs.frozen(kw_only=True, eq=False)
class Standbys(ReadOnly):
    """Failures are numbered as in `Protection`, and then come the sites."""

    is_shared: Flags
    penalty: Floats
    """By demand. The penalty is for a copy at work without a standby."""
    protection: Protection
    """Of the demands with a shared backup too."""
    at_home: csr_array
    """By demand and failure: its own node's risks."""
    ceiling: Floats
    """By row of `Problem.capacities`: the part of the whole that its limit is.

    It is 0 for a limit that is not tried after a failure.
    """
    limits: range = range(0)
    """The rows of `Problem.limits` that follow from them."""

    def whole_capacities(self, problem: "Problem") -> Floats:
        is_tried = self.ceiling > 0
        limit = problem.capacities.limit / np.where(is_tried, self.ceiling, 1.0)
        return np.where(is_tried, limit, np.inf)

    def barred(self, routes: "Routes") -> csr_array:
        """By route and failure: those that take it out, and so must spare its standby."""
        route, failure = routes._exposures(self.protection)
        return incidence(route, failure, len(routes), self.protection.failures)

    def touching(self, routes: "Routes") -> tuple[csr_array, csr_array]:
        """By route and failure: all that take it out, and those of them that count for it."""
        protection, owner, count = self.protection, routes.owner(), len(routes)
        level, on_arc = protection.level[routes.demand], protection.on_arc
        at, entries = on_arc.entries(routes.arcs)
        at_site = protection.at_site.matrix(protection.failures)[routes.site]
        at_site.data = np.ones(at_site.nnz)
        at_home = self.at_home[routes.demand]
        of_sites = incidence(
            np.arange(count), routes.site, count, len(protection.at_site.start) - 1
        )

        def table(is_kept: Flags, at_home: csr_array) -> csr_array:
            pairs = owner[at[is_kept]], on_arc.index[entries[is_kept]]
            on_route = incidence(*pairs, count, protection.failures)
            return csr_array(hstack((on_route + at_site + at_home, of_sites), "csr").sign())

        counts = on_arc.value[entries] <= level[owner[at]]
        # A demand's own node takes out both of its routes, but may count for the sake of others.
        home = csr_array(at_home * (level > 0)[:, None])
        return table(np.ones(len(at), np.bool_), at_home), table(counts, home)

    def pairs(self, problem: "Problem", routes: "Routes") -> Pairs:
        """All that these routes allow."""
        start, order = group(routes.demand, len(self.is_shared))
        counts = np.diff(start)[routes.demand] * self.is_shared[routes.demand]
        working = np.arange(len(routes)).repeat(counts)
        standby = order[spans(start[routes.demand], counts)]
        barred, node = self.barred(routes), problem.sites.node[routes.site]
        is_apart = (barred[working] * barred[standby]).sum(axis=1) == 0
        kept = np.flatnonzero(is_apart & (node[working] != node[standby]))
        working, standby = working[kept], standby[kept]
        hit, counted = self.touching(routes)
        moves = csr_array(hit[working] - hit[working] * hit[standby])
        moves.eliminate_zeros()
        return Pairs(working, standby, moves, csr_array(counted[working]))
