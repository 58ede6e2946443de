"""How the scored strategies rank sites and demands. Lower is better, in units of score."""

import numpy as np

from edgeon.kernels import NONE, State, can_open, inner_kernel, random, site_room, usage
from edgeon_strategies._kernels.steps import open_for, prospect
from edgeon_strategies._kernels.workspace import Workspace

# A repair ranks only about this many of the closed sites, drawn at random.
_SITES_RANKED = 6


@inner_kernel
def pairing_score(state: State, work: Workspace, choice: int) -> float:
    """What one copy costs at an open site, less a bonus for filling it, and filling it evenly."""
    demands, sites = state.demands, state.sites
    demand, site = state.choices.demand[choice], state.choices.site[choice]
    compute = demands.compute[demand] / sites.compute[site]
    network = demands.network[demand] / sites.network[site]
    spare = sites.compute_left[site] / sites.compute[site]
    spare -= sites.network_left[site] / sites.network[site]
    share = site_room(state, demand, site)
    evened = abs(spare) - abs(spare - share * (compute - network))
    bonus = evened + usage(state, site) * (compute + network) / 2
    bonus *= work.usage_weight * abs(sites.score[site]) * (0.5 + random(state))
    return float(state.choices.score[choice] - bonus)


@inner_kernel
def open_best_site(state: State, work: Workspace, demand: int) -> int:
    """Open the demand's site that costs least for the load that it would take; or NONE."""
    choices, sites = state.choices, state.sites
    first, end = choices.start[demand], choices.start[demand + 1]
    ranked = 0
    for choice in range(first, end):
        site = choices.site[choice]
        drawn = random(state) * (end - first) < _SITES_RANKED * (8 if state.thorough else 1)
        if drawn and can_open(state, site):
            price, score, _ = prospect(state, site)
            if price > 0:
                cost = (
                    sites.score[site] - work.pop_bonus * abs(sites.score[site]) * sites.is_pop[site]
                )
                work.picks[ranked], work.pick_keys[ranked] = choice, (cost + score) / price
                ranked += 1
    for _ in range(ranked):
        best = 0
        for i in range(ranked):
            best = i if work.pick_keys[i] < work.pick_keys[best] else best
        if open_for(state, work.picks[best]):
            return int(choices.site[work.picks[best]])
        if not state.thorough:
            break
        work.pick_keys[best] = np.inf
    return NONE
