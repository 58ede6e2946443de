"""Where moves have a cost, a demand's home is where most of it was served the period before."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import attrs

from edgeon._model.period import Period
from edgeon._model.rows import Demand
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution

Homes = Mapping[str, str | None]
"""By demand, a node."""


def pays_to_move(scenario: Scenario, demand: Demand) -> bool:
    return bool(scenario.settings.move_cost if demand.move_cost is None else demand.move_cost)


def without_later_homes(periods: Sequence[Period]) -> Iterator[Period]:
    """Only a demand's first period has its stated home. A bound may count later moves as free."""
    yield periods[0]
    for before, period in pairwise(periods):
        own, known = period.scenario, before.scenario.demand
        gone = {
            d.id: None for d in own.demands if d.home and d.id in known and pays_to_move(own, d)
        }
        yield attrs.evolve(period, scenario=_moved_to(own, gone))


def homes_in(scenario: Scenario, plan: Solution, following: Solution | None = None) -> Homes:
    """Of nodes that serve as much, the one that the following plan uses most."""
    shares, later = _shares(scenario, plan), _shares(scenario, following)
    return {
        name: max(own, key=lambda node: (round(own[node], 7), later[name][node]))
        for name, own in shares.items()
    }


def with_homes(scenario: Scenario, homes: Homes) -> Scenario:
    """For the demands that have none, and pay to move."""
    homeless = (d for d in scenario.demands if d.home is None and pays_to_move(scenario, d))
    return _moved_to(scenario, {d.id: homes[d.id] for d in homeless if homes.get(d.id)})


def _moved_to(scenario: Scenario, homes: Homes) -> Scenario:
    rows = (attrs.evolve(d, home=homes[d.id]) if d.id in homes else d for d in scenario.demands)
    return attrs.evolve(scenario, demands=rows) if homes else scenario


def _shares(scenario: Scenario, plan: Solution | None) -> dict[str, dict[str, float]]:
    shares: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in plan.assignments if plan else ():
        shares[row.demand][scenario.site[row.site].node] += row.share
    return shares
