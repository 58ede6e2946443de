"""How loads swing by the hour around those that a Problem states.

A Problem's loads are those of the network's busy hour. Every plan must carry them, so a bound over
them holds. The other hours are rows that stay implicit until a plan comes near to breaking them.
"""

from functools import cached_property

import attrs
import numpy as np
from scipy.sparse import csr_array

from edgeon._problem.arrays import Floats, Ints, ReadOnly, incidence

_CELLS_AT_ONCE = 4_000_000


@attrs.frozen(kw_only=True, eq=False)
class Hours(ReadOnly):
    """In an hour, a demand needs its stated load × (1 + the `swing` of its profile)."""

    profile: Ints
    """By demand."""
    swing: Floats
    """By profile, and then by the hours that can bind."""
    others: csr_array | None = None
    """In a region, by row of `Problem.capacities` and profile: the load of all other demands."""

    @cached_property
    def highest(self) -> Floats:
        """By profile."""
        return np.asarray(self.swing.max(axis=1))

    def by_profile(self, use: csr_array, demand: Ints, share: Floats | float = 1.0) -> csr_array:
        """By row and profile, from the `use` that each of some flows makes of each row."""
        flows = incidence(
            np.arange(len(demand)), self.profile[demand], len(demand), len(self.swing)
        )
        return csr_array(use.T @ (flows * np.broadcast_to(share, len(demand))[:, None]))

    def with_others(self, loads: csr_array, rows: Ints | None = None) -> csr_array:
        """`loads` are by profile, for all rows or for these. Later rows have no others."""
        if self.others is None:
            return loads
        rows, known = np.arange(loads.shape[0]) if rows is None else rows, self.others.shape[0]
        at = np.flatnonzero(rows < known)
        return csr_array(loads + incidence(at, rows[at], len(rows), known) @ self.others)

    def surge(self, loads: csr_array) -> tuple[Floats, Ints]:
        """For each of these loads by profile: what its busiest hour adds, and that hour."""
        surge, hour = np.zeros(loads.shape[0]), np.zeros(loads.shape[0], np.int64)
        rows = np.flatnonzero(np.diff(loads.indptr))
        for some in np.array_split(rows, 1 + len(rows) * self.swing.shape[1] // _CELLS_AT_ONCE):
            hourly = loads[some] @ self.swing
            surge[some], hour[some] = hourly.max(axis=1), hourly.argmax(axis=1)
        return surge, hour
