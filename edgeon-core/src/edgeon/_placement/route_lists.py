"""Fill a state's lists of choices, and read its routes back out."""

from collections.abc import Callable
from typing import Any

import numpy as np

from edgeon._native.bundle import Bundle
from edgeon._placement.build import ROUTE_COLUMNS
from edgeon._placement.kernels.listing import index_claims, list_choices
from edgeon._placement.kernels.state import NONE, State
from edgeon._problem.plan import Routes
from edgeon._problem.problem import Ints, Problem
from edgeon._problem.routing_parameters import RoutingParameters

_Numbers = np.typing.NDArray[np.signedinteger[Any]]

_CHOICE_COLUMNS = "demand", "site", "route", "score"
_HOSTS_PER_COPY_SERVED = 8
_MOST_CHOICES = 4_000_000
# Python gets a turn, to see Ctrl-C, after about this many choices.
_CHOICES_PER_CALL = 200_000


def list_routes(
    state: State, problem: Problem, routing: RoutingParameters, tick: Callable[[float], None]
) -> None:
    choices, routes, count = state.choices, state.routes, len(problem.demands.node)
    hosts = max(routing.nearest, min(_hosts_wanted(problem), _MOST_CHOICES // max(count, 1)))
    hosts = min(hosts, len(problem.sites.node))
    can_fill = np.isfinite(problem.arcs.bandwidth).any() or (
        np.isfinite(state.network.transit_left).any()
    )
    per_node = routing.alternatives if can_fill else 1
    order = np.zeros(max(len(problem.sites.node), count), np.int64)
    keys = np.zeros(len(order))
    done = 0
    while done < count:
        end = min(count, done + 1 + _CHOICES_PER_CALL // max(hosts, 1))
        _reserve(choices, _CHOICE_COLUMNS, choices.start[done], len(order) + count * hosts // 4)
        _reserve(routes, ROUTE_COLUMNS, routes.count, len(state.labels.node) + count * hosts // 2)
        done = list_choices(state, done, end, hosts, per_node, order, keys)
        tick(done / count)
    _reserve(routes, ROUTE_COLUMNS, routes.count, 2_000_000 + 100 * count)
    for name in _CHOICE_COLUMNS:
        setattr(choices, name, getattr(choices, name)[: choices.start[-1]])
    claims = np.bincount(choices.site, minlength=len(problem.sites.node))
    choices.claim_start = np.concatenate(([0], np.cumsum(claims)))
    choices.claim = np.zeros(len(choices.site), np.int32)
    index_claims(state, choices.claim_start.copy(), order, keys)


def _hosts_wanted(problem: Problem) -> int:
    """Lists must reach past the next few open sites, which lie far apart when sites are large."""
    demands, sites = problem.demands, problem.sites
    if not len(demands.node) or not sites.allowed.any():
        return 0
    load = max(
        demands.compute.mean() / np.median(sites.compute[sites.allowed]),
        demands.network.mean() / np.median(sites.network[sites.allowed]),
        1e-9,
    )
    return int(_HOSTS_PER_COPY_SERVED / load)


def _reserve(table: Bundle, columns: tuple[str, ...], used: int, more: int) -> None:
    for name in columns:
        if len(old := getattr(table, name)) < used + more:
            grown = np.zeros(2 * used + more, old.dtype)
            grown[:used] = old[:used]
            setattr(table, name, grown)


def spell_out(state: State, demand: _Numbers, site: _Numbers, route: _Numbers) -> Routes:
    """Routes of the tree as lists of arcs."""
    tree, roots = state.routes, len(state.demands.node)
    steps, hops = [], np.zeros(len(route), np.int64)
    rows = np.arange(len(route))
    while len(rows := rows[route >= roots]):
        route = route[route >= roots]
        steps.append((rows, tree.arc[route]))
        hops[rows] += 1
        route = tree.parent[route]
    start = np.concatenate(([0], np.cumsum(hops)))
    arcs = np.zeros(start[-1], np.int64)
    for from_end, (rows, arc) in enumerate(steps, start=1):
        arcs[start[rows + 1] - from_end] = arc
    return Routes(
        demand=demand.astype(np.int64), site=site.astype(np.int64), start=start, arcs=arcs
    )


def listed_routes(state: State, chosen: Ints) -> Routes:
    """The routes of the given choices, alternatives included."""
    choices = state.choices
    rows, routes = [chosen], [choices.route[chosen]]
    while (more := (following := state.routes.alternative[routes[-1]]) != NONE).any():
        rows.append(rows[-1][more])
        routes.append(following[more])
    order = np.argsort(every := np.concatenate(rows), kind="stable")
    every = every[order]
    return spell_out(
        state, choices.demand[every], choices.site[every], np.concatenate(routes)[order]
    )
