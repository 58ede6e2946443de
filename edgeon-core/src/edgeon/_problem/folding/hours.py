"""The network's busy hour, and the other hours that can bind."""

import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._problem.arrays import Floats, Ints
from edgeon._problem.folding.columns import floats, ints
from edgeon._problem.hours import Hours

# The busy hour is the mean of those within this share of the busiest, which evens out noise.
_NEARLY_AS_BUSY = 0.02
# A little of the mean hour in it leaves no load at 0 that has any in another hour.
_OF_THE_MEAN = 1e-4
_MOST_COMPARISONS = 4e8


def fold_hours(scenario: Scenario) -> tuple[Floats, Floats, Hours | None]:
    """By demand, its factor in the busy hour and in the mean hour; and how the hours differ."""
    demands, profiles = scenario.demands, scenario.profiles
    if not any(demand.profile for demand in demands):
        return np.ones(len(demands)), np.ones(len(demands)), None
    rows = ints(-1 if d.profile is None else profiles.row[d.profile] for d in demands)
    used, profile = np.unique(rows, return_inverse=True)
    factors = profiles.factors[used]
    factors[used < 0] = 1.0
    needs = floats(d.compute for d in demands), floats(d.network for d in demands)
    load = sum(np.bincount(profile, need / (need.sum() or 1.0)) @ factors for need in needs)
    load, mean = np.asarray(load), factors.mean(axis=1)
    factors = _undominated(factors, np.argsort(-load, kind="stable"))
    if factors.shape[1] == 1:
        return factors[profile, 0], mean[profile], None
    is_busy = load >= (1 - _NEARLY_AS_BUSY) * load.max()
    busy = np.ones(len(used))
    busy[used >= 0] = profiles.factors[:, is_busy][used[used >= 0]].mean(axis=1)
    busy += _OF_THE_MEAN * (mean - busy)
    factors /= np.where(busy > 0, busy, 1.0)[:, None]
    factors -= (busy > 0)[:, None]
    return busy[profile], mean[profile], Hours(profile=profile, swing=factors)


def _undominated(factors: Floats, order: Ints) -> Floats:
    """Busiest first, without the hours in which no profile is above what it is in a busier one."""
    by_hour, done, compared = factors.T[order], 0, 0
    while done < len(by_hour) and compared < _MOST_COMPARISONS:
        is_kept = (by_hour > by_hour[done]).any(axis=1)
        is_kept[: done + 1] = True
        by_hour = by_hour if is_kept.all() else by_hour[is_kept]
        done, compared = done + 1, compared + by_hour.size
    return np.ascontiguousarray(by_hour.T)
