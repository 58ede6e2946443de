"""Tell a scenario file, GeoJSON and networkx's node-link JSON apart."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from edgeon._input.files.structured import read_json
from edgeon._input.formats.geojson import geojson_sheets
from edgeon._input.formats.graph import Graph, graph_sheets
from edgeon._input.formats.scenario_file import objects, scenario_sheets
from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet
from edgeon._model.errors import InputError


def json_sheets(path: Path, reading: Reading) -> Iterator[Sheet]:
    document, source = read_json(path, reading), str(path)
    if isinstance(document, dict):
        if "format" in document:
            return scenario_sheets(document, source, reading)
        if document.get("type") in ("FeatureCollection", "Feature"):
            return geojson_sheets(document, source, reading)
        if _is_node_link(document):
            return graph_sheets(_node_link(document, source), source, reading)
        if "nodes" in document:
            return scenario_sheets(document, source, reading)
    raise InputError(f"{path} is JSON, but not a scenario, GeoJSON or a node-link graph.")


def _is_node_link(document: dict[str, Any]) -> bool:
    edges = document.get("links", document.get("edges"))
    first = edges[0] if isinstance(edges, list) and edges else {}
    by_ends = isinstance(first, dict) and "source" in first
    return "nodes" in document and (by_ends or "multigraph" in document or "edges" in document)


def _node_link(document: dict[str, Any], source: str) -> Graph:
    attributes = document.get("graph")
    graph = Graph(
        attributes=(attributes if isinstance(attributes, dict) else {})
        | {key: document[key] for key in ("settings", "sites", "demands") if key in document},
        directed=document.get("directed") is True,
    )
    for number, row in enumerate(objects(document["nodes"], f"{source}: nodes")):
        # D3's edges name their nodes by position.
        graph.nodes.append((row.pop("id", number), row))
    for key in "links", "edges":
        for row in objects(document.get(key) or [], f"{source}: {key}"):
            graph.edges.append((row.pop("source", None), row.pop("target", None), row))
    return graph
