"""The paper's pre-optimisation: isolated demands, independent parts and service areas."""

from itertools import islice

import attrs
import numpy as np
from attrs import validators

from edgeon._model.rows import FIBRE_MS_PER_KM
from edgeon._problem.folding.network import components
from edgeon._problem.problem import Flags, Problem
from edgeon._problem.reach import Hosts
from edgeon._problem.tolerance import latest


@attrs.frozen(kw_only=True)
class PreparationParameters:
    """How service areas are drawn, and what is done with the rural ones."""

    area_link_km: float = attrs.field(
        default=15.0,
        validator=validators.ge(0),
        metadata={"help": "Links of at most this much fibre join nodes into one service area"},
    )
    urban_demands: int = attrs.field(
        default=4,
        validator=validators.ge(1),
        metadata={"help": "An area with at least this many demands is urban"},
    )
    colocate_rural: bool = attrs.field(
        default=False, metadata={"help": "Open a site at every rural demand, even if it costs more"}
    )


@attrs.frozen
class Prepared:
    """`full` admits every plan that the rules do. `searched` may admit fewer."""

    full: Problem
    searched: Problem
    notes: tuple[str, ...]


def prepare(problem: Problem, parameters: PreparationParameters) -> Prepared:
    hosts, demands = Hosts(problem), problem.demands
    isolated = _isolated(problem, hosts)
    # Where the node offers several sizes, the search chooses among them.
    full = _require(problem, [sites[0] for sites in isolated if len(sites) == 1])

    fibre_km = (problem.arcs.delay - problem.nodes.delay[problem.arcs.head]) / FIBRE_MS_PER_KM
    short = fibre_km <= parameters.area_link_km + 1e-9
    area = components(len(problem.nodes.delay), problem.arcs.tail[short], problem.arcs.head[short])
    size = np.bincount(area[demands.node])
    urban = size >= parameters.urban_demands
    notes = [
        f"Independent parts: {len(np.unique(problem.nodes.part[demands.node]))}. "
        f"Service areas: {urban.sum()} urban, {((size > 0) & ~urban).sum()} rural. "
        f"Isolated demands, each with a site at its own node: {len(isolated)}."
    ]
    if not parameters.colocate_rural:
        return Prepared(full, full, tuple(notes))
    colocated = _colocated(full, hosts, ~urban[area[demands.node]])
    notes.append(f"Sites co-located with rural demands: {len(colocated)}.")
    return Prepared(full, _require(full, colocated), tuple(notes))


def _isolated(problem: Problem, hosts: Hosts) -> list[list[int]]:
    """For each demand that must be served and has no other node in reach, its own node's sites."""
    demands, limit, found = problem.demands, latest(problem.demands.delay_limit), []
    for demand in np.flatnonzero(np.isinf(demands.penalty)).tolist():
        if (home := int(demands.node[demand])) in hosts.at_node:
            near = list(islice(hosts.nearest_first(demand, limit[demand]), 2))
            if len(near) == 1 and problem.sites.node[near[0][0][0]] == home:
                found.append(near[0][0])
    return found


def _colocated(problem: Problem, hosts: Hosts, rural: Flags) -> list[int]:
    """At each rural node, the cheapest site that holds the node's demands, or else the largest."""
    demands, sites = problem.demands, problem.sites
    compute, network = (np.bincount(demands.node, n) for n in (demands.compute, demands.network))
    chosen = []
    for node in np.unique(demands.node[rural]).tolist():
        if here := hosts.at_node.get(node):
            load = np.maximum(
                compute[node] / sites.compute[here], network[node] / sites.network[here]
            )
            chosen.append(here[np.lexsort((sites.score[here], np.maximum(load, 1.0)))[0]])
    return chosen


def _require(problem: Problem, chosen: list[int]) -> Problem:
    sites = problem.sites
    required = sites.required.copy()
    required[chosen] = True
    allowed = sites.allowed & (required | ~np.isin(sites.node, sites.node[required]))
    return attrs.evolve(problem, sites=attrs.evolve(sites, required=required, allowed=allowed))
