"""What if a site that must be open were not there?"""

from collections.abc import Iterable

import attrs

from edgeon._model.names import sites_named
from edgeon._model.rows import Site
from edgeon._model.scenario import Scenario


def standing_among(scenario: Scenario, closed: Iterable[str]) -> list[str]:
    """The named sites that exist or are required, which no pin can take away."""
    named = (scenario.sites[i] for name in closed for i in sites_named(scenario, name))
    return sorted({site.id for site in named if site.status in ("existing", "required")})


def without(scenario: Scenario, gone: Iterable[str]) -> Scenario:
    """These sites are forbidden, and so is what would enlarge them."""
    if not (ids := set(gone)):
        return scenario
    sites = [removed(s) if s.id in ids or s.replaces in ids else s for s in scenario.sites]
    return attrs.evolve(scenario, sites=sites)


def removed(site: Site) -> Site:
    return attrs.evolve(site, status="forbidden", replaces=None)
