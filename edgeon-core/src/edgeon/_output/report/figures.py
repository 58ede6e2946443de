"""The report's first line of figures, for a manager."""

from typing import NamedTuple

from edgeon._output.maps.plan_data import change_of
from edgeon._output.plan_tables import PlanView, gap_in_words
from edgeon._output.terminal import amount, counted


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
        Figure("cost", "Spending", money_text(view, metrics.spending), money),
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


def money_text(view: PlanView, money: float) -> str:
    return f"{amount(money)} {view.scenario.settings.currency or ''}".strip()


def _nearness(view: PlanView) -> Figure:
    """The gap is about the score, which is money only if nothing else has weight."""
    weights = view.scenario.settings.weights
    aim = "a blend of cost, sites and idleness" if weights.sites or weights.idle else "cost"
    return Figure("gap", "How near the best", gap_in_words(view.solution), f"in {aim}")


def _share(coverage: float | None) -> str:
    """Rounded down, so that 100% means all."""
    return f"{int(1000 * (1.0 if coverage is None else coverage) + 1e-3) / 10:g}%"
