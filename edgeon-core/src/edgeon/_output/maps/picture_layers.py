"""The links, demands and sites of the map as a picture, each with its key in the legend."""

from typing import Any

import attrs
import numpy as np
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.patches import Wedge

from edgeon._output.maps.colours import CATCHMENTS, PAINT
from edgeon._output.maps.network_data import Data
from edgeon._output.terminal import amount
from edgeon._problem.problem import Floats

_MARKERS = {"new": "o", "enlarged": "D", "existing": "s"}


@attrs.frozen(eq=False)
class Sheet:
    axes: Any
    points: Floats
    """Of the nodes, in the map's units. Sizes are in printers' points."""
    points_per_unit: float
    area: float
    has_halos: bool

    def size(self, places: Floats, part: float, low: float, high: float) -> float:
        """Symbols shrink as they crowd: `room` is the side of the square that each one has."""
        room, count = np.sqrt(self.area / max(len(places), 1)), max(len(places), 1)
        for _ in range(2):
            filled = np.unique(places * self.points_per_unit // room @ (1, 1j))
            room *= np.sqrt(max(len(filled), 1) / count)
        return float(np.clip(room / part, low, high))

    def key(self, label: str, marker: str, radius: float, edge: str, face: str = "white") -> None:
        self.axes.plot([], [], marker, ms=2 * radius, mec=edge, mfc=face, label=label)


def draw_plan(sheet: Sheet, network: Data, plan: Data) -> Floats:
    """Returns the sites' radii."""
    # The last is for -1: what no site serves.
    colours = np.array([*(CATCHMENTS[c] for c in plan["sites"]["colour"]), PAINT["existing"]])
    radii = _draw_sites(sheet, plan["sites"], colours)
    _draw_demands(sheet, network["demands"], plan, colours)
    _draw_links(sheet, network, plan, colours)
    _draw_doubts(sheet, network)
    return radii


def _spread(amounts: list[float]) -> float:
    """How many times wider the largest symbol is than that of the mean amount."""
    return float(np.sqrt(max(amounts) / np.mean(amounts))) if any(amounts) else 1.0


def _draw_sites(sheet: Sheet, sites: Data, colours: Any) -> Floats:
    places, status = sheet.points[sites["node"]], np.array(sites["status"])
    most = max(sites["compute"], default=1)
    radius = sheet.size(places, 5 / _spread(sites["compute"]), 1.5, 8)
    radii = np.maximum(radius * np.sqrt(np.divide(sites["compute"], most)), min(2, radius / 2))
    for name, marker in _MARKERS.items():
        if (here := status == name).any():
            style = {"marker": marker, "c": "white", "ec": PAINT[name], "lw": min(1, radius / 6)}
            sheet.axes.scatter(*places[here].T, s=(2 * radii[here]) ** 2, zorder=6, **style)
            sheet.key(f"{name} site", marker, 4, PAINT[name])
    slices = [
        Wedge(place, 0.82 * own / sheet.points_per_unit, 90 - 360 * min(usage, 1), 90)
        for place, own, usage in zip(places.tolist(), radii, sites["usage"], strict=True)
    ]
    if slices:
        sheet.axes.add_collection(PatchCollection(slices, fc=colours[:-1], lw=0, zorder=7))
        sheet.key(f"{amount(most)} compute units; the slice is in use", "o", radius, PAINT["new"])
    return np.asarray(radii)


def _draw_demands(sheet: Sheet, demands: Data, plan: Data, colours: Any) -> None:
    if not demands["id"]:
        return
    places, most = sheet.points[demands["node"]], max(demands["traffic"]) or 1
    radius = sheet.size(places, 5.5 / _spread(demands["traffic"]), 0.6, 4.5)
    radii = np.maximum(radius * np.sqrt(np.divide(demands["traffic"], most)), max(0.6, radius / 5))
    own = colours[plan["served"]["site"]]
    sheet.axes.scatter(*places.T, s=(2 * radii) ** 2, c=own, lw=0, zorder=5)
    label = f"demand of {amount(most)} Mbit/s, in its site's colour"
    sheet.key(label, "o", radius, "none", PAINT["existing"])
    if plan["unserved"]:
        style = {"marker": "x", "c": PAINT["unserved"], "zorder": 8, "label": "not fully served"}
        sheet.axes.scatter(*places[plan["unserved"]].T, s=(2 + radius) ** 2, **style)


def _draw_links(sheet: Sheet, network: Data, plan: Data, colours: Any) -> None:
    links, site = network["links"], np.array(plan["links"]["site"], np.int64)
    width = sheet.size(sheet.points, 15, 0.3, 1.4)
    status = np.array([links["status"].get(row, "existing") for row in range(len(site))], str)
    status[plan["built"]] = "built"
    idle = {"color": PAINT["unused"], "lw": width / 2, "alpha": 0.6, "label": "unused link"}
    dashed = {"color": PAINT["candidate"], "lw": 0.6, "ls": (0, (3, 4)), "alpha": 0.7}
    for rows, style in (
        ((status == "existing") & (site < 0), idle),
        (status == "candidate", dashed | {"label": "candidate link, not built"}),
        (
            status == "built",
            {"color": PAINT["built"], "lw": 1.5 * width + 1.2, "label": "link to build"},
        ),
        *(
            ((site >= 0) & (colours[site] == colour), {"color": colour, "lw": width})
            for colour in CATCHMENTS
        ),
    ):
        _stroke(sheet, links, np.flatnonzero(rows).tolist(), **style)


def _draw_doubts(sheet: Sheet, network: Data) -> None:
    for table in "nodes", "links", "sites", "demands":
        ids = {
            id_ for doubt in network["doubts"] if doubt["table"] == table for id_ in doubt["ids"]
        }
        columns = network["offers" if table == "sites" else table]
        rows = [row for row, id_ in enumerate(columns["id"]) if id_ in ids]
        if table == "links":
            rows = [row for row in rows if columns["status"].get(row) != "forbidden"]
            _stroke(sheet, columns, rows, color=PAINT["doubt"], lw=5, alpha=0.6, zorder=1)
        elif rows:
            nodes = rows if table == "nodes" else [columns["node"][row] for row in rows]
            size = sheet.size(sheet.points, 2.5, 2, 6)
            style = {"fc": "none", "ec": PAINT["doubt"], "lw": size / 3, "zorder": 1}
            sheet.axes.scatter(*sheet.points[nodes].T, s=(2 * size) ** 2, **style)
    if network["doubts"]:
        sheet.key("doubtful input", "o", 4, PAINT["doubt"], "none")


def _stroke(sheet: Sheet, links: Data, rows: list[int], **style: Any) -> None:
    straight = [(links["a"][row], links["b"][row]) for row in rows if row not in links["parts"]]
    bent = [np.reshape(part, (-1, 2)) for row in rows for part in links["parts"].get(row, ())]
    if rows:
        lines = [*sheet.points[np.array(straight, np.int64).reshape(-1, 2)], *bent]
        sheet.axes.add_collection(LineCollection(lines, **style))
