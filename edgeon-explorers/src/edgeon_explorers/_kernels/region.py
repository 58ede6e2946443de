"""Choose the part of the network that an episode works on."""

from edgeon.kernels import NONE, State, inner_kernel, kernel
from edgeon_explorers._kernels.picks import near_choice
from edgeon_explorers._kernels.walk import Walk

_SITES_PER_DEMAND = 3
_DEMANDS_PER_SITE = 3


@kernel
def focus_around(state: State, walk: Walk, seed: int, size: int) -> None:
    """Focus on up to `size` demands that share sites with the seed, or could."""
    flows, choices = state.flows, state.choices
    for i in range(walk.focus_size):
        walk.in_focus[walk.focus[i]] = False
    walk.focus_size = 0
    _add(walk, seed)
    done = 0
    while done < walk.focus_size < size:
        demand = walk.focus[done]
        done += 1
        flow = state.demands.first_flow[demand]
        while flow != NONE:
            _add_served(state, walk, flows.site[flow])
            flow = flows.next_of_demand[flow]
        for _ in range(_SITES_PER_DEMAND):
            choice = near_choice(state, demand)
            if choice != NONE:
                site = choices.site[choice]
                _add_served(state, walk, site)
                first, end = choices.claim_start[site], choices.claim_start[site + 1]
                for i in range(first, min(end, first + _DEMANDS_PER_SITE)):
                    _add(walk, choices.demand[choices.claim[i]])


@inner_kernel
def _add_served(state: State, walk: Walk, site: int) -> None:
    flow = state.sites.first_flow[site]
    while flow != NONE:
        _add(walk, state.flows.demand[flow])
        flow = state.flows.next_of_site[flow]


@inner_kernel
def _add(walk: Walk, demand: int) -> None:
    if not walk.in_focus[demand]:
        walk.in_focus[demand] = True
        walk.focus[walk.focus_size] = demand
        walk.focus_size += 1
