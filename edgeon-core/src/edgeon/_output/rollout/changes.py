"""What changes from one period to the next, beside the works that it pays for."""

from typing import NamedTuple

from edgeon._model.rollout import PlannedPeriod, Rollout, Work
from edgeon._model.rows import Demand, Link, Site
from edgeon._model.years import has_ended, year_named
from edgeon._verify.pricing import TOLERANCE, moved
from edgeon._verify.tracing import traced


class Move(NamedTuple):
    demand: Demand
    share: float
    """That is not served at its home."""
    nodes: list[str]
    """The others that serve it, the main one first."""


def works_and_ends(rollout: Rollout, at: int) -> list[Work]:
    """With the sites to `retire` and the links to `remove`, whose last year has just passed."""
    period = rollout.periods[at]
    if not at:
        return list(period.works)
    before, year = rollout.periods[at - 1], year_named(period.id)
    old = before.scenario
    stood: list[tuple[str, Site | Link]] = [("retire", old.site[s]) for s in before.plan.sites]
    stood += (("remove", link) for link in old.links if link.status == "existing")
    ends = ((action, row) for action, row in stood if has_ended(old, row, year))
    return [*period.works, *(Work(action=action, id=row.id, cost=0.0) for action, row in ends)]


def moves(period: PlannedPeriod) -> list[Move]:
    scenario, found = period.scenario, []
    loads = traced(scenario, period.plan).loads
    for demand in (demand for demand in scenario.demands if demand.home):
        if (share := moved(scenario, loads, demand)) > TOLERANCE:
            own = loads.copies.get(demand.id, {})
            nodes = (scenario.site[site].node for site in sorted(own, key=lambda site: -own[site]))
            found.append(Move(demand, share, [node for node in nodes if node != demand.home]))
    return found
