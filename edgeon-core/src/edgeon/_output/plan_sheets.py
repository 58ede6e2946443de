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
from edgeon._output.headline import headline
from edgeon._output.plan_tables import HEADERS, PlanView, Row, tags_of
from edgeon._output.scenario_tables import Table

_MOST_TAG_COLUMNS, _LONGEST_CELL = 200, 32_000
_HEADS = {
    "sites": HEADERS["sites"],
    "assignments": f"{HEADERS['assignments']} demand_name site_name route_names",
    "link_loads": f"{HEADERS['links']} name length_km",
    "node_loads": HEADERS["nodes"],
    "demand_service": "name demand node compute network backups copies_served copies_unserved",
    "built_links": "name link a b length_km bandwidth fixed_cost",
    "unavoidable": "name demand_name kind id demand network",
}
_NAMES = "name", "demand_name", "site_name"
_Tagged = Iterator[tuple[Row, Mapping[str, Any]]]


def plan_tables(scenario: Scenario, solution: Solution, *, names_first: bool) -> dict[str, Table]:
    """Without `names_first`, each column stays where programs have always found it."""
    view = PlanView.of(scenario, solution)
    makers = _sites, _assignments, _links, _nodes, _demands, _built_links, _unavoidable
    tables = [
        (name, _table(head.split(), make(view), names_first))
        for (name, head), make in zip(_HEADS.items(), makers, strict=True)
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
        for name, offered in site.resources.items():
            key = f"resource_{name}" if f"{name}_used" in row else name
            row |= {f"{key}_used": used.get((site.id, name), 0.0), f"{key}_capacity": offered}
        yield row, tags_of(scenario, site)


def _assignments(view: PlanView) -> _Tagged:
    scenario = view.scenario
    for row, flow in zip(view.assignments(), view.verdict.flows, strict=True):
        row["demand_name"] = name_of(scenario, flow.demand)
        row["site_name"] = name_of(scenario, flow.site)
        row["route_names"] = _cell(" > ".join(scenario.node[node].name for node in flow.nodes))
        yield row, {}


def _links(view: PlanView) -> _Tagged:
    scenario, built = view.scenario, set(view.solution.built_links)
    for row, link in zip(view.links(), scenario.links, strict=True):
        row |= {"name": name_of(scenario, link), "length_km": link.length_km}
        if version_of(scenario) > 1:
            row |= {"status": "built" if link.id in built else link.status}
            row |= {"fixed_cost": link.fixed_cost, "risks": "; ".join(link.risks) or None}
        yield row, link.tags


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


def _figures(view: PlanView) -> Iterator[tuple[str, Any]]:
    """The status, bound and gap are the score's. Another objective has rows of its own."""
    plan, metrics, scenario = view.solution, view.solution.metrics, view.scenario
    yield "scenario", scenario.name
    yield from ((name, getattr(plan, name)) for name in ("status", "score", "bound", "gap"))
    for name in "sites", "mean_usage", "worst_delay_ms", "cost":
        yield name, getattr(metrics, name)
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
