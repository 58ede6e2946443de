"""From what was found in overlapping parts, to a plan and a bound for the whole network."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from edgeon._bound.certificate import Certificate
from edgeon._bound.multipliers import Multipliers
from edgeon._engine.task import Duals
from edgeon._problem.arrays import Flags, Ints
from edgeon._problem.constraints import Constraints
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem
from edgeon._problem.region import Region
from edgeon._problem.routes import Routes


class Part(NamedTuple):
    region: Region
    is_own: Flags
    """By the region's nodes. Each node of the network is one part's own."""


def apart_from_seams(problem: Problem, plans: Sequence[tuple[Part, Plan]]) -> tuple[Plan, Ints]:
    """The parts' plans as far as they cannot clash, and the demands that this leaves out.

    Those are the demands of every site that serves across an edge, or is reached across one.
    """
    sites, routes, shares = [np.zeros(0, np.int64)], Routes.none(), [np.zeros(0)]
    is_left = np.ones(len(problem.demands.node), np.bool_)
    # A neighbour's demand may have no other way than to a site that its own part has filled.
    is_wanted = np.zeros(len(problem.nodes.delay), np.bool_)
    for (region, is_own), plan in plans:
        end, start = region.problem.sites.node[plan.routes.site], region.problem.demands.node
        is_wanted[region.nodes[end[is_own[start[plan.routes.demand]] & ~is_own[end]]]] = True
    for (region, is_own), plan in plans:
        part, flows = region.problem, plan.routes
        is_settled = is_own[part.demands.node]
        strays = np.bincount(flows.owner(), ~is_own[part.arcs.head[flows.arcs]], len(flows)) > 0
        strays |= is_wanted[region.nodes[part.sites.node[flows.site]]]
        on_seam = flows.site[strays | ~is_settled[flows.demand]]
        is_settled[flows.demand[np.isin(flows.site, on_seam)]] = False
        is_settled &= (plan.unserved(part) < 1e-7) | np.isfinite(part.demands.penalty)
        own = region._outward(plan.take(np.flatnonzero(is_settled[flows.demand])))
        sites.append(region.sites[plan.sites[is_own[part.sites.node[plan.sites]]]])
        routes, is_left[region.demands[is_settled]] = routes + own.routes, False
        shares.append(own.share)
    joined = Plan(sites=np.sort(np.concatenate(sites)), routes=routes, share=np.concatenate(shares))
    return joined, np.flatnonzero(is_left)


def certify(
    certificate: Certificate, found: Sequence[tuple[Part, Duals]], should_stop: Callable[[], bool]
) -> None:
    """Take each multiplier from the part that it lies in, and price the whole network at them."""
    problem, blend = certificate.problem, certificate.lagrangian.blend
    demand, dual = np.zeros(len(problem.demands.node)), np.zeros(len(problem.sites.node))
    is_whole, keys, prices = np.zeros(len(dual), np.bool_), [], []
    for (region, is_own), duals in found:
        own, here = is_own[region.problem.demands.node], is_own[region.problem.sites.node]
        demand[region.demands[own]] = duals.multipliers.demand[own]
        dual[region.sites[here]] = duals.dual[here]
        is_whole[region.sites[here]] = np.broadcast_to(duals.is_whole, len(here))[here]
        if duals.blend.shape[1] == blend.shape[1]:
            blend[region.sites[here]] = duals.blend[here]
        outer, node = _outer_keys(region, certificate.constraints, duals.multipliers.keys)
        is_kept = np.append(is_own, True)[node]
        keys.append(outer[is_kept])
        prices.append(duals.multipliers.row[is_kept])
    joined, at = np.unique(np.concatenate(keys), return_inverse=True)
    row = np.bincount(at, np.concatenate(prices)) / np.bincount(at)
    certificate.price(Multipliers(demand, joined, row), dual, 0.0, should_stop, None, is_whole)


def _outer_keys(region: Region, whole: Constraints, keys: Ints) -> tuple[Ints, Ints]:
    """The whole problem's keys for a region's; and the region's node that each lies at, or -1."""
    part, outer = region.problem, whole.problem
    first, sides = outer.capacities._first, (0, len(outer.limits.names))
    limits = (first[-1] + side + region._limits for side in sides)
    shared = np.concatenate([region._rows_in(outer), *limits])
    nodes = np.arange(len(region.nodes))
    lies_at = np.concatenate((part.sites.node, part.sites.node, part.arcs.tail, nodes, [-1]))
    failures = np.arange(part.protection.failures if part.protection else 0)
    links = np.searchsorted(outer.candidates.link, region.links[part.candidates.link])
    facilities = np.append(region.sites, len(outer.sites.node) + links)
    subjects = np.append(failures, whole.first_facility + facilities)
    demand, subject = whole.parts_of(keys)
    own, rest = demand >= 0, keys[demand < 0]
    return (
        np.append(shared[rest], whole.key_of(region.demands[demand[own]], subjects[subject[own]])),
        np.append(lies_at[np.minimum(rest, len(lies_at) - 1)], part.demands.node[demand[own]]),
    )
