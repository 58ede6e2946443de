"""What it takes to build the links of a route."""

import numpy as np

from edgeon._native.jit import inner_kernel
from edgeon._placement.kernels.state import NONE, State


@inner_kernel
def is_affordable(state: State, outlay: float) -> bool:
    budget, limits = state.candidates.budget, state.limits
    return bool(budget == NONE or limits.total[budget] + outlay <= limits.upper[budget])


@inner_kernel
def building_score(state: State, route: int) -> float:
    """What its links that are not built yet would add; infinite if they may not be built."""
    candidates, routes = state.candidates, state.routes
    score = outlay = 0.0
    while route >= len(state.demands.node):
        candidate, route = candidates.of_link[routes.arc[route] // 2], routes.parent[route]
        if candidate != NONE and candidates.users[candidate] == 0:
            if candidate == candidates.barred:
                return np.inf
            outlay += candidates.outlay[candidate]
            score += candidates.score[candidate] * (candidate != candidates.favoured)
    return score if outlay == 0 or is_affordable(state, outlay) else np.inf
