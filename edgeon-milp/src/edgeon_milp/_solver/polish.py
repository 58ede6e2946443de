"""Take a solution out of the tolerance that its model allowed it."""

import highspy
import numpy as np

from edgeon_milp._solver.job import Floats, Job
from edgeon_milp._solver.with_highs import loaded

_MOST_SECONDS = 5.0
# A plan overfills only where that gains more than this share of its score.
_WORTH_OVERFILLING = 4e-5


def polished(exact: Job, snug: Job, values: Floats) -> Floats | None:
    """The best values with the same integers: within the rules, or else a hair beyond them."""
    hoped = float(exact.cost @ values)
    notable = _WORTH_OVERFILLING * abs(hoped + exact.offset) + 1e-9
    best = _with_integers_fixed(exact, values)
    if best is None or exact.cost @ best > hoped + notable:
        other = _with_integers_fixed(snug, values)
        if other is not None and (best is None or exact.cost @ (best - other) > notable / 2):
            return other
    return best


def _with_integers_fixed(job: Job, values: Floats) -> Floats | None:
    lower, upper = (np.where(job.is_integer, values.round(), s) for s in (job.lower, job.upper))
    fixed = job._replace(lower=lower, upper=upper, is_integer=np.zeros(len(values), np.bool_))
    highs = loaded(fixed, {"time_limit": _MOST_SECONDS, "primal_feasibility_tolerance": 1e-9})
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.array(highs.getSolution().col_value)
