"""GraphML that Gephi, yEd and networkx open, and that reads back as the same scenario."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from edgeon._input.document import plain, scenario_document
from edgeon._input.sheets.graph import graph_attributes
from edgeon._model.errors import InputError
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output import sizing_columns
from edgeon._output.plan_tables import PlanView, Row
from edgeon._output.xml_text import NOT_XML

_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}


class GraphMLWriter:
    """The network, and with a plan its open sites and loads as attributes."""

    extensions = (".graphml",)

    def write_scenario(self, scenario: Scenario, path: Path) -> None:
        _write(scenario_document(scenario), path)

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        view, document = PlanView.of(scenario, solution), scenario_document(scenario)
        sites, built = {site["site"]: site for site in view.sites()}, set(solution.built_links)
        sizing = {
            site.node: {"fullest_resource": view.usage(site).resource}
            | sizing_columns.of_site(view, site)
            for site in view.opened
        }
        cut_off = {(f.kind, f.id): len(f.demands) for f in view.verdict.unavoidable}
        for row, node in zip(document["nodes"], view.nodes(), strict=True):
            site = sites.get(node["open_site"], {})
            row |= {
                "plan_site_name": site.get("name"),
                "plan_site": site.get("site"),
                "plan_status": site.get("status"),
                "plan_usage": site.get("usage"),
                "plan_cuts_off": cut_off.get(("node", row["id"])),
                "plan_transit": node["transit"],
            } | _of_plan(sizing.get(row["id"], {}))
        for row, link in zip(document["links"], view.links(), strict=True):
            row |= {f"plan_{k}": link[k] for k in ("load_a_to_b", "load_b_to_a", "utilisation")}
            row["plan_built"] = row["id"] in built if row.get("status") == "candidate" else None
            row["plan_cuts_off"] = cut_off.get(("link", row["id"]))
            row |= _of_plan(sizing_columns.of_link(view, scenario.link[row["id"]]))
        _write(document, path)


def _of_plan(columns: Row) -> Row:
    return {f"plan_{name}": value for name, value in columns.items()}


def _write(document: dict[str, Any], path: Path) -> None:
    keys: dict[tuple[str, str], str] = {}

    def data(owner: str, row: Row) -> Iterator[str]:
        for name, value in row.items():
            if value is not None and name != "id":
                value = value if type(value) in _TYPES else json.dumps(value, default=plain)
                keys[owner, name] = _TYPES[type(value)]
                text = (
                    escape(value, {"\r": "&#13;"}) if isinstance(value, str) else json.dumps(value)
                )
                yield f'<data key="{owner}_{name}">{text}</data>'

    body = [*data("graph", {"edgeon": graph_attributes(document)})]
    for row in document["nodes"]:
        body.append(f"<node id={quoteattr(row['id'])}>{''.join(data('node', row))}</node>")
    for row in document["links"]:
        ends = (
            f"id={quoteattr(row['id'])} source={quoteattr(row['a'])} target={quoteattr(row['b'])}"
        )
        body.append(f"<edge {ends}>{''.join(data('edge', row))}</edge>")
    if line := next(filter(NOT_XML.search, body), None):
        raise InputError(f"XML cannot hold the control character in {line[:80]!a}. Write JSON.")
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(
            f'<key id="{owner}_{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>'
            for (owner, name), kind in keys.items()
        ),
        *('<graph edgedefault="undirected">', *body, "</graph>", "</graphml>", ""),
    ]
    path.write_bytes("\n".join(lines).encode())
