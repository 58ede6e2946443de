"""The warnings that a plan carries."""

from edgeon._input.reading import SHOWN, some
from edgeon._input.review.doubts import doubts, row_name
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution

USED = "The plan uses"


def plan_warnings(scenario: Scenario, solution: Solution) -> tuple[str, ...]:
    """All doubts about the input, and first those about rows that the plan relies on."""
    found = doubts(scenario)
    used = _used(scenario, solution) if any(doubt.ids for doubt in found) else {}
    first, rest = [], []
    for doubt in found:
        if ids := [id_ for id_ in doubt.ids if id_ in used[doubt.table]]:
            names = some([row_name(scenario, doubt.table, id_) for id_ in ids[:SHOWN]], len(ids))
            noun = doubt.table if len(ids) > 1 else doubt.table[:-1]
            first.append(f"{USED} the doubtful {noun} {names}. {doubt.message}")
        else:
            rest.append(doubt.message)
    return (*first, *rest)


def _used(scenario: Scenario, solution: Solution) -> dict[str, set[str]]:
    ways = (way for row in solution.assignments for way in (row, row.standby) if way)
    links = {link for way in ways for link in way.links} & scenario.link.keys()
    demands = {row.demand for row in solution.assignments} & scenario.demand.keys()
    sites = {*solution.sites} & scenario.site.keys()
    nodes = {end for link in links for end in (scenario.link[link].a, scenario.link[link].b)}
    nodes |= {scenario.site[site].node for site in sites}
    nodes |= {scenario.demand[demand].node for demand in demands}
    return {"nodes": nodes, "links": links, "sites": sites, "demands": demands}
