"""The unit in which a solver sees costs, and what its bound is worth in that unit.

Solvers' tolerances are absolute: one takes any reduced cost below its tolerance for 0. So its
bound can be too high by that much for each unit that a variable moves between two solutions.
The jobs here are in the model's own costs, and not yet loosened.
"""

import numpy as np

from edgeon_milp._solver.job import Floats, Job
from edgeon_milp._solver.limits import family_of

LARGEST_COST = 1e6
"""In units. Beyond it, a solver's arithmetic loses the small costs."""
# The part of a score that may go to the allowance, since a proof has 1e-4 in all.
_AFFORDABLE = 5e-6
_TOLERANCES, _USUAL_TOLERANCE = {"highs": 1e-7, "cbc": 1e-7, "glpk": 1e-7}, 1e-6
# GLPK scales the costs again, to at most this.
_LARGEST_FOR_GLPK = 1e3


def first_unit(job: Job) -> float:
    """Before anything is solved. No cost is then above `LARGEST_COST`."""
    costs = abs(job.cost[job.cost != 0])
    unit = 10 * float(np.median(costs)) if len(costs) else 1.0
    if job.hint is not None:
        unit = min(unit, _unit_of_score(job, "highs", job.hint) or unit)
    return max(unit, float(costs.max(initial=0.0)) / LARGEST_COST)


def unit_for(job: Job, solver: str, values: Floats) -> float:
    """Fine enough to tell solutions apart that score about as `values` do."""
    # Other costs can be cut off at `LARGEST_COST` without raising any solution's score.
    fixed = abs(job.cost[(job.cost < 0) | (job.lower < 0)]).max(initial=abs(job.offset))
    return max(_unit_of_score(job, solver, values), float(fixed) / LARGEST_COST)


def allowance(job: Job, solver: str, unit: float) -> float:
    """By how many units the solver's bound may be too high."""
    error = _error(job, solver)
    if family_of(solver) == "glpk":
        largest = min(abs(job.cost).max(initial=0.0) / unit, LARGEST_COST)
        error *= max(1.0, largest / _LARGEST_FOR_GLPK)
    return error


def _unit_of_score(job: Job, solver: str, values: Floats) -> float:
    score = abs(float(np.nansum(job.cost * values)) + job.offset)
    return score * _AFFORDABLE / max(_error(job, solver), _AFFORDABLE)


def _error(job: Job, solver: str) -> float:
    return _TOLERANCES.get(family_of(solver) or "", _USUAL_TOLERANCE) * _diameter(job)


def _diameter(job: Job) -> float:
    """How far two solutions can be apart, summed over the variables.

    A demand's shares sum to its copies, so they count for that however many routes it has.
    """
    column = np.repeat(np.arange(len(job.cost)), np.diff(job.start))
    is_sum = job.row_lower == job.row_upper
    is_sum[job.row[(job.value != 1) | (job.lower[column] < 0)]] = False
    span = job.upper - job.lower
    span[column[is_sum[job.row]]] = 0.0
    # Only a plugin's own variables lack bounds, and they have no cost.
    return float(2 * job.row_upper[is_sum].sum() + span[np.isfinite(span)].sum())
