"""GraphML."""

import json
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from edgeon._input.files.limits import File
from edgeon._input.files.structured import refuse_deep, xml_elements
from edgeon._input.reading import Reading
from edgeon._input.sheets.graph import Attributes, Graph, graph_sheets
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError

_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_Keys = dict[str | None, tuple[str, str]]


def graphml_sheets(path: File, reading: Reading) -> Iterator[Sheet]:
    graph, depth, graphs = Graph(), 0, 0
    keys: _Keys = {}
    defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
    tags = {"graph", "key", "node", "edge", "hyperedge"}
    for event, element in xml_elements(path, reading, tags, rows=["node", "edge"]):
        if element.tag == "graph":
            graphs += event == "start" and depth == 0
            depth += 1 if event == "start" else -1
        if event == "start":
            continue
        if element.tag == "key":
            name, kind = element.get("attr.name", element.get("id", "")), element.get("attr.type")
            keys[element.get("id")] = name, kind or "string"
            if (default := element.findtext("default")) and default.strip():
                for owner in defaults:
                    if element.get("for", "all") in (owner, "all"):
                        defaults[owner][name] = _typed(default, kind)
        elif element.tag == "node":
            graph.nodes.append((element.get("id"), defaults["node"] | _data(element, keys)))
            if element.get("yfiles.foldertype") or element.find("graph") is not None:
                graph.groups.add(element.get("id"))
            element.clear()
        elif element.tag == "edge":
            own = {"id": element.get("id")} if element.get("id") else {}
            attributes = defaults["edge"] | own | _data(element, keys)
            graph.edges.append((element.get("source"), element.get("target"), attributes))
            if (directed := element.get("directed")) in _FLAGS:
                graph.edge_directed[len(graph.edges)] = _FLAGS[directed]
            element.clear()
        elif element.tag == "hyperedge":
            raise InputError(f"{path} has a hyperedge. Replace it by a node with links.")
        elif element.tag == "graph" and depth == 0:
            graph.attributes = _data(element, keys)
            graph.directed = element.get("edgedefault") == "directed"
    if graphs != 1:
        raise InputError(f"{path} must hold one GraphML graph, and holds {graphs}.")
    if "edgeon" in graph.attributes:
        graph.attributes |= _own_tables(graph.attributes["edgeon"], path)
    else:
        # Converters from GML leave its escaped quotation marks in the text.
        for *_, row in (*graph.nodes, *graph.edges):
            row |= {k: v.replace("&quot;", '"') for k, v in row.items() if type(v) is str}
    return graph_sheets(graph, str(path), reading)


def _own_tables(text: Any, path: File) -> Attributes:
    """EdgeON's writer keeps the settings, sites and demands as JSON in one attribute."""
    try:
        tables = dict(json.loads(text))
    except (ValueError, TypeError, RecursionError):
        raise InputError(f"{path}: the graph's attribute 'edgeon' is not a JSON object.") from None
    refuse_deep(tables, path)
    return tables


def _data(element: Element, keys: _Keys) -> Attributes:
    found: Attributes = {}
    for data in element.findall("data"):
        name, kind = keys.get(key := data.get("key", "")) or (key, "string")
        if len(data):
            # yEd keeps a node's label inside its drawing.
            if label := (data.findtext(".//NodeLabel") or "").strip():
                found.setdefault("label", label)
        elif data.text:
            found[name] = _typed(data.text, kind)
    return found


def _typed(text: str, kind: str | None) -> Any:
    """Text that is not of its declared type stays text, for its field to refuse by name."""
    try:
        if kind in ("int", "long"):
            return int(text)
        if kind in ("float", "double"):
            return float(text)
    except ValueError:
        return text
    return _FLAGS.get(text.strip().lower(), text) if kind == "boolean" else text
