"""`en-sg`: each demand scores its candidate sites and takes the best."""

from edgeon.kernels import NONE, State, inner_kernel, sort_by
from edgeon_strategies._kernels.scores import open_best_site, pairing_score
from edgeon_strategies._kernels.steps import (
    could_pay_for_a_site,
    has_room,
    lacks,
    last_resort,
    pair,
    queue_hard_first,
    try_other_routes,
)
from edgeon_strategies._kernels.workspace import Workspace


def serve(state: State, work: Workspace) -> None:
    count = queue_hard_first(state, work)
    # A repair first sees what the open sites can do: only the rest can pay for a new one.
    for i in range(0 if state.thorough else count):
        _use_best_open_sites(state, work, work.queue[i])
    if state.thorough or could_pay_for_a_site(state, work, count):
        for i in range(count):
            demand = work.queue[i]
            _use_best_open_sites(state, work, demand)
            while lacks(state, demand) and open_best_site(state, work, demand) != NONE:
                pass
            last_resort(state, demand)


@inner_kernel
def _use_best_open_sites(state: State, work: Workspace, demand: int) -> None:
    choices, ranked = state.choices, 0
    for choice in range(choices.start[demand], choices.start[demand + 1] * lacks(state, demand)):
        if has_room(state, choice):
            work.picks[ranked] = choice
            work.pick_keys[ranked] = pairing_score(state, work, choice)
            ranked += 1
    sort_by(work.picks, work.pick_keys, ranked)
    for rank in range(ranked):
        pair(state, work, work.picks[rank])
    try_other_routes(state, work, demand)
