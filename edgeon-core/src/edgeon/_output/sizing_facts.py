"""A line each on a plan's hours, standbys and moves, for the summary and for `edgeon check`."""

from collections.abc import Iterator

from edgeon._model.scenario import Scenario
from edgeon._model.wording import counted, money
from edgeon._output.plan_tables import PlanView

_HOURS_NAMED = 4


def hours_in_words(scenario: Scenario) -> str:
    """A few are named, since they may be a forecast's variants."""
    if len(hours := scenario.hours) <= _HOURS_NAMED:
        return ", ".join(hours)
    return f"{len(hours):,} hours, from {hours[0]} to {hours[-1]}"


def sizing_facts(view: PlanView) -> Iterator[tuple[str, str]]:
    """Titles and plain text. A plan of version 1 or 2 has none."""
    if not view.is_version_3:
        return
    scenario, loads = view.scenario, view.verdict.loads
    if hours := hours_in_words(scenario):
        yield "Sized for", hours
    if view.opened:
        site = max(view.opened, key=lambda site: loads.fullest(site)[1])
        usage = view.usage(site)
        remark = f" ({usage.remark})" * bool(usage.remark)
        yield "Fullest site", f"{view.name('site', site.id)}, {usage.share:.0%}{remark}"
    if loads.standbys:
        demands, failures = len(loads.standbys), len(view.failovers)
        yield (
            "Standbys",
            f"for {counted(demands, 'demand')}, against {counted(failures, 'failure')}",
        )
    if homes := sum(demand.home is not None for demand in scenario.demands):
        leaving, cost = {move.demand.id for move in view.moves}, view.verdict.metrics.costs.moves
        price = f", for {money(cost, scenario.settings.currency)}" * bool(leaving and cost)
        yield "Moves", f"{len(leaving):,} of {counted(homes, 'demand')} with a home{price}"
