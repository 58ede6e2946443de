"""Where no plan is found: serve as much as can be served, and see whether that is all."""

from collections.abc import Iterator
from itertools import islice

import attrs
import numpy as np

from edgeon import NoPlanError, Plan, Problem, Search
from edgeon_milp._attempt import HOOK, Attempt
from edgeon_milp._pricing import solve_by_route

# In copies. Above the model's tolerance, and the solver's.
_PROVEN = 1e-5
_SHOWN = 6
_NO_STANDBYS = (
    "Every demand can be served, but then some shared backup has no standby with room for it. "
    "Offer more or larger sites or links, or raise the demands' delay limits."
)


def feasible_plan(attempt: Attempt, nearest: Plan | None) -> Plan | None:
    """A valid plan, however dear, or None. Raises NoPlanError if there provably is none."""
    search, problem = attempt.search, _shortfall_problem(attempt.problem)
    least = Attempt(search, attempt.solver, problem, attempt.nodes)
    solve_by_route(least, nearest)
    if least.plan is not None and least.score < 1e-7:
        if attempt.bound == np.inf and attempt.problem.standbys is not None:
            raise NoPlanError(
                f"No plan exists (proven over all routes).\n- {_NO_STANDBYS}", proven=True
            )
        return least.plan
    if least.bound > _PROVEN or attempt.bound == np.inf:
        reasons = "".join(f"\n- {reason}" for reason in _reasons(search, least))
        raise NoPlanError(f"No plan exists (proven over all routes).{reasons}", proven=True)
    return None


def _shortfall_problem(problem: Problem) -> Problem:
    """Its score is the number of copies that must be served and are not."""
    demands, free = problem.demands, np.zeros(len(problem.sites.node))
    vetoes = np.where(np.isinf(demands.site_rules.value), np.inf, 0.0)
    return attrs.evolve(
        problem,
        arcs=attrs.evolve(problem.arcs, score=0 * problem.arcs.score),
        sites=attrs.evolve(problem.sites, score=free, compute_credit=free, network_credit=free),
        candidates=attrs.evolve(problem.candidates, score=0 * problem.candidates.score),
        standbys=None,
        demands=attrs.evolve(
            demands,
            move_score=None,
            penalty=np.isinf(demands.penalty) * 1.0,
            site_rules=attrs.evolve(demands.site_rules, value=vetoes),
        ),
    )


def _reasons(search: Search, least: Attempt) -> Iterator[str]:
    scenario, problem, plan = search.scenario, search.problem, least.plan
    rules = [f"the constraints of the plugin {name!r}" for name in search.implementing(HOOK)]
    own_loads = [
        name for name, at in zip(problem.loads.names, problem.loads.owner, strict=True) if at < 0
    ]
    if plan is None:
        if least.bound == np.inf:
            limits = _few([*problem.limits.names, *own_loads, *rules])
            yield f"Even with nothing served, these cannot all hold: {limits}."
        return
    lack = plan.unserved(problem) * np.isinf(problem.demands.penalty)
    short = np.flatnonzero(lack > 1e-7)
    how = "The smallest shortfall" if least.is_settled else "The smallest shortfall found"
    names = [f"{scenario.demands[d].id!r} lacks {lack[d]:.4g}" for d in short]
    yield f"{how} is {least.score:.4g} copies: {_few(names)}."
    if causes := [
        *_full(search, plan, short),
        *_binding_limits(problem, plan),
        *_protection(search, short),
        *rules,
    ]:
        yield f"In the way: {_few(causes)}."
    yield "Raise one of these limits or the demands' delay limits, or give the demands a penalty."


def _full(search: Search, plan: Plan, short: np.typing.NDArray[np.int64]) -> Iterator[str]:
    """The sites, links and nodes on the short demands' routes that have no room for them."""
    scenario, problem = search.scenario, search.problem
    routes = search.placement.routes(short.tolist())
    demands, (compute, network, traffic) = problem.demands, plan.loads(problem)
    share = 1e-6 if problem.split else 1.0
    need = share * demands.compute[short].min(initial=0.0 if not len(short) else np.inf)
    load = share * demands.network[short].min(initial=0.0 if not len(short) else np.inf)
    use, room = routes.passage_use(problem), problem.passage_room()
    for passage in np.flatnonzero((use.sum(axis=0) > 0) & (traffic + load > room)).tolist():
        node = passage - len(problem.arcs.tail)
        row = (
            f"link {scenario.links[passage // 2].id!r}"
            if node < 0
            else f"node {scenario.nodes[node].id!r}"
        )
        yield f"{row} carries {traffic[passage]:.5g} of {room[passage]:g}"
    for site in np.intersect1d(routes.site, plan.sites).tolist():
        for resource, used, more in ("compute", compute, need), ("network", network, load):
            if used[site] + more > (capacity := getattr(problem.sites, resource)[site]):
                name = scenario.sites[site].id
                yield f"site {name!r} uses {used[site]:.5g} of {capacity:g} {resource}"


def _binding_limits(problem: Problem, plan: Plan) -> Iterator[str]:
    limits, loads, candidates = problem.limits, problem.loads, problem.candidates
    totals, used = plan.totals(problem)
    for limit, name in enumerate(limits.names):
        sites, weights = limits.terms.row(limit)
        more = weights[~np.isin(sites, plan.sites)].max(initial=0.0)
        if limit == candidates.budget:
            more = np.delete(candidates.outlay, plan.built(problem)).max(initial=more)
        if totals[limit] + more > limits.upper[limit]:
            yield f"{name} of {limits.upper[limit]:,.10g}"
    copy = 1e-6 if problem.split else loads.amounts.max(axis=1, initial=0.0)[loads.kind]
    for limit in np.flatnonzero((used > 0) & (used + copy > loads.upper)).tolist():
        yield f"{loads.names[limit]} is at {used[limit]:.5g} of {loads.upper[limit]:,.10g}"


def _protection(search: Search, short: np.typing.NDArray[np.int64]) -> Iterator[str]:
    protection = search.problem.protection
    for demand in short[protection.level[short] >= 0].tolist() if protection else ():
        row = search.scenario.demands[demand]
        yield f"the {row.protection} protection of {row.id!r}"


def _few(items: list[str]) -> str:
    more = f" and {len(items) - _SHOWN} more" if len(items) > _SHOWN else ""
    return ", ".join(islice(items, _SHOWN)) + more
