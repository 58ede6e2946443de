"""The move that builds a link, or does without one. One demand seldom pays for either."""

from edgeon.kernels import (
    NONE,
    SLIVER,
    State,
    close_site,
    include,
    inner_kernel,
    random,
    random_below,
    release,
)

_MOST_DEMANDS, _CLOSING_RATE = 150, 0.25


@inner_kernel
def rewire(state: State, demand: int, site: int) -> bool:
    """Decide anew on a link of one of the demand's routes, and free the load that it bears on."""
    candidates, flows = state.candidates, state.flows
    first, end = candidates.option_start[demand], candidates.option_start[demand + 1]
    if first == end:
        return False
    link = candidates.option[first + random_below(state, end - first)]
    is_built = candidates.users[link] > 0
    if is_built:
        candidates.barred = link
    else:
        candidates.favoured = link
    first, end = candidates.claim_start[link], candidates.claim_start[link + 1]
    for i in range(first, end):
        claimant = candidates.claim[i]
        if state.demands.missing[claimant] > SLIVER:
            include(state.pending, claimant)
        is_drawn = not is_built and random(state) * (end - first) < _MOST_DEMANDS
        flow = state.demands.first_flow[claimant]
        while flow != NONE:
            this, flow = flow, flows.next_of_demand[flow]
            if is_drawn or (is_built and _takes(state, flows.route[this], link)):
                release(state, this, 1.0)
    # A link may stand in for a site.
    if not is_built and site != NONE and random(state) < _CLOSING_RATE:
        close_site(state, site)
    return True


@inner_kernel
def _takes(state: State, route: int, link: int) -> bool:
    while route >= len(state.demands.node):
        if state.candidates.of_link[state.routes.arc[route] // 2] == link:
            return True
        route = state.routes.parent[route]
    return False
