"""`tg-sg`: sites, fullest first, score the demands and take the best."""

from edgeon.kernels import NONE, State, inner_kernel, random, sort_by, usage
from edgeon_strategies._kernels.scores import open_best_site, pairing_score
from edgeon_strategies._kernels.steps import (
    collect_bids,
    could_pay_for_a_site,
    lacks,
    last_resort,
    pair,
    queue_hard_first,
    try_other_routes,
)
from edgeon_strategies._kernels.workspace import Workspace


def serve(state: State, work: Workspace) -> None:
    count = queue_hard_first(state, work)
    while True:
        wanted = collect_bids(state, work, count)
        if wanted == 0:
            break
        for i in range(wanted):
            work.pick_keys[i] = 0.2 * random(state) - usage(state, work.sites[i])
        sort_by(work.sites, work.pick_keys, wanted)
        for i in range(wanted):
            _take_best(state, work, _bidders(work, work.sites[i]))
    for i in range(count):
        try_other_routes(state, work, work.queue[i])
    if state.thorough or could_pay_for_a_site(state, work, count):
        for i in range(count):
            demand = work.queue[i]
            while lacks(state, demand):
                site = open_best_site(state, work, demand)
                if site == NONE:
                    break
                _take_best(state, work, _claimants(state, work, site))
            last_resort(state, demand)


@inner_kernel
def _bidders(work: Workspace, site: int) -> int:
    demand, work.first_bid[site], count = work.first_bid[site], NONE, 0
    while demand != NONE:
        work.picks[count] = work.cursor[demand] - 1
        demand, count = work.next_bid[demand], count + 1
    return count


@inner_kernel
def _claimants(state: State, work: Workspace, site: int) -> int:
    choices, count = state.choices, 0
    for i in range(choices.claim_start[site], choices.claim_start[site + 1]):
        if lacks(state, choices.demand[choices.claim[i]]):
            work.picks[count] = choices.claim[i]
            count += 1
    return count


@inner_kernel
def _take_best(state: State, work: Workspace, count: int) -> None:
    """Serve `work.picks` by score. Hard demands, and those still lacking more sites, gain."""
    demands, choices = state.demands, state.choices
    for i in range(count):
        choice = work.picks[i]
        demand = choices.demand[choice]
        urgency = demands.hardness[demand] + demands.missing[demand] / demands.copies[demand]
        bonus = 0.2 * urgency * work.usage_weight * abs(state.sites.score[choices.site[choice]])
        detour = pairing_score(state, work, choice) - choices.score[choices.start[demand]]
        work.pick_keys[i] = detour - bonus
    sort_by(work.picks, work.pick_keys, count)
    for i in range(count):
        pair(state, work, work.picks[i])
