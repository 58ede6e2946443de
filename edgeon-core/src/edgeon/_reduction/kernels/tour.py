"""Anneal over sets of sites. Every move is judged at the best shares that it allows."""

import math

from edgeon._native.bundle import Bundle
from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.basics import random, random_below
from edgeon._placement.kernels.state import NONE, Dice
from edgeon._problem.problem import Flags, Floats, Ints
from edgeon._reduction.kernels.depots import Depots
from edgeon._reduction.kernels.refit import refit


class Tour(Bundle):
    dice: Dice
    focus: Ints
    """The clients that moves start from."""
    kinds: Floats
    """The running sum of the chances to close i // 3 sites and open i % 3."""
    far_rate: float
    """How often the site that closes may be anywhere, to make room under a limit."""
    resize_rate: float
    temperature: float
    cooling: float
    moves_left: int
    score: float
    best_score: float
    """Both since the tour began."""
    strayed_count: int
    strayed: Ints
    has_strayed: Flags
    best_site: Ints
    """The hosts that have changed since the best plan, and what they had then."""
    old_sites: Ints


@kernel
def walk(depots: Depots, tour: Tour, until: int) -> None:
    """Move until `depots.work` is `until`."""
    move, hosts = depots.move, depots.hosts
    while tour.moves_left > 0 and depots.work < until:
        tour.moves_left -= 1
        tour.temperature *= tour.cooling
        depots.work += 20
        if not _propose(depots, tour):
            continue
        for i in range(move.count):
            tour.old_sites[i] = hosts.site[move.host[i]]
        excess = depots.limits.excess
        if refit(depots, -tour.temperature * math.log(1 - random(tour.dice))):
            tour.score += move.change
            for i in range(move.count):
                host = move.host[i]
                if not tour.has_strayed[host]:
                    tour.has_strayed[host], tour.best_site[host] = True, tour.old_sites[i]
                    tour.strayed[tour.strayed_count] = host
                    tour.strayed_count += 1
            if tour.score <= tour.best_score or depots.limits.excess < excess - 1e-9:
                for i in range(tour.strayed_count):
                    tour.has_strayed[tour.strayed[i]] = False
                tour.best_score, tour.strayed_count = tour.score, 0


@inner_kernel
def _propose(depots: Depots, tour: Tour) -> bool:
    """Close up to three sites that are near one another, and open or resize up to two there."""
    move, hosts, pairs, dice = depots.move, depots.hosts, depots.pairs, tour.dice
    kind, draw = 0, random(dice)
    while tour.kinds[kind] <= draw:
        kind += 1
    move.count, client = 0, tour.focus[random_below(dice, len(tour.focus))]
    for step in range(kind // 3 + kind % 3):
        is_closing, site = step < kind // 3, NONE
        if step > 0 and move.count > 0:
            host = move.host[random_below(dice, move.count)]
            if hosts.member_count[host] > 0:
                member = hosts.claim_start[host] + random_below(dice, hosts.member_count[host])
                client = pairs.client[hosts.member[member]]
        if is_closing:
            host = _open_host(depots, dice, client)
            if host == NONE:
                continue
        else:
            if step > 0 and random(dice) < tour.far_rate:
                client = random_below(dice, len(depots.clients.load))
            host = NONE
            if move.count > 0 and random(dice) < tour.resize_rate:
                host = move.host[random_below(dice, move.count)]
            site = _appealing_site(depots, dice, client, host)
            if site == NONE:
                return False
            host = depots.offers.host[site]
        at = 0
        while at < move.count and move.host[at] != host:
            at += 1
        move.host[at], move.site[at] = host, site
        move.count = max(move.count, at + 1)
    return move.count > 0


@inner_kernel
def _open_host(depots: Depots, dice: Dice, client: int) -> int:
    """One that may close and that the move has not named yet, more likely a cheap one."""
    clients, pairs, move = depots.clients, depots.pairs, depots.move
    picked, least, first = NONE, math.inf, clients.start[client]
    for slot in range(first, first + clients.open_count[client]):
        pair = clients.open_pair[slot]
        host = pairs.host[pair]
        is_free = (
            host != depots.hosts.nowhere and not depots.offers.required[depots.hosts.site[host]]
        )
        for i in range(move.count):
            is_free &= move.host[i] != host
        rank = (pair - first + 1) * random(dice) * (1.0 if pairs.amount[pair] == 0 else 0.2)
        if is_free and rank < least:
            picked, least = host, rank
    return int(picked)


@inner_kernel
def _appealing_site(depots: Depots, dice: Dice, client: int, only_host: int) -> int:
    """A closed site at the given host, or else at one of the client's, more likely a near one."""
    hosts, first = depots.hosts, depots.clients.start[client]
    count = depots.clients.start[client + 1] - first - 1
    for _ in range(12 if count else 0):
        host = only_host
        if host == NONE:
            host = depots.pairs.host[first + int(count * random(dice) ** 2)]
        sizes = hosts.site_start[host + 1] - hosts.site_start[host]
        site = hosts.sites[hosts.site_start[host] + random_below(dice, sizes)]
        if site != hosts.site[host] and random(dice) < depots.offers.appeal[site]:
            return int(site)
    return NONE
