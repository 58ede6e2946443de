"""`tg-g`, the paper's Algorithm 3: sites, in a random order, fill themselves with demands."""

from edgeon.kernels import NONE, State, inner_kernel, random_below
from edgeon_strategies._kernels.steps import (
    collect_bids,
    could_pay_for_a_site,
    lacks,
    last_resort,
    open_at_random,
    pair,
    queue_hard_first,
    try_other_routes,
)
from edgeon_strategies._kernels.workspace import Workspace


def serve(state: State, work: Workspace) -> None:
    count = queue_hard_first(state, work)
    _fill_open_sites(state, work, count)
    for i in range(count):
        try_other_routes(state, work, work.queue[i])
    if not (state.thorough or could_pay_for_a_site(state, work, count)):
        return
    for i in range(count):
        demand = work.queue[i]
        while lacks(state, demand):
            site = open_at_random(state, demand)
            if site == NONE:
                break
            _fill(state, work, site)
        last_resort(state, demand)


@inner_kernel
def _fill_open_sites(state: State, work: Workspace, count: int) -> None:
    while True:
        wanted = collect_bids(state, work, count)
        if wanted == 0:
            break
        while wanted > 0:
            turn = random_below(state, wanted)
            site = work.sites[turn]
            wanted -= 1
            work.sites[turn] = work.sites[wanted]
            demand, work.first_bid[site] = work.first_bid[site], NONE
            while demand != NONE:
                pair(state, work, work.cursor[demand] - 1)
                demand = work.next_bid[demand]


@inner_kernel
def _fill(state: State, work: Workspace, site: int) -> None:
    choices = state.choices
    for i in range(choices.claim_start[site], choices.claim_start[site + 1]):
        if lacks(state, choices.demand[choices.claim[i]]):
            pair(state, work, choices.claim[i])
