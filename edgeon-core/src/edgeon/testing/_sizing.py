"""What version 3 of the model adds to a drawn scenario."""

from collections.abc import Callable
from typing import Any

from attrs import evolve

from edgeon._model.rows import Demand, Link, Site
from edgeon._model.scenario import Scenario

_Draw = Callable[..., Any]
_HOURS = (
    ("2027-03-01 08:00", "2027-03-01 09:00"),
    ("low", "base", "high"),
    ("busy hour",),
)


def with_sizing(one: _Draw, scenario: Scenario, roomy: bool) -> Scenario:
    """`one` draws one of its arguments. A `roomy` scenario keeps its easy plan."""
    scenario = evolve(scenario, demands=[_with_standby(one, d, roomy) for d in scenario.demands])
    for add in _with_hours, _with_ceilings, _with_homes, _with_lifetimes:
        if one(False, True):
            scenario = add(one, scenario)
    return scenario


def _with_standby(one: _Draw, demand: Demand, roomy: bool) -> Demand:
    if one(False, True):
        return demand
    return evolve(
        demand,
        backups=one(1, 1, 1, 0),
        backup_mode="shared",
        protection=one("site", "link", "node"),
        penalty=one(5e6, 1e3) if roomy else one(None, 5e6, 1e3),
    )


def _with_hours(one: _Draw, scenario: Scenario) -> Scenario:
    hours = one(*_HOURS)
    profiles = {name: [one(1, 0.5, 0, 1.5, 0.25) for _ in hours] for name in ("day", "night")}
    demands = [evolve(demand, profile=one(*profiles, None)) for demand in scenario.demands]
    return evolve(scenario, hours=hours, profiles=profiles, demands=demands)


def _with_ceilings(one: _Draw, scenario: Scenario) -> Scenario:
    settings = evolve(scenario.settings, max_site_usage=one(0.8, 1), max_link_usage=one(1, 0.6))
    return evolve(
        scenario,
        settings=settings,
        links=[evolve(link, max_usage=one(None, None, 0.5, 1)) for link in scenario.links],
        sites=[evolve(site, max_usage=one(None, None, 0.5, 1)) for site in scenario.sites],
    )


def _with_homes(one: _Draw, scenario: Scenario) -> Scenario:
    demands = [
        evolve(demand, home=one(*scenario.node, None), move_cost=one(None, None, 0, 4e6))
        for demand in scenario.demands
    ]
    settings = evolve(scenario.settings, move_cost=one(500_000, 0))
    return evolve(scenario, settings=settings, demands=demands)


def _with_lifetimes(one: _Draw, scenario: Scenario) -> Scenario:
    """Years and availabilities bear on no single plan, but files must keep them."""

    def dated(row: Site | Link) -> Any:
        year = "last_year" if row.status == "existing" else "first_year"
        return evolve(row, availability=one(1, 0.999), **{year: one(None, None, 2028)})

    return evolve(
        scenario,
        nodes=[evolve(node, availability=one(1, 0.999)) for node in scenario.nodes],
        links=map(dated, scenario.links),
        sites=map(dated, scenario.sites),
    )
