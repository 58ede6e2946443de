"""The rules of the model, one function for each family of constraints.

Capacity rows are divided by the capacity, since solvers' tolerances are absolute.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np
from pyomo import core as pyo

from edgeon_milp._model.formulation import Formulation, Load, Terms, total
from edgeon_milp._solver.matrix import Give

_Parts = TypeVar("_Parts", bound=Formulation)

# Of the verifier's tolerance. The rest is left for the solver's own.
_SNUG = 0.75
# A row is stated for this many of its busiest hours. Core mends a plan for the others.
_MOST_HOURS, _HOURS_IF_MANY = 24, 5


class Elastic(NamedTuple):
    row: Any
    give: Give


def copies_are_served(parts: Formulation) -> Iterator[Any]:
    served: list[Terms] = [[(1, lack)] for lack in parts.unserved]
    for (demand, _), shares in parts.shares.items():
        served[demand] += ((1, share) for share in shares)
    copies, excused = parts.problem.demands.copies, parts.tolerance.shortfall * parts.problem.split
    for terms, needed, below in zip(served, copies.tolist(), excused.tolist(), strict=True):
        yield Elastic(total(terms) == needed, Give(snug=(0, 0), tolerant=(below, 0)))


def one_copy_per_open_site(parts: Formulation) -> Iterator[Any]:
    for (_, site), shares in parts.shares.items():
        yield total([(-1, parts.open[site]), *((1, share) for share in shares)]) <= 0


def capacities_hold(parts: Formulation) -> Iterator[Any]:
    """Of sites, links and nodes, further resources, and plugins' limits on load."""
    rows = parts.problem.capacities
    load = defaultdict(list, parts.on_the_way)
    for (demand, site), shares in parts.shares.items():
        for row, amount in parts.taken(rows.at_sites, site, demand):
            load[row] += ((amount, share, demand) for share in shares)
    standing = rows.when_open.tocoo()
    entries = standing.row.tolist(), standing.col.tolist(), standing.data.tolist()
    for site, row, amount in zip(*entries, strict=True):
        load[row].append((amount, parts.open[site], -1))
    for row, terms in sorted(load.items()):
        yield from within_capacity(parts, row, terms, float(rows.limit[row]))


def within_capacity(
    parts: Formulation, row: int, load: Load, limit: float, only_if: Any = None
) -> Iterator[Elastic]:
    """For a row of `problem.capacities`, with its own limit or a higher one."""
    rows, tolerance = parts.problem.capacities, parts.tolerance
    owner, stated = rows.owner[row], float(rows.limit[row])
    unit = limit if owner >= 0 and limit > 0 else max(limit, 1.0)
    snug = _SNUG * float(tolerance.margin(limit)) if limit else 0.0
    tolerant = float(tolerance.problem.capacities.limit[row]) * tolerance.stretch - stated
    tolerant *= limit / stated if stated else 1.0
    for amounts, others in _by_hour(parts, row, load):
        if (excess := sum(max(amount, 0) for amount in amounts) + others - limit) > 0:
            terms = [(amount / unit, term[1]) for amount, term in zip(amounts, load, strict=True)]
            most = (limit - others) / unit * (1 if owner < 0 else parts.open[owner])
            if only_if is not None:
                most += (excess + limit) / unit * (1 - only_if)
            give = Give(snug=(0, snug / unit), tolerant=(0, tolerant / unit))
            yield Elastic(total(terms) - most <= 0, give)


def _by_hour(parts: Formulation, row: int, load: Load) -> Iterator[tuple[list[float], float]]:
    """The coefficients in each hour that is stated, and what a region's other demands add then."""
    amounts = [term[0] for term in load]
    if (hours := parts.problem.hours) is None:
        yield amounts, 0.0
        return
    demand = np.array([term[2] for term in load], np.int64)
    profile, varying = hours.profile[demand], np.array(amounts) * (demand >= 0)
    others = np.zeros(hours.swing.shape[1])
    if hours.others is not None:
        others = (hours.others[[row]] @ hours.swing)[0]
    busiest = np.arange(len(others))
    if len(others) > _MOST_HOURS:
        likely = np.bincount(profile, varying, len(hours.swing)) @ hours.swing + others
        busiest = np.argsort(-likely)[:_HOURS_IF_MANY]
        yield amounts, 0.0
    for hour in busiest.tolist():
        yield (amounts + varying * hours.swing[profile, hour]).tolist(), float(others[hour])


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
            yield Elastic(row, Give(snug=(_SNUG * below, _SNUG * above), tolerant=(below, above)))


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
        *(copies_are_served, one_copy_per_open_site, capacities_hold, one_site_per_node),
        *(site_limits, links_are_built, failures_are_survived, *own),
    ):
        parts.model.add_component(family.__name__, rows := pyo.ConstraintList())
        for row in family(parts):
            if isinstance(row, Elastic):
                parts.gives.append((rows.add(row.row), row.give))
            else:
                rows.add(row)
