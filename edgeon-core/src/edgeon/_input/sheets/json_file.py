"""Tell the kinds of JSON apart: scenario, GeoJSON, OFDS, node-link graph and lists of rows."""

from collections.abc import Container, Iterator
from itertools import chain
from typing import Any

from edgeon._input.files.limits import File
from edgeon._input.files.structured import read_json
from edgeon._input.reading import Reading
from edgeon._input.sheets.geojson import geojson_sheets
from edgeon._input.sheets.graph import Graph, graph_sheets
from edgeon._input.sheets.ofds import network_sheets
from edgeon._input.sheets.scenario_file import KEYS, objects, scenario_sheets
from edgeon._input.sheets.sheet import Sheet, settings_sheet
from edgeon._model.errors import InputError
from edgeon._model.rows import TABLES

_OF_OFDS = "nodes", "spans", "phases", "organisations", "contracts", "links"
_LOADS = {"sites": {"compute_capacity", "network_capacity"}, "demands": {"compute", "network"}}


def json_sheets(path: File, reading: Reading) -> Iterator[Sheet]:
    document, source = read_json(path, reading), str(path)
    if _is_rows(document):
        return _row_sheets({"": document}, source, reading)
    if isinstance(document, dict):
        if "format" in document:
            return scenario_sheets(document, source, reading)
        if document.get("type") in ("FeatureCollection", "Feature"):
            return geojson_sheets(document, source, reading)
        if _is_rows(document.get("networks")):
            return network_sheets(document["networks"], source, reading)
        if "spans" in document and not _is_plain_table(document["spans"]):
            others = _lists(document, _OF_OFDS, source, reading)
            return chain(network_sheets([document], source, reading), others)
        if _is_node_link(document):
            graph = _node_link(document, source)
            taken = {"nodes", "links", "edges", *graph.attributes}
            return chain(
                graph_sheets(graph, source, reading), _lists(document, taken, source, reading)
            )
        if "nodes" in document and _is_scenario(document):
            return scenario_sheets(document, source, reading)
        if any(map(_is_rows, document.values())):
            return _row_sheets(document, source, reading)
    raise InputError(f"{path} is JSON, but not a scenario, GeoJSON, a graph or a list of rows.")


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(type(row) is dict for row in value)


def _is_plain_table(spans: Any) -> bool:
    """Spans that are not the standard's do not have its units either."""
    return _is_rows(spans) and not any(row.keys() & {"start", "end", "route"} for row in spans)


def _is_scenario(document: dict[str, Any]) -> bool:
    """Without its `format`, a scenario still shows in the keys that only it would have."""
    if not all(_is_rows(document[table]) for table in TABLES if document.get(table)):
        return True
    if any(_is_rows(rows) for key, rows in document.items() if key not in KEYS):
        return False
    others = [rows[0] for table in ("links", "sites", "demands") if (rows := document.get(table))]
    is_exact = all("id" in row and ("a" in row or "node" in row) for row in others)
    return is_exact and document.keys() - {"name"} != {"nodes"}


def _row_sheets(document: dict[str, Any], source: str, reading: Reading) -> Iterator[Sheet]:
    if isinstance(document.get("settings"), dict):
        yield settings_sheet(source, document["settings"])
    if isinstance(document.get("name"), str):
        yield settings_sheet(source, {"name": document["name"]})
    yield from _lists(document, (), source, reading)


def _lists(
    document: dict[str, Any], taken: Container[str], source: str, reading: Reading
) -> Iterator[Sheet]:
    """The remaining lists of rows. What may be a table in another shape is named."""
    for key, value in document.items():
        if key in taken or key in ("settings", "graph"):
            continue
        if _is_rows(value):
            yield Sheet(file=source, part=key, rows=value, style="graph")
        elif _may_be_a_table(value):
            reading.warn(
                f"Skipped: {source} [{key}]. To read it, make it a list of rows, each an object."
            )


def _may_be_a_table(value: Any) -> bool:
    if isinstance(value, dict) and value:
        return any(map(_is_rows, value.values())) or all(
            type(item) in (dict, list, int, float) for item in value.values()
        )
    return isinstance(value, list) and any(type(item) in (dict, list) for item in value)


def _is_node_link(document: dict[str, Any]) -> bool:
    edges = document.get("links", document.get("edges"))
    first = edges[0] if isinstance(edges, list) and edges else {}
    by_ends = isinstance(first, dict) and "source" in first
    if _is_rows(document.get("nodes")) and _is_rows(edges):
        # Without ids, a graph's edges can only name nodes by position.
        by_name = isinstance(first.get("source"), str) and not first["source"].isdigit()
        if not by_ends or (by_name and not any("id" in row for row in document["nodes"])):
            return False
    return "nodes" in document and (by_ends or "multigraph" in document or "edges" in document)


def _node_link(document: dict[str, Any], source: str) -> Graph:
    attributes = document.get("graph")
    # Sites and demands in a planner's own words are read as any other list of rows.
    own = [
        key
        for key, loads in _LOADS.items()
        if not _is_rows(rows := document.get(key, [])) or any(loads <= row.keys() for row in rows)
    ]
    graph = Graph(
        attributes=(attributes if isinstance(attributes, dict) else {})
        | {key: document[key] for key in ("settings", *own) if key in document},
        directed=document.get("directed") is True,
    )
    for number, row in enumerate(objects(document["nodes"], f"{source}: nodes")):
        # D3's edges name their nodes by position.
        graph.nodes.append((row.pop("id", number), row))
    for key in "links", "edges":
        for row in objects(document.get(key) or [], f"{source}: {key}"):
            graph.edges.append((row.pop("source", None), row.pop("target", None), row))
    return graph
