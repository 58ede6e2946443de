"""Simple proofs that no plan exists, each with its figures and a remedy."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from edgeon._model.errors import NoPlanError
from edgeon._model.scenario import Scenario
from edgeon._plugins.rules import Rules
from edgeon._problem.compile import compile_problem
from edgeon._problem.problem import Floats, Ints, Problem
from edgeon._problem.reach import Hosts, Reach
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._problem.tolerance import STRETCH, TOLERANCE, Tolerance, margin, padded
from edgeon._solve.load_proofs import too_much_load

_ORDINALS = {1: "nearest", 2: "second nearest", 3: "third nearest"}


def obstacles(scenario: Scenario, rules: Rules) -> list[str]:
    """What stands in the way of any plan, as far as can be told without a search."""
    try:
        problem = compile_problem(scenario, rules, RoutingParameters())
    except NoPlanError as error:
        return [str(error)]
    return list(quick_proofs(scenario, problem, rules, np.zeros_like(problem.demands.node)))


def quick_proofs(scenario: Scenario, problem: Problem, rules: Rules, listed: Ints) -> Iterator[str]:
    """Checks cheap enough for every run. `listed` counts each demand's hosts known to be near."""
    problem, found = padded(problem), False
    suspects = _suspects(problem, listed)
    hosts = Hosts(problem) if suspects else None
    copies = problem.demands.copies
    needed = copies - Tolerance(problem).shortfall if len(problem.loads.needs) else copies / STRETCH
    for demand in suspects:
        assert hosts is not None
        if reason := _beyond_reach(scenario, problem, rules, hosts, demand, needed[demand]):
            found = True
            yield reason
    yield from _limits_out_of_range(problem)
    yield from too_much_load(scenario, problem)
    if not found:
        yield from _too_little_capacity(scenario, problem)


def too_spread_out(scenario: Scenario, problem: Problem, short: list[int]) -> Iterator[str]:
    """Demands with no site in common each need their own, which a ceiling may not allow."""
    problem = padded(problem)
    hosts, demands, limits = Hosts(problem), problem.demands, problem.limits
    others = np.flatnonzero(np.isinf(demands.penalty))
    others = others[np.argsort(demands.delay_limit[others], kind="stable")]
    apart: dict[int, list[list[int]]] = {}
    taken: set[int] = set()
    for demand in list(dict.fromkeys(short + others.tolist()))[:2000]:
        near = []
        for sites, _ in hosts.nearest_first(demand, demands.delay_limit[demand]):
            if sites[0] in taken or not taken.isdisjoint(sites):
                break
            near.append(sites)
        else:
            apart[demand] = near
            taken.update(site for sites in near for site in sites)
    for limit, name in enumerate(limits.names):
        use = _dense_terms(problem, limit)
        least = sum(
            sum(sorted(use[sites].min() for sites in near)[: int(demands.copies[demand])])
            for demand, near in apart.items()
        ) + sum(use[s] for s in np.flatnonzero(problem.sites.required) if s not in taken)
        if (use >= 0).all() and _exceeds(least, limits.upper[limit]):
            names = ", ".join(repr(scenario.demands[d].id) for d in islice(apart, 6))
            takes = (
                f"takes {name} of at least {least:,.10g}, and it is {limits.upper[limit]:,.10g}. "
                "Raise it"
            )
            if len(apart) == 1:
                yield f"Serving demand {names} in full {takes}, or give the demand a penalty."
            else:
                yield (
                    f"Demands {names}{' and others' * (len(apart) > 6)} have no site in common "
                    f"within their delay limits. Serving them {takes}, or raise the delay limits."
                )


def _exceeds(amount: float, limit: float) -> bool:
    return bool(np.isfinite(limit) and amount > limit + margin(limit))


def _suspects(problem: Problem, listed: Ints) -> list[int]:
    """The demands that their listed sites might not hold, even if they had them to themselves."""
    demands, sites = problem.demands, problem.sites
    load = np.maximum(
        demands.compute / sites.compute.min(initial=np.inf),
        demands.network / sites.network.min(initial=np.inf),
    )
    arcs, node_count = problem.arcs, len(problem.nodes.delay)
    exits = np.bincount(arcs.tail, arcs.bandwidth, node_count)[demands.node]
    doubtful = listed < demands.copies * np.maximum(load, 1.0)
    doubtful |= exits < demands.copies * demands.network
    return list(np.flatnonzero(doubtful & np.isinf(demands.penalty)).tolist())


def _beyond_reach(
    scenario: Scenario, problem: Problem, rules: Rules, hosts: Hosts, demand: int, needed: float
) -> str | None:
    row, demands, sites = scenario.demands[demand], problem.demands, problem.sites
    copies, limit = 1 + row.backups, scenario.delay_limit(row)
    exits = hosts.reach.bandwidth_from(int(demands.node[demand]))
    count, at_home, elsewhere = 0, 0.0, 0.0
    for here, _ in hosts.nearest_first(demand, demands.delay_limit[demand]):
        load = np.maximum(row.compute / sites.compute[here], row.network / sites.network[here])
        share = 1 / max(load.min(), 1.0) if problem.split else float(load.min() <= STRETCH)
        count += 1
        if sites.node[here[0]] == demands.node[demand]:
            at_home = share
        else:
            elsewhere += share
        if at_home + elsewhere >= copies:
            break
    subject = f"Demand {row.id!r} at node {row.node!r}"
    if count < copies:
        wanted = " and ".join(name for name, need in row.resources.items() if need)
        offering = f" with {wanted}" * bool(wanted)
        needs = f"{subject} needs {copies} site{'s' * (copies > 1)}{offering} within {limit:g} ms"
        near = list(islice(hosts.nearest_first(demand, np.inf), copies))
        veto = _a_veto(scenario, problem, rules, demand)
        if len(near) < copies:
            fewer = "lower its backups, " * bool(near)
            return (
                f"{needs}; it can reach {len(near) or 'none'} at any delay.{veto} "
                f"Add a site or a link, {fewer}or give it a penalty."
            )
        rank, delay = _ORDINALS.get(copies, f"nearest but {copies - 1}"), near[-1][1]
        return (
            f"{needs}; the {rank} is {delay:.6g} ms away.{veto} Raise its limit to "
            f"{np.ceil(delay * 1e3 - 1e-6) / 1e3:g} ms, add a nearer site, or give it a penalty."
        )
    if at_home + elsewhere < needed:
        whole = "" if problem.split else " whole"
        return (
            f"{subject} needs {copies} × ({row.compute:g} compute, {row.network:g} network); the "
            f"{count} site{'s' * (count > 1)} within {limit:g} ms can hold "
            f"{at_home + elsewhere:.4g}{whole} copies. Enlarge a site, raise the delay limit, "
            f"{'' if problem.split else 'allow splitting, '}or give it a penalty."
        )
    on_dead_links = TOLERANCE * len(hosts.reach.links_at(int(demands.node[demand])))
    if (needed - at_home) * row.network > exits + on_dead_links:
        return (
            f"{subject} must send {(copies - at_home) * row.network:.6g} to other nodes; its links "
            f"carry {exits:g} in all. Add bandwidth there, or give it a penalty."
        )
    return None


def _a_veto(scenario: Scenario, problem: Problem, rules: Rules, demand: int) -> str:
    """The reason for which a rule keeps the demand from a site in range, if one does."""
    if not rules.active:
        return ""
    row, reach = scenario.demands[demand], Reach(problem.nodes, problem.arcs)
    home, limit = problem.demands.node[demand], problem.demands.delay_limit[demand]
    for node, _ in islice(reach.nearest_first(home, limit), 50):
        for site in (scenario.sites[i] for i in np.flatnonzero(problem.sites.node == node)):
            if why := rules.site_veto(scenario, site) or rules.assignment_veto(scenario, row, site):
                return f" Site {site.id!r} is ruled out ({why})."
    for link in (scenario.links[i] for i in problem.demands.banned_links.row(demand)[0][:1]):
        return f" Link {link.id!r} is ruled out ({rules.link_veto(scenario, row, link)})."
    return ""


def _dense_terms(problem: Problem, limit: int) -> Floats:
    return np.bincount(*problem.limits.terms.row(limit), len(problem.sites.node)).astype(np.float64)


def _limits_out_of_range(problem: Problem) -> Iterator[str]:
    limits, sites = problem.limits, problem.sites
    for limit, name in enumerate(limits.names):
        members, use = limits.terms.row(limit)
        fixed = use[sites.required[members]].sum()
        free = use[(sites.allowed & ~sites.required)[members]]
        least, most = fixed + free[free < 0].sum(), fixed + free[free > 0].sum()
        lower, upper = limits.lower[limit], limits.upper[limit]
        if _exceeds(least, upper):
            yield (
                f"The sites that must be open (existing, required, pinned or isolated) take "
                f"{name} to {least:,.10g}, over its {upper:,.10g}. Raise it to at least that."
            )
        if _exceeds(-most, -lower):
            yield (
                f"With every allowed site open, {name} reaches {most:,.10g} of the {lower:,.10g} "
                "that it asks for. Lower it, or add sites."
            )


def _too_little_capacity(scenario: Scenario, problem: Problem) -> Iterator[str]:
    demands, sites, part = problem.demands, problem.sites, problem.nodes.part
    copies = demands.copies * np.isinf(demands.penalty)
    for resource in "compute", "network":
        need, capacity = (
            copies * getattr(demands, resource),
            getattr(sites, resource) * sites.allowed,
        )
        largest = np.zeros(len(part))
        np.maximum.at(largest, sites.node, capacity)
        needed = np.bincount(part[demands.node], need, part.max() + 1)
        offered = np.bincount(part, largest)
        for i in np.flatnonzero(needed > offered * STRETCH):
            example = scenario.demands[np.flatnonzero((part[demands.node] == i) & (need > 0))[0]]
            yield (
                f"Demand {example.id!r} and those connected to it need {needed[i]:,.10g} "
                f"{resource}, backups included; their sites offer {offered[i]:,.10g}. "
                "Add or enlarge sites, or give demands a penalty."
            )
            return
    needs = {name: (copies * getattr(demands, name)).sum() for name in ("compute", "network")}
    for limit, name in enumerate(problem.limits.names):
        use, upper = _dense_terms(problem, limit)[sites.allowed], problem.limits.upper[limit]
        if (use < 0).any() or not len(use):
            continue
        least, resource = max(
            (_least_use(need / STRETCH, getattr(sites, resource)[sites.allowed], use), resource)
            for resource, need in needs.items()
        )
        if _exceeds(least, upper):
            yield (
                f"The demands need {needs[resource]:,.10g} {resource}, backups included, which "
                f"takes {name} of at least {least:,.10g}; it is {upper:,.10g}. Raise it, "
                "enlarge the sites, or give demands a penalty."
            )
            return


def _least_use(need: float, capacity: Floats, use: Floats) -> float:
    """What sites that hold `need` take of a limit, at best: by value for money, or by count."""
    order = np.argsort(use / capacity)
    built, spent = (np.concatenate(([0], np.cumsum(c[order]))) for c in (capacity, use))
    fewest = np.searchsorted(np.concatenate(([0], np.cumsum(np.sort(capacity)[::-1]))), need)
    least = max(np.interp(need, built, spent), np.sort(use)[:fewest].sum())
    return float(np.ceil(least - 1e-9) if (use == use.round()).all() else least)
