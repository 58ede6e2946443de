"""The inner loop of annealing: lines 15 to 30 of the paper's Algorithm 4."""

import math

from edgeon.kernels import (
    NONE,
    State,
    energy,
    inner_kernel,
    keep_if_best,
    kernel,
    random,
    random_below,
    recount_debt,
    replay_move,
    stash_move,
    undo_move,
)
from edgeon_explorers._kernels.neighbour import make_neighbour
from edgeon_explorers._kernels.walk import Walk


@kernel
def anneal(state: State, walk: Walk, until: int) -> None:
    """Walk until `walk.moves` is `until`. The result does not depend on how calls divide the way.

    A neighbour that is no worse is taken at once. After `walk.neighbours` worse ones, the least
    bad of them faces the Metropolis test.
    """
    while walk.moves < until and not state.halted:
        walk.moves += 1
        before = energy(state)
        change = energy(state) - before if make_neighbour(state, walk) else math.inf
        if state.halted:
            return
        walk.tried += 1
        is_last = walk.tried >= walk.neighbours
        is_least_bad = change < walk.least_worsening
        if change <= 1e-12 * walk.unit or (
            is_last and is_least_bad and _passes(state, walk, change)
        ):
            _accept(state, walk)
        else:
            if is_least_bad and not is_last:
                walk.least_worsening = change
                stash_move(state)
            _remember_pairing(state, walk)
            undo_move(state)
            if is_last and not is_least_bad and _passes(state, walk, walk.least_worsening):
                replay_move(state)
                _accept(state, walk)
            elif is_last:
                walk.tried, walk.least_worsening = 0, math.inf
        if walk.moves % walk.price_period == 0:
            _raise_prices(state, walk)


@inner_kernel
def _passes(state: State, walk: Walk, worsening: float) -> bool:
    return worsening < -walk.temperature * math.log(1 - random(state))


@inner_kernel
def _accept(state: State, walk: Walk) -> None:
    journal = state.journal
    for i in range(journal.count):
        if journal.demand[i] == NONE:
            walk.tabu_until[journal.site[i]] = walk.moves + walk.tabu_moves
    walk.tried, walk.least_worsening = 0, math.inf
    keep_if_best(state)


@inner_kernel
def _remember_pairing(state: State, walk: Walk) -> None:
    journal = state.journal
    if walk.bad_rate > 0 and journal.count > 0:
        at = random_below(state, journal.count)
        if journal.share[at] > 0:
            walk.bad_demand, walk.bad_site = journal.demand[at], journal.site[at]


@inner_kernel
def _raise_prices(state: State, walk: Walk) -> None:
    """Faults that last get dearer, which drives them to other demands, and in the end away."""
    price, limits = state.demands.price, state.limits
    for i in range(state.short.count):
        demand = state.short.items[i]
        price[demand] = min(price[demand] * walk.price_growth, walk.most_price)
    if limits.broken.count > 0:
        limits.price = min(limits.price * walk.price_growth, walk.most_price)
    if state.violations > 0:
        state.violation_price = min(state.violation_price * walk.price_growth, walk.most_price)
    recount_debt(state)
