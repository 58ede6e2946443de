"""Prices on the rules that tie sites together."""

import attrs
import numpy as np
from scipy.sparse import csr_array

from edgeon._problem.arrays import Floats, Ints, positions
from edgeon._problem.capacity import Capacities


@attrs.frozen(eq=False)
class Multipliers:
    demand: Floats
    """What a copy of each earns: at most its penalty."""
    keys: Ints = attrs.Factory(lambda: np.zeros(0, np.int64))
    """Sorted, as `Constraints` numbers its rows. Other rows have no price."""
    row: Floats = attrs.Factory(lambda: np.zeros(0))
    """Never negative."""

    def on(self, keys: Ints) -> "Multipliers":
        """For other rows."""
        return Multipliers(self.demand, keys, np.append(self.row, 0.0)[positions(self.keys, keys)])

    def at(self, capacities: Capacities, places: csr_array) -> Floats:
        """By place and kind: what a unit pays. `places` is one of the tables of `capacities`."""
        rows = np.flatnonzero((self.keys < len(capacities)) & (self.row != 0))
        keys, kinds = self.keys[rows], len(capacities.amounts)
        if not len(rows):
            return np.zeros((places.shape[0], kinds))
        prices = np.zeros((len(capacities), kinds))
        prices[keys, capacities.kind[keys]] = self.row[rows]
        return np.asarray(places @ prices)
