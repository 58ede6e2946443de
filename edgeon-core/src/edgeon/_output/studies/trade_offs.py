"""Non-dominated plans as a table and a chart."""

from pathlib import Path

import numpy as np

from edgeon._analysis.pareto import TradeOff
from edgeon._model.wording import share
from edgeon._output.drawing import figure_saved_as
from edgeon._output.maps.colours import SERIES
from edgeon._output.scenario_tables import Table
from edgeon._output.terminal import amount, console, safe, table


def trade_off_table(points: list[TradeOff]) -> Table:
    figures = "cost", "sites", "mean_usage", "mean_delay_ms", "worst_delay_ms"
    rows = [
        [
            number,
            point.aim,
            *(getattr(point.solution.metrics, f) for f in figures),
            point.solution.score,
            sum(point.solution.metrics.unserved.values()),
            point.solution.metrics.spending,
            _served(point),
            point.solution.metrics.fullest_usage,
        ]
        for number, point in enumerate(points, start=1)
    ]
    later = "score", "unserved", "spending", "coverage", "fullest_usage"
    return [["plan", "aim", *figures, *later], *rows]


def _served(point: TradeOff) -> float:
    """The share of the column that the plan was to cover, or else of the traffic."""
    goal, coverage = point.solution.objective, point.solution.metrics.coverage
    return goal.value if goal and goal.name == "coverage" else 1.0 if coverage is None else coverage


def _money(currency: str | None) -> str:
    return safe(f"Spending, {currency}" if currency else "Spending")


def show_trade_offs(points: list[TradeOff], currency: str | None) -> None:
    rows = []
    for number, point in enumerate(points, start=1):
        m = point.solution.metrics
        rows.append(
            (
                *(number, point.aim, amount(m.spending), m.sites, f"{m.fullest_usage:.1%}"),
                *(f"{m.mean_delay_ms:.3g}", f"{m.worst_delay_ms:.3g}", share(_served(point))),
                *(amount(sum(m.unserved.values())), amount(m.costs.penalties)),
            )
        )
    headers = ["Plan", "Aim", _money(currency), "Sites", "Usage", "Mean ms", "Worst ms"]
    headers += ["Served", "Unserved"] * any(point.solution.metrics.unserved for point in points)
    headers += ["Penalties"] * any(row[-1] != "0" and "Served" in headers for row in rows)
    console().print(table(headers, [row[: len(headers)] for row in rows], left=2))


def draw_trade_offs(points: list[TradeOff], currency: str | None, path: Path) -> None:
    metrics = [point.solution.metrics for point in points]
    panels: dict[str, list[float]] = {
        "Mean delay, ms": [m.mean_delay_ms for m in metrics],
        "Open sites": [m.sites for m in metrics],
        "Mean usage, %": [100 * (m.fullest_usage or 0.0) for m in metrics],
    }
    if any(m.unserved for m in metrics):
        panels = {"Served, %": [100 * _served(point) for point in points]} | panels
    with figure_saved_as(path, 13, 4.3) as figure:
        for axes, (title, values) in zip(
            figure.subplots(1, len(panels)), panels.items(), strict=True
        ):
            places = np.column_stack(([m.spending for m in metrics], values))
            axes.scatter(*places.T, color=SERIES[0])
            # Plans that stand on one another share a label.
            near = (abs(places[:, None] - places) <= 0.04 * np.ptp(places, axis=0)).all(axis=2)
            for first in np.unique(leader := near.argmax(axis=1)):
                numbers = ", ".join(map(str, np.flatnonzero(leader == first) + 1))
                axes.annotate(numbers, places[first], (5, 3), textcoords="offset points")
            axes.xaxis.set_major_formatter(lambda cost, _: amount(cost))
            axes.locator_params("x", nbins=3)
            axes.set(title=title, xlabel=_money(currency))
            axes.grid(color="#e5e7eb")
            axes.set_axisbelow(True)
