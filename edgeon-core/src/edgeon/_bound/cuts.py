"""Rounding cuts: limits that every plan obeys and that fractions of sites do not.

A group of nodes must hold the demands that delay confines to it, and whatever its outward links
cannot carry. That takes a whole number of sites.
"""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from edgeon._bound.clusters import clusterings, confined_to
from edgeon._problem.arrays import Ragged, group
from edgeon._problem.capacity import NETWORK
from edgeon._problem.problem import Flags, Floats, Ints, Limits, Problem
from edgeon._problem.tolerance import TOLERANCE, padded

_SIZES_TRIED = 3
# Loads are taken this much smaller, since plans may overfill by the model's tolerance.
_SHRINK = 1 - 3e-6

_Cut = tuple[Ints, Floats, float]
"""Σ coefficient × open ≥ the number, over the sites and, numbered after them, candidate links."""


def strengthened(problem: Problem) -> Problem:
    """The problem to take bounds over: `with_cuts`, and `padded` by the verifier's tolerance.

    A plan that fills it to the brim may not be valid, so plans are made on `with_cuts`.
    """
    return padded(with_cuts(problem))


def with_cuts(problem: Problem) -> Problem:
    """The same plans with the same scores, and a tighter relaxation."""
    problem = _with_usable_capacities(problem)
    tolerant = padded(problem)
    strongest: dict[bytes, _Cut] = {}
    for cluster in clusterings(problem):
        for cut in _cuts(tolerant, cluster):
            key = cut[0].tobytes() + cut[1].round(9).tobytes()
            if key not in strongest or cut[2] > strongest[key][2]:
                strongest[key] = cut
    cuts, limits, count = list(strongest.values()), problem.limits, len(problem.sites.node)
    rows = Ragged(
        start=np.cumsum([0, *(len(cut[0]) for cut in cuts)]),
        index=np.concatenate([limits.terms.index[:0], *(cut[0] for cut in cuts)]),
        value=np.concatenate([limits.terms.value[:0], *(cut[1] for cut in cuts)]),
    ).matrix(count + len(problem.candidates))
    terms = Ragged.of(vstack((limits.terms.matrix(count), rows[:, :count])))
    candidates = problem.candidates
    if len(candidates):
        shape = len(candidates), len(limits.names)
        earlier = candidates.in_cuts.matrix(shape[1]) if candidates.in_cuts else csr_array(shape)
        in_cuts = Ragged.of(hstack((earlier, rows[:, count:].T)))
        candidates = attrs.evolve(candidates, in_cuts=in_cuts)
    limits = Limits(
        names=(*limits.names, *(f"rounding cut {i}" for i in range(len(cuts)))),
        terms=terms,
        lower=np.append(limits.lower, [cut[2] for cut in cuts]),
        upper=np.append(limits.upper, np.full(len(cuts), np.inf)),
    )
    return attrs.evolve(problem, limits=limits, candidates=candidates)


def _with_usable_capacities(problem: Problem) -> Problem:
    """A site can take no more traffic than its own node has and its links bring."""
    if problem.hours is not None:
        return problem
    tolerant, demands, sites = padded(problem), problem.demands, problem.sites
    arcs, nodes, count = tolerant.arcs, tolerant.nodes, len(problem.nodes.delay)
    own = np.bincount(demands.node, demands.network, count)
    brought = np.minimum(_carried(tolerant), own[arcs.tail] + nodes.transit[arcs.tail])
    most = own + np.bincount(arcs.head, np.where(arcs.head != arcs.tail, brought, 0.0), count)
    usable = np.clip(most[sites.node], 1e-3 * sites.network, sites.network)
    return attrs.evolve(problem, sites=attrs.evolve(sites, network=usable))


def _carried(problem: Problem) -> Floats:
    """The most that the verifier lets each arc of a padded problem carry, even a dead one."""
    return np.maximum(problem.arcs.bandwidth, TOLERANCE)


def _cuts(problem: Problem, cluster: Ints) -> Iterator[_Cut]:
    """With every candidate link built for free, and then with those that leave a group paid for."""
    arcs, links, confined = problem.arcs, problem.candidates.link, confined_to(problem, cluster)
    outward = cluster[arcs.tail] != cluster[arcs.head]
    carried = np.where(outward, _carried(problem), 0.0) / _SHRINK
    yield from _cuts_beyond(problem, cluster, confined, carried, links[:0])
    ways = np.column_stack((2 * links, 2 * links + 1)).ravel()
    if len(ways := ways[outward[ways]]):
        yield from _cuts_beyond(problem, cluster, confined, carried, ways)


def _cuts_beyond(
    problem: Problem, cluster: Ints, confined: Flags, carried: Floats, ways: Ints
) -> Iterator[_Cut]:
    """`carried` is what each arc can take out of its group; the arcs `ways` only if built."""
    arcs, demands, sites, count = problem.arcs, problem.demands, problem.sites, cluster.max() + 1
    home, copies = cluster[demands.node], demands.copies * np.isinf(demands.penalty)
    exits = np.bincount(np.delete(cluster[arcs.tail], ways), np.delete(carried, ways), count)
    needs, capacities = zip(*_resources(problem), strict=True)
    loads, per_traffic = _held(problem, needs, home, confined, exits.astype(np.float64))
    apart = np.zeros(count)
    np.maximum.at(apart, home, copies * confined)

    allowed = np.flatnonzero(sites.allowed)
    start, order = group(cluster[sites.node[allowed]], count)
    first_way, by_group = group(cluster[arcs.tail[ways]], count)
    totals = np.bincount(home, copies * demands.network, count)
    free_to_go = np.bincount(home, copies * demands.network * ~confined, count)
    # Where most of the load can leave, the relaxation opens more than the cut asks for anyway.
    binding = (free_to_go <= 0.8 * totals) | (exits < free_to_go)
    if len(ways):
        binding = (exits < free_to_go) & (np.diff(first_way) > 0)
    for i in np.flatnonzero(binding & (apart + loads.sum(axis=0) > 0)):
        members = allowed[order[start[i] : start[i + 1]]]
        fixed, free = members[sites.required[members]], members[~sites.required[members]]
        if len(free) and apart[i] > len(fixed) and not len(ways):
            yield free, np.ones(len(free)), apart[i] - len(fixed)
        own = ways[by_group[first_way[i] : first_way[i + 1]]]
        links = len(sites.node) + np.searchsorted(problem.candidates.link, own // 2)
        for kind, capacity in enumerate(capacities):
            if len(free) + len(own) and (left := loads[kind, i] - capacity[fixed].sum()) > 1e-6:
                relief = np.minimum(carried[own], 1e100) * per_traffic[kind, i]
                sizes = np.minimum(np.append(capacity[free], relief), left)
                yield from _rounded(np.append(free, links), sizes, left)


def _held(
    problem: Problem, needs: Sequence[Floats], home: Ints, confined: Flags, exits: Floats
) -> tuple[Floats, Floats]:
    """By resource and group: what cannot leave, and the most that a unit of traffic takes along."""
    demands, count = problem.demands, len(exits)
    copies = demands.copies * np.isinf(demands.penalty)
    loads, per_traffic = np.zeros((2, len(needs), count))
    for kind, need in enumerate(needs):
        ratio = need / np.maximum(demands.network, 1e-30 * need + 1e-300)
        np.maximum.at(per_traffic[kind], home[~confined], ratio[~confined])
        with np.errstate(invalid="ignore"):
            # Even with no exit, a demand without traffic can leave.
            escaping = (exits + 1e-6 * (kind > 0)) * per_traffic[kind]
        stays = np.fmax(np.bincount(home, copies * need * ~confined, count) - escaping, 0.0)
        held, surge = copies * need * confined, np.zeros(count)
        if (hours := problem.hours) is not None:
            at = home[confined], hours.profile[confined]
            surge = hours.surge(csr_array((held[confined], at), (count, len(hours.swing))))[0]
        # What lacks the bandwidth to leave is known only for the network's busy hour.
        loads[kind] = (np.bincount(home, held, count) + np.maximum(stays, surge)) * _SHRINK
    return loads, per_traffic


def _resources(problem: Problem) -> Iterator[tuple[Floats, Floats]]:
    """What each demand needs, and each site offers: traffic first."""
    amounts, room = problem.capacities.amounts, problem.capacities._room_at_sites()
    for kind in NETWORK, *np.delete(np.arange(len(amounts)), NETWORK):
        if np.isfinite(room[problem.sites.allowed, kind]).all():
            yield amounts[kind], room[:, kind]


def _rounded(sites: Ints, capacity: Floats, load: float) -> Iterator[_Cut]:
    """Mixed-integer rounding of Σ capacity × open ≥ load, in units of each usual size."""
    sizes, counts = np.unique(capacity, return_counts=True)
    for unit in {sizes[-1], *sizes[np.argsort(-counts)[:_SIZES_TRIED]]}:
        if load > 1e5 * unit:
            continue
        needed = np.ceil(load / unit - 1e-9)
        part = load / unit - (needed - 1)
        whole, rest = np.divmod(capacity / unit, 1)
        yield sites, whole + np.minimum(rest / part, 1.0), float(needed)
