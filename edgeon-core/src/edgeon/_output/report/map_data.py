"""What the page's script knows: tables by column, which refer to one another by row number."""

from typing import Any

import numpy as np

from edgeon._output.maps import colours
from edgeon._output.maps.layout import Layout
from edgeon._output.maps.outlines import outlines_around
from edgeon._output.plan_tables import PlanView, Row
from edgeon._problem.problem import Floats

# Coordinates are whole numbers, with this many across the network.
_GRID = 1_000_000


def map_data(view: PlanView, layout: Layout) -> dict[str, Any]:
    scenario, flows = view.scenario, view.verdict.flows
    node, demand, link = (
        {name: number for number, name in enumerate(rows)}
        for rows in (scenario.node, scenario.demand, scenario.link)
    )
    site = {name: number for number, name in enumerate(view.solution.sites)}
    low, span = layout.points.min(axis=0), np.ptp(layout.points, axis=0).max() or 10.0
    sites, links = view.sites(), view.links()
    classes, title, labels = colours.load_classes(links)

    def on_grid(points: Floats) -> Any:
        return ((points - low) / span * _GRID).round().astype(np.int64)

    x, y = on_grid(layout.points).T.tolist()
    is_local = layout.lon_lat is None or np.ptp(layout.lon_lat[:, 1]) < 25
    return {
        "kmPerUnit": span / _GRID if layout.kind != "logical" and is_local else None,
        "outliers": np.setdiff1d(np.arange(len(x)), layout.bulk()).tolist(),
        "outlines": [
            np.diff(on_grid(line), axis=0, prepend=0).ravel().tolist()
            for line in outlines_around(layout)
        ],
        "colours": {
            "load": colours.LOAD,
            "unused": colours.UNUSED,
            "outline": colours.OUTLINE,
            "new": colours.NEW_SITE,
            "existing": colours.EXISTING_SITE,
        },
        "legend": {"title": title, "labels": labels},
        "nodes": {
            "x": x,
            "y": y,
            "name": [row.name for row in scenario.nodes],
            "kind": [row.kind for row in scenario.nodes],
        },
        "links": _columns(links, "link load_a_to_b load_b_to_a bandwidth delay_ms")
        | {"a": layout.ends[:, 0].tolist(), "b": layout.ends[:, 1].tolist(), "load": classes}
        | {"bends": {n: _bends(on_grid(line)) for n, line in layout.courses(scenario).items()}},
        "sites": _columns(
            sites, "site status usage compute_used compute_capacity network_used network_capacity"
        )
        | {"node": [node[row["node"]] for row in sites]},
        "demands": {
            "id": list(demand),
            "node": [node[row.node] for row in scenario.demands],
            "limit": [scenario.delay_limit(row) for row in scenario.demands],
            "backups": [row.backups for row in scenario.demands],
            "unserved": [row.id in view.solution.metrics.unserved for row in scenario.demands],
        },
        "flows": {
            "demand": [demand[flow.demand.id] for flow in flows],
            "site": [site[flow.site.id] for flow in flows],
            "share": [_short(flow.share) for flow in flows],
            "delay": [_short(flow.delay_ms) for flow in flows],
            "links": [[link[step.id] for step in flow.links] for flow in flows],
        },
    }


def _bends(line: Any) -> list[int]:
    """Without the ends, and without what no zoom would show."""
    import shapely

    simple = shapely.simplify(shapely.LineString(line), _GRID / 100_000, preserve_topology=False)
    return list(map(int, shapely.get_coordinates(simple)[1:-1].ravel()))


def _columns(rows: list[Row], names: str) -> dict[str, list[Any]]:
    return {name: [_short(row[name]) for row in rows] for name in names.split()}


def _short(value: Any) -> Any:
    return float(f"{value:.6g}") if isinstance(value, float) else value
