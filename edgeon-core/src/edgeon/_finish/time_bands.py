"""Like hours as one band, so that a standby can use room that is free only at its own time."""

from typing import NamedTuple

import numpy as np

from edgeon._problem.arrays import Floats, Ints
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem

# Small networks get a band for each hour, and the largest one for all.
_BANDS_TIMES_DEMANDS, _MOST_BANDS, _ROWS_AT_ONCE = 8000, 48, 500


class Bands(NamedTuple):
    """The last axis is the band. Each figure is the highest in its hours."""

    amounts: Floats
    """By kind and demand."""
    load: Floats
    """By row of the capacities."""


def in_bands(problem: Problem, plan: Plan) -> Bands:
    capacities, load = problem.capacities, problem.capacities.load(plan)[:, None]
    if (hours := problem.hours) is None:
        return Bands(capacities.amounts[:, :, None], load)
    band = _alike(hours.swing, min(1 + _BANDS_TIMES_DEMANDS // len(hours.profile), _MOST_BANDS))
    order = np.argsort(band, kind="stable")
    swing, first = hours.swing[:, order], np.unique(band[order], return_index=True)[1]
    loads, surge = capacities._by_profile(plan), np.zeros((len(load), len(first)))
    rows = np.flatnonzero(np.diff(loads.indptr) * np.isfinite(capacities.limit))
    for some in np.array_split(rows, 1 + len(rows) // _ROWS_AT_ONCE):
        surge[some] = np.maximum.reduceat(loads[some] @ swing, first, axis=1)
    factor = 1 + np.maximum.reduceat(swing, first, axis=1)[hours.profile]
    return Bands(capacities.amounts[:, :, None] * factor, load + surge)


def _alike(swing: Floats, count: int) -> Ints:
    """Each hour's band. The hour that is least like any band so far starts the next."""
    band, distance = np.zeros(swing.shape[1], np.int64), np.full(swing.shape[1], np.inf)
    size = np.einsum("ph,ph->h", swing, swing)
    for number in range(min(count, len(band))):
        centre = distance.argmax()
        own = size - 2 * swing[:, centre] @ swing + size[centre]
        band[own < distance], distance = number, np.minimum(distance, own)
    return band
