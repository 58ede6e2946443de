"""What each single failure of a site, link, node or risk does to a plan."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from edgeon._analysis.emergency import Emergency, Loss, Parts
from edgeon._analysis.fills import capacity_in_words
from edgeon._analysis.finished_plan import FinishedPlan
from edgeon._model.errors import unknown_name
from edgeon._model.names import label
from edgeon._model.protocols import ScenarioLike, SolutionLike
from edgeon._model.scenario import Scenario
from edgeon._verify.protection import Detours

KINDS = "site", "link", "node", "risk"


@attrs.frozen(kw_only=True)
class Failure:
    """One site, link, node or risk fails. A demand loses nothing while a whole copy survives.

    Standbys take over at once, and whole capacities may then be used, without their ceilings.
    Rerouting is greedy, into spare capacity only, so a cleverer one might lose less.
    """

    kind: str
    name: str
    id: str
    lost_at_once: float
    lost_after_rerouting: float
    demands: tuple[str, ...]
    """Those that lose traffic at once."""
    despite_backups: tuple[str, ...]
    """Those among them whose copies share what fails, other than their own node."""
    unavoidable: tuple[str, ...]
    """Those among them that it cuts off in any plan, whichever sites and links are built."""
    lost_unavoidably: float
    hour: str | None = None
    """Every amount is of this hour, in which what fails carries the most traffic."""
    failed_over: float = 0.0
    """The traffic that leaves for its standbys."""
    overloaded: tuple[str, ...] = ()
    """What is too small for those standbys in some hour, where no protection covers the failure."""


def failures(
    scenario: ScenarioLike,
    solution: SolutionLike,
    *,
    kind: str | None = None,
    only: str | None = None,
    plugins: Iterable[object] = (),
    params: Mapping[str, Any] | None = None,
    observer: Callable[[int, int], None] | None = None,
) -> list[Failure]:
    """The failure of each open site, each link and node in use, and their risks, worst first.

    `kind` is site, link, node or risk, and `only` the id of the one that fails. The observer is
    told how many of how many are done.
    """
    if kind is not None and kind not in KINDS:
        raise unknown_name("kind of failure", kind, KINDS)
    plan = FinishedPlan.of(scenario, solution, plugins, params)
    emergency, detours, found = Emergency(plan), Detours(plan.scenario), []
    events = _events(plan.scenario, emergency, KINDS if kind is None else (kind,))
    events = {event: parts for event, parts in events.items() if only in (None, event[1])}
    hours = {event: emergency.busy_hour(parts) for event, parts in events.items()}
    for event in sorted(events, key=hours.__getitem__):
        emergency.turn_to(hours[event])
        found.append(_failure(plan.scenario, event, emergency.fail(events[event]), detours))
        if observer:
            observer(len(found), len(events))
    return sorted(found, key=lambda f: (-f.lost_after_rerouting, -f.lost_at_once, f.kind, f.id))


def _events(
    scenario: Scenario, emergency: Emergency, kinds: tuple[str, ...]
) -> dict[tuple[str, str], Parts]:
    """By kind and id, what goes out of service. A risk also takes what is not in use."""
    events: dict[tuple[str, str], Parts] = defaultdict(list)
    for kind in KINDS[:-1]:
        for number, row in enumerate(getattr(scenario, f"{kind}s")):
            for event in (kind, row.id), *(("risk", risk) for risk in row.risks):
                if event[0] in kinds:
                    events[event].append((kind, number))
    return {event: parts for event, parts in events.items() if emergency.uses_any(parts)}


def _failure(scenario: Scenario, event: tuple[str, str], loss: Loss, detours: Detours) -> Failure:
    rows = scenario.demands

    def traffic(shares: Mapping[int, float]) -> float:
        return round(sum((float(loss.traffic[d]) * share for d, share in shares.items()), 0.0), 9)

    def ids(demands: Iterable[int]) -> tuple[str, ...]:
        return tuple(rows[d].id for d in sorted(demands))

    cut_off = {d: share for d, share in loss.lasting.items() if detours.is_cut_off(rows[d], event)}
    return Failure(
        kind=event[0],
        name=label(scenario, *event),
        id=event[1],
        lost_at_once=traffic(loss.at_once),
        lost_after_rerouting=traffic(loss.lasting),
        demands=ids(loss.at_once),
        despite_backups=ids(loss.despite_backups),
        unavoidable=ids(cut_off),
        lost_unavoidably=traffic(cut_off),
        hour=loss.hour,
        failed_over=traffic(loss.failed_over),
        overloaded=tuple(dict.fromkeys(capacity_in_words(scenario, c) for c in loss.overloaded)),
    )
