"""Fill a state's lists of choices: for each demand, the sites in its sight and their routes."""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._placement.build import ROUTE_COLUMNS, empty_state
from edgeon._placement.kernels.listing import (
    index_claims,
    list_alternatives,
    list_choices,
)
from edgeon._placement.kernels.state import NONE, State
from edgeon._placement.route_tree import listed_routes, load_routes, reserve
from edgeon._problem.additions import Candidates
from edgeon._problem.arrays import group
from edgeon._problem.plan import Routes
from edgeon._problem.problem import Problem
from edgeon._problem.routing_parameters import RoutingParameters

_CHOICE_COLUMNS = "demand", "site", "route", "score"
_HOSTS_PER_COPY_SERVED = 8
_MOST_CHOICES = 4_000_000
# Room in the tree for the routes that a search finds later.
_MOST_SPARE_STEPS, _SPARE_STEPS_PER_NODE = 2_000_000, 10_000
# Python gets a turn, to see Ctrl-C, after about this many choices.
_CHOICES_PER_CALL = 200_000


def list_routes(
    state: State, problem: Problem, routing: RoutingParameters, tick: Callable[[float], None]
) -> None:
    count = len(problem.demands.node)
    hosts = max(routing.nearest, min(_hosts_wanted(problem), _MOST_CHOICES // max(count, 1)))
    hosts = min(hosts, len(problem.sites.node))
    can_fill = np.isfinite(problem.arcs.bandwidth).any() or (
        np.isfinite(state.network.transit_left).any()
    )
    per_node = routing.alternatives if can_fill or len(problem.candidates) else 1
    _list(state, hosts, per_node, tick)
    _index(state)
    if len(problem.candidates):
        add_choices(state, problem, _routes_once_built(problem, hosts, tick))


def _list(state: State, hosts: int, per_node: int, tick: Callable[[float], None]) -> None:
    choices, routes, count = state.choices, state.routes, len(state.demands.node)
    order = np.zeros(max(len(state.sites.node), count), np.int64)
    keys = np.zeros(len(order))
    done = 0
    while done < count:
        end = min(count, done + 1 + _CHOICES_PER_CALL // max(hosts, 1))
        reserve(choices, _CHOICE_COLUMNS, choices.start[done], len(order) + count * hosts // 4)
        reserve(routes, ROUTE_COLUMNS, routes.count, len(state.labels.node) + count * hosts // 2)
        done = list_choices(state, done, end, hosts, per_node, order, keys)
        tick(done / count)
    spare = min(_MOST_SPARE_STEPS, _SPARE_STEPS_PER_NODE * len(state.network.transit_left))
    reserve(routes, ROUTE_COLUMNS, routes.count, spare + 100 * count)
    for name in _CHOICE_COLUMNS:
        setattr(choices, name, getattr(choices, name)[: choices.start[-1]])


def _routes_once_built(problem: Problem, hosts: int, tick: Callable[[float], None]) -> Routes:
    """Lists avoid building wherever they can, so these are the best routes that do build."""
    finished = attrs.evolve(problem, candidates=Candidates())
    _list(state := empty_state(finished, 0), hosts, 1, tick)
    tree, choices = state.routes, state.choices
    arc, parent = tree.arc[: tree.count], tree.parent[: tree.count]
    builds = np.isin(arc // 2, problem.candidates.link)
    rows = np.flatnonzero(~builds & (parent != NONE))
    while (inherits := builds[parent[rows]]).any():
        builds[rows[inherits]], rows = True, rows[~inherits]
    return listed_routes(state, np.flatnonzero(builds[choices.route]))


def add_choices(state: State, problem: Problem, routes: Routes) -> bool:
    """List the first of these routes for each pair that has none. Returns whether any did not."""
    routes = routes.take(np.flatnonzero(routes.are_allowed(problem)))
    has_grown = _add_pairs(state, problem, routes)
    # Here the cheapest route is often not the one that is wanted.
    if needs_others := len(problem.candidates) or problem.protection:
        _add_alternatives(state, routes)
    if has_grown or needs_others:
        _index(state)
    return has_grown


def _add_pairs(state: State, problem: Problem, routes: Routes) -> bool:
    choices, count = state.choices, len(problem.sites.node)
    pairs, first = np.unique(routes.demand * count + routes.site, return_index=True)
    listed = choices.demand.astype(np.int64) * count + choices.site
    routes = routes.take(first[~np.isin(pairs, listed)])
    if not len(routes):
        return False
    reserve(state.routes, ROUTE_COLUMNS, state.routes.count, len(routes.arcs))
    ends, score = load_routes(state, routes, np.zeros(len(routes))), routes.score(problem)
    new = np.lexsort((score, routes.demand))
    new = new[np.isfinite(score[new]) & problem.sites.allowed[routes.site[new]]]
    # Complex numbers sort by their real part first: here by demand, and then by score.
    at = np.searchsorted(choices.demand + 1j * choices.score, routes.demand[new] + 1j * score[new])
    for name, column in zip(
        _CHOICE_COLUMNS, (routes.demand, routes.site, ends, score), strict=True
    ):
        setattr(choices, name, np.insert(getattr(choices, name), at, column[new]))
    choices.start = np.searchsorted(choices.demand, np.arange(len(choices.start)))
    return True


def _add_alternatives(state: State, routes: Routes) -> None:
    choices = state.choices
    listed, wanted = (
        choices.demand.astype(np.int64) << 32 | choices.site,
        routes.demand << 32 | routes.site,
    )
    known, order = np.flatnonzero(np.isin(wanted, listed)), np.argsort(listed)
    choice = order[np.searchsorted(listed[order], wanted[known])]
    reserve(state.routes, ROUTE_COLUMNS, state.routes.count, len(routes.arcs) + 100_000)
    ends = load_routes(state, routes.take(known), np.zeros(len(known)))
    list_alternatives(state, choices.route[choice].astype(np.int64), ends)


def _index(state: State) -> None:
    choices, site_count = state.choices, len(state.sites.node)
    order = np.zeros(max(site_count, len(state.demands.node)), np.int64)
    keys = np.zeros(len(order))
    claims = np.bincount(choices.site, minlength=site_count)
    choices.claim_start = np.concatenate(([0], np.cumsum(claims)))
    choices.claim = np.zeros(len(choices.site), np.int32)
    index_claims(state, choices.claim_start.copy(), order, keys)
    if state.candidates.count:
        _index_candidates(state)


def _index_candidates(state: State) -> None:
    candidates, tree, roots = state.candidates, state.routes, len(state.demands.node)
    candidate = candidates.of_link[tree.arc[roots : tree.count] // 2]
    root, candidate = roots + np.flatnonzero(candidate != NONE), candidate[candidate != NONE]
    while len(below := np.flatnonzero(root >= roots)):
        root[below] = tree.parent[root[below]]
    demand, candidates.option = np.divmod(np.unique(root << 32 | candidate), 2**32)
    candidates.option_start = group(demand, roots)[0]
    candidates.claim_start, by_candidate = group(candidates.option, candidates.count)
    candidates.claim = demand[by_candidate]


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
