"""Simple proofs that no plan exists, each with its figures and a remedy."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from edgeon._model.errors import NoPlanError
from edgeon._model.rows import Demand
from edgeon._model.scenario import Scenario
from edgeon._plugins.rules import Rules
from edgeon._problem.compile import compile_problem
from edgeon._problem.folding.columns import floats
from edgeon._problem.problem import Ints, Problem
from edgeon._problem.reach import Hosts, Reach
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._problem.tolerance import STRETCH, TOLERANCE, Tolerance, padded
from edgeon._solve.load_proofs import (
    dense_terms,
    exceeds,
    too_little_capacity,
    too_little_spare,
    too_much_load,
    upper_limits,
)
from edgeon._solve.needs import Needs, at

_ORDINALS = {1: "nearest", 2: "second nearest", 3: "third nearest"}
# The verifier's tolerance on a demand's copies may all fall on its standbys.
_STANDBY_SLACK = 4 * TOLERANCE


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
    needs = Needs(scenario, problem)
    if suspects := _suspects(needs, listed):
        hosts, copies = Hosts(problem), needs.copies
        has_vetoes = len(problem.loads.needs) > 0
        needed = copies - Tolerance(problem).shortfall if has_vetoes else copies / STRETCH
        for demand in suspects:
            if reason := _beyond_reach(needs, rules, hosts, demand, needed[demand]):
                found = True
                yield reason
    yield from _limits_out_of_range(problem)
    yield from too_much_load(needs, rules)
    if not found:
        totals = (
            too_little_capacity(needs),
            too_little_spare(needs),
            _standbys_out_of_reach(problem),
        )
        yield from islice(chain(*totals), 1)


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
    for limit, name in upper_limits(problem):
        use = dense_terms(problem, limit)
        least = sum(
            sum(sorted(use[sites].min() for sites in near)[: 1 + scenario.demands[demand].backups])
            for demand, near in apart.items()
        ) + sum(use[s] for s in np.flatnonzero(problem.sites.required) if s not in taken)
        if (use >= 0).all() and exceeds(least, limits.upper[limit]):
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


def _suspects(needs: Needs, listed: Ints) -> list[int]:
    """The demands that their listed sites might not hold, even if they had them to themselves."""
    demands, sites, arcs = needs.problem.demands, needs.problem.sites, needs.problem.arcs
    factor = floats(needs.peak_of[row.profile].load for row in needs.scenario.demands)
    compute, network = (needs.stated(name) * factor for name in ("compute", "network"))
    load = np.maximum(
        compute / sites.compute.min(initial=np.inf), network / sites.network.min(initial=np.inf)
    )
    exits = np.bincount(arcs.tail, arcs.bandwidth, len(needs.problem.nodes.delay))[demands.node]
    doubtful = (listed < needs.sites * np.maximum(load, 1.0)) | (exits < needs.copies * network)
    return list(np.flatnonzero(doubtful & (needs.copies > 0)).tolist())


def _too_few_sites(needs: Needs, rules: Rules, hosts: Hosts, demand: int) -> str:
    scenario, problem, count = needs.scenario, needs.problem, int(needs.sites[demand])
    row, near = scenario.demands[demand], list(islice(hosts.nearest_first(demand, np.inf), count))
    wanted = " and ".join(name for name, need in row.resources.items() if need)
    lack = (
        f"{_subject(row)} needs {count} site{'s' * (count > 1)}{f' with {wanted}' * bool(wanted)} "
        f"within {scenario.delay_limit(row):g} ms{', one of them as its standby' * row.has_standby}"
    )
    veto = _a_veto(scenario, problem, rules, demand)
    if len(near) < count:
        fewer = "lower its backups, " * bool(near)
        return (
            f"{lack}; it can reach {len(near) or 'none'} at any delay.{veto} "
            f"Add a site or a link, {fewer}or give it a penalty."
        )
    rank, delay = _ORDINALS.get(count, f"nearest but {count - 1}"), near[-1][1]
    return (
        f"{lack}; the {rank} is {delay:.6g} ms away.{veto} Raise its limit to "
        f"{np.ceil(delay * 1e3 - 1e-6) / 1e3:g} ms, add a nearer site, or give it a penalty."
    )


def _beyond_reach(
    needs: Needs, rules: Rules, hosts: Hosts, demand: int, needed: float
) -> str | None:
    """Too few sites, or too little room there or on its own links in its own busy hour."""
    scenario, problem, sites = needs.scenario, needs.problem, needs.problem.sites
    row, copies, node = scenario.demands[demand], needs.copies[demand], problem.demands.node[demand]
    factor, hour = needs.peak_of[row.profile]
    compute, network = factor * row.compute, factor * row.network
    near, held, whole, at_home = [], [], [], 0.0
    for here, _ in hosts.nearest_first(demand, problem.demands.delay_limit[demand]):
        load = np.maximum(compute / sites.compute[here], network / sites.network[here])
        near += here
        held.append(_share_held(problem, load.min()))
        if row.has_standby:
            ceilings = floats(scenario.ceiling(scenario.sites[site]) for site in here)
            whole.append(_share_held(problem, (load * ceilings).min()))
        at_home = held[-1] if sites.node[here[0]] == node else at_home
        if sum(held) >= copies and (not row.has_standby or sum(whole) - max(whole) >= 1):
            break
    if len(held) < needs.sites[demand]:
        return _too_few_sites(needs, rules, hosts, demand)
    need = (
        f"{_subject(row)} needs {copies:g} × ({compute:g} compute, {network:g} network){at(hour)}"
    )
    within = f"{len(held)} site{'s' * (len(held) > 1)} within {scenario.delay_limit(row):g} ms"
    unit = "copies" if problem.split else "whole copies"
    remedies = f"raise the delay limit, {'allow splitting, ' * (not problem.split)}"
    if sum(held) < needed:
        ceiling, remedy = needs.under_ceilings(near)
        return (
            f"{need}; the {within} can hold {sum(held):.4g} {unit}{ceiling}. Enlarge a site, "
            f"{remedy}{remedies}or give it a penalty."
        )
    if row.has_standby and (left := sum(whole) - max(whole)) < needed - _STANDBY_SLACK:
        return (
            f"{need}, and a standby. If the largest of the {within} fails, the rest can hold "
            f"{left:.4g} {unit}. Enlarge a site, {remedies}or give it a penalty."
        )
    exits, links = hosts.reach.bandwidth_from(int(node)), hosts.reach.links_at(int(node))
    if (needed - at_home) * network > exits + TOLERANCE * len(links):
        is_capped = any(scenario.ceiling(scenario.links[link]) < 1 for link, *_ in links)
        return (
            f"{_subject(row)} must send {(copies - at_home) * network:.6g} to other nodes"
            f"{at(hour)}; its links carry {exits:g} in all{' under their ceilings' * is_capped}. "
            f"Add bandwidth there, {'raise the ceiling, ' * is_capped}or give it a penalty."
        )
    return None


def _share_held(problem: Problem, load: float) -> float:
    """By a site that one copy would fill `load` times over."""
    return 1 / max(load, 1.0) if problem.split else float(load <= STRETCH)


def _subject(demand: Demand) -> str:
    return f"Demand {demand.id!r} at node {demand.node!r}"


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


def _limits_out_of_range(problem: Problem) -> Iterator[str]:
    limits, sites = problem.limits, problem.sites
    implied = problem.standbys.limits if problem.standbys else ()
    for limit, name in enumerate(limits.names):
        if limit in implied:
            continue
        members, use = limits.terms.row(limit)
        fixed = use[sites.required[members]].sum()
        free = use[(sites.allowed & ~sites.required)[members]]
        least, most = fixed + free[free < 0].sum(), fixed + free[free > 0].sum()
        lower, upper = limits.lower[limit], limits.upper[limit]
        if exceeds(least, upper):
            yield (
                f"The sites that must be open (existing, required, pinned or isolated) take "
                f"{name} to {least:,.10g}, over its {upper:,.10g}. Raise it to at least that."
            )
        if exceeds(-most, -lower):
            yield (
                f"With every allowed site open, {name} reaches {most:,.10g} of the {lower:,.10g} "
                "that it asks for. Lower it, or add sites."
            )


def _standbys_out_of_reach(problem: Problem) -> Iterator[str]:
    limits = problem.limits
    for limit in problem.standbys.limits if problem.standbys else ():
        members, use = limits.terms.row(limit)
        if exceeds(-use[problem.sites.allowed[members]].sum(), -limits.lower[limit]):
            yield (
                f"Even with every allowed site open, there is a lack of {limits.names[limit]}. "
                "Add or enlarge sites, or give demands a penalty."
            )
