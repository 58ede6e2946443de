"""Give whole demands to given sites: annealing, with a rising fine on what is overfull."""

import math

from edgeon._native.bundle import Bundle
from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.basics import random, random_below
from edgeon._placement.kernels.state import NONE, Dice
from edgeon._problem.problem import Flags, Floats, Ints


class Bins(Bundle):
    """An option is one copy of a client at one host. Loads are shares of the host's capacities."""

    dice: Dice
    start: Ints
    """By client."""
    client: Ints
    host: Ints
    cost: Floats
    compute: Floats
    network: Floats
    is_taken: Flags
    """By option."""
    claim_start: Ints
    claim: Ints
    compute_used: Floats
    network_used: Floats
    fine: Floats
    """By host."""


@kernel
def pack(bins: Bins, tried: Ints, moves: int, temperature: float) -> None:
    """Take one of the `tried` options in place of another, and perhaps push a second client on."""
    for _ in range(moves):
        enters = tried[random_below(bins.dice, len(tried))]
        if bins.is_taken[enters]:
            continue
        leaves = _option(bins, bins.client[enters], True, NONE)
        change = _flip(bins, leaves) + _flip(bins, enters)
        allowance, pushed = -temperature * math.log(1 - random(bins.dice)), NONE
        if change > allowance:
            first, end = (
                bins.claim_start[bins.host[enters]],
                bins.claim_start[bins.host[enters] + 1],
            )
            rival = bins.claim[first + random_below(bins.dice, end - first)]
            if bins.is_taken[rival] and rival != enters:
                pushed = _option(bins, bins.client[rival], False, bins.host[leaves])
            if pushed != NONE:
                change += _flip(bins, rival) + _flip(bins, pushed)
            if change > allowance:
                if pushed != NONE:
                    _flip(bins, pushed)
                    _flip(bins, rival)
                _flip(bins, enters)
                _flip(bins, leaves)


@inner_kernel
def _option(bins: Bins, client: int, is_taken: bool, preferred_host: int) -> int:
    picked, seen = NONE, 0
    for option in range(bins.start[client], bins.start[client + 1]):
        if bins.is_taken[option] == is_taken:
            seen += 1
            if bins.host[option] == preferred_host and random(bins.dice) < 0.7:
                return option
            if seen == 1 or random_below(bins.dice, seen) == 0:
                picked = option
    return picked


@inner_kernel
def _flip(bins: Bins, option: int) -> float:
    """Returns the change in cost and fines."""
    host, sign = bins.host[option], -1.0 if bins.is_taken[option] else 1.0
    before = max(bins.compute_used[host], bins.network_used[host], 1.0)
    bins.is_taken[option] = sign > 0
    bins.compute_used[host] += sign * bins.compute[option]
    bins.network_used[host] += sign * bins.network[option]
    after = max(bins.compute_used[host], bins.network_used[host], 1.0)
    return float(sign * bins.cost[option] + bins.fine[host] * (after - before))
