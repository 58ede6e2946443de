"""The plan's map as a picture."""

from pathlib import Path
from typing import Any

import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.drawing import EXTENSIONS, figure_saved_as
from edgeon._output.maps import colours
from edgeon._output.plan_tables import PlanView, gap_in_words
from edgeon._output.terminal import amount, counted, safe

_MOST_LABELS = 60


class FigureWriter:
    """A map of the open sites and the links' loads."""

    extensions = EXTENSIONS

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        from matplotlib.collections import LineCollection

        from edgeon._output.maps.layout import layout_of
        from edgeon._output.maps.outlines import outlines_around

        view, layout = PlanView.of(scenario, solution), layout_of(scenario)
        points, thin = layout.points, min(1.0, max(0.25, 20 / len(layout.points) ** 0.5))
        shown = points[layout.bulk()]
        span = np.ptp(shown, axis=0)
        span = np.maximum(span, 0.35 * span.max() or 1.0) * 1.1
        middle = (shown.min(axis=0) + shown.max(axis=0)) / 2
        with figure_saved_as(path, 11, 1 + min(9.0, 9 * span[1] / span[0])) as figure:
            axes = figure.subplots()
            axes.add_collection(
                LineCollection(outlines_around(layout), colors=colours.OUTLINE, lw=0.6)
            )
            courses = layout.courses(scenario)
            classes, title, labels = colours.load_classes(view.links())
            for load, (colour, label) in enumerate(
                zip((colours.UNUSED, *colours.LOAD), ("unused", *labels), strict=True), start=-1
            ):
                rows = np.flatnonzero(np.equal(classes, load)).tolist()
                lines: Any = points[layout.ends[rows]]
                if courses:
                    lines = [courses.get(row, line) for row, line in zip(rows, lines, strict=True)]
                width = thin * (1.2 + 0.4 * load)
                axes.add_collection(LineCollection(lines, colors=colour, lw=width, label=label))
            axes.scatter(*points.T, s=5 * thin**2, c="#6b7280", lw=0, zorder=3)
            _draw_sites(axes, view, points, span)
            (left, bottom), (right, top) = middle - span / 2, middle + span / 2
            axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
            axes.set_axis_off()
            axes.set_title(
                _title(view, layout.kind == "logical", len(points) - len(shown)), loc="left"
            )
            figure.legend(loc="outside right center", title=title, alignment="left")


def _title(view: PlanView, is_logical: bool, outliers: int) -> str:
    plan = view.solution
    return (
        f"{safe(view.scenario.name)}: {counted(len(plan.sites), 'site')}, cost "
        f"{amount(plan.metrics.cost)}, {gap_in_words(plan)}"
        + " (logical layout)" * is_logical
        + f"\nWithout {outliers:,} nodes that lie far from the rest" * bool(outliers)
    )


def _draw_sites(axes: Any, view: PlanView, points: Any, span: Any) -> None:
    place = {node.id: point for node, point in zip(view.scenario.nodes, points, strict=True)}
    sites = view.sites()
    thin = min(1.0, max(0.25, 10 / (1 + len(sites)) ** 0.5))
    for status, marker, colour in (
        ("new", "o", colours.NEW_SITE),
        ("existing", "s", colours.EXISTING_SITE),
    ):
        if here := [place[site["node"]] for site in sites if site["status"] == status]:
            style = {"marker": marker, "c": colour, "edgecolors": "white", "lw": 0.6 * thin}
            axes.scatter(
                *np.transpose(here), s=45 * thin**2, zorder=4, label=f"{status} site", **style
            )
    labelled: list[Any] = []
    for site in sites if len(sites) <= _MOST_LABELS else ():
        point = place[site["node"]]
        if all(
            (abs(point - other) > span.max() * np.array([0.08, 0.018])).any() for other in labelled
        ):
            labelled.append(point)
            name = safe(site["name"])[:24]
            axes.annotate(name, point, (4, 4), textcoords="offset points", fontsize=7, zorder=5)
