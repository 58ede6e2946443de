"""A plan as tables to hand over: with names, places and the input's own columns."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from edgeon._input.document import plain
from edgeon._model.names import name_of, own_name, pins_in_words
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._model.versions import version_of
from edgeon._output import sizing_columns
from edgeon._output.headline import headline
from edgeon._output.plan_tables import HEADERS, PlanView, Row, route_of, tags_of
from edgeon._output.scenario_tables import Table
from edgeon._verify.loads import Flow

_MOST_TAG_COLUMNS, _LONGEST_CELL = 200, 32_000
_HEADS = {
    "sites": HEADERS["sites"],
    "assignments": f"{HEADERS['assignments']} demand_name site_name route_names",
    "link_loads": f"{HEADERS['links']} name length_km",
    "node_loads": HEADERS["nodes"],
    "demand_service": "name demand node compute network backups copies_served copies_unserved",
    "built_links": "name link a b length_km bandwidth fixed_cost",
    "unavoidable": "name demand_name kind id demand network",
    "failover": "name demand_name from_name to_name kind id demand share from_site to_site "
    "compute network delay_ms route links route_names",
    "spare_capacity": "name site resource used spare capacity usage_after_failure "
    "failure kind id hour",
    "moves": "demand_name from_name to_name demand from_node to_node share network cost",
}
_NAMES = "name", "demand_name", "site_name", "from_name", "to_name"
_Tagged = Iterator[tuple[Row, Mapping[str, Any]]]


def plan_tables(scenario: Scenario, solution: Solution, *, names_first: bool) -> dict[str, Table]:
    """Without `names_first`, each column stays where programs have always found it."""
    view = PlanView.of(scenario, solution)
    makers = [_sites, _assignments, _links, _nodes, _demands, _built_links, _unavoidable]
    makers += [_failovers, _spare_capacity, _moves] * view.is_version_3
    tables = [
        (name, _table(head.split(), make(view), names_first))
        for (name, head), make in zip(_HEADS.items(), makers, strict=False)
    ]
    summary: Table = [["figure", "value"], *map(list, _figures(view))]
    return dict([*tables[:4], ("summary", summary), *tables[4:]])


def _table(head: list[str], tagged: _Tagged, names_first: bool) -> Table:
    rows = list(tagged)
    own = list(dict.fromkeys([*head, *(key for row, _ in rows for key in row)]))
    if names_first:
        own.sort(key=lambda column: column not in _NAMES)
    keys = list(islice(dict.fromkeys(key for _, tags in rows for key in tags), _MOST_TAG_COLUMNS))
    return [
        [*own, *_beside(own, keys)],
        *([*map(row.get, own), *map(_cell, map(dict(tags).get, keys))] for row, tags in rows),
    ]


def _beside(own: list[str], keys: Iterable[object]) -> Iterator[str]:
    """The input's columns, with `input_` before a name that is taken."""
    taken = set(map(str.lower, own))
    for name in map(str, keys):
        while name.lower() in taken:
            name = f"input_{name}"
        taken.add(name.lower())
        yield name


def _cell(tag: Any) -> Any:
    """A tag may hold anything, and a cell may not."""
    if tag is None or (isinstance(tag, int | float) and abs(tag) < 2**53):
        return tag
    if isinstance(tag, float):
        return tag if math.isfinite(tag) else None
    text = tag if isinstance(tag, str) else json.dumps(tag, default=plain, ensure_ascii=False)
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"


def _place(scenario: Scenario, node: str, prefix: str = "") -> Row:
    row = scenario.node[node]
    fields = (name for name in ("lat", "lon", "x_km", "y_km") if getattr(row, name) is not None)
    return {prefix + name: getattr(row, name) for name in fields}


def _sites(view: PlanView) -> _Tagged:
    scenario, used = view.scenario, view.verdict.loads.resources
    for row in view.sites():
        site = scenario.site[row["site"]]
        row |= _place(scenario, site.node)
        if version_of(scenario) > 1:
            row |= {"replaces": site.replaces, "running_cost": site.running_cost}
            row |= {"risks": "; ".join(site.risks) or None}
        row |= sizing_columns.of_site(view, site)
        for name, offered in site.resources.items():
            key = f"resource_{name}" if f"{name}_used" in row else name
            row |= {f"{key}_used": used.get((site.id, name), 0.0), f"{key}_capacity": offered}
        yield row, tags_of(scenario, site)


def _assignments(view: PlanView) -> _Tagged:
    scenario = view.scenario
    for row, flow in zip(view.assignments(), view.verdict.flows, strict=True):
        row["demand_name"] = name_of(scenario, flow.demand)
        row["site_name"] = name_of(scenario, flow.site)
        row["route_names"] = _route_names(scenario, flow)
        yield row | sizing_columns.of_flow(view, flow), {}


def _route_names(scenario: Scenario, flow: Flow) -> Any:
    return _cell(" > ".join(scenario.node[node].name for node in flow.nodes))


def _links(view: PlanView) -> _Tagged:
    scenario, built = view.scenario, set(view.solution.built_links)
    for row, link in zip(view.links(), scenario.links, strict=True):
        row |= {"name": name_of(scenario, link), "length_km": link.length_km}
        if version_of(scenario) > 1:
            row |= {"status": "built" if link.id in built else link.status}
            row |= {"fixed_cost": link.fixed_cost, "risks": "; ".join(link.risks) or None}
        yield row | sizing_columns.of_link(view, link), link.tags


def _nodes(view: PlanView) -> _Tagged:
    for row, node in zip(view.nodes(), view.scenario.nodes, strict=True):
        row |= _place(view.scenario, node.id)
        yield row | ({"risks": "; ".join(node.risks)} if node.risks else {}), node.tags


def _demands(view: PlanView) -> _Tagged:
    scenario = view.scenario
    for demand in scenario.demands:
        lacking = view.verdict.metrics.unserved.get(demand.id, 0.0)
        row: Row = {"name": name_of(scenario, demand), "demand": demand.id}
        row |= {key: getattr(demand, key) for key in ("node", "compute", "network", "backups")}
        row |= {"copies_served": 1 + demand.backups - lacking, "copies_unserved": lacking}
        row |= _place(scenario, demand.node)
        if version_of(scenario) > 1:
            row["protection"] = demand.protection
        row |= sizing_columns.of_demand(view, demand)
        row |= {f"{name}_needed": need for name, need in demand.resources.items()}
        yield row, tags_of(scenario, demand)


def _built_links(view: PlanView) -> _Tagged:
    scenario = view.scenario
    for link in map(scenario.link.__getitem__, view.solution.built_links):
        row: Row = {"name": own_name(link) or name_of(scenario, link), "link": link.id}
        row |= {key: getattr(link, key) for key in _HEADS["built_links"].split()[2:]}
        yield row | _place(scenario, link.a, "a_") | _place(scenario, link.b, "b_"), link.tags


def _unavoidable(view: PlanView) -> _Tagged:
    scenario = view.scenario
    for failure in view.verdict.unavoidable:
        head = {"name": view.name(failure.kind, failure.id), "kind": failure.kind, "id": failure.id}
        for demand in map(scenario.demand.__getitem__, failure.demands):
            row = {"demand_name": name_of(scenario, demand), "demand": demand.id}
            yield head | row | {"network": demand.network}, {}


def _failovers(view: PlanView) -> _Tagged:
    for kind, id_, shares in view.failovers:
        failure = {"name": view.name(kind, id_), "kind": kind, "id": id_}
        for flow, standby in shares:
            row: Row = {"demand_name": view.name("demand", flow.demand.id)}
            for end, site in ("from", flow.site.id), ("to", standby.site.id):
                row |= {f"{end}_name": view.name("site", site), f"{end}_site": site}
            row |= {"demand": flow.demand.id, "share": flow.share, "delay_ms": standby.delay_ms}
            row |= {"compute": flow.share * flow.demand.compute, "network": flow.traffic}
            row["route"], row["links"] = route_of(standby)
            yield failure | row | {"route_names": _route_names(view.scenario, standby)}, {}


def _spare_capacity(view: PlanView) -> _Tagged:
    for site, reserves in view.reserves.items():
        for reserve in reserves:
            row = {key: getattr(reserve.spare, key) for key in ("resource", "kind", "id", "hour")}
            row |= {key: getattr(reserve, key) for key in ("used", "capacity", "failure")}
            row |= {"spare": reserve.spare.amount, "usage_after_failure": reserve.usage}
            yield {"name": view.name("site", site), "site": site} | row, {}


def _moves(view: PlanView) -> _Tagged:
    for demand, home, node, share, cost in view.moves:
        row: Row = {"demand_name": view.name("demand", demand.id), "demand": demand.id}
        for end, place in ("from", home), ("to", node):
            row |= {f"{end}_name": place and view.name("node", place), f"{end}_node": place}
        row |= {"share": share, "network": share * demand.network, "cost": cost}
        yield row, tags_of(view.scenario, demand)


def _figures(view: PlanView) -> Iterator[tuple[str, Any]]:
    """The status, bound and gap are the score's. Another objective has rows of its own."""
    plan, metrics, scenario = view.solution, view.solution.metrics, view.scenario
    yield "scenario", scenario.name
    yield from ((name, getattr(plan, name)) for name in ("status", "score", "bound", "gap"))
    yield from (("sites", metrics.sites), ("mean_usage", view.mean_usage))
    yield from (("worst_delay_ms", metrics.worst_delay_ms), ("cost", metrics.cost))
    yield from view.costs()
    yield from (("spending", metrics.spending), ("investment", metrics.investment))
    yield from (("currency", scenario.settings.currency), ("coverage", metrics.coverage))
    yield from ((f.title, f.value) for f in headline(view) if f.key in ("aim", "gap"))
    for name in ("name", "value", "bound", "gap") if plan.objective else ():
        yield f"objective_{name}", getattr(plan.objective, name)
    if pins := pins_in_words(scenario, plan.run.opened, plan.run.closed):
        yield "pins", pins
    for demand, copies in metrics.unserved.items():
        yield f"Copies of {view.name('demand', demand)} unserved", copies
    yield from (("warning", warning) for warning in plan.warnings)
