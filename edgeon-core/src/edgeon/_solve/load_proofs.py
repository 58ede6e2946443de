"""Simple proofs that the demands' total load allows no plan."""

from collections.abc import Iterator

import numpy as np

from edgeon._plugins.rules import Rules
from edgeon._problem.folding.columns import floats
from edgeon._problem.folding.limits import needed_resources
from edgeon._problem.problem import Floats, Problem
from edgeon._problem.tolerance import STRETCH, margin
from edgeon._solve.needs import Needs, at


def too_much_load(needs: Needs, rules: Rules) -> Iterator[str]:
    """Of the further resources, and under the rules' limits on load."""
    scenario, sites = needs.scenario, needs.problem.sites
    if not sites.allowed.any():
        return
    for name in needed_resources(scenario):
        need = needs.peak(needs.copies * _further(needs, name))
        offers = floats(s.resources.get(name, 0.0) * scenario.ceiling(s) for s in scenario.sites)
        if need.load > _by_node(needs.problem, _accepted(offers)).sum():
            ceilings, remedy = needs.under_ceilings(np.flatnonzero(sites.allowed * offers))
            yield (
                f"The demands need {need.load:,.10g} {name}{at(need.hour)}, backups included; the "
                f"sites offer {_by_node(needs.problem, offers).sum():,.6g}{ceilings}. "
                f"Add or enlarge sites, {remedy}or give demands a penalty."
            )
    if not (limits := rules.load_limits(scenario)):
        return
    allowed, required = (
        {scenario.sites[site].id for site in np.flatnonzero(chosen).tolist()}
        for chosen in (sites.allowed, sites.required)
    )
    for limit in limits:
        weight = min(limit.sites.get(site, 0.0) for site in allowed)
        amounts = weight * floats(map(limit.amount, scenario.demands)) if weight else 0.0
        load, hour = needs.peak(needs.copies * amounts)
        least = load + sum(n for site, n in limit.when_open.items() if site in required)
        if least > _accepted(limit.at_most):
            yield (
                f"The sites that must be open and the demands that must be served take "
                f"{limit.name} to at least {least:,.10g}{at(hour)}, over its {limit.at_most:,.5g}. "
                "Raise it, or give demands a penalty."
            )


def too_little_capacity(needs: Needs) -> Iterator[str]:
    """In a connected part of the network, or under a limit on the open sites."""
    problem, sites = needs.problem, needs.problem.sites
    part, amounts = problem.nodes.part, {}
    for resource in "compute", "network":
        amounts[resource] = own = needs.copies * needs.stated(resource)
        offered = np.bincount(part, _by_node(problem, getattr(sites, resource)))
        for i, need in needs.peaks(own, part[problem.demands.node]).items():
            if need.load > offered[i] * STRETCH:
                there = np.flatnonzero(sites.allowed & (part[sites.node] == i))
                ceilings, remedy = needs.under_ceilings(there)
                yield (
                    f"Demand {_first_in(needs, i, own)!r} and those connected to it need "
                    f"{need.load:,.10g} {resource}{at(need.hour)}, backups included; their sites "
                    f"offer {offered[i]:,.10g}{ceilings}. Add or enlarge sites, {remedy}or give "
                    "demands a penalty."
                )
                return
    totals = {resource: needs.peak(own) for resource, own in amounts.items()}
    for limit, name in upper_limits(problem):
        use, upper = dense_terms(problem, limit)[sites.allowed], problem.limits.upper[limit]
        if (use < 0).any() or not len(use):
            continue
        least, resource = max(
            (
                _least_use(need.load / STRETCH, getattr(sites, resource)[sites.allowed], use),
                resource,
            )
            for resource, need in totals.items()
        )
        if exceeds(least, upper):
            need = totals[resource]
            ceilings, remedy = needs.under_ceilings(np.flatnonzero(sites.allowed))
            yield (
                f"The demands need {need.load:,.10g} {resource}{at(need.hour)}, backups included, "
                f"which{ceilings} takes {name} of at least {least:,.10g}; it is {upper:,.10g}. "
                f"Raise it, enlarge the sites, {remedy}or give demands a penalty."
            )
            return


def too_little_spare(needs: Needs) -> Iterator[str]:
    """N+1: whichever site fails, the others hold all that has a standby."""
    scenario, problem, part = needs.scenario, needs.problem, needs.problem.nodes.part
    if not (guarded := needs.copies * needs.has_standby).any():
        return
    resources = [
        (name, needs.stated(name), floats(getattr(s, f"{name}_capacity") for s in scenario.sites))
        for name in ("compute", "network")
    ] + [
        (name, _further(needs, name), floats(s.resources.get(name, 0.0) for s in scenario.sites))
        for name in needed_resources(scenario)
    ]
    most = scenario.settings.max_sites
    for name, amounts, sizes in resources:
        by_node, accepted = _by_node(problem, sizes), _by_node(problem, _accepted(sizes))
        for i, need in needs.peaks(guarded * amounts, part[problem.demands.node]).items():
            offered, limit = (-np.sort(-n[part == i])[1:most].sum() for n in (by_node, accepted))
            if need.load > limit:
                is_capped = most is not None and most < int(np.count_nonzero(by_node[part == i]))
                yield (
                    f"Demand {_first_in(needs, i, guarded * amounts)!r} and the others with a "
                    f"shared backup that are connected to it need {need.load:,.10g} "
                    f"{name}{at(need.hour)}. If the largest site fails, the rest offer "
                    f"{offered + 0:,.10g}{f' with max_sites of {most}' * is_capped}, so there is "
                    f"no N+1 capacity. Add or enlarge sites, {'raise max_sites, ' * is_capped}or "
                    "give demands a penalty."
                )
                return


def exceeds(amount: float, limit: float) -> bool:
    return bool(np.isfinite(limit) and amount > limit + margin(limit))


def upper_limits(problem: Problem) -> Iterator[tuple[int, str]]:
    limits = problem.limits
    return ((at, limits.names[at]) for at in np.flatnonzero(np.isfinite(limits.upper)).tolist())


def dense_terms(problem: Problem, limit: int) -> Floats:
    return np.bincount(*problem.limits.terms.row(limit), len(problem.sites.node)).astype(np.float64)


def _accepted(limit: Floats | float) -> Floats:
    """The most that whole copies and standbys take of it in a plan that the verifier passes."""
    return (limit + margin(limit)) * STRETCH**2


def _further(needs: Needs, resource: str) -> Floats:
    return floats(demand.resources.get(resource, 0.0) for demand in needs.scenario.demands)


def _by_node(problem: Problem, sizes: Floats) -> Floats:
    """That of its largest allowed site."""
    largest = np.zeros(len(problem.nodes.part))
    np.maximum.at(largest, problem.sites.node, sizes * problem.sites.allowed)
    return largest


def _first_in(needs: Needs, part: int, amounts: Floats) -> str:
    is_there = needs.problem.nodes.part[needs.problem.demands.node] == part
    return needs.scenario.demands[int(np.argmax(is_there & (amounts > 0)))].id


def _least_use(need: float, capacity: Floats, use: Floats) -> float:
    """What sites that hold `need` take of a limit, at best: by value for money, or by count."""
    order = np.argsort(use / capacity)
    built, spent = (np.concatenate(([0], np.cumsum(c[order]))) for c in (capacity, use))
    fewest = np.searchsorted(np.concatenate(([0], np.cumsum(np.sort(capacity)[::-1]))), need)
    least = max(np.interp(need, built, spent), np.sort(use)[:fewest].sum())
    return float(np.ceil(least - 1e-9) if (use == use.round()).all() else least)
