"""Choose the demands that `lns` plans afresh."""

from collections import defaultdict

import numpy as np

from edgeon import Plan, Search

_NEAREST_SITES = 4


def region_around(search: Search, plan: Plan, seed: int, size: float) -> list[int]:
    """All the demands of a few open sites near the seed, about `size` of them, nearest first.

    Only a site whose demands are all free can close, so the region grows by whole sites.
    """
    placement, routes = search.placement, plan.routes
    is_open = set(plan.sites.tolist())
    demands: dict[int, None] = {}
    pull: dict[int, float] = defaultdict(float)
    taken: set[int] = set()

    def add(demand: int) -> None:
        demands[demand] = None
        near = [site for site in placement.candidates(demand) if site in is_open]
        for site in routes.site[routes.demand == demand].tolist():
            pull[site] += 1.0
        for rank, site in enumerate(near[:_NEAREST_SITES]):
            pull[site] += 1 / (1 + rank)

    add(seed)
    while len(demands) < size and (waiting := [site for site in pull if site not in taken]):
        luck = search.rng.uniform(0.4, 1.0, len(waiting))
        taken.add(site := waiting[np.argmax([pull[site] for site in waiting] * luck)])
        for demand in routes.demand[routes.site == site].tolist():
            if demand not in demands:
                add(demand)
    # Those that pay a penalty belong to no site, and might fill one.
    for demand in search.rng.permutation(np.flatnonzero(plan.unserved(search.problem) > 1e-6)):
        if len(demands) < 1.5 * size and not pull.keys().isdisjoint(placement.candidates(demand)):
            demands[int(demand)] = None
    return list(demands)
