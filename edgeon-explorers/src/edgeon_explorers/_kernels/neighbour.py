"""One move to a neighbouring plan: damage it, and have the strategy repair it."""

from edgeon.kernels import (
    NONE,
    SLIVER,
    State,
    begin_move,
    choice_of,
    close_site,
    include,
    inner_kernel,
    judge,
    mend_limits,
    random,
    random_below,
    run_strategy,
    wake_claimants,
)
from edgeon_explorers._kernels.flow_moves import loosen, push, push_in, shake
from edgeon_explorers._kernels.link_moves import rewire
from edgeon_explorers._kernels.picks import (
    flow_of_demand,
    large_closed_site,
    near_choice,
    open_choice,
    open_neighbour,
)
from edgeon_explorers._kernels.site_moves import absorb, attract, force_open, replace
from edgeon_explorers._kernels.walk import Walk


@inner_kernel
def make_neighbour(state: State, walk: Walk) -> bool:
    """Make a good, a bad or a random neighbour. False if there was none worth repairing."""
    begin_move(state)
    kind, tidy = random(state), True
    if kind < walk.good_rate:
        site = _inherit_from_best(state, walk)
    elif kind < walk.good_rate + walk.bad_rate:
        site = _inherit(state, walk.bad_demand, walk.bad_site)
        walk.bad_demand = NONE
    elif kind > 1 - walk.mix.toggle_rate:
        site, tidy = _toggle_any(state), False
        # A black-box rule may reward a set of sites, none of which pays by itself.
        while state.judge_address and random(state) < 0.6:
            site = _toggle_any(state)
    else:
        site = _damage_at_random(state, walk)
    if site == NONE:
        return False
    if walk.has_optional or (state.short.count > 0 and random(state) < walk.mix.wake_rate):
        wake_claimants(state, site)
    mend_limits(state)
    run_strategy(state)
    # A black-box rule may want a site that serves nothing.
    if tidy and not (state.judge_address and random(state) < 0.5):
        _close_emptied(state)
    judge(state)
    return True


@inner_kernel
def _damage_at_random(state: State, walk: Walk) -> int:
    """Returns a site where the damage is, or NONE."""
    mix = walk.mix
    is_short = state.short.count > 0 and random(state) < mix.short_rate
    if is_short:
        demand = state.short.items[random_below(state, state.short.count)]
    else:
        demand = walk.focus[random_below(state, walk.focus_size)]
    include(state.pending, demand)
    has_choices = state.choices.start[demand] < state.choices.start[demand + 1]
    if state.candidates.count and has_choices and random(state) < mix.rewire_rate:
        site = _site_near(state, demand)
        if rewire(state, demand, site):
            return site if site != NONE else int(state.choices.site[near_choice(state, demand)])
    if random(state) < (mix.push_rate_if_short if is_short else mix.push_rate):
        site = push_in(state, demand)
        evicted = state.pending.items[state.pending.count - 1]
        if random(state) < mix.second_push_rate and state.demands.missing[evicted] > SLIVER:
            push_in(state, evicted)
        return site

    site = _site_near(state, demand)
    if site != NONE and random(state) < mix.shake_rate:
        shake(state, site, 1 + random_below(state, 3))
        return site
    near = NONE if site == NONE else open_neighbour(state, site)
    site = _change_sites(state, walk, demand, site)
    if site != NONE and near != NONE and random(state) < mix.shake_after_rate:
        shake(state, near, random_below(state, 2))
    return site


@inner_kernel
def _site_near(state: State, demand: int) -> int:
    if state.demands.missing[demand] <= SLIVER:
        return int(state.flows.site[flow_of_demand(state, demand)])
    choice = open_choice(state, demand, NONE)
    return NONE if choice == NONE else int(state.choices.site[choice])


@inner_kernel
def _change_sites(state: State, walk: Walk, demand: int, site: int) -> int:
    mix = walk.mix
    if random(state) < mix.absorb_rate:
        site = large_closed_site(state, demand)
        return site if site != NONE and absorb(state, site) else NONE
    lacking = state.demands.missing[demand] > SLIVER
    if lacking and len(state.limits.total) > 0 and random(state) < 0.5:
        # Under a ceiling, the site that must make way can be anywhere.
        site = _site_near(state, random_below(state, len(state.demands.node)))
    kind, count = random(state), 1
    if kind < mix.add_rate:
        count = 0
    elif kind > 1 - mix.merge_rate:
        count = 2 if random(state) < 0.75 else 3
    return replace(state, walk, site, count, demand)


@inner_kernel
def _toggle_any(state: State) -> int:
    """Open or close any site at all: rules can reward what no estimate foresees."""
    site = random_below(state, len(state.sites.node))
    if state.sites.is_open[site]:
        close_site(state, site)
        if random(state) < 0.5:
            return site
        site = random_below(state, len(state.sites.node))
    if force_open(state, site):
        attract(state, site, random(state))
    return site


@inner_kernel
def _inherit_from_best(state: State, walk: Walk) -> int:
    best = state.best
    if best.stale_demands.count == 0:
        return NONE
    demand = best.stale_demands.items[random_below(state, best.stale_demands.count)]
    flow = best.first_flow[demand]
    while flow != NONE and best.flows.next_of_demand[flow] != NONE and random(state) < 0.5:
        flow = best.flows.next_of_demand[flow]
    if flow == NONE or walk.tabu_until[best.flows.site[flow]] > walk.moves:
        return NONE
    return _inherit(state, demand, best.flows.site[flow])


@inner_kernel
def _inherit(state: State, demand: int, site: int) -> int:
    """Force a pairing that another plan had. If its site is closed, the demand's moves there."""
    choice = NONE if demand == NONE else choice_of(state, demand, site)
    if choice == NONE:
        return NONE
    left_site = loosen(state, demand)
    if not state.sites.is_open[site] and left_site != NONE:
        close_site(state, left_site)
    if not force_open(state, site):
        return NONE
    push(state, choice)
    return site


@inner_kernel
def _close_emptied(state: State) -> None:
    journal, sites = state.journal, state.sites
    for i in range(journal.count):
        site = journal.site[i]
        if sites.is_open[site] and sites.first_flow[site] == NONE and sites.score[site] > 0:
            close_site(state, site)
    mend_limits(state)
