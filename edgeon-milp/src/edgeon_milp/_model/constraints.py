"""The rules of the model, one function for each family of constraints.

Capacity rows are divided by the capacity, since solvers' tolerances are absolute.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np
from pyomo import core as pyo

from edgeon_milp._model.formulation import Formulation, Terms, total
from edgeon_milp._solver.matrix import Give

_Parts = TypeVar("_Parts", bound=Formulation)
_Floats = np.typing.NDArray[np.float64]

# Of the verifier's tolerance. The rest is left for the solver's own.
_SNUG = 0.75


class _Elastic(NamedTuple):
    row: Any
    give: Give


def copies_are_served(parts: Formulation) -> Iterator[Any]:
    served: list[Terms] = [[(1, lack)] for lack in parts.unserved]
    for (demand, _), shares in parts.shares.items():
        served[demand] += ((1, share) for share in shares)
    copies, excused = parts.problem.demands.copies, parts.tolerance.shortfall * parts.problem.split
    for terms, needed, below in zip(served, copies.tolist(), excused.tolist(), strict=True):
        yield _Elastic(total(terms) == needed, Give(snug=(0, 0), tolerant=(below, 0)))


def one_copy_per_open_site(parts: Formulation) -> Iterator[Any]:
    for (_, site), shares in parts.shares.items():
        yield total([(-1, parts.open[site]), *((1, share) for share in shares)]) <= 0


def compute_capacity(parts: Formulation) -> Iterator[Any]:
    return _site_capacity(parts, "compute")


def network_capacity(parts: Formulation) -> Iterator[Any]:
    return _site_capacity(parts, "network")


def link_bandwidth(parts: Formulation) -> Iterator[Any]:
    padded = parts.tolerance.problem.arcs.bandwidth
    return _passage_capacity(parts, parts.on_arc, parts.problem.arcs.bandwidth, padded)


def transit_capacity(parts: Formulation) -> Iterator[Any]:
    padded = parts.tolerance.problem.nodes.transit
    return _passage_capacity(parts, parts.through_node, parts.problem.nodes.transit, padded)


def one_site_per_node(parts: Formulation) -> Iterator[Any]:
    sites = parts.problem.sites
    at_node: dict[int, Terms] = defaultdict(list)
    for site in np.flatnonzero(sites.allowed).tolist():
        at_node[int(sites.node[site])].append((1, parts.open[site]))
    return (total(terms) <= 1 for terms in at_node.values() if len(terms) > 1)


def site_limits(parts: Formulation) -> Iterator[Any]:
    """max_sites, the budget, plugins' limits and rounding cuts."""
    limits, of_links = parts.problem.limits, parts.problem.link_terms()
    for limit, sides in enumerate(zip(limits.lower, limits.upper, strict=True)):
        sites, weights = limits.terms.row(limit)
        opened = [parts.open[site] for site in sites.tolist()]
        span = slice(*of_links.indptr[limit : limit + 2])
        weights = np.append(weights, of_links.data[span])
        opened += (parts.built[link] for link in of_links.indices[span].tolist())
        if opened:
            unit = abs(weights).max()
            low, high = (float(side / unit) if np.isfinite(side) else None for side in sides)
            row = low, total(zip((weights / unit).tolist(), opened, strict=True)), high
            below, above = parts.tolerance.margin(np.nan_to_num(sides, posinf=0, neginf=0)) / unit
            yield _Elastic(row, Give(snug=(_SNUG * below, _SNUG * above), tolerant=(below, above)))


def load_limits(parts: Formulation) -> Iterator[Any]:
    """Further resources, and plugins' limits on load."""
    loads, padded = parts.problem.loads, parts.tolerance.problem.loads.upper
    served: dict[int, list[tuple[int, Any]]] = defaultdict(list)
    for (demand, site), shares in parts.shares.items() if len(loads) else ():
        served[site] += ((demand, share) for share in shares)
    for limit, upper in enumerate(loads.upper.tolist()):
        amount, unit = loads.amounts[loads.kind[limit]].tolist(), max(upper, 1.0)
        terms = [
            (float(weight * amount[demand] / unit), share)
            for site, weight in zip(*loads.weights.row(limit), strict=True)
            for demand, share in served[site]
            if amount[demand]
        ]
        standing = zip(*loads.when_open.row(limit), strict=True)
        terms += ((float(load / unit), parts.open[site]) for site, load in standing)
        if sum(part for part, _ in terms) > upper / unit:
            most = upper / unit * (1 if loads.owner[limit] < 0 else parts.open[loads.owner[limit]])
            snug = _SNUG * float(parts.tolerance.margin(upper)) if upper else 0.0
            give = Give(snug=(0, snug / unit), tolerant=(0, (padded[limit] - upper) / unit))
            yield _Elastic(total(terms) - most <= 0, give)


def links_are_built(parts: Formulation) -> Iterator[Any]:
    demands, candidates = np.array(list(parts.over_candidate), np.int64).reshape(-1, 2).T
    most = parts.problem.most_copies_over(demands, candidates).tolist()
    for ((_, link), shares), copies in zip(parts.over_candidate.items(), most, strict=True):
        yield total([(-copies, parts.built[link]), *((1, share) for share in shares)]) <= 0


def failures_are_survived(parts: Formulation) -> Iterator[Any]:
    for (demand, _), shares in parts.lost_to.items():
        if len(shares) > (backups := float(parts.problem.demands.copies[demand] - 1)):
            yield total((1, share) for share in shares) <= backups


def add_families(parts: _Parts, *own: Callable[[_Parts], Iterator[Any]]) -> None:
    """Complete the model: its score, the families above, and the formulation's own."""
    parts.model.score = pyo.Objective(expr=total(parts.score) + parts.constant)
    for family in (
        *(copies_are_served, one_copy_per_open_site, compute_capacity, network_capacity),
        *(link_bandwidth, transit_capacity, one_site_per_node, site_limits),
        *(load_limits, links_are_built, failures_are_survived, *own),
    ):
        parts.model.add_component(family.__name__, rows := pyo.ConstraintList())
        for row in family(parts):
            if isinstance(row, _Elastic):
                parts.gives.append((rows.add(row.row), row.give))
            else:
                rows.add(row)


def _site_capacity(parts: Formulation, resource: str) -> Iterator[Any]:
    tables = parts.problem.demands, parts.problem.sites, parts.tolerance.problem.sites
    needs, capacities, padded = (getattr(table, resource).tolist() for table in tables)
    load: dict[int, Terms] = defaultdict(list)
    for (demand, site), shares in parts.shares.items():
        if needs[demand]:
            load[site] += ((needs[demand] / capacities[site], share) for share in shares)
    for site, terms in load.items():
        if sum(part for part, _ in terms) > 1:
            give = _overfilling(parts, capacities[site], padded[site], unit=capacities[site])
            yield _Elastic(total([(-1, parts.open[site]), *terms]) <= 0, give)


def _passage_capacity(
    parts: Formulation, traffic: dict[int, Terms], capacity: _Floats, padded: _Floats
) -> Iterator[Any]:
    for passage, terms in traffic.items():
        if sum(load for load, _ in terms) > (room := float(capacity[passage])):
            unit = max(room, 1.0)
            row = total((load / unit, share) for load, share in terms) <= room / unit
            yield _Elastic(row, _overfilling(parts, room, float(padded[passage]), unit))


def _overfilling(parts: Formulation, capacity: float, padded: float, unit: float) -> Give:
    snug = _SNUG * float(parts.tolerance.margin(capacity)) if capacity else 0.0
    tolerant = padded * parts.tolerance.stretch - capacity
    return Give(snug=(0, snug / unit), tolerant=(0, tolerant / unit))
