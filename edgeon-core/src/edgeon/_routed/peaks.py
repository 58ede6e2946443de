"""Keep an episode's rows true to the hour, while its kernels know of no hours.

Between stages, each row's room becomes that of its busiest hour, and each option's load what it
would change in the row's busiest few.
"""

import numpy as np
from scipy.sparse import csr_array

from edgeon._problem.arrays import Floats, Ints, spans
from edgeon._problem.hours import Hours
from edgeon._routed.kernels.model import Model

_BUSIEST_FEW = 10
# While facilities move, an hour this share below the busiest has 1 / e of its weight.
_SOFTNESS = 0.01


class Peaks:
    def __init__(
        self, model: Model, hours: Hours, profile: Ints, loads: csr_array, surge: Floats
    ) -> None:
        """`profile` is by option. By row: all `loads` by profile, and their `surge`."""
        self._model, self._swing, rows = model, hours.swing, len(model.room)
        self._stated, self._row = model.loads.value.copy(), model.loads.index.astype(np.int64)
        self._profile = profile.repeat(np.diff(model.loads.start))
        self._by_row = np.argsort(self._row, kind="stable")
        self._taken = np.zeros(len(self._row), np.bool_)
        self._outside = csr_array(loads - self._by_profile(self._chosen()))
        self._surge = surge
        """What the room allows for, beyond the stated load and what the options' loads add."""
        few = min(_BUSIEST_FEW, hours.swing.shape[1])
        self._hours, self._hourly = np.zeros((rows, few), np.int64), np.zeros((rows, few))
        self._total, self.work = np.zeros(rows), 0.0
        self._was_soft: bool | None = None

    def update(self) -> None:
        model, row, chosen = self._model, self._row, self._chosen()
        taken, is_soft = np.bincount(chosen, minlength=len(row)) > 0, model.softness > 0
        is_changed = np.bincount(row, taken != self._taken, len(model.room)) > 0
        self._find_busiest(chosen, np.flatnonzero(is_changed | (self._was_soft is None)))
        surge = self._hourly.max(axis=1)
        model.room[:] += self._surge + self._added(chosen) - surge

        is_busy, is_changed = self._total > 0, is_changed | (is_soft != self._was_soft)
        # A row with no load yet is taken to swing as the others do.
        usual = np.median(surge[is_busy] / self._total[is_busy]) if is_busy.any() else 0.0
        at = np.flatnonzero((is_changed & ~is_busy)[row])
        model.loads.value[at] = self._stated[at] * (1 + np.clip(usual, 0.0, 1.0))
        at = np.flatnonzero((is_changed & is_busy)[row])
        own = self._swing[self._profile[at, None], self._hours[row[at]]]
        own, below = (1 + own) * self._stated[at, None], self._hourly - surge[:, None]
        if is_soft:
            weight = np.exp(below / (_SOFTNESS * self._total[:, None] + 1e-300))
            own = (own * (weight / weight.sum(axis=1)[:, None])[row[at]]).sum(axis=1)
        else:
            sign = np.where(taken[at], -1.0, 1.0)
            own = sign * (below[row[at]] + sign[:, None] * own).max(axis=1)
        model.loads.value[at] = own
        model.row_options.value[:] = model.loads.value[self._by_row]
        self._surge, self._taken, self._was_soft = surge - self._added(chosen), taken, is_soft
        self.work += 5e4 + len(row) + 15 * len(at)

    def _find_busiest(self, chosen: Ints, rows: Ints) -> None:
        if not len(rows):
            return
        loads = csr_array(self._outside + self._by_profile(chosen))[rows]
        total, few = loads.sum(axis=1), self._hours.shape[1]
        is_busy = total > 1e-9 * self._stated.max(initial=0.0)
        self._total[rows], self._hourly[rows] = total * is_busy, 0.0
        hourly, rows = loads[np.flatnonzero(is_busy)] @ self._swing, rows[is_busy]
        self._hours[rows] = np.argpartition(hourly, -few, axis=1)[:, -few:]
        self._hourly[rows] = np.take_along_axis(hourly, self._hours[rows], axis=1)
        self.work += 5e4 + (loads.nnz / 12 + len(rows) / 2) * self._swing.shape[1]

    def _chosen(self) -> Ints:
        """The entries of the options that are taken."""
        start, choice = self._model.loads.start.astype(np.int64), self._model.choice
        choice = choice[choice >= 0]
        return spans(start[choice], start[choice + 1] - start[choice])

    def _added(self, entries: Ints) -> Floats:
        more = self._model.loads.value[entries] - self._stated[entries]
        return np.asarray(np.bincount(self._row[entries], more, len(self._model.room)))

    def _by_profile(self, entries: Ints) -> csr_array:
        at = self._row[entries], self._profile[entries]
        return csr_array((self._stated[entries], at), (len(self._model.room), len(self._swing)))
