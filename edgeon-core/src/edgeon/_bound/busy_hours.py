"""Each host's own busy hour, for the bound. Any weighted mean of its hours is a valid row."""

import numpy as np
from scipy.sparse import coo_array

from edgeon._problem.arrays import Floats, Ints
from edgeon._problem.hours import Hours

_MOST_FACTORS = 3e7
# An hour this share below the busiest gets 1 / e of its weight. The newest lesson has this much.
_SOFTNESS, _LEAST_PACE = 0.006, 0.12


class BusyHours:
    """`factor` is by profile and host: a demand's load in the host's mean, over its stated one."""

    def __init__(self, hours: Hours, hosts: int) -> None:
        self._hours, self._lessons = hours, 0
        self.factor = np.ones((len(hours.swing), hosts))
        self.peak = np.ones(hosts)
        """By host: the peak of what it would take, over the stated load of that."""

    @classmethod
    def of(cls, hours: Hours | None, hosts: int) -> "BusyHours | None":
        is_possible = hours is not None and len(hours.swing) * hosts <= _MOST_FACTORS
        return cls(hours, hosts) if hours is not None and is_possible else None

    def factors(self, demand: Ints, host: Ints) -> Floats:
        return np.asarray(self.factor[self._hours.profile[demand], host])

    def learn(self, demand: Ints, host: Ints, load: Floats) -> float:
        """Move each host's weights towards the busiest hours of its load. Returns the work."""
        swing, count = self._hours.swing, len(self.peak)
        loads = coo_array((load, (host, self._hours.profile[demand])), (count, len(swing))).tocsr()
        total: Floats = loads.sum(axis=1)
        hosts = np.flatnonzero(total > 0)
        hourly = np.asarray(loads[hosts] @ swing) / total[hosts, None]
        surge = hourly.max(axis=1)
        weights = np.exp((hourly - surge[:, None]) / _SOFTNESS)
        weights /= weights.sum(axis=1)[:, None]
        self._lessons += 1
        pace = max(1 / self._lessons, _LEAST_PACE)
        self.factor[:, hosts] += pace * (1 + swing @ weights.T - self.factor[:, hosts])
        self.peak[hosts] += pace * (1 + surge - self.peak[hosts])
        return float(hourly.size * (3 + len(swing) / 100) + loads.nnz * swing.shape[1] / 10)
