"""What the map knows of a network: tables by column, which refer to one another by row number."""

import json
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely

from edgeon._input.review.doubts import doubts
from edgeon._model.names import name_of, own_name, told_apart
from edgeon._model.rows import Demand, Site
from edgeon._model.scenario import Scenario
from edgeon._output.maps import colours
from edgeon._output.maps.layout import Layout, layout_of
from edgeon._output.maps.outlines import land_around, surroundings
from edgeon._output.maps.towns import towns_around
from edgeon._problem.problem import Floats

Data = dict[str, Any]

# Coordinates are whole numbers, with this many across the network.
_GRID = 1_000_000


def network_data(scenario: Scenario) -> Data:
    """Plain values, ready for JSON. A name is None where the id will do."""
    layout, nodes, links = layout_of(scenario), scenario.nodes, scenario.links
    low, span = layout.points.min(axis=0), np.ptp(layout.points, axis=0).max() or 10.0

    def on_grid(points: Floats) -> Any:
        return ((points - low) / span * _GRID).round().astype(np.int64)

    x, y = on_grid(layout.points).T.tolist()
    land, borders = (
        [np.diff(on_grid(line), axis=0, prepend=0).ravel().tolist() for line in lines]
        for lines in land_around(layout)
    )
    towns, places = towns_around(layout)
    town_x, town_y = on_grid(places).T.tolist()
    return {
        "key": key_of(nodes, links),
        "kind": layout.kind,
        "currency": scenario.settings.currency,
        "kmPerUnit": None if layout.kind == "logical" else span / _GRID,
        "world": _world(layout, on_grid),
        "outliers": np.setdiff1d(np.arange(len(x)), layout.bulk()).tolist(),
        "land": land,
        "borders": borders,
        "towns": {"name": towns, "x": town_x, "y": town_y},
        "colours": colours.PAINT
        | {"catchments": colours.CATCHMENTS, "load": colours.LOAD, "delay": colours.DELAY},
        "delayEdges": colours.DELAY_EDGES,
        "nodes": {
            "id": list(scenario.node),
            "name": [None if node.name == node.id else node.name for node in nodes],
            "label": _labels({node.id: node.name for node in nodes}),
            "x": x,
            "y": y,
        },
        "links": {
            "id": list(scenario.link),
            "label": _labels({link.id: name_of(scenario, link) for link in links}),
            "alias": list(map(own_name, links)),
            "a": layout.ends[:, 0].tolist(),
            "b": layout.ends[:, 1].tolist(),
            "status": {n: link.status for n, link in enumerate(links) if link.status != "existing"},
            "cost": {n: link.fixed_cost for n, link in enumerate(links) if link.fixed_cost},
            "bandwidth": short(link.bandwidth for link in links),
            "delay": short(link.delay_ms for link in links),
            "parts": {
                number: [_simplified(on_grid(part)) for part in parts]
                for number, parts in layout.courses(scenario).items()
            },
        },
        "offers": site_columns(scenario, scenario.sites),
        "demands": demand_columns(scenario),
        "doubts": [
            {"message": doubt.message, "table": doubt.table, "ids": list(doubt.ids)}
            for doubt in doubts(scenario)
            if doubt.ids
        ],
    }


def site_columns(scenario: Scenario, sites: Sequence[Site]) -> Data:
    return _placed(scenario, sites) | {
        "status": [site.status for site in sites],
        "compute": short(site.compute_capacity for site in sites),
        "network": short(site.network_capacity for site in sites),
    }


def demand_columns(scenario: Scenario) -> Data:
    demands, node = scenario.demands, {name: at for at, name in enumerate(scenario.node)}
    return _placed(scenario, demands) | {
        "key": key_of(demands),
        "traffic": short(demand.network for demand in demands),
        "limit": short(map(scenario.delay_limit, demands)),
        "backups": [demand.backups for demand in demands],
        "shared": {at: True for at, demand in enumerate(demands) if demand.has_standby},
        "home": {at: node[demand.home] for at, demand in enumerate(demands) if demand.home},
    }


def key_of(*tables: Sequence[Any]) -> int:
    """Equal where the rows' numbers mean the same, so that a plan cannot land on other rows."""
    return zlib.crc32(json.dumps([[row.id for row in rows] for rows in tables]).encode())


def short(values: Iterable[float | None]) -> list[float | None]:
    return [
        value if value is None else int(value) if value % 1 == 0 else float(f"{value:.5g}")
        for value in values
    ]


def _placed(scenario: Scenario, rows: Sequence[Site | Demand]) -> Data:
    node = {name: number for number, name in enumerate(scenario.node)}
    names = {row.id: name_of(scenario, row) for row in rows}
    return {
        "id": list(names),
        "name": [None if name == own else name for own, name in names.items()],
        "label": _labels(names),
        "node": [node[row.node] for row in rows],
    }


def _labels(names: dict[str, str]) -> dict[int, str]:
    """By number, for the rows whose name repeats."""
    labels = told_apart(names)
    return {number: labels[own] for number, own in enumerate(names) if own in labels}


def _world(layout: Layout, on_grid: Any) -> Data | None:
    """Where longitude and latitude 0 lie, the equator's length, and the box that has land."""
    if layout.lon_lat is None:
        return None
    (x, y), (east, _) = on_grid(layout.project(np.array([(0.0, 0.0), (360.0, 0.0)]))).tolist()
    box = on_grid(layout.project(surroundings(layout))).ravel().tolist()
    return {"x": x, "y": y, "size": east - x, "box": box}


def _simplified(line: Any) -> list[int]:
    """Without what no zoom would show."""
    simple = shapely.simplify(shapely.LineString(line), _GRID / 100_000, preserve_topology=False)
    points = line[[0, -1]] if simple.is_empty else shapely.get_coordinates(simple)
    return list(map(int, points.ravel()))
