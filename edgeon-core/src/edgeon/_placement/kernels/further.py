"""Serve a demand beyond its listed routes, by searching the network as it stands."""

from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.basics import clear, random
from edgeon._placement.kernels.changes import choice_of, close_site, open_site, place, release
from edgeon._placement.kernels.ledger import note_change, shift
from edgeon._placement.kernels.room import (
    can_open,
    copy_score,
    least_traffic,
    route_room,
    site_room,
    usable,
)
from edgeon._placement.kernels.routing import (
    be_wary,
    next_label,
    remember_alternative,
    route_of,
    start_search,
)
from edgeon._placement.kernels.shield import exposure, tally
from edgeon._placement.kernels.state import NONE, SLIVER, State

_QUICK_LABELS = 150
_ROUNDS, _QUICK_ROUNDS = 20, 2


@kernel
def assign_further(state: State, demand: int, only_site: int, most: float, may_open: bool) -> float:
    """Serve up to `most` of a demand over any routes with room, at `only_site` unless NONE.

    Where its other copies block every route, they may get other routes. With `only_site` they
    stay at their sites.
    """
    placed, gained = 0.0, 1.0
    while gained > 0:
        state.shield.was_in_the_way = False
        placed += _fill(state, demand, only_site, most - placed, may_open)
        left = min(state.demands.missing[demand], most - placed)
        if left <= SLIVER or not state.shield.was_in_the_way:
            break
        gained = _untangle(state, demand, only_site, left, may_open)
        placed += gained
    return placed


@inner_kernel
def _untangle(state: State, demand: int, only_site: int, most: float, may_open: bool) -> float:
    """Lay all the demand's routes again, shunning what they had, until more of it is served."""
    shield, former, flows, demands = state.shield, state.shield.former, state.flows, state.demands
    former.count, flow, lacked, gained = 0, demands.first_flow[demand], demands.missing[demand], 0.0
    while flow != NONE:
        at = former.count
        if at == len(former.site):
            return 0.0
        former.site[at], former.route[at] = flows.site[flow], flows.route[flow]
        former.share[at], former.score[at] = flows.share[flow], flows.score[flow]
        former.count, flow = at + 1, flows.next_of_demand[flow]
    for attempt in range(_ROUNDS if state.thorough else _QUICK_ROUNDS):
        tally(state, demand, shield.toll_unit * 2.0**attempt)
        _withdraw(state, demand, may_open)
        for i in range(former.count if only_site != NONE or attempt % 2 == 0 else 0):
            _fill(state, demand, former.site[i], former.share[i], False)
        if only_site == NONE or demands.missing[demand] <= lacked + SLIVER:
            _fill(state, demand, only_site, demands.missing[demand] - lacked + most, may_open)
        if demands.missing[demand] < lacked - SLIVER:
            gained = lacked - demands.missing[demand]
            break
    if gained == 0:
        _withdraw(state, demand, may_open)
        for i in range(former.count):
            site, route, share = former.site[i], former.route[i], former.share[i]
            note_change(state, demand, site, route, share, former.score[i])
            shift(state, demand, site, route, share, former.score[i])
    for i in range(shield.tolled.count):
        shield.toll[shield.tolled.items[i]] = 0.0
    clear(shield.tolled)
    return float(gained)


@inner_kernel
def _withdraw(state: State, demand: int, may_close: bool) -> None:
    """Release the demand, and close the sites that an attempt opened for it."""
    former, broken = state.shield.former, state.limits.broken.count
    while state.demands.first_flow[demand] != NONE:
        flow = state.demands.first_flow[demand]
        site = state.flows.site[flow]
        release(state, flow, 1.0)
        is_spare = may_close and state.sites.first_flow[site] == NONE
        for i in range(former.count):
            is_spare &= former.site[i] != site
        if is_spare and close_site(state, site) and state.limits.broken.count > broken:
            open_site(state, site)


@inner_kernel
def _fill(state: State, demand: int, only_site: int, most: float, may_open: bool) -> float:
    placed = 0.0
    while min(state.demands.missing[demand], most - placed) > SLIVER:
        share = _assign_on_best_path(state, demand, only_site, most - placed, may_open)
        if share == 0:
            break
        placed += share
    return placed


@inner_kernel
def _assign_on_best_path(
    state: State, demand: int, only_site: int, most: float, may_open: bool
) -> float:
    sites, demands, labels, shield = state.sites, state.demands, state.labels, state.shield
    traffic = least_traffic(state, demand)
    start_search(state, demand, len(labels.node) if state.thorough else _QUICK_LABELS)
    be_wary(state, demand)
    while True:
        label = next_label(state, demand, traffic, 1)
        if label == NONE:
            return 0.0
        node = labels.node[label]
        for i in range(sites.at_node_start[node], sites.at_node_start[node + 1]):
            site = sites.at_node[i]
            available = sites.is_open[site] or (may_open and can_open(state, site))
            if not available or (only_site != NONE and site != only_site):
                continue
            share = usable(state, min(most, site_room(state, demand, site)), 0.0)
            if shield.tolled.count and only_site == NONE and _is_shunned(state, demand, site):
                continue
            score = copy_score(state, demand, site)
            route = route_of(state, label) if share > 0 and score < 1e300 else NONE
            if route == NONE:
                continue
            score += state.routes.score[route] * demands.traffic[demand]
            if not sites.is_open[site]:
                gain = (demands.price[demand] - score) * route_room(state, demand, route, share)
                if gain <= sites.score[site]:
                    continue
                open_site(state, site)
            share = place(state, demand, site, route, share, score)
            if share > 0:
                choice = choice_of(state, demand, site)
                if choice != NONE:
                    remember_alternative(state, state.choices.route[choice], route)
                return share


@inner_kernel
def _is_shunned(state: State, demand: int, site: int) -> bool:
    """A first copy now and then passes a site whose risks were in the way."""
    shield, demands = state.shield, state.demands
    is_first = demands.missing[demand] > 1 + SLIVER
    toll = exposure(shield, demand, shield.first_site + site)[1]
    return bool(is_first and toll > 0 and random(state) < 0.5)
