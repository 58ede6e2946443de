"""Where moves have a cost, a demand's home is where most of it was served the year before."""

from collections import defaultdict
from collections.abc import Mapping

import attrs

from edgeon._model.protocols import SolutionLike
from edgeon._model.rows import Demand
from edgeon._model.scenario import Scenario

Homes = Mapping[str, str | None]
"""By demand, a node."""


def pays_to_move(scenario: Scenario, demand: Demand) -> bool:
    return bool(scenario.settings.move_cost if demand.move_cost is None else demand.move_cost)


def homes_in(scenario: Scenario, plan: SolutionLike, then: SolutionLike | None = None) -> Homes:
    """Only where a move has a cost. Elsewhere a home would change the hash in saved plans.

    Of equal shares, such as a copy and its backup, the one that `then` uses most wins, then
    today's home, and then the fewest links.
    """
    paying = {row.id: row.home for row in scenario.demands if pays_to_move(scenario, row)}
    shares, later = (_shares(scenario, own if paying else None) for own in (plan, then))

    def home(name: str) -> str:
        own, today = shares[name], paying[name]
        return max(own, key=lambda node: (round(own[node], 9), later[name][node], node == today))

    return {name: home(name) for name in paying if name in shares}


def with_homes(scenario: Scenario, homes: Homes) -> Scenario:
    rows = (attrs.evolve(d, home=homes[d.id]) if d.id in homes else d for d in scenario.demands)
    return attrs.evolve(scenario, demands=rows) if homes else scenario


def _shares(scenario: Scenario, plan: SolutionLike | None) -> dict[str, dict[str, float]]:
    shares: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in sorted(plan.assignments, key=lambda row: len(row.links)) if plan else ():
        if row.site in scenario.site:
            shares[row.demand][scenario.site[row.site].node] += row.share
    return shares
