"""Keep and restore the best plan, at the cost of what has changed since."""

from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.basics import clear
from edgeon._placement.kernels.ledger import free_flow, new_flow, shift, toggle
from edgeon._placement.kernels.state import NONE, State


@inner_kernel
def faults(state: State) -> float:
    """How far the plan is from valid; 0 if it is."""
    shortfall = max(state.shortfall, 1e-9) if state.short.count > 0 else 0.0
    excess = max(state.limits.excess, 1e-9) if state.limits.broken.count > 0 else 0.0
    # Black-box rules have not seen an incomplete plan, so it ranks below all that they have.
    incomplete = 1e6 if state.judge_address != 0 and shortfall + excess > 0 else 0.0
    return shortfall + excess + incomplete + state.violations


@kernel
def keep_if_best(state: State) -> bool:
    """Keep the plan if it has fewer faults than the best, or as few and a lower score."""
    best, fault, score = state.best, faults(state), state.score + state.extra
    better = score < best.score - 1e-11 * abs(score)
    if fault > best.faults or (fault == best.faults and not better):
        return False
    best.score, best.faults = score, fault
    best.extra, best.violations = state.extra, state.violations
    best.version += 1
    flows, kept = state.flows, best.flows
    for i in range(best.stale_demands.count):
        demand = best.stale_demands.items[i]
        while best.first_flow[demand] != NONE:
            flow = best.first_flow[demand]
            best.first_flow[demand] = kept.next_of_demand[flow]
            free_flow(kept, flow)
    for i in range(best.stale_demands.count):
        demand = best.stale_demands.items[i]
        flow = state.demands.first_flow[demand]
        while flow != NONE:
            site, route = flows.site[flow], flows.route[flow]
            copy = new_flow(kept, demand, site, route, flows.share[flow], flows.score[flow])
            kept.next_of_demand[copy] = best.first_flow[demand]
            best.first_flow[demand] = copy
            flow = flows.next_of_demand[flow]
    for i in range(best.stale_sites.count):
        site = best.stale_sites.items[i]
        best.is_open[site] = state.sites.is_open[site]
    clear(best.stale_demands)
    clear(best.stale_sites)
    return True


@kernel
def restore_best(state: State) -> None:
    """Go back to the plan that `keep_if_best` last kept. This ends any move."""
    best, flows, kept = state.best, state.flows, state.best.flows
    state.in_move = state.journal.count = 0
    state.candidates.favoured = state.candidates.barred = NONE
    for i in range(best.stale_demands.count):
        demand = best.stale_demands.items[i]
        while state.demands.first_flow[demand] != NONE:
            flow = state.demands.first_flow[demand]
            site, route = flows.site[flow], flows.route[flow]
            shift(state, demand, site, route, -flows.share[flow], flows.score[flow])
    for should_be_open in (False, True):
        for i in range(best.stale_sites.count):
            site = best.stale_sites.items[i]
            if best.is_open[site] == should_be_open != state.sites.is_open[site]:
                toggle(state, site)
    for i in range(best.stale_demands.count):
        demand = best.stale_demands.items[i]
        state.demands.missing[demand] = state.demands.copies[demand]
        flow = best.first_flow[demand]
        while flow != NONE:
            site, route = kept.site[flow], kept.route[flow]
            shift(state, demand, site, route, kept.share[flow], kept.score[flow])
            flow = kept.next_of_demand[flow]
    clear(best.stale_demands)
    clear(best.stale_sites)
    state.extra, state.violations = best.extra, best.violations
    state.score = best.score - best.extra  # Sheds the rounding errors of many moves.
    recount_debt(state)


@kernel
def recount_debt(state: State) -> None:
    """Call after changing prices."""
    demands = state.demands
    state.debt = state.shortfall = 0.0
    for i in range(state.short.count):
        demand = state.short.items[i]
        state.shortfall += demands.missing[demand]
        state.debt += demands.missing[demand] * demands.price[demand]
