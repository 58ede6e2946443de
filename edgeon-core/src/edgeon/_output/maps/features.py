"""A plan as the layers of a GIS, which GeoJSON, GeoPackage and KML files share."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

from edgeon._model.names import name_of
from edgeon._model.rows import Link
from edgeon._model.scenario import Scenario
from edgeon._output import sizing_columns
from edgeon._output.maps.antimeridian import cut_at_edge
from edgeon._output.maps.layout import layout_of
from edgeon._output.maps.plan_data import main_flows
from edgeon._output.plan_tables import PlanView, Row, change_of, tags_of

LAYERS = "site", "node", "link", "route", "demand"
LINES = "link", "route"
_RESERVED = "layer", "fid", "geom"

_Placed = tuple[str, Row, Mapping[str, Any], Sequence[str], Sequence[Link]]


class Feature(NamedTuple):
    layer: str
    properties: Row
    coordinates: Any
    """A point, or in LINES the parts of a line. Degrees, or else metres on a plane."""


def features(view: PlanView) -> Iterator[Feature]:
    """In the order of LAYERS. Lines are cut at the antimeridian."""
    scenario, layout = view.scenario, layout_of(view.scenario)
    if layout.lon_lat is None:
        points = (1000 * layout.points).round(3)
    else:
        points = layout.lon_lat.copy()
        points[points[:, 0] > 180, 0] -= 360
    place = dict(zip(scenario.node, points.round(9).tolist(), strict=True))
    estimated = dict(zip(scenario.node, layout.is_estimated.tolist(), strict=True))
    for layer, row, tags, nodes, links in _rows(view):
        row["position_estimated"] = any(map(estimated.get, nodes))
        if layer not in LINES:
            shape = place[nodes[0]]
        elif layout.lon_lat is None:
            shape = [_course(nodes, (), place)]
        else:
            shape = cut_at_edge(_course(nodes, links, place))
        yield Feature(layer, _with_tags(row, tags), shape)


def _with_tags(row: Row, tags: Mapping[str, Any]) -> Row:
    """The input's own columns follow the plan's, with `input_` before a name that is taken."""
    taken = {*map(str.lower, row), *_RESERVED} if tags else set()
    for key, value in tags.items():
        name = str(key)
        while name.lower() in taken:
            name = f"input_{name}"
        taken.add(name.lower())
        row[name] = value
    return row


def _course(nodes: Sequence[str], links: Sequence[Link], place: dict[str, Any]) -> list[Any]:
    line = [place[nodes[0]]]
    for (start, stop), link in zip_longest(pairwise(nodes), links):
        if link and link.geometry:
            bends = map(list, link.geometry[:: 1 if link.a == start else -1])
            line += [bend for bend in bends if bend not in (place[start], place[stop])]
        line.append(place[stop])
    return line


def _rows(view: PlanView) -> Iterator[_Placed]:
    scenario, loads = view.scenario, view.verdict.loads
    for row in view.sites():
        site = scenario.site[row["site"]]
        row |= {"change": change_of(site), "replaces": site.replaces}
        row |= {"running_cost": site.running_cost, "risks": _listed(site.risks)}
        for name, offered in site.resources.items():
            row.setdefault(f"{name}_used", loads.resources.get((site.id, name), 0.0))
            row.setdefault(f"{name}_capacity", offered)
        row |= {"fullest_resource": view.usage(site).resource} | sizing_columns.of_site(view, site)
        row.pop("name")
        yield (
            "site",
            {"name": name_of(scenario, site)} | row,
            tags_of(scenario, site),
            (site.node,),
            (),
        )
    for row, node in zip(view.nodes(), scenario.nodes, strict=True):
        row = {"name": node.name} | row | {"risks": _listed(node.risks)}
        yield "node", row, node.tags, (node.id,), ()
    built = set(view.solution.built_links)
    for row, link in zip(view.links(), scenario.links, strict=True):
        row = {"name": name_of(scenario, link)} | row | {"length_km": link.length_km}
        row |= {"link_status": link.status, "built": link.id in built}
        row |= {"fixed_cost": link.fixed_cost, "risks": _listed(link.risks)}
        yield "link", row | sizing_columns.of_link(view, link), link.tags, (link.a, link.b), [link]
    for row, flow in zip(view.assignments(), view.verdict.flows, strict=True):
        row = {"name": f"{name_of(scenario, flow.demand)} → {name_of(scenario, flow.site)}"} | row
        row |= sizing_columns.of_flow(view, flow)
        yield "route", row, {}, flow.nodes if flow.links else flow.nodes * 2, flow.links
    yield from _demands(view, scenario)


def _demands(view: PlanView, scenario: Scenario) -> Iterator[_Placed]:
    main = main_flows(view.verdict)
    for demand in scenario.demands:
        flow, worst = main.get(demand.id, (None, None))
        row = {
            "name": name_of(scenario, demand),
            "demand": demand.id,
            "node": demand.node,
            "compute": demand.compute,
            "network": demand.network,
            "backups": demand.backups,
            "protection": demand.protection,
            "site_name": name_of(scenario, flow.site) if flow else None,
            "site": flow.site.id if flow else None,
            "delay_ms": worst,
            "limit_ms": scenario.delay_limit(demand),
            "copies_unserved": view.verdict.metrics.unserved.get(demand.id, 0.0),
        }
        row |= sizing_columns.of_demand(view, demand)
        row |= {f"{name}_needed": need for name, need in demand.resources.items()}
        yield "demand", row, tags_of(scenario, demand), (demand.node,), ()


def _listed(names: Sequence[str]) -> str | None:
    return "; ".join(names) or None
