"""`en-g`, the paper's Algorithm 2: each demand tries its candidate sites in a random order."""

from edgeon.kernels import NONE, State, inner_kernel, random, sort_by
from edgeon_strategies._kernels.steps import (
    could_pay_for_a_site,
    has_room,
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
    if not state.thorough:
        for i in range(count):
            _use_open_sites(state, work, work.queue[i])
        if not could_pay_for_a_site(state, work, count):
            return
    for i in range(count):
        demand = work.queue[i]
        _use_open_sites(state, work, demand)
        while lacks(state, demand) and open_at_random(state, demand) != NONE:
            pass
        last_resort(state, demand)


@inner_kernel
def _use_open_sites(state: State, work: Workspace, demand: int) -> None:
    if not lacks(state, demand):
        return
    found = 0
    for choice in range(state.choices.start[demand], state.choices.start[demand + 1]):
        if has_room(state, choice):
            # A shuffle that favours the front: a fair one would send traffic across the country.
            work.picks[found], work.pick_keys[found] = choice, (found + 1) ** 2 * random(state)
            found += 1
    sort_by(work.picks, work.pick_keys, found)
    for i in range(found):
        if lacks(state, demand):
            pair(state, work, work.picks[i])
    try_other_routes(state, work, demand)
