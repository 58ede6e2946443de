"""Non-dominated plans as a table and a chart."""

from pathlib import Path

import numpy as np

from edgeon._analysis.pareto import TradeOff
from edgeon._output.drawing import figure_saved_as
from edgeon._output.maps.colours import SERIES
from edgeon._output.scenario_tables import Table
from edgeon._output.terminal import amount, console, table


def trade_off_table(points: list[TradeOff]) -> Table:
    figures = "cost", "sites", "mean_usage", "mean_delay_ms", "worst_delay_ms"
    rows = [
        [
            number,
            point.aim,
            *(getattr(point.solution.metrics, f) for f in figures),
            point.solution.score,
            sum(point.solution.metrics.unserved.values()),
        ]
        for number, point in enumerate(points, start=1)
    ]
    return [["plan", "aim", *figures, "score", "unserved"], *rows]


def show_trade_offs(points: list[TradeOff]) -> None:
    rows = [
        (at, aim, amount(cost), sites, f"{usage:.1%}", f"{mean:.3g}", f"{worst:.3g}", amount(lack))
        for at, aim, cost, sites, usage, mean, worst, _, lack in trade_off_table(points)[1:]
    ]
    headers = "Plan", "Aim", "Cost", "Sites", "Usage", "Mean ms", "Worst ms", "Unserved"
    shown = None if any(point.solution.metrics.unserved for point in points) else -1
    console().print(table(headers[:shown], [row[:shown] for row in rows], left=2))


def draw_trade_offs(points: list[TradeOff], path: Path) -> None:
    metrics = [point.solution.metrics for point in points]
    panels: dict[str, list[float]] = {
        "Mean delay, ms": [m.mean_delay_ms for m in metrics],
        "Open sites": [m.sites for m in metrics],
        "Mean usage, %": [100 * m.mean_usage for m in metrics],
    }
    with figure_saved_as(path, 13, 4.3) as figure:
        for axes, (title, values) in zip(figure.subplots(1, 3), panels.items(), strict=True):
            places = np.column_stack(([m.cost for m in metrics], values))
            axes.scatter(*places.T, color=SERIES[0])
            # Plans that stand on one another share a label.
            near = (abs(places[:, None] - places) <= 0.04 * np.ptp(places, axis=0)).all(axis=2)
            for first in np.unique(leader := near.argmax(axis=1)):
                numbers = ", ".join(map(str, np.flatnonzero(leader == first) + 1))
                axes.annotate(numbers, places[first], (5, 3), textcoords="offset points")
            axes.xaxis.set_major_formatter(lambda cost, _: amount(cost))
            axes.locator_params("x", nbins=3)
            axes.set(title=title, xlabel="Cost")
            axes.grid(color="#e5e7eb")
            axes.set_axisbelow(True)
