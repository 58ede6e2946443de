"""Changes to a scenario that draw out other trade-offs. Their plans also suit the original."""

from collections.abc import Iterator
from itertools import islice

import attrs
import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._model.settings import Weights
from edgeon._model.solution import Solution
from edgeon._model.wording import counted
from edgeon._problem.problem import Problem
from edgeon._problem.reach import Hosts
from edgeon._verify.pricing import cost_scale

Variation = tuple[str, Scenario]

_WEIGHTS = {
    "least cost": Weights(1, 0, 0),
    "fewest sites": Weights(0.02, 1, 0),
    "highest usage": Weights(0.02, 0, 1),
}
# Halving the mean delay is then worth this many times the whole plan.
_DELAY_ABOVE_ALL = 30


def extremes(scenario: Scenario, base: Solution) -> Iterator[Variation]:
    for name, weights in _WEIGHTS.items():
        yield name, _with_settings(scenario, weights=weights)
    yield "least delay", _with_delay_priced(scenario, base)


def in_between(
    scenario: Scenario, problem: Problem, base: Solution, sites: list[int], count: int
) -> Iterator[Variation]:
    """Limits, which find the plans that no weights lead to. `sites` are the extremes' counts."""
    caps = count // 3
    quick = _with_delay_priced(scenario, base)
    steps = np.linspace(0, 1, count - caps, endpoint=False) ** 1.5
    for most in np.unique(np.ceil(min(sites) + steps * (max(sites) - min(sites)))).tolist():
        yield f"least delay with at most {most:.0f} sites", _with_settings(quick, max_sites=most)
    least_delays = _least_delays(scenario, problem)
    mean, worst = base.metrics.mean_delay_ms, base.metrics.worst_delay_ms
    for cap in np.geomspace(worst, 0.7 * mean, caps + 1)[1:].tolist() if mean else ():
        demands = [
            attrs.evolve(row, max_delay_ms=min(scenario.delay_limit(row), max(cap, least_delay)))
            for row, least_delay in zip(scenario.demands, least_delays, strict=True)
        ]
        yield f"delays within {cap:.3g} ms where possible", attrs.evolve(scenario, demands=demands)


def with_fewer_sites(
    scenario: Scenario, problem: Problem, base: Solution, count: int
) -> Iterator[Variation]:
    least = max(1, int(problem.sites.required.sum()) + len(problem.held_nodes))
    most = len(base.sites) - 1
    for cap in np.unique(np.linspace(least, most, count * (least <= most)).round()).tolist():
        yield (
            f"most served with {counted(int(cap), 'site')}",
            _with_settings(scenario, max_sites=cap),
        )


def _with_settings(scenario: Scenario, **changes: object) -> Scenario:
    return attrs.evolve(scenario, settings=attrs.evolve(scenario.settings, **changes))  # type: ignore[arg-type]


def _with_delay_priced(scenario: Scenario, base: Solution) -> Scenario:
    traffic = sum((1 + d.backups - d.has_standby) * d.network for d in scenario.demands)
    stake = max(abs(base.metrics.cost), cost_scale(scenario) * len(base.sites))
    per_ms = _DELAY_ABOVE_ALL * stake / (traffic * base.metrics.mean_delay_ms or 1.0)
    links = []
    for link in scenario.links:
        ends = sum(scenario.node[end].processing_delay_ms for end in (link.a, link.b)) / 2
        cost = scenario.settings.network_price if link.unit_cost is None else link.unit_cost
        cost += per_ms * ((link.delay_ms or 0.0) + ends)
        links.append(attrs.evolve(link, unit_cost=min(cost, 1e18)))
    return _with_settings(attrs.evolve(scenario, links=links), weights=Weights())


def _least_delays(scenario: Scenario, problem: Problem) -> list[float]:
    """For each demand, the tightest limit that leaves a site for every copy and standby."""
    hosts, demands = Hosts(problem), problem.demands
    nearest = (
        islice(hosts.nearest_first(d, demands.delay_limit[d]), 1 + row.backups)
        for d, row in enumerate(scenario.demands)
    )
    has_risks = any(site.risks or scenario.node[site.node].risks for site in scenario.sites)
    # For a protected demand, a tighter limit would excuse failures that the scenario does not.
    return [
        np.inf
        if row.backups and (has_risks or row.protection != "site")
        else max((delay for _, delay in near), default=0.0)
        for row, near in zip(scenario.demands, nearest, strict=True)
    ]
