"""Group changes into a move, have the strategy finish it, and keep or undo it."""

from edgeon._native.jit import inner_kernel, kernel
from edgeon._native.lowering import call_address
from edgeon._placement.kernels.basics import clear, include, random_below
from edgeon._placement.kernels.changes import close_site, open_site
from edgeon._placement.kernels.containers import Journal
from edgeon._placement.kernels.ledger import excess_at, note_change, shift, toggle
from edgeon._placement.kernels.state import NONE, SLIVER, State

_MENDING_TRIES = 30


@kernel
def begin_move(state: State) -> None:
    """Keep all that went before, and start recording."""
    state.in_move = 1
    state.journal.count = 0
    state.extra_before, state.violations_before = state.extra, state.violations
    state.candidates.favoured = state.candidates.barred = NONE
    clear(state.pending)


@kernel
def undo_move(state: State) -> None:
    """Take back every change since `begin_move`."""
    journal = state.journal
    while journal.count > 0:
        journal.count -= 1
        _apply(state, journal, journal.count, -1.0)
    state.extra, state.violations = state.extra_before, state.violations_before


@inner_kernel
def stash_move(state: State) -> None:
    """Remember this move, so that `replay_move` can make it again after an undo."""
    journal, stash = state.journal, state.stash
    stash.count = journal.count
    for i in range(journal.count):
        stash.demand[i], stash.site[i] = journal.demand[i], journal.site[i]
        stash.route[i], stash.share[i] = journal.route[i], journal.share[i]
        stash.score[i] = journal.score[i]


@inner_kernel
def replay_move(state: State) -> None:
    """Make the stashed move, from the same plan that it started from."""
    stash = state.stash
    begin_move(state)
    for i in range(stash.count):
        note_change(
            state, stash.demand[i], stash.site[i], stash.route[i], stash.share[i], stash.score[i]
        )
        _apply(state, stash, i, 1.0)
    judge(state)


@inner_kernel
def wake_claimants(state: State, site: int) -> None:
    """Put the unserved demands that list this site before the strategy."""
    choices = state.choices
    for i in range(choices.claim_start[site], choices.claim_start[site + 1]):
        demand = choices.demand[choices.claim[i]]
        if state.demands.missing[demand] > SLIVER:
            include(state.pending, demand)


@inner_kernel
def run_strategy(state: State) -> None:
    """Have the run's strategy serve the pending demands."""
    call_address(state.strategy_address, state, state.strategy_workspace)


@kernel
def judge(state: State) -> None:
    """Have the black-box rules, if any, price the plan. They see only complete ones."""
    if state.judge_address != 0 and state.short.count == 0 and state.limits.broken.count == 0:
        call_address(state.judge_address, state, 0)


@kernel
def energy(state: State) -> float:
    """The score plus the price of every fault: what a search should lower."""
    limits = state.limits
    faults = state.debt + limits.price * limits.excess + state.violation_price * state.violations
    return state.score + state.extra + faults


@kernel
def mend_limits(state: State) -> None:
    """Open or close random sites of the broken limits, wherever that brings them nearer."""
    limits, failures = state.limits, 0
    while limits.broken.count > 0 and failures < _MENDING_TRIES:
        limit = limits.broken.items[random_below(state, limits.broken.count)]
        first, end = limits.member_start[limit], limits.member_start[limit + 1]
        before = limits.excess
        if end > first:
            site = limits.member[first + random_below(state, end - first)]
            if _toggling_helps(state, site):
                if state.sites.is_open[site]:
                    close_site(state, site)
                elif open_site(state, site):
                    wake_claimants(state, site)
        failures += limits.excess >= before


@inner_kernel
def _toggling_helps(state: State, site: int) -> bool:
    limits, change = state.limits, 0.0
    sign = -1.0 if state.sites.is_open[site] else 1.0
    for i in range(limits.start[site], limits.start[site + 1]):
        limit = limits.limit[i]
        change += excess_at(limits, limit, limits.total[limit] + sign * limits.coefficient[i])
        change -= excess_at(limits, limit, limits.total[limit])
    return change < 0


@inner_kernel
def _apply(state: State, journal: Journal, at: int, sign: float) -> None:
    demand, site = journal.demand[at], journal.site[at]
    if demand == NONE:
        toggle(state, site)
    else:
        shift(state, demand, site, journal.route[at], sign * journal.share[at], journal.score[at])
