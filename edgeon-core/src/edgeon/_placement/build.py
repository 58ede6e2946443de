"""Lay a Problem out as the arrays that kernels work on."""

from typing import Any

import numpy as np

from edgeon._placement.build_additions import candidate_arrays, load_arrays, shield_arrays
from edgeon._placement.kernels import state as arrays
from edgeon._placement.kernels.containers import Journal, RowSet
from edgeon._placement.kernels.room import LEAST_SHARE
from edgeon._placement.kernels.state import NONE, State
from edgeon._problem.arrays import group
from edgeon._problem.problem import Ints, Problem
from edgeon._problem.tolerance import SNUG, TOLERANCE, snug

_MOST_FLOWS_REROUTED = 16


def empty_state(problem: Problem, seed: int) -> State:
    """No site open, nothing served and no routes listed."""
    demand_count, site_count = len(problem.demands.node), len(problem.sites.node)
    # Pools are oversized: the system hands out only the pages that get used.
    pool = 100_000 + 32 * int(problem.demands.copies.sum()) + 4 * site_count
    filled, failures = fillable(problem), problem.protection.failures if problem.protection else 0
    state = State(
        sites=_sites(filled),
        demands=demand_arrays(problem),
        network=network_arrays(filled),
        routes=_routes(demand_count),
        labels=_labels(len(problem.nodes.delay), 10_000 + 4 * len(problem.arcs.tail)),
        choices=arrays.Choices(
            start=np.zeros(demand_count + 1), **_blank("demand site route score claim_start claim")
        ),
        flows=_flows(pool),
        limits=limit_arrays(problem),
        loads=load_arrays(filled),
        candidates=candidate_arrays(problem),
        shield=shield_arrays(problem, row_set(failures), _journal(_MOST_FLOWS_REROUTED)),
        journal=_journal(2 * pool),
        stash=_journal(2 * pool),
        best=arrays.Best(
            score=np.inf,
            faults=np.inf,
            is_open=np.zeros(site_count),
            first_flow=np.full(demand_count, NONE),
            flows=_flows(pool),
            stale_demands=row_set(demand_count),
            stale_sites=row_set(site_count),
        ),
        short=row_set(demand_count, np.flatnonzero(np.isinf(problem.demands.penalty))),
        pending=row_set(demand_count),
        split=problem.split,
        thorough=True,
        random_state=seed,
    )
    optional = state.demands.optional
    state.score = float((problem.demands.penalty * problem.demands.copies)[optional].sum())
    state.score += problem.constant
    return state


def fillable(problem: Problem) -> Problem:
    """Whole demands may overfill by a hair. Shares may not, as they would do so everywhere."""
    return problem if problem.split else snug(problem)


def row_set(size: int, members: Ints | None = None) -> RowSet:
    """A set that can hold the numbers below `size`."""
    rows = RowSet(items=np.zeros(size, np.int64), position=np.full(size, NONE))
    if members is not None:
        fill(rows, members)
    return rows


def fill(rows: RowSet, members: Ints) -> None:
    """Make `members` the set's only items."""
    rows.position[rows.items[: rows.count]] = NONE
    rows.count = len(members)
    rows.items[: len(members)] = members
    rows.position[members] = np.arange(len(members))


def _blank(names: str, size: int = 0, dtype: type = np.int64) -> dict[str, Any]:
    return {name: np.zeros(size, dtype) for name in names.split()}


def _sites(problem: Problem) -> arrays.Sites:
    sites, node_count = problem.sites, len(problem.nodes.delay)
    least_share = LEAST_SHARE if problem.split else 1 - 1e-9
    start, at_node = group(sites.node, node_count)
    return arrays.Sites(
        node=sites.node,
        compute=sites.compute,
        network=sites.network,
        score=sites.score,
        compute_credit=sites.compute_credit,
        network_credit=sites.network_credit,
        required=sites.required,
        allowed=sites.allowed.copy(),
        is_pop=problem.nodes.is_pop[sites.node],
        at_node_start=start,
        at_node=at_node,
        least_compute=least_share * problem.demands.compute.min(initial=np.inf) - 2e-8,
        least_network=least_share * problem.demands.network.min(initial=np.inf) - 2e-8,
        is_open=np.zeros(len(sites.node)),
        most_open=len(sites.node),
        has_room=np.zeros(len(sites.node)),
        open_at=np.full(node_count, NONE),
        compute_left=sites.compute.copy(),
        network_left=sites.network.copy(),
        first_flow=np.full(len(sites.node), NONE),
    )


def demand_arrays(problem: Problem) -> arrays.Demands:
    demands = problem.demands
    optional = np.isfinite(demands.penalty)
    return arrays.Demands(
        node=demands.node,
        compute=demands.compute,
        network=demands.network,
        traffic=demands.traffic,
        duty=np.ones(len(optional)) if demands.duty is None else demands.duty,
        copies=demands.copies,
        delay_limit=demands.horizon,
        optional=optional,
        hardness=np.zeros(len(optional)),
        rule_start=demands.site_rules.start,
        rule_site=demands.site_rules.index,
        rule_score=demands.site_rules.value,
        needs=problem.loads.needs,
        lacks=problem.loads.lacks,
        ban_start=demands.banned_links.start,
        ban_link=demands.banned_links.index,
        missing=demands.copies.copy(),
        price=np.where(optional, demands.penalty, 0.0),
        first_flow=np.full(len(optional), NONE),
    )


def network_arrays(problem: Problem) -> arrays.Network:
    nodes, arcs = problem.nodes, problem.arcs
    start, out = group(arcs.tail, len(nodes.delay))
    return arrays.Network(
        node_delay=nodes.delay,
        out_start=start,
        out_arc=out,
        tail=arcs.tail,
        head=arcs.head,
        delay=arcs.delay,
        score=arcs.score,
        weight=arcs.weight,
        bandwidth_left=arcs.bandwidth.copy(),
        transit_left=np.where(nodes.transit > 0, nodes.transit, -np.inf),
    )


def _routes(roots: int) -> arrays.RouteTree:
    ends = {name: np.full(roots, NONE) for name in ROUTE_COLUMNS if name != "score"}
    return arrays.RouteTree(count=roots, score=np.zeros(roots), **ends)


ROUTE_COLUMNS = "parent", "arc", "child", "sibling", "alternative", "score"


def _labels(node_count: int, size: int) -> arrays.Labels:
    return arrays.Labels(
        **_blank("parent arc node route heap", size),
        **_blank("delay weight", size, np.float64),
        **_blank("seen_in settled least_delay last_route lightest", node_count),
    )


def _flows(size: int) -> arrays.Flows:
    return arrays.Flows(
        free=NONE,
        **_blank("demand site route next_of_demand next_of_site previous_of_site", size),
        **_blank("share score", size, np.float64),
    )


def _journal(size: int) -> Journal:
    return Journal(**_blank("demand site route", size), **_blank("share score", size, np.float64))


def limit_arrays(problem: Problem) -> arrays.Limits:
    limits, terms = problem.limits, problem.limits.terms
    count, sizes = len(limits.names), np.diff(terms.start)
    owner = terms.owner()
    start, by_site = group(terms.index, len(problem.sites.node))
    unit = np.where(sizes, np.bincount(owner, abs(terms.value), count) / np.maximum(sizes, 1), 1.0)
    lower = limits.lower - SNUG * TOLERANCE * abs(limits.lower)
    upper = limits.upper + SNUG * TOLERANCE * abs(limits.upper)
    off = np.maximum(np.maximum(lower, -upper), 0.0)
    return arrays.Limits(
        start=start,
        limit=owner[by_site],
        coefficient=terms.value[by_site],
        member_start=terms.start,
        member=terms.index,
        lower=lower,
        upper=upper,
        is_ceiling=np.bincount(owner, terms.value < 0, count) == 0,
        unit=unit,
        total=np.zeros(count),
        broken=row_set(count, np.flatnonzero(off > 0)),
        excess=float((off / unit).sum()),
    )
