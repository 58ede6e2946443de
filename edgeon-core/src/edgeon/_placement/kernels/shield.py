"""What single failures take from a protected demand."""

import numpy as np

from edgeon._native.jit import inner_kernel
from edgeon._placement.kernels.additions import Shield
from edgeon._placement.kernels.basics import include, random
from edgeon._placement.kernels.state import NONE, State


@inner_kernel
def tally(state: State, demand: int, toll: float) -> None:
    """Count the copies that each failure takes. Those that take any get about `toll` dearer."""
    shield, flows, routes = state.shield, state.flows, state.routes
    shield.clock += 1
    shield.since = shield.clock
    for i in range(shield.excused_start[demand], shield.excused_start[demand + 1]):
        shield.lost[shield.excused[i]], shield.counted_at[shield.excused[i]] = -np.inf, shield.clock
    flow = state.demands.first_flow[demand]
    while flow != NONE:
        shield.clock += 1
        part, route = shield.first_site + flows.site[flow], flows.route[flow]
        while part != NONE:
            for i in range(shield.start[part], shield.start[part + 1]):
                failure = shield.failure[i]
                at = shield.counted_at[failure]
                if shield.least_level[i] <= shield.level[demand] and at != shield.clock:
                    before = shield.lost[failure] if at >= shield.since else 0.0
                    shield.lost[failure] = before + flows.share[flow]
                    shield.counted_at[failure] = shield.clock
                    if toll > 0 and before >= 0:
                        shield.toll[failure] += toll * random(state)
                        include(shield.tolled, failure)
            # The root of a route has no arc.
            part, route = routes.arc[route], routes.parent[route]
        flow = flows.next_of_demand[flow]


@inner_kernel
def exposure(shield: Shield, demand: int, part: int) -> tuple[float, float]:
    """After `tally`: the most that a failure of the part takes already, and the part's toll."""
    worst = toll = 0.0
    for i in range(shield.start[part], shield.start[part + 1]):
        failure = shield.failure[i]
        if shield.least_level[i] <= shield.level[demand]:
            toll += shield.toll[failure]
            if shield.counted_at[failure] >= shield.since:
                worst = max(worst, shield.lost[failure])
    return worst, toll


@inner_kernel
def shielded(state: State, demand: int, site: int, route: int, share: float) -> float:
    """How much of `share` may go to the site, unless that is NONE, and over the route."""
    shield, routes, demands = state.shield, state.routes, state.demands
    if shield.level[demand] < 0 or share <= demands.missing[demand] - 1 + 1e-10:
        return share
    tally(state, demand, 0.0)
    worst = 0.0 if site == NONE else exposure(shield, demand, shield.first_site + site)[0]
    while route >= len(demands.node):
        worst = max(worst, exposure(shield, demand, routes.arc[route])[0])
        route = routes.parent[route]
    room = float(demands.copies[demand] - 1 - worst)
    if share <= room + 1e-10:
        return share
    shield.was_in_the_way = True
    return max(room, 0.0)
