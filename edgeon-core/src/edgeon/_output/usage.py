"""How full a site or link is, as people mean it: its fullest part in its fullest hour."""

from typing import NamedTuple

from edgeon._model.rows import Link, Site
from edgeon._model.scenario import Scenario
from edgeon._verify.loads import Loads


class Usage(NamedTuple):
    share: float | None
    """Of the whole capacity. None where that is unlimited."""
    resource: str | None
    """None for a link, and for an empty site."""
    hour: str | None
    """None where the load is the same in all hours."""
    ceiling: float | None

    @property
    def remark(self) -> str:
        """What the share leaves unsaid, such as `compute at 18:00, ceiling 80%`."""
        what = " ".join(filter(None, (self.resource, self.hour and f"at {self.hour}")))
        ceiling = f"ceiling {percent(self.ceiling)}" if self.ceiling else ""
        return ", ".join(filter(None, (what, ceiling)))


def site_usage(scenario: Scenario, loads: Loads, site: Site) -> Usage:
    fullest, share = loads.fullest(site)
    resource = fullest.resource if share else None
    return Usage(share, resource, loads.busy_hours.get(fullest), _ceiling(scenario, site))


def link_usage(scenario: Scenario, loads: Loads, link: Link) -> Usage:
    hour = loads.busy_hours.get(fuller := loads.fuller_way(link))
    if not link.bandwidth:
        return Usage(None, None, hour, None)
    return Usage(loads.peak(fuller) / link.bandwidth, None, hour, _ceiling(scenario, link))


def percent(ceiling: float | None) -> str:
    """Not rounded, as the user chose it."""
    return "" if ceiling is None else f"{100 * ceiling:g}%"


def _ceiling(scenario: Scenario, row: Site | Link) -> float | None:
    return ceiling if (ceiling := scenario.ceiling(row)) < 1 else None
