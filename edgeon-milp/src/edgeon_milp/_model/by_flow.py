"""The paper's flow-conservation model, (12) to (28), linearised.

A demand reaches each of its sites over one route: binaries pick the arcs, and the share flows on
them. The routes formulation allows several, so its optimum can be lower.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import attrs
import numpy as np
from pyomo import core as pyo
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from edgeon import InputError, Plan, Problem, Routes
from edgeon_milp._model.constraints import add_families
from edgeon_milp._model.formulation import Formulation, Names, Terms, total

_MOST_ARC_VARIABLES = 150_000
_MOST_NODES = 2_000


@attrs.frozen
class _Pair:
    demand: int
    site: int
    share: Any
    is_used: Any
    takes: dict[int, Any]
    flow: dict[int, Any]
    """By arc."""


class ByFlow(Formulation):
    def __init__(self, problem: Problem, names: Names) -> None:
        super().__init__(problem, names)
        model, arcs, demands = self.model, problem.arcs, problem.demands
        model.share = pyo.VarList(domain=self.share_domain, bounds=(0, 1))
        model.is_used, model.takes = pyo.VarList(domain=pyo.Binary), pyo.VarList(domain=pyo.Binary)
        model.flow = pyo.VarList(bounds=(0, 1))
        model.lost = pyo.VarList(bounds=(0, 1))
        self.pairs: list[_Pair] = []
        self.exposed: list[tuple[Any, list[Any]]] = []
        candidate = problem.candidates.by_link(len(arcs.tail) // 2).tolist()
        for demand, site, score, usable in list(_pairs_in_reach(problem)):
            takes, flow = (
                {arc: kind.add() for arc in usable} for kind in (model.takes, model.flow)
            )
            pair = _Pair(demand, site, model.share.add(), model.is_used.add(), takes, flow)
            self.pairs.append(pair)
            self.shares[demand, site].append(pair.share)
            self.score.append((score, pair.share))
            traffic = float(demands.traffic[demand])
            for arc, variable in flow.items():
                self.score.append((traffic * float(arcs.score[arc]), variable))
                is_onward = arcs.tail[arc] != demands.node[demand]
                for passage in (arc, len(arcs.tail) + arcs.tail[arc])[: 1 + is_onward]:
                    for row, amount in self.taken(problem.capacities.at_passages, passage, demand):
                        self.on_the_way[row].append((amount, variable, demand))
            self._meet(pair, candidate)
        add_families(self, flow_conservation, one_route, flow_follows_route, delay_limit, exposure)

    def _meet(self, pair: _Pair, candidate: list[int]) -> None:
        """A failure takes the pair's share once, however many of its links it touches."""
        touched = defaultdict(list)
        for arc, flow in pair.flow.items():
            if candidate[arc // 2] >= 0:
                self.over_candidate[pair.demand, candidate[arc // 2]].append(flow)
        if (protection := self.problem.protection) is None or protection.level[pair.demand] < 0:
            return
        for failure in protection.at_site.row(pair.site)[0].tolist():
            touched[failure].append(pair.share)
        for arc, flow in pair.flow.items():
            failures, least = protection.on_arc.row(arc)
            for failure in failures[least <= protection.level[pair.demand]].tolist():
                touched[failure].append(flow)
        for failure in touched.keys() - set(protection.excused.row(pair.demand)[0].tolist()):
            self.exposed.append((lost := self.model.lost.add(), touched[failure]))
            self.lost_to[pair.demand, failure].append(lost)

    def _start_flows(self, plan: Plan) -> bool:
        routes = plan.routes
        given = {
            (routes.demand[i], routes.site[i]): (float(plan.share[i]), set(routes.arcs[a:b]))
            for i, (a, b) in enumerate(pairwise(routes.start.tolist()))
        }
        for pair in self.pairs:
            share, arcs = given.get((pair.demand, pair.site), (0.0, set()))
            pair.share.set_value(share, skip_validation=True)
            pair.is_used.set_value(int(share > 0))
            for arc in pair.takes:
                pair.takes[arc].set_value(int(arc in arcs))
                pair.flow[arc].set_value(share * (arc in arcs), skip_validation=True)
        for lost, flows in self.exposed:
            lost.set_value(max(flow.value for flow in flows), skip_validation=True)
        return len(given) == len(routes)

    def plan(self) -> Plan:
        arcs, start, path = self.problem.arcs, [0], []
        used = [p for p in self.pairs if (p.share.value or 0) > 0 and (p.is_used.value or 0) > 0.5]
        for pair in used:
            onward = {arcs.tail[arc]: arc for arc, on in pair.takes.items() if on.value > 0.5}
            node = self.problem.demands.node[pair.demand]
            while node in onward:
                path.append(onward.pop(node))
                node = arcs.head[path[-1]]
            start.append(len(path))
        routes = Routes(
            demand=np.array([pair.demand for pair in used], np.int64),
            site=np.array([pair.site for pair in used], np.int64),
            start=np.array(start, np.int64),
            arcs=np.array(path, np.int64),
        )
        share = np.array([pair.share.value for pair in used], np.float64)
        return Plan(sites=self._open_sites(), routes=routes, share=share)


def flow_conservation(parts: ByFlow) -> Iterator[Any]:
    for pair in parts.pairs:
        yield from _conserved(parts.problem, pair, pair.flow, pair.share)


def one_route(parts: ByFlow) -> Iterator[Any]:
    """The arcs taken lead from the demand to the site, and enter no node twice."""
    for pair in parts.pairs:
        yield from _conserved(parts.problem, pair, pair.takes, pair.is_used)
        entering: dict[int, Terms] = defaultdict(list)
        for arc, takes in pair.takes.items():
            entering[int(parts.problem.arcs.head[arc])].append((1, takes))
        yield from (total(terms) <= pair.is_used for terms in entering.values())


def flow_follows_route(parts: ByFlow) -> Iterator[Any]:
    for pair in parts.pairs:
        yield pair.share <= pair.is_used
        yield from (pair.flow[arc] <= takes for arc, takes in pair.takes.items())


def delay_limit(parts: ByFlow) -> Iterator[Any]:
    problem = parts.problem
    left = problem.demands.horizon - problem.nodes.delay[problem.demands.node]
    for pair in parts.pairs:
        if pair.takes:
            delays = ((float(problem.arcs.delay[arc]), on) for arc, on in pair.takes.items())
            yield total(delays) <= float(left[pair.demand]) * pair.is_used


def exposure(parts: ByFlow) -> Iterator[Any]:
    return (flow <= lost for lost, flows in parts.exposed for flow in flows)


def _conserved(problem: Problem, pair: _Pair, on_arc: dict[int, Any], sent: Any) -> Iterator[Any]:
    balance: dict[int, Terms] = defaultdict(list)
    for arc, variable in on_arc.items():
        balance[int(problem.arcs.tail[arc])].append((1, variable))
        balance[int(problem.arcs.head[arc])].append((-1, variable))
    if on_arc:
        balance[int(problem.demands.node[pair.demand])].append((-1, sent))
        balance[int(problem.sites.node[pair.site])].append((1, sent))
    return (total(terms) == 0 for terms in balance.values())


def _pairs_in_reach(problem: Problem) -> Iterator[tuple[int, int, float, list[int]]]:
    """Each demand and site, the score of a copy there, and the arcs that could lie between them."""
    arcs, nodes, demands, sites = problem.arcs, problem.nodes, problem.demands, problem.sites
    count, allowed, variables = len(nodes.delay), np.flatnonzero(sites.allowed), 0
    if count > _MOST_NODES:
        raise _too_large(f"{count:,} nodes")
    # Built by rows, since the other constructors would add up parallel links.
    order = np.argsort(arcs.tail, kind="stable")
    start = np.searchsorted(arcs.tail[order], np.arange(count + 1))
    apart = dijkstra(csr_array((arcs.delay[order], arcs.head[order], start), (count, count)))
    for demand, home in enumerate(demands.node.tolist()):
        left = demands.horizon[demand] - nodes.delay[home]
        is_open = ~np.isin(np.arange(len(arcs.tail)) // 2, demands.banned_links.row(demand)[0])
        is_open &= (arcs.head != home) & (arcs.head != arcs.tail)
        is_open &= (arcs.tail == home) | (nodes.transit[arcs.tail] > 0)
        scores = problem.copy_score(np.full(len(allowed), demand), allowed)
        for site, score in zip(allowed.tolist(), scores.tolist(), strict=True):
            end = sites.node[site]
            in_time = apart[home, arcs.tail] + arcs.delay + apart[arcs.head, end] <= left
            usable = np.flatnonzero(is_open & in_time & (arcs.tail != end) & (end != home))
            if score < np.inf and (len(usable) or (end == home and left >= 0)):
                if (variables := variables + len(usable)) > _MOST_ARC_VARIABLES:
                    raise _too_large(f"over {_MOST_ARC_VARIABLES:,} binary variables")
                yield demand, site, score, usable.tolist()


def _too_large(size: str) -> InputError:
    return InputError(
        f"The flow formulation is for small scenarios, and this one gives it {size}. "
        "Leave out --param formulation=flow."
    )
