"""Which routes a model gets."""

from collections.abc import Iterator

import attrs
import numpy as np

from edgeon import Problem, Routes
from edgeon.exact import Tolerance

_Flags = np.typing.NDArray[np.bool_]
_MOST_SIMPLE_ROUTES = 4_000


def with_sites(problem: Problem, allowed: _Flags) -> Problem:
    return attrs.evolve(problem, sites=attrs.evolve(problem.sites, allowed=allowed))


def with_latest_delays(problem: Problem) -> Problem:
    """It admits every route that the verifier does, and so a few that no plan should risk."""
    return attrs.evolve(problem, demands=Tolerance(problem).problem.demands)


def usable(problem: Problem, routes: Routes) -> Routes:
    """Those that are allowed and end at an allowed site, once each."""
    is_usable = routes.are_allowed(problem) & problem.sites.allowed[routes.site]
    return routes.take(np.flatnonzero(is_usable)).distinct()


def can_congest(problem: Problem) -> bool:
    """If not, no route between two ends is of any use but the cheapest."""
    room, demands = problem.passage_room(), problem.demands
    # Whole demands that are next to nothing may share a link of no bandwidth.
    is_tiny = (demands.network > 0) & (demands.network < 2 * Tolerance.margin(0.0))
    is_used = (room > 0) | (is_tiny.any() and not problem.split)
    most = demands.network
    if problem.hours is not None:
        most = most * (1 + problem.hours.highest[problem.hours.profile])
    return bool((is_used & (room < demands.copies @ most)).any())


def has_rules_on_routes(problem: Problem) -> bool:
    """Whether a dearer route may be wanted to spare building a link, or to survive a failure."""
    protection = problem.protection
    is_protected = problem.standbys or (protection and (protection.level > 0).any())
    return bool(len(problem.candidates) or is_protected)


def every_route(problem: Problem) -> Routes | None:
    """All simple routes that obey the rules, or None if there are too many."""
    arcs, sites = problem.arcs, problem.sites
    if max(len(problem.demands.node), len(arcs.tail)) > _MOST_SIMPLE_ROUTES:
        return None
    leaving = [
        np.flatnonzero(arcs.tail == node).tolist() for node in range(len(problem.nodes.part))
    ]
    found: list[tuple[int, int, tuple[int, ...]]] = []
    walked = 0
    for demand in range(len(problem.demands.node)):
        for node, path in _simple_paths(problem, leaving, demand):
            found += (
                (demand, int(s), path) for s in np.flatnonzero(sites.allowed & (sites.node == node))
            )
            walked += 1
            if len(found) > _MOST_SIMPLE_ROUTES or walked > 5 * _MOST_SIMPLE_ROUTES:
                return None
    routes = Routes(
        demand=np.array([demand for demand, _, _ in found], np.int64),
        site=np.array([site for _, site, _ in found], np.int64),
        start=np.cumsum([0, *(len(path) for *_, path in found)]),
        arcs=np.array([arc for *_, path in found for arc in path], np.int64),
    )
    return routes.take(np.flatnonzero(np.isfinite(routes.score(problem))))


def _simple_paths(
    problem: Problem, leaving: list[list[int]], demand: int
) -> Iterator[tuple[int, tuple[int, ...]]]:
    arcs, nodes, demands = problem.arcs, problem.nodes, problem.demands
    home, banned = int(demands.node[demand]), set(demands.banned_links.row(demand)[0].tolist())
    stack: list[tuple[tuple[int, ...], tuple[int, ...], float]] = [((home,), (), nodes.delay[home])]
    while stack:
        visited, path, delay = stack.pop()
        if delay > demands.horizon[demand]:
            continue
        yield visited[-1], path
        for arc in leaving[visited[-1]] if not path or nodes.transit[visited[-1]] > 0 else ():
            if (head := int(arcs.head[arc])) not in visited and arc // 2 not in banned:
                stack.append(((*visited, head), (*path, arc), delay + arcs.delay[arc]))
