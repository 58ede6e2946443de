"""What if a site that must be open were not there?"""

from collections.abc import Iterable

import attrs

from edgeon._model.names import sites_named
from edgeon._model.rows import Site
from edgeon._model.scenario import Scenario


def standing_among(scenario: Scenario, closed: Iterable[str]) -> list[str]:
    """The sites that no pin can close. One that an enlargement may still replace is not such."""
    named = {scenario.sites[i].id for name in closed for i in sites_named(scenario, name)}
    replaced = {site.replaces for site in scenario.sites if site.id not in named} if named else ()
    return [
        site.id
        for site in map(scenario.site.__getitem__, sorted(named))
        if site.status == "required" or (site.status == "existing" and site.id not in replaced)
    ]


def without(scenario: Scenario, gone: Iterable[str]) -> Scenario:
    """These sites are forbidden, and so is what would enlarge them."""
    if not (ids := set(gone)):
        return scenario
    sites = [removed(s) if s.id in ids or s.replaces in ids else s for s in scenario.sites]
    return attrs.evolve(scenario, sites=sites)


def removed(site: Site) -> Site:
    return attrs.evolve(site, status="forbidden", replaces=None)
