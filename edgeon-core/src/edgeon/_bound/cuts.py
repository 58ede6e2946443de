"""Rounding cuts: limits that every plan obeys and that fractions of sites do not.

A group of nodes must hold the demands that delay confines to it, and whatever its outward links
cannot carry. That takes a whole number of sites.
"""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from scipy.sparse import csr_array, hstack, vstack
from scipy.sparse.csgraph import dijkstra

from edgeon._problem.arrays import Ragged, group
from edgeon._problem.folding.network import components
from edgeon._problem.problem import Flags, Floats, Ints, Limits, Problem
from edgeon._problem.tolerance import TOLERANCE, padded

_LEVELS = 14
_SIZES_TRIED = 3
# Links to build matter most along chains of masts, so those are followed this much further.
_CHAIN = 3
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
    for cluster in _clusterings(problem):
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


def _clusterings(problem: Problem) -> Iterator[Ints]:
    """Nodes joined by all links, by the quicker ones, and by the wider ones."""
    arcs, count = problem.arcs, len(problem.nodes.delay)
    yield problem.nodes.part
    if not problem.nodes.transit.any():
        return
    cluster = np.arange(count)
    yield cluster
    # Each cluster joins the neighbour that it is most tied to; at first only dead ends do.
    for is_early in [True] * (1 + _CHAIN * bool(len(problem.candidates))) + [False] * 6:
        cluster = _merged(problem, cluster, only_dead_ends=is_early)
        yield cluster
    for measure in arcs.delay[::2], -np.minimum(arcs.bandwidth[::2], 1e300):
        # Most links are short, and the few long ones separate the groups that matter.
        levels = 1 - np.geomspace(0.5, 0.004, _LEVELS)
        for edge in np.unique(np.quantile(measure, levels, method="lower")) if len(measure) else ():
            joined = np.flatnonzero(measure < edge) * 2
            yield components(count, arcs.tail[joined], arcs.head[joined])


def _merged(problem: Problem, cluster: Ints, only_dead_ends: bool) -> Ints:
    arcs, count = problem.arcs, cluster.max() + 1
    out = np.flatnonzero(cluster[arcs.tail] != cluster[arcs.head])
    out = out[np.lexsort((arcs.delay[out], -arcs.bandwidth[out], cluster[arcs.tail[out]]))]
    first = np.unique(cluster[arcs.tail[out]], return_index=True)[1]
    neighbours = np.unique(cluster[arcs.tail[out]] << 32 | cluster[arcs.head[out]])
    degree = np.unique(neighbours >> 32, return_counts=True)[1]
    best = out[first[degree == 1] if only_dead_ends else first]
    return components(count, cluster[arcs.tail[best]], cluster[arcs.head[best]])[cluster]


def _confined(problem: Problem, cluster: Ints) -> Flags:
    """The demands that cannot leave their cluster within their delay limit."""
    arcs, nodes, demands, count = problem.arcs, problem.nodes, problem.demands, len(cluster)
    start, order = group(
        np.where(cluster[arcs.tail] == cluster[arcs.head], arcs.head, count), count + 1
    )
    graph: Any = csr_array((arcs.delay[order], arcs.tail[order], start), (count + 1,) * 2)
    to_leave = dijkstra(graph, indices=[count])[0, demands.node] + nodes.delay[demands.node]
    return np.asarray(to_leave > demands.delay_limit * (1 + 1e-6) + 1e-6)


def _cuts(problem: Problem, cluster: Ints) -> Iterator[_Cut]:
    """With every candidate link built for free, and then with those that leave a group paid for."""
    arcs, count = problem.arcs, cluster.max() + 1
    confined, outward = _confined(problem, cluster), cluster[arcs.tail] != cluster[arcs.head]
    carried = np.where(outward, _carried(problem), 0.0) / _SHRINK
    no_links = np.zeros(0, np.int64)
    yield from _cuts_beyond(
        problem, cluster, confined, np.bincount(cluster[arcs.tail], carried, count), no_links
    )
    ways = np.column_stack((2 * problem.candidates.link, 2 * problem.candidates.link + 1)).ravel()
    if len(ways := ways[outward[ways]]):
        carried[ways] = 0.0
        yield from _cuts_beyond(
            problem, cluster, confined, np.bincount(cluster[arcs.tail], carried, count), ways
        )


def _cuts_beyond(
    problem: Problem, cluster: Ints, confined: Flags, exits: Floats, ways: Ints
) -> Iterator[_Cut]:
    """Each group can send out `exits`, and more over the candidate arcs `ways`."""
    arcs, demands, sites, count = problem.arcs, problem.demands, problem.sites, len(exits)
    home, copies = cluster[demands.node], demands.copies * np.isinf(demands.penalty)
    traffic = np.bincount(home, copies * demands.network * ~confined, count)
    resources = list(_resources(problem))
    loads, per_traffic = np.zeros((2, len(resources), count))
    for kind, (need, _) in enumerate(resources):
        ratio = np.minimum(need / np.maximum(demands.network, 1e-30 * need + 1e-300), 1e30)
        np.maximum.at(per_traffic[kind], home[~confined], ratio[~confined])
        with np.errstate(invalid="ignore"):
            escaping = (exits + 1e-6 * (kind > 0)) * per_traffic[kind]
        stays = np.fmax(np.bincount(home, copies * need * ~confined, count) - escaping, 0.0)
        loads[kind] = (np.bincount(home, copies * need * confined, count) + stays) * _SHRINK
    apart = np.zeros(count)
    np.maximum.at(apart, home, copies * confined)

    allowed = np.flatnonzero(sites.allowed)
    start, order = group(cluster[sites.node[allowed]], count)
    first_way, by_group = group(cluster[arcs.tail[ways]], count)
    # Where most of the load can leave, the relaxation opens more than the cut asks for anyway.
    binding = (traffic <= 0.8 * np.bincount(home, copies * demands.network, count)) | (
        exits < traffic
    )
    if len(ways):
        binding = (exits < traffic) & (np.diff(first_way) > 0)
    for i in np.flatnonzero(binding & (apart + loads.sum(axis=0) > 0)):
        members, own = (
            allowed[order[start[i] : start[i + 1]]],
            ways[by_group[first_way[i] : first_way[i + 1]]],
        )
        fixed, free = members[sites.required[members]], members[~sites.required[members]]
        if len(free) and apart[i] > len(fixed) and not len(ways):
            yield free, np.ones(len(free)), apart[i] - len(fixed)
        columns = np.append(
            free, len(sites.node) + np.searchsorted(problem.candidates.link, own // 2)
        )
        for kind, (_, capacity) in enumerate(resources):
            if len(columns) and (left := loads[kind, i] - capacity[fixed].sum()) > 1e-6:
                relief = (
                    np.minimum(_carried(problem)[own] / _SHRINK, 1e100) * per_traffic[kind, i]
                    if len(own)
                    else ()
                )
                sizes = np.minimum(np.append(capacity[free], relief), left)
                yield from _rounded(columns, sizes, left)


def _resources(problem: Problem) -> Iterator[tuple[Floats, Floats]]:
    """What each demand needs, and each site offers: traffic first."""
    demands, sites, loads = problem.demands, problem.sites, problem.loads
    yield demands.network, sites.network
    yield demands.compute, sites.compute
    for kind in np.unique(loads.kind[loads.owner >= 0]).tolist():
        own = loads.kind == kind
        offered = np.bincount(loads.owner[own], loads.upper[own], len(sites.node))
        yield loads.amounts[kind], offered.astype(np.float64)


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
