"""Keep an episode's rows true to the hour, while its kernels know of no hours.

Between stages, each row's room becomes that of its busiest hour, and each option's load that of
the row's busiest few.
"""

import numpy as np
from scipy.sparse import csr_array

from edgeon._problem.arrays import Floats, Ints, spans
from edgeon._problem.hours import Hours
from edgeon._routed.kernels.model import Model

_BUSIEST_FEW = 3


class Peaks:
    def __init__(
        self, model: Model, hours: Hours, profile: Ints, loads: csr_array, surge: Floats
    ) -> None:
        """`profile` is by option. By row: all `loads` by profile, and their `surge`."""
        self._model, self._swing, self._profile = model, hours.swing, profile
        self._stated = model.loads.value.copy()
        self._option = np.repeat(np.arange(len(profile)), np.diff(model.loads.start))
        self._by_row = np.argsort(model.loads.index, kind="stable")
        self._outside = csr_array(loads - self._by_profile(self._chosen()))
        self._surge = surge
        """What the room allows for, beyond the stated load and what the options' loads add."""
        self.work = 0.0

    def update(self) -> None:
        model, swing, entries = self._model, self._swing, self._chosen()
        row, rows = model.loads.index, len(model.room)
        loads = csr_array(self._outside + self._by_profile(entries))
        total = loads.sum(axis=1)
        busy = np.flatnonzero(abs(loads).sum(axis=1) > 1e-9 * abs(total).max(initial=0.0))
        hourly = loads[busy] @ swing
        surge, few = np.zeros(rows), min(_BUSIEST_FEW, swing.shape[1])
        surge[busy] = hourly.max(axis=1)
        model.room[:] += self._surge + self._added(entries) - surge

        hours = np.zeros((rows, few), np.int64)
        hours[busy] = np.argpartition(hourly, -few, axis=1)[:, -few:]
        own = swing[self._profile[self._option][:, None], hours[row]].mean(axis=1)
        # A row with no load yet is taken to swing as the others do.
        usual = np.median(surge[busy] / np.maximum(total[busy], 1e-300)) if len(busy) else 0.0
        is_busy = np.bincount(busy, minlength=rows) > 0
        factor = 1 + np.where(is_busy[row], own, np.clip(usual, 0.0, 1.0))
        model.loads.value[:] = self._stated * factor
        model.row_options.value[:] = model.loads.value[self._by_row]
        self._surge = surge - self._added(entries)
        self.work += 1e5 + 4 * len(row) + (loads.nnz / 10 + len(busy)) * swing.shape[1]

    def _chosen(self) -> Ints:
        """The entries of the options that are taken."""
        start, choice = self._model.loads.start, self._model.choice
        choice = choice[choice >= 0]
        return spans(
            start[choice].astype(np.int64), (start[choice + 1] - start[choice]).astype(np.int64)
        )

    def _added(self, entries: Ints) -> Floats:
        loads = self._model.loads
        more = loads.value[entries] - self._stated[entries]
        return np.asarray(np.bincount(loads.index[entries], more, len(self._model.room)))

    def _by_profile(self, entries: Ints) -> csr_array:
        at = self._model.loads.index[entries], self._profile[self._option[entries]]
        return csr_array((self._stated[entries], at), (len(self._model.room), len(self._swing)))
