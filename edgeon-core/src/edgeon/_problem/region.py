"""A part of a problem, to be planned afresh while the rest of a plan stays as it is."""

from typing import Any, TypeVar

import attrs
import numpy as np

from edgeon._problem.additions import UNPROTECTED, Candidates, Protection
from edgeon._problem.capacity import NETWORK
from edgeon._problem.hours import Hours
from edgeon._problem.plan import Plan, Routes
from edgeon._problem.problem import Ints, Problem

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

        sites, capacities = whole.sites, whole.capacities
        held, is_open = sites.required.copy(), np.isin(np.arange(len(sites.node)), plan.sites)
        held[fixed.routes.site] = True
        left = capacities.limit - capacities.load(plan)
        is_full = (capacities.kind <= NETWORK) & (left < _CRUMB * capacities.limit)
        is_spent = np.isin(np.arange(len(held)), capacities.owner[is_full])
        is_spent[free.routes.site] = False
        usable = np.where(held, ~is_spent, sites.allowed & ~np.isin(sites.node, sites.node[held]))
        self.sites = np.flatnonzero(usable & (node[sites.node] >= 0))
        self._site = _numbering(self.sites, len(sites.node))
        free = attrs.evolve(free, sites=self.sites[is_open[self.sites]])
        self.plan = Plan(
            sites=self._site[free.sites], routes=self.inward(free.routes), share=free.share
        )

        # Only a row of several places is shared with other regions.
        is_local = (capacities.owner >= 0) | (capacities.at_passages.sum(axis=0) > 0)
        room = capacities.load(free) + left * np.where(is_local, 1.0, leeway)
        # Not quite 0, which would also stop the demands that have no traffic.
        rest = capacities._resized(whole, np.maximum(room, 1e-9 * (capacities.limit > 0)))
        passage = np.append(self._arc, np.where(node < 0, -1, len(self._arcs) + node))
        self._loads = whole.loads.touching(self._site, passage)
        link = _numbering(self.links, len(whole.arcs.tail) // 2)
        ends = {"tail": node[whole.arcs.tail], "head": node[whole.arcs.head]}
        problem = attrs.evolve(
            whole,
            nodes=_rows(rest.nodes, self.nodes),
            arcs=_rows(rest.arcs, self._arcs, **ends),
            sites=_rows(rest.sites, self.sites, node=node[sites.node], required=held),
            demands=_rows(
                whole.demands,
                self.demands,
                node=node[whole.demands.node],
                delay_limit=whole.demands.horizon,
                site_rules=whole.demands.site_rules.take(self.demands, self._site),
                banned_links=whole.demands.banned_links.take(self.demands, link),
            ),
            candidates=self._candidates(whole, fixed, link),
            loads=rest.loads.within(self._loads, self.demands, self._site, passage),
            protection=self._protection(whole),
            hours=self._hours(whole, fixed),
            standbys=None,
            held_nodes=node[np.intersect1d(whole.held_nodes, sites.node[self.sites])],
        )
        self.problem = self._with_limits_left(problem, whole, plan, leeway)

    def inward(self, routes: Routes) -> Routes:
        """Those of the whole problem's routes that lie in the region, in its own numbers."""
        strays = np.bincount(routes.owner(), self._arc[routes.arcs] < 0, len(routes))
        inside = (self._demand[routes.demand] >= 0) & (self._site[routes.site] >= 0) & (strays == 0)
        return _mapped(routes.take(np.flatnonzero(inside)), self._demand, self._site, self._arc)

    def merged(self, whole: Plan, part: Plan) -> Plan:
        """The whole plan with `part`, a plan of the region, in place of what it had there."""
        rest = whole.take(np.flatnonzero(self._demand[whole.routes.demand] < 0))
        part = self._outward(part)
        return Plan(
            sites=np.union1d(whole.sites[self._site[whole.sites] < 0], part.sites),
            routes=rest.routes + part.routes,
            share=np.concatenate((rest.share, part.share)),
        )

    def _outward(self, part: Plan) -> Plan:
        routes = _mapped(part.routes, self.demands, self.sites, self._arcs)
        return Plan(sites=self.sites[part.sites], routes=routes, share=part.share)

    def _with_limits_left(
        self, problem: Problem, whole: Problem, plan: Plan, leeway: float
    ) -> Problem:
        """`problem` still has the whole problem's limits. One of only its sites is its own."""
        limits, links = problem.limits, problem.candidates
        totals, whole_links = plan._on_limits(whole), whole.link_terms()
        is_kept = limits.terms.touches(self._site) | (np.diff(problem.link_terms().indptr) > 0)
        rows, number = np.flatnonzero(is_kept), np.cumsum(is_kept) - 1
        budget = None if links.budget is None or not len(links) else int(number[links.budget])
        in_cuts = links.in_cuts and links.in_cuts.take(np.arange(len(links)), number)
        names, terms = tuple(limits.names[row] for row in rows), limits.terms.take(rows, self._site)
        problem = attrs.evolve(
            problem,
            candidates=attrs.evolve(links, budget=budget, in_cuts=in_cuts),
            limits=_rows(limits, rows, names=names, terms=terms),
        )
        own, self._limits = self.plan._on_limits(problem), rows
        members = np.diff(limits.terms.start)[rows] + np.diff(whole_links.indptr)[rows]
        self._is_inside = members == np.diff(terms.start) + np.diff(problem.link_terms().indptr)
        share = np.where(self._is_inside, 1.0, leeway)
        lower, upper = (own + share * (s - totals)[rows] for s in (limits.lower, limits.upper))
        return attrs.evolve(problem, limits=attrs.evolve(problem.limits, lower=lower, upper=upper))

    @staticmethod
    def _candidates(whole: Problem, fixed: Plan, link: Ints) -> Candidates:
        """What the other demands use is built in any case."""
        is_open_question = link[whole.candidates.link] >= 0
        is_open_question[fixed.built(whole)] = False
        rows = np.flatnonzero(is_open_question)
        in_cuts = whole.candidates.in_cuts and whole.candidates.in_cuts.take(rows)
        return _rows(whole.candidates, rows, link=link[whole.candidates.link], in_cuts=in_cuts)

    def _rows_in(self, whole: Problem) -> Ints:
        """The whole problem's number for each row of the region's capacities."""
        rows = self.sites, self.sites, self._arcs, self.nodes, self._loads
        return np.concatenate([*map(np.add, whole.capacities._first, rows)])

    def _hours(self, whole: Problem, fixed: Plan) -> Hours | None:
        if (hours := whole.hours) is None:
            return None
        others = whole.capacities._by_profile(fixed)[self._rows_in(whole)]
        return attrs.evolve(hours, profile=hours.profile[self.demands], others=others)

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
