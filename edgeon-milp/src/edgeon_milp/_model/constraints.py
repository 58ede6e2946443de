"""The rules of the model, one function for each family of constraints.

Capacity rows are divided by the capacity, since solvers' tolerances are absolute.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np
from pyomo import core as pyo

from edgeon_milp._model.formulation import Formulation, Terms, total

_Parts = TypeVar("_Parts", bound=Formulation)
_Floats = np.typing.NDArray[np.float64]


def copies_are_served(parts: Formulation) -> Iterator[Any]:
    served: list[Terms] = [[(1, lack)] for lack in parts.unserved]
    for (demand, _), shares in parts.shares.items():
        served[demand] += ((1, share) for share in shares)
    for terms, copies in zip(served, parts.problem.demands.copies.tolist(), strict=True):
        yield total(terms) == copies


def one_copy_per_open_site(parts: Formulation) -> Iterator[Any]:
    for (_, site), shares in parts.shares.items():
        yield total([(-1, parts.open[site]), *((1, share) for share in shares)]) <= 0


def compute_capacity(parts: Formulation) -> Iterator[Any]:
    return _site_capacity(parts, parts.problem.demands.compute, parts.problem.sites.compute)


def network_capacity(parts: Formulation) -> Iterator[Any]:
    return _site_capacity(parts, parts.problem.demands.network, parts.problem.sites.network)


def link_bandwidth(parts: Formulation) -> Iterator[Any]:
    return _passage_capacity(parts.on_arc, parts.problem.arcs.bandwidth)


def transit_capacity(parts: Formulation) -> Iterator[Any]:
    return _passage_capacity(parts.through_node, parts.problem.nodes.transit)


def one_site_per_node(parts: Formulation) -> Iterator[Any]:
    sites = parts.problem.sites
    at_node: dict[int, Terms] = defaultdict(list)
    for site in np.flatnonzero(sites.allowed).tolist():
        at_node[int(sites.node[site])].append((1, parts.open[site]))
    return (total(terms) <= 1 for terms in at_node.values() if len(terms) > 1)


def site_limits(parts: Formulation) -> Iterator[Any]:
    """max_sites, the budget, plugins' limits and rounding cuts."""
    limits = parts.problem.limits
    for limit, sides in enumerate(zip(limits.lower, limits.upper, strict=True)):
        sites, weights = limits.terms.row(limit)
        if len(sites):
            unit = abs(weights).max()
            low, high = (float(side / unit) if np.isfinite(side) else None for side in sides)
            opened = (parts.open[site] for site in sites.tolist())
            yield low, total(zip((weights / unit).tolist(), opened, strict=True)), high


def add_families(parts: _Parts, *own: Callable[[_Parts], Iterator[Any]]) -> None:
    """Complete the model: its score, the families above, and the formulation's own."""
    parts.model.score = pyo.Objective(expr=total(parts.score) + parts.constant)
    for family in (
        *(copies_are_served, one_copy_per_open_site, compute_capacity, network_capacity),
        *(link_bandwidth, transit_capacity, one_site_per_node, site_limits, *own),
    ):
        parts.model.add_component(family.__name__, rows := pyo.ConstraintList())
        for row in family(parts):
            rows.add(row)


def _site_capacity(parts: Formulation, need: _Floats, capacity: _Floats) -> Iterator[Any]:
    needs, capacities = need.tolist(), capacity.tolist()
    load: dict[int, Terms] = defaultdict(list)
    for (demand, site), shares in parts.shares.items():
        if needs[demand]:
            load[site] += ((needs[demand] / capacities[site], share) for share in shares)
    for site, terms in load.items():
        if sum(part for part, _ in terms) > 1:
            yield total([(-1, parts.open[site]), *terms]) <= 0


def _passage_capacity(traffic: dict[int, Terms], capacity: _Floats) -> Iterator[Any]:
    for passage, terms in traffic.items():
        if sum(load for load, _ in terms) > (room := float(capacity[passage])):
            unit = max(room, 1.0)
            yield total((load / unit, share) for load, share in terms) <= room / unit
