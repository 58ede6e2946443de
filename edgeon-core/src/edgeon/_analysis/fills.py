"""How full each capacity gets: in its busy hour, and after each failure that standbys cover."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from edgeon._model.names import label
from edgeon._model.rows import Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.wording import amount
from edgeon._verify.failover import raised_by, takeovers
from edgeon._verify.loads import Capacity, Flow, Loads, add_up
from edgeon._verify.protection import Failure


class Fill(NamedTuple):
    """`limit` is the ceiling while nothing has failed, and the whole capacity after a `failure`."""

    capacity: Capacity
    load: float
    limit: float
    hour: str | None
    failure: Failure | None = None


def fills(scenario: Scenario, loads: Loads, moves: Mapping[Failure, list[Flow]]) -> Iterator[Fill]:
    """Of the limited capacities in use. `moves` are the flows that fail over, by failure."""
    for capacity in loads.by_profile:
        if (size := capacity.size(scenario)) is not None:
            limit = size * capacity.ceiling(scenario)
            yield Fill(capacity, loads.peak(capacity), limit, loads.busy_hours.get(capacity))
    for failure, moved in moves.items():
        for capacity, peak in raised_by(scenario, moved, loads).items():
            yield Fill(capacity, peak.load, capacity.size(scenario) or 0.0, peak.hour, failure)


def fills_along(scenario: Scenario, flows: Sequence[Flow], ways: Sequence[Flow]) -> list[Fill]:
    """What the flows leave of the capacities that these ways take, without adding up the rest."""
    taken = {key for way in ways for key, need in way.takes() if need}
    nodes = {node for way in ways for node in way.nodes}

    def near(some: Sequence[Flow]) -> list[Flow]:
        return [f for f in some if not nodes.isdisjoint((*f.nodes, *(f.standby or f).nodes))]

    moves = {failure: near(moved) for failure, moved in takeovers(scenario, flows).items()}
    found = fills(scenario, add_up(scenario, near(flows)), moves)
    return [fill for fill in found if fill.capacity in taken]


def capacity_in_words(scenario: Scenario, capacity: Capacity) -> str:
    return f"{capacity.resource} of {capacity.owner} {label(scenario, capacity.owner, capacity.id)}"


def case_in_words(scenario: Scenario, hour: str | None, failure: Failure | None = None) -> str:
    """To follow a load: its hour and its failure, if it has any."""
    when = "" if hour is None else f" at {hour!r}"
    return when + (f" if {failure[0]} {label(scenario, *failure)!r} fails" if failure else "")


def fill_in_words(scenario: Scenario, fill: Fill) -> str:
    """To follow a verb: the load, and the limit that holds for it."""
    size = fill.capacity.size(scenario) or 0.0
    ceiling = f", with a ceiling of {100 * fill.limit / size:g}%" if fill.limit < size else ""
    case = case_in_words(scenario, fill.hour, fill.failure)
    return f"{amount(fill.load)} of {amount(size)}{case}{ceiling}"


def ceiling_in_words(scenario: Scenario, row: Site | Link) -> Iterator[str]:
    if (ceiling := scenario.ceiling(row)) < 1:
        yield f"Its ceiling is {100 * ceiling:g}% while nothing has failed."
