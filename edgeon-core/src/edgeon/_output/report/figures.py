"""The report's first line of figures, for a manager."""

import math
from typing import NamedTuple

from edgeon._output.maps.plan_data import change_of
from edgeon._output.plan_tables import PlanView, gap_in_words
from edgeon._output.terminal import amount, counted

_AIMS = {
    "cost": "cost",
    "sites": "the number of sites",
    "coverage": "{} served",
    "delay": "mean delay",
}


class Figure(NamedTuple):
    key: str
    title: str
    value: str
    remark: str = ""


def headline_figures(view: PlanView) -> list[Figure]:
    scenario, plan, metrics = view.scenario, view.solution, view.solution.metrics
    changes = [change_of(scenario.site[site]) for site in plan.sites]
    parts = [
        f"{changes.count(change):,} {change}"
        for change in ("new", "enlarged", "existing")
        if change in changes
    ]
    if plan.built_links:
        parts.append(f"{counted(len(plan.built_links), 'link')} to build")
    money = f"of which {amount(metrics.investment)} to build"
    if metrics.costs.penalties:
        money += f"; penalties of {amount(metrics.costs.penalties)} come on top"
    short = f"{counted(len(metrics.unserved), 'demand')} not fully served"
    return [
        Figure("cost", "Spending", _money(view, metrics.spending), money),
        Figure("sites", "Sites", f"{metrics.sites:,}", ", ".join(parts)),
        Figure(
            "served",
            "Traffic served",
            _share(view.verdict.metrics.coverage),
            short if metrics.unserved else "every demand in full",
        ),
        Figure(
            "delay",
            "Worst delay",
            f"{metrics.worst_delay_ms:.2f} ms",
            f"mean {metrics.mean_delay_ms:.2f} ms",
        ),
        _nearness(view),
    ]


def _money(view: PlanView, money: float) -> str:
    return f"{amount(money)} {view.scenario.settings.currency or ''}".strip()


def _nearness(view: PlanView) -> Figure:
    """The gap, beside the one thing that it is about."""
    aim, weights = view.solution.objective, view.scenario.settings.weights
    words = gap_in_words(view.solution)
    about = "a blend of cost, sites and idleness" if weights.sites or weights.idle else "cost"
    if aim is not None:
        about = _AIMS[aim.name].format(aim.column or "traffic")
        side = "below" if aim.name == "coverage" else "above"
        if aim.gap is None or aim.is_optimal:
            words = "proven optimal" if aim.is_optimal else "no certified gap"
        else:
            words = f"at most {math.ceil(aim.gap * 10_000) / 100:.2f}% {side} the best possible"
    return Figure("gap", "How near the best", words, f"in {about}")


def _share(coverage: float | None) -> str:
    """Rounded down, so that 100% means all."""
    return f"{int(1000 * (1.0 if coverage is None else coverage) + 1e-3) / 10:g}%"
