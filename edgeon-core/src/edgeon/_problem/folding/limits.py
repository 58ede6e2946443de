"""Limits on the open sites, and on what they serve."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from edgeon._model.headroom import Bottleneck
from edgeon._model.scenario import Scenario
from edgeon._plugins.rules import Rules
from edgeon._problem.additions import LoadLimits
from edgeon._problem.arrays import ragged
from edgeon._problem.folding.columns import floats, ints
from edgeon._problem.problem import Floats, Ints, Limits, Problem, Sites
from edgeon._problem.question import Question
from edgeon._problem.tolerance import TOLERANCE

_BITS = 62


def fold_site_limits(
    scenario: Scenario,
    rules: Rules,
    question: Question,
    opening: Floats,
    held: Mapping[int, list[int]],
) -> Limits:
    settings = scenario.settings
    rows: list[tuple[str, Mapping[int, float], float | None, float | None]] = []
    if ceilings := [n for n in (settings.max_sites, question.most_sites) if n is not None]:
        rows.append(("max_sites", dict.fromkeys(range(len(opening)), 1.0), None, min(ceilings)))
    if (new := question.new_sites) is not None:
        rows.append(("max_new_sites", dict.fromkeys(new[0], 1.0), None, new[1]))
    if question.budget is not None:
        outlays, most = question.budget
        rows.append(("budget", dict(enumerate(outlays.sites.tolist())), None, most))
    elif settings.budget is not None:
        rows.append(("budget", dict(enumerate(opening.tolist())), None, settings.budget))
    own = rules.site_limits(scenario)
    number = {site.id: i for i, site in enumerate(scenario.sites)} if own else {}
    for limit in own:
        terms = {number[site]: value for site, value in limit.terms.items()}
        rows.append((limit.name, terms, limit.at_least, limit.at_most))
    for node, sites in held.items():
        name = f"the sites at node {scenario.nodes[node].id!r}"
        rows.append((name, dict.fromkeys(sites, 1.0), 1.0, None))
    return Limits(
        names=tuple(row[0] for row in rows),
        terms=ragged([_nonzero(row[1]) for row in rows]),
        lower=floats(-np.inf if row[2] is None else row[2] for row in rows),
        upper=floats(row[3] for row in rows),
    )


class _Row(NamedTuple):
    name: str
    kind: int
    weights: Mapping[int, float]
    when_open: Mapping[int, float]
    upper: float
    owner: int = -1


def needed_resources(scenario: Scenario) -> list[str]:
    """In the order of the kinds of `LoadLimits`."""
    return sorted({name for d in scenario.demands for name, need in d.resources.items() if need})


def capacity_named(scenario: Scenario, problem: Problem, row: int) -> Bottleneck:
    """What a row of `Problem.capacities` stands for."""
    first, loads = problem.capacities._first, problem.loads
    family = int(np.searchsorted(first, row, side="right")) - 1
    row -= int(first[family])
    if family < 2:
        return Bottleneck("site", scenario.sites[row].id, ("compute", "network")[family])
    if family == 2:
        return Bottleneck("link", scenario.links[row // 2].id, "bandwidth")
    if family == 3:
        return Bottleneck("node", scenario.nodes[row].id, "transit")
    if loads.owner[row] < 0:
        return Bottleneck("limit", loads.names[row], "load")
    resource = needed_resources(scenario)[loads.kind[row]]
    return Bottleneck("site", scenario.sites[loads.owner[row]].id, resource)


def fold_load_limits(scenario: Scenario, rules: Rules, sites: Sites, busy: Floats) -> LoadLimits:
    """`busy` is each demand's factor in the network's busy hour."""
    demands, own = scenario.demands, rules.load_limits(scenario)
    resources = needed_resources(scenario)
    if not resources and not own:
        return LoadLimits()
    amounts = [floats(d.resources.get(name, 0.0) for d in demands) * busy for name in resources]
    ceiling = floats(map(scenario.ceiling, scenario.sites))
    offers = [
        floats(s.resources.get(name, 0.0) for s in scenario.sites) * ceiling for name in resources
    ]
    needs, lacks = _vetoes(scenario, sites, amounts, offers)
    rows = [
        _Row(f"the {name} of site {scenario.sites[s].id!r}", kind, {s: 1.0}, {}, offers[kind][s], s)
        for kind, name in enumerate(resources)
        for s in np.flatnonzero(sites.allowed).tolist()
    ]
    number = {site.id: i for i, site in enumerate(scenario.sites)}
    kinds: dict[object, int] = {}
    for limit in own:
        key = limit.demands if isinstance(limit.demands, str) else frozenset(limit.demands.items())
        if key not in kinds:
            kinds[key] = len(amounts)
            amounts.append(floats(map(limit.amount, demands)) * busy)
        weights, when_open = (
            _nonzero({number[site]: value for site, value in terms.items()})
            for terms in (limit.sites, limit.when_open)
        )
        rows.append(_Row(limit.name, kinds[key], weights, when_open, limit.at_most))
    return LoadLimits(
        names=tuple(row.name for row in rows),
        kind=ints(row.kind for row in rows),
        amounts=np.stack(amounts),
        weights=ragged([row.weights for row in rows]),
        when_open=ragged([row.when_open for row in rows]),
        upper=floats(row.upper for row in rows),
        owner=ints(row.owner for row in rows),
        passage=np.full(len(rows), -1),
        needs=needs,
        lacks=lacks,
    )


def _vetoes(
    scenario: Scenario, sites: Sites, amounts: list[Floats], offers: list[Floats]
) -> tuple[Ints, Ints]:
    """A site has none of a resource, and the tolerance lets it take too little to matter."""
    needs, lacks = np.zeros(len(scenario.demands), np.int64), np.zeros(len(sites.node), np.int64)
    for bit, (need, offer) in enumerate(zip(amounts[:_BITS], offers, strict=False)):
        is_lacking = sites.allowed & (offer == 0)
        takers = len(np.unique(sites.node[is_lacking])) if scenario.settings.split else 1
        needs |= (need > 2 * TOLERANCE * takers).astype(np.int64) << bit
        lacks |= is_lacking.astype(np.int64) << bit
    return (needs, lacks) if needs.any() and lacks.any() else (needs[:0], lacks[:0])


def _nonzero(terms: Mapping[int, float]) -> dict[int, float]:
    return {site: value for site, value in terms.items() if value}
