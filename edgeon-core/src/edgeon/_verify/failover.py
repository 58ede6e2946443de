"""What each single failure moves to the standbys, and whether every capacity then holds."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from edgeon._model.scenario import Scenario
from edgeon._model.solution import Spare
from edgeon._verify.hours import Peak, peaks, summed
from edgeon._verify.loads import Capacity, Flow, Loads
from edgeon._verify.protection import Failure, touching
from edgeon._verify.violations import exceeds, overload


def takeovers(scenario: Scenario, flows: Sequence[Flow]) -> dict[Failure, list[Flow]]:
    """For each failure that the plan must survive, the flows that leave for their standbys."""
    counted: set[Failure] = set()
    moved = defaultdict(list)
    for flow in flows:
        if flow.standby is not None:
            counted.update(touching(scenario, flow), [("site", flow.site.id)])
            for failure in taking_out(scenario, flow) - taking_out(scenario, flow.standby):
                moved[failure].append(flow)
    # Sites come first, so that theirs is the failure that is named where several need the same.
    order = sorted(counted & moved.keys(), key=lambda failure: (failure[0] != "site", failure))
    return {failure: moved[failure] for failure in order}


def taking_out(scenario: Scenario, flow: Flow) -> set[Failure]:
    """Every failure that touches its site or route, whatever its demand's protection."""
    return {*touching(scenario, flow, "node"), ("site", flow.site.id)}


def of_failovers(
    scenario: Scenario, flows: Sequence[Flow], loads: Loads
) -> tuple[list[str], tuple[Spare, ...]]:
    """The violations, and what each site must keep spare."""
    found = []
    worst: dict[Capacity, tuple[Peak, Failure]] = {}
    for failure, moved in takeovers(scenario, flows).items():
        for capacity, peak in raised_by(scenario, moved, loads).items():
            if exceeds(peak.load, size := capacity.size(scenario)):
                state = f" if {failure[0]} {failure[1]!r} fails"
                found.append(overload(capacity, peak, f"{size:.9g}", state))
            if capacity not in worst or peak.load > worst[capacity][0].load:
                worst[capacity] = peak, failure
    spares = (
        Spare(capacity.id, capacity.resource, amount, *failure, peak.hour)
        for capacity, (peak, failure) in worst.items()
        if capacity.owner == "site"
        and (amount := peak.load - loads.peak(capacity)) > 1e-9 * peak.load
    )
    return found, tuple(sorted(spares, key=lambda spare: (spare.site, spare.resource)))


def raised_by(scenario: Scenario, moved: Sequence[Flow], loads: Loads) -> Mapping[Capacity, Peak]:
    """The limited capacities that take more once these flows have left for their standbys."""
    change: dict[tuple[str, str, str], dict[str | None, float]] = defaultdict(dict)
    for flow in moved:
        profile = flow.demand.profile
        for way, sign in (flow, -1), (flow.standby or flow, 1):
            for key, amount in way.takes():
                change[key][profile] = change[key].get(profile, 0.0) + sign * amount
    raised = {
        capacity: summed((loads.by_profile.get(capacity, {}), amounts))
        for key, amounts in change.items()
        if max(amounts.values()) > 0
        and (capacity := Capacity._make(key)).size(scenario) is not None
    }
    return dict(zip(raised, peaks(scenario, list(raised.values())), strict=True))
