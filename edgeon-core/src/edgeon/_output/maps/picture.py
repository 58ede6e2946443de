"""The browser's map, drawn from the same data by matplotlib. This file has the frame and ground."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patheffects import withStroke

from edgeon._output.drawing import figure_saved_as
from edgeon._output.maps.colours import PAINT
from edgeon._output.maps.network_data import Data
from edgeon._output.maps.picture_layers import Sheet, draw_plan
from edgeon._output.terminal import safe

_WIDTH, _MOST_HEIGHT = 10.0, 8.5
_MOST_NAMES, _MOST_TOWNS = 120, 40

_Label = Callable[..., bool]


def save_picture(path: Path, title: str, lines: list[str], network: Data, plan: Data) -> None:
    points = np.column_stack((network["nodes"]["x"], network["nodes"]["y"])).astype(float)
    shown = np.delete(points, network["outliers"], axis=0)
    span = 1.12 * np.ptp(shown, axis=0)
    span = np.maximum(span, 0.35 * span.max() or 1e6)
    span[0] = max(span[0], span[1] * _WIDTH / _MOST_HEIGHT)
    low = (shown.min(axis=0) + shown.max(axis=0) - span) / 2
    notes = ["Logical layout: distances mean nothing"] * (network["kind"] == "logical")
    notes += [f"Without {far:,} far nodes" for far in [len(network["outliers"])] if far]
    notes += ["Natural Earth · GeoNames (CC BY 4.0)"] * bool(network["world"])
    with figure_saved_as(path, _WIDTH + 0.1, 1.6 + _WIDTH * span[1] / span[0]) as figure:
        axes = figure.subplots()
        axes.set(xlim=(low[0], low[0] + span[0]), ylim=(low[1], low[1] + span[1]), aspect="equal")
        axes.set_axis_off()
        figure.suptitle(safe(title), x=0.005, ha="left", weight="bold", size=12)
        axes.set_title("\n".join(map(safe, lines)), loc="left", size=9)
        area = (72 * _WIDTH) ** 2 * span[1] / span[0]
        # A halo turns text into shapes, which an SVG or PDF file should keep as text.
        sheet = Sheet(axes, points, 72 * _WIDTH / span[0], area, path.suffix.lower() == ".png")
        _draw_ground(axes, network)
        radii = draw_plan(sheet, network, plan)
        _draw_names(sheet, network, plan, radii)
        _draw_scale(axes, network, low, span)
        axes.text(0.995, 0.005, " · ".join(notes), ha="right", size=6, transform=axes.transAxes)
        figure.legend(loc="outside lower left", ncols=4, fontsize=8, labelspacing=0.9)


def _draw_ground(axes: Any, network: Data) -> None:
    if network["world"]:
        left, bottom, right, top = network["world"]["box"]
        axes.fill_between((left, right), bottom, top, color=PAINT["sea"], lw=0, zorder=0)
        land, borders = (
            [np.reshape(steps, (-1, 2)).cumsum(axis=0) for steps in network[part]]
            for part in ("land", "borders")
        )
        axes.add_collection(PolyCollection(land, fc=PAINT["land"], lw=0, zorder=0.4))
        width = 1 if right - left > network["world"]["size"] / 2 else 2.5
        axes.add_collection(LineCollection(borders, color=PAINT["border"], lw=width, zorder=0.5))


def _draw_scale(axes: Any, network: Data, low: Any, span: Any) -> None:
    world, km = network["world"], network["kmPerUnit"]
    # No one scale holds across a continent.
    if not km or (world and span[1] > world["size"] / 8):
        return
    if world:
        north = 2 * np.pi * (low[1] + span[1] / 2 - world["y"]) / world["size"]
        km = 40_075 / world["size"] / np.cosh(north)
    most = km * span[0] / 8
    power = 10 ** np.floor(np.log10(most))
    length = power * next(step for step in (5, 2, 1) if step * power <= most * 1.000001)
    x, y = low + 0.015 * span[0]
    axes.plot((x, x + length / km), (y, y), color=PAINT["ink"], lw=1.5)
    axes.annotate(f"{length:,g} km", (x, y), (0, 4), textcoords="offset points", size=7)


def _draw_names(sheet: Sheet, network: Data, plan: Data, radii: Any) -> None:
    sites, towns = plan["sites"], network["towns"]
    places = sheet.points[sites["node"]]
    discs = np.column_stack(
        [places * sheet.points_per_unit + side * radii[:, None] for side in (-1, 1)]
    )
    label, named = _labeller(sheet, discs), set()
    for site in np.argsort(-radii, kind="stable") if len(radii) <= _MOST_NAMES else ():
        name = sites["name"][site] or sites["id"][site]
        if label(name, places[site], 1.3 * radii[site] + 2, 0, color=PAINT["ink"]):
            named.add(name)
    left = _MOST_TOWNS
    for name, *place in zip(towns["name"], towns["x"], towns["y"], strict=True):
        if (
            left
            and name not in named
            and label(name, place, 5, 16, c=PAINT["town"], style="italic")
        ):
            sheet.axes.plot(*place, "s", ms=1, color=PAINT["town"])
            left -= 1


def _labeller(sheet: Sheet, taken: Any) -> _Label:
    """Writes a name where it covers no other name and no box that is `taken`, in points."""
    frame = np.transpose([sheet.axes.get_xlim(), sheet.axes.get_ylim()]) * sheet.points_per_unit

    def label(text: str, place: Any, gap: float, room: float, **style: Any) -> bool:
        nonlocal taken
        name, (x, y) = safe(text)[:28], np.multiply(place, sheet.points_per_unit)
        width = 4.3 * len(name)
        for side, left in (1, x + gap), (-1, x - gap - width):
            box = np.array([left, y - 4, left + width, y + 4])
            if (box[:2] < frame[0] + (0, 12)).any() or (box[2:] > frame[1]).any():
                continue
            if ((taken[:, :2] < box[2:]) & (taken[:, 2:] > box[:2])).all(axis=1).any():
                continue
            taken = np.vstack((taken, box + room * np.array([-1, -1, 1, 1])))
            style |= {"ha": "left" if side > 0 else "right", "va": "center", "size": 7, "zorder": 9}
            halo = [withStroke(linewidth=2, foreground="white")] if sheet.has_halos else []
            sheet.axes.annotate(
                name, place, (side * gap, 0), textcoords="offset points", path_effects=halo, **style
            )
            return True
        return False

    return label
