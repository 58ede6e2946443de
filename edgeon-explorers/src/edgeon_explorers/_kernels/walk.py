"""What a walk through the space of plans knows and remembers."""

import numpy as np
from numpy.typing import NDArray

from edgeon.kernels import Bundle


class Mix(Bundle):
    """How often each kind of move is tried, and how bold it is. See `Tuning`."""

    short_rate: float
    rewire_rate: float
    push_rate_if_short: float
    push_rate: float
    second_push_rate: float
    shake_rate: float
    absorb_rate: float
    add_rate: float
    merge_rate: float
    toggle_rate: float
    shake_after_rate: float
    wake_rate: float
    attract_rate: float
    blur: float
    daring: float


class Walk(Bundle):
    mix: Mix
    unit: float
    """The score of a typical site with its load."""
    focus: NDArray[np.int64]
    focus_size: int
    """Moves start from the demands `focus[:focus_size]`."""
    in_focus: NDArray[np.bool_]
    has_optional: int

    moves: int
    temperature: float
    neighbours: int
    tried: int
    least_worsening: float
    """Among the neighbours tried since the walk last moved."""
    price_growth: float
    price_period: int
    most_price: float

    tabu_until: NDArray[np.int64]
    """By site: the move before which it may not open or close again."""
    tabu_moves: int
    good_rate: float
    bad_rate: float
    bad_demand: int
    bad_site: int
    """A pairing from a rejected neighbour."""

    closing: NDArray[np.int64]
    closing_count: int
    successors: NDArray[np.int64]
    successor_count: int
    gain: NDArray[np.float64]
    compute: NDArray[np.float64]
    network: NDArray[np.float64]
    """By site: what it would save and take, as the successor of the closing sites."""
