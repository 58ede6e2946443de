"""The parameters and scratch arrays of a strategy."""

import numpy as np
from numpy.typing import NDArray

from edgeon import Placement
from edgeon.kernels import NONE, Bundle


class Workspace(Bundle):
    queue: NDArray[np.int64]
    keys: NDArray[np.float64]
    cursor: NDArray[np.int64]
    """By demand: the next choice to try."""
    next_bid: NDArray[np.int64]
    first_bid: NDArray[np.int64]
    """By site: the demands that turn to it, linked by `next_bid`."""
    sites: NDArray[np.int64]
    picks: NDArray[np.int64]
    pick_keys: NDArray[np.float64]
    blocked: NDArray[np.bool_]
    """By demand: a site had room, and the listed routes had none."""
    cheapest_site: float
    skip_rate: float
    pop_bonus: float
    usage_weight: float


def workspace(placement: Placement, **parameters: float) -> Workspace:
    sites = placement.problem.sites
    demand_count, site_count = len(placement.problem.demands.node), len(sites.node)
    longest = max(demand_count, site_count)
    return Workspace(
        queue=np.zeros(demand_count),
        keys=np.zeros(demand_count),
        cursor=np.zeros(demand_count),
        next_bid=np.zeros(demand_count),
        first_bid=np.full(site_count, NONE),
        sites=np.zeros(site_count),
        picks=np.zeros(longest),
        pick_keys=np.zeros(longest),
        blocked=np.zeros(demand_count),
        cheapest_site=sites.score[sites.allowed & ~sites.required].min(initial=np.inf),
        **parameters,
    )
