"""A part of a problem, to be planned afresh while the rest of a plan stays as it is."""

from typing import Any, TypeVar

import attrs
import numpy as np

from edgeon._problem.additions import UNPROTECTED, Candidates, Protection
from edgeon._problem.plan import Plan, Routes
from edgeon._problem.problem import Ints, Problem
from edgeon._problem.remainder import with_remainders

_Table = TypeVar("_Table")

# Less room than this share of a capacity is of no use, and upsets solvers.
_CRUMB = 1e-5


class Region:
    """`problem` has the given demands and nodes, with the capacities that the other demands leave.

    `plan` is their part of the whole plan. Any valid plan of `problem` merges into a valid whole,
    whose score changes by as much as the part's. `nodes`, `links`, `sites` and `demands` give the
    whole problem's number for each of its rows.
    """

    def __init__(
        self, whole: Problem, plan: Plan, demands: Ints, nodes: Ints, leeway: float = 1.0
    ) -> None:
        """The nodes of the demands and of their flows are added to `nodes`.

        Regions with no node in common can all be merged if their `leeway`, the share that each
        may use of what the shared limits leave, sums to 1.
        """
        self.demands = np.unique(demands)
        self._demand = _numbering(self.demands, len(whole.demands.node))
        is_free = self._demand[plan.routes.demand] >= 0
        free, fixed = plan.take(np.flatnonzero(is_free)), plan.take(np.flatnonzero(~is_free))
        passed = whole.arcs.head[free.routes.arcs]
        self.nodes = np.unique(np.concatenate((nodes, whole.demands.node[self.demands], passed)))
        node = _numbering(self.nodes, len(whole.nodes.delay))
        self.links = np.flatnonzero((node[whole.arcs.tail] >= 0).reshape(-1, 2).all(axis=1))
        self._arcs = np.column_stack((2 * self.links, 2 * self.links + 1)).ravel()
        self._arc = _numbering(self._arcs, len(whole.arcs.tail))

        sites = whole.sites
        compute, network, traffic = fixed.loads(whole)
        compute, network = sites.compute - compute, sites.network - network
        held = sites.required.copy()
        held[fixed.routes.site] = True
        is_spent = np.minimum(compute / sites.compute, network / sites.network) < _CRUMB
        is_spent[free.routes.site] = False
        usable = np.where(held, ~is_spent, sites.allowed & ~np.isin(sites.node, sites.node[held]))
        self.sites = np.flatnonzero(usable & (node[sites.node] >= 0))
        self._site = _numbering(self.sites, len(sites.node))

        room = whole.passage_room()
        # Not quite 0, which would also stop the demands that have no traffic.
        room = np.where(room > 0, np.maximum(room - traffic, 1e-12), room)
        bandwidth, transit = np.split(room, [len(whole.arcs.tail)])
        ends = {"tail": node[whole.arcs.tail], "head": node[whole.arcs.head]}
        left = {"compute": np.maximum(compute, 1e-9), "network": np.maximum(network, 1e-9)}
        rules, bans = whole.demands.site_rules, whole.demands.banned_links
        link = _numbering(self.links, len(whole.arcs.tail) // 2)
        opened = self._site[plan.sites]
        self.plan = Plan(
            sites=opened[opened >= 0], routes=self.inward(free.routes), share=free.share
        )
        problem = attrs.evolve(
            whole,
            nodes=_rows(whole.nodes, self.nodes, transit=transit),
            arcs=_rows(whole.arcs, self._arcs, bandwidth=bandwidth, **ends),
            sites=_rows(sites, self.sites, node=node[sites.node], required=held, **left),
            demands=_rows(
                whole.demands,
                self.demands,
                node=node[whole.demands.node],
                delay_limit=whole.demands.horizon,
                site_rules=rules.take(self.demands, self._site),
                banned_links=bans.take(self.demands, link),
            ),
            candidates=self._candidates(whole, fixed, link),
            protection=self._protection(whole),
            held_nodes=node[np.intersect1d(whole.held_nodes, sites.node[self.sites])],
        )
        self.problem = with_remainders(
            problem, self.plan, plan.totals(whole), self.demands, self._site, leeway
        )

    def inward(self, routes: Routes) -> Routes:
        """Those of the whole problem's routes that lie in the region, in its own numbers."""
        strays = np.bincount(routes.owner(), self._arc[routes.arcs] < 0, len(routes))
        inside = (self._demand[routes.demand] >= 0) & (self._site[routes.site] >= 0) & (strays == 0)
        return _mapped(routes.take(np.flatnonzero(inside)), self._demand, self._site, self._arc)

    def merged(self, whole: Plan, part: Plan) -> Plan:
        """The whole plan with `part`, a plan of the region, in place of what it had there."""
        rest = whole.take(np.flatnonzero(self._demand[whole.routes.demand] < 0))
        return Plan(
            sites=np.union1d(whole.sites[self._site[whole.sites] < 0], self.sites[part.sites]),
            routes=rest.routes + _mapped(part.routes, self.demands, self.sites, self._arcs),
            share=np.concatenate((rest.share, part.share)),
        )

    @staticmethod
    def _candidates(whole: Problem, fixed: Plan, link: Ints) -> Candidates:
        """What the other demands use is built in any case."""
        is_open_question = link[whole.candidates.link] >= 0
        is_open_question[fixed.built(whole)] = False
        rows = np.flatnonzero(is_open_question)
        in_cuts = whole.candidates.in_cuts and whole.candidates.in_cuts.take(rows)
        return _rows(whole.candidates, rows, link=link[whole.candidates.link], in_cuts=in_cuts)

    def _protection(self, whole: Problem) -> Protection | None:
        protection = whole.protection
        if protection is None or (protection.level[self.demands] == UNPROTECTED).all():
            return None
        return _rows(
            protection,
            self.demands,
            at_site=protection.at_site.take(self.sites),
            on_arc=protection.on_arc.take(self._arcs),
            excused=protection.excused.take(self.demands),
        )


def _numbering(members: Ints, count: int) -> Ints:
    """Each member's position, and -1 for the others."""
    number = np.full(count, -1)
    number[members] = np.arange(len(members))
    return number


def _rows(table: _Table, rows: Ints, **replaced: Any) -> _Table:
    columns = attrs.asdict(table, recurse=False) | replaced  # type: ignore[arg-type]
    return type(table)(
        **{name: c[rows] if isinstance(c, np.ndarray) else c for name, c in columns.items()}
    )


def _mapped(routes: Routes, demand: Ints, site: Ints, arc: Ints) -> Routes:
    return attrs.evolve(
        routes, demand=demand[routes.demand], site=site[routes.site], arcs=arc[routes.arcs]
    )
