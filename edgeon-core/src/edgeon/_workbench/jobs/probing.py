"""Probe: why, what a failure does, and what differs between two runs."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import edgeon
from edgeon._analysis.diff import Change
from edgeon._analysis.failures import Failure
from edgeon._model.names import label
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._model.wording import amount, counted, few, share, signed
from edgeon._output.studies.differences import changes_in_words, figure_rows, short_size, sides_of
from edgeon._workbench.jobs.loop import doubts_into, stoppable
from edgeon._workbench.jobs.saved import Result, result_in
from edgeon._workbench.jobs.watching import report
from edgeon._workbench.order import Order

_LEAST_SECONDS, _MOST_SECONDS = 3.0, 60.0
_MOST_CHANGES = 200


def _rules(order: Order) -> dict[str, Any]:
    return {"plugins": list(order.plugins.values()), "params": order.params}


def why(order: Order, folder: Path, year: int, kind: str, id_: str) -> dict[str, Any]:
    """The search with the opposite choice gets as long as the plan's own had."""
    result = result_in(folder)
    scenario, plan = result.at(year)
    row: dict[str, Any] = {kind: id_}
    doubts: list[str] = []
    with stoppable(), doubts_into(doubts):
        found = edgeon.explain(
            scenario,
            plan,
            **row,
            **_rules(order),
            time_limit=min(max(plan.run.seconds, _LEAST_SECONDS), _MOST_SECONDS),
            observer=lambda seen: report(seen, scenario.settings.currency),
        )
    alone = ["This looks at the year alone, and not at the years around it."] * bool(result.rollout)
    return {"lines": [*found.lines, *alone, *doubts]}


def failure(order: Order, folder: Path, year: int, kind: str, id_: str) -> dict[str, Any]:
    scenario, plan = result_in(folder).at(year)
    doubts: list[str] = []
    with doubts_into(doubts):
        found = edgeon.failures(scenario, plan, kind=kind, only=id_, **_rules(order))
    if not found:
        return {"lines": ["The plan does not use it, so nothing is lost."]}
    return {
        "lines": [*_losses(scenario, found[0]), *doubts],
        "marks": {"demands": found[0].demands},
    }


def _losses(scenario: Scenario, found: Failure) -> Iterator[str]:
    def named(ids: tuple[str, ...]) -> str:
        return few((label(scenario, "demand", own) for own in ids), 5)

    if found.hour is not None:
        yield f"It carries the most at {found.hour}, so it fails in that hour."
    if found.failed_over:
        yield f"Standbys take over {amount(found.failed_over)} Mbit/s."
    if found.overloaded:
        yield f"In some hour that overloads the {few(found.overloaded, 3)}."
    if not found.demands:
        yield "Nothing is lost: every demand that uses it keeps a whole copy elsewhere."
        return
    at, profiles = scenario.hours.index(found.hour) if found.hour else 0, scenario.profiles
    traffic = sum(
        d.network * (profiles[d.profile][at] if d.profile else 1) for d in scenario.demands
    )
    fraction = found.lost_at_once / (traffic or 1.0)
    part = share(fraction) if fraction >= 0.001 else "under 0.1%"
    yield (
        f"At once {amount(found.lost_at_once)} Mbit/s is lost, {part} of all traffic, "
        f"at {counted(len(found.demands), 'demand')}: {named(found.demands)}."
    )
    if not found.lost_after_rerouting:
        yield "All of it can be rerouted into spare capacity."
    else:
        lasting = amount(found.lost_after_rerouting)
        yield f"After rerouting into spare capacity, {lasting} Mbit/s is still lost."
    if found.unavoidable:
        yield f"No plan could save {amount(found.lost_unavoidably)} Mbit/s of it."
    if shared := tuple(d for d in found.despite_backups if d not in found.unavoidable):
        yield f"Backups do not help {named(shared)}: their copies share it. Protection parts them."


def _unproven(*plans: Solution) -> Iterator[str]:
    """Or a pin would seem to save money, where a second search has only had more time."""
    goals = [goal for plan in plans if (goal := plan.objective) and goal.name == "cost"]
    if len(goals) == len(plans):
        cheaper, dearer = sorted(goals, key=lambda goal: goal.value)
        if not dearer.is_optimal and (dearer.bound or 0) < cheaper.value < dearer.value:
            yield "The costs differ by less than the gap, so a longer search may reverse them."


def _totals(before: Result, after: Result) -> Iterator[tuple[str, ...]]:
    if before.rollout and after.rollout:
        old, new = before.rollout.total or 0.0, after.rollout.total or 0.0
        yield "Total, all years", amount(old), amount(new), signed(new - old) * (new != old)


def _years(year: int, *results: Result) -> Iterator[str]:
    if names := {r.rollout.periods[r.place_of(year)].id: None for r in results if r.rollout}:
        yield f"Of a rollout, this compares all that stands in the year {' and '.join(names)}."


def _work(earlier: Scenario, scenario: Scenario, kind: str, change: Change) -> dict[str, str]:
    """A site or link that the later run's network lacks is named as the earlier one has it."""
    before, after = sides_of(scenario, kind, change)
    is_gone = change.id not in getattr(scenario, kind)
    sizes = (
        few(short_size(getattr(own, kind)[id_]) for id_ in ids)
        for own, ids in ((earlier, change.before), (scenario, change.after))
        if ids
    )
    return {
        "kind": kind,
        "id": change.id,
        "name": label(earlier, kind, change.id) if is_gone else change.name,
        "change": change.change,
        "before": "" if is_gone else before,
        "after": after,
        "sizes": " → ".join(sizes),
    }


def comparison(before: Path, after: Path, year: int) -> dict[str, Any]:
    results = result_in(before), result_in(after)
    (earlier, old), (scenario, new) = (result.at(year) for result in results)
    found = edgeon.diff(scenario, old, new)
    works = [
        _work(earlier, scenario, kind, change)
        for kind, changes in (("site", found.sites), ("link", found.links))
        for change in changes
    ]
    return {
        "summary": changes_in_words(found),
        "figures": [*_totals(*results), *figure_rows(found, scenario.settings.currency)],
        "changes": works[:_MOST_CHANGES],
        "changeCount": len(works),
        "notes": [*_years(year, *results), *_unproven(old, new), *found.notes],
        "marks": {"sites": [c.id for c in found.sites], "links": [c.id for c in found.links]},
    }
