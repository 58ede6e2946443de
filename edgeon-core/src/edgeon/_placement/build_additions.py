"""Lay out what version 2 adds to a Problem as the arrays that kernels work on."""

import numpy as np

from edgeon._placement.kernels import additions as arrays
from edgeon._placement.kernels.containers import Journal, RowSet
from edgeon._placement.kernels.state import NONE
from edgeon._problem.arrays import group, ragged
from edgeon._problem.problem import Problem

# In typical links.
_BUILDING_WEIGHT, _TOLL = 1e4, 4.0


def load_arrays(problem: Problem) -> arrays.Loads:
    loads, count = problem.loads, len(problem.sites.node)
    tables = loads.weights, loads.when_open
    keys = [table.index << 32 | table.owner() for table in tables]
    entries = np.union1d(*keys)
    weight, when_open = (
        np.bincount(np.searchsorted(entries, own), table.value, len(entries))
        for own, table in zip(keys, tables, strict=True)
    )
    site, limit = np.divmod(entries, 2**32)
    return arrays.Loads(
        count=len(loads),
        start=group(site, count)[0],
        limit=limit,
        weight=weight,
        when_open=when_open,
        first_amount=loads.kind[limit] * len(problem.demands.node),
        amount=loads.amounts.ravel(),
        left=loads.upper.copy(),
    )


def candidate_arrays(problem: Problem) -> arrays.Candidates:
    candidates, count = problem.candidates, len(problem.candidates)
    cost = candidates.outlay / (candidates.outlay.mean() if count else 1.0)
    return arrays.Candidates(
        count=count,
        of_link=candidates.by_link(len(problem.arcs.tail) // 2 * bool(count)),
        score=candidates.score,
        outlay=candidates.outlay,
        weight=_BUILDING_WEIGHT * _typical_weight(problem) * cost,
        users=np.zeros(count),
        budget=NONE if candidates.budget is None else candidates.budget,
        favoured=NONE,
        barred=NONE,
        **{name: np.zeros(0) for name in ("claim_start", "claim", "option_start", "option")},
    )


def shield_arrays(problem: Problem, tolled: RowSet, former: Journal) -> arrays.Shield:
    protection, nothing = problem.protection, ragged([])
    on_arc, at_site = (protection.on_arc, protection.at_site) if protection else (nothing, nothing)
    excused, failures = (protection.excused, protection.failures) if protection else (nothing, 0)
    return arrays.Shield(
        is_used=protection is not None,
        level=protection.level if protection else np.zeros(0),
        excused_start=excused.start,
        excused=excused.index,
        first_site=len(problem.arcs.tail),
        start=np.concatenate((on_arc.start, on_arc.start[-1] + at_site.start[1:])),
        failure=np.concatenate((on_arc.index, at_site.index)),
        least_level=np.concatenate((on_arc.value, at_site.value)),
        **{name: np.zeros(failures) for name in ("lost", "counted_at", "toll")},
        tolled=tolled,
        toll_unit=_TOLL * _typical_weight(problem),
        former=former,
    )


def _typical_weight(problem: Problem) -> float:
    return float(problem.arcs.weight.sum() / max(len(problem.arcs.weight), 1)) or 1.0
