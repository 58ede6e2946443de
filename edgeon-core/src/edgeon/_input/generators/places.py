"""Where an operator's core offices, exchanges and masts stand."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_KM2_PER_MAST = 120.0
_MASTS_PER_OFFICE, _MASTS_PER_EXCHANGE = 350, 14
_RURAL_MASTS, _RURAL_EXCHANGES = 0.3, 0.45
# A town's spread grows with the root of its masts, so all towns are about as dense.
_TOWN_KM, _OFFICE_KM = 0.6, 1.0


class Places(NamedTuple):
    """Nodes are numbered: first the core offices, then the exchanges, then the masts."""

    points: NDArray[np.float64]
    offices: int
    buildings: int
    """Core offices and exchanges together."""
    is_rural: NDArray[np.bool_]
    """By mast."""


def scatter(masts: int, towns: int, rng: np.random.Generator) -> Places:
    side = math.sqrt(_KM2_PER_MAST * masts)
    centres = rng.uniform(0, side, (towns, 2))
    share = -np.sort(-rng.lognormal(0, 1, towns))
    share /= share.sum()
    spread = _TOWN_KM * np.sqrt(share * masts * (1 - _RURAL_MASTS))

    def spots(is_rural: NDArray[np.bool_]) -> NDArray[np.float64]:
        town = rng.choice(towns, len(is_rural), p=share)
        urban = centres[town] + rng.normal(size=(len(town), 2)) * spread[town, None]
        return np.where(is_rural[:, None], rng.uniform(0, side, urban.shape), urban)

    offices = max(2, round(masts / _MASTS_PER_OFFICE))
    exchanges = max(1, round(masts / _MASTS_PER_EXCHANGE))
    in_largest_towns = centres[np.arange(offices) % towns] + rng.normal(0, _OFFICE_KM, (offices, 2))
    is_rural = rng.random(masts) < _RURAL_MASTS
    points = in_largest_towns, spots(rng.random(exchanges) < _RURAL_EXCHANGES), spots(is_rural)
    return Places(np.concatenate(points).round(3), offices, offices + exchanges, is_rural)
