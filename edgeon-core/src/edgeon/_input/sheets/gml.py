"""GML. networkx's reader refuses repeated labels, parallel links and non-ASCII text."""

import html
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from edgeon._input.files import limits
from edgeon._input.files.counting import vet_marks
from edgeon._input.files.decoding import read_text
from edgeon._input.files.limits import File
from edgeon._input.reading import Reading
from edgeon._input.sheets.graph import Graph, graph_sheets
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError

_TOKEN = re.compile(r'#[^\r\n]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")
_ROWS = {"nodes": r"node\s*\[", "edges": r"edge\s*\["}
_Pairs = list[tuple[str, Any]]


def gml_sheets(path: File, reading: Reading) -> Iterator[Sheet]:
    text = read_text(path, reading, partial(vet_marks, source=path, marks=_ROWS))
    graphs = [value for key, value in _parse(text, path) if key == "graph"]
    if len(graphs) != 1 or not isinstance(graphs[0], list):
        raise InputError(f"{path} must hold one GML graph, and holds {len(graphs)}.")
    graph = Graph()
    for key, value in graphs[0]:
        if key == "node" and isinstance(value, list):
            attributes = _attributes(value)
            graph.nodes.append((attributes.pop("id", None), attributes))
            if attributes.get("isGroup") == 1:
                graph.groups.add(graph.nodes[-1][0])
        elif key == "edge" and isinstance(value, list):
            attributes = _attributes(value)
            ends = attributes.pop("source", None), attributes.pop("target", None)
            graph.edges.append((*ends, attributes))
            if attributes.get("directed") in (0, 1):
                graph.edge_directed[len(graph.edges)] = attributes["directed"] == 1
        elif not isinstance(value, list):
            graph.attributes[key] = value
    graph.directed = graph.attributes.get("directed") == 1
    return graph_sheets(graph, str(path), reading)


def _parse(text: str, path: File) -> _Pairs:
    stack: list[_Pairs] = [[]]
    key = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif token in ("]", '"') or (key is None and token[0] in '["'):
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"{path}, line {line}: {token:.30} is out of place in GML.")
        elif key is None:
            key = token
        else:
            value = [] if token == "[" else _value(token)
            stack[-1].append((key, value))
            key = None
            if isinstance(value, list):
                stack.append(value)
                if len(stack) > limits.NESTING:
                    raise limits.too_large(path, "levels of nesting", limits.NESTING)
    if len(stack) > 1 or key is not None:
        raise InputError(f"{path} is cut short, or is not GML: it ends inside a list or a pair.")
    return stack[0]


def _value(token: str) -> Any:
    if token[0] == '"':
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    for number in int, float:
        try:
            return number(token)
        except ValueError:
            continue
    return token


def _attributes(pairs: _Pairs) -> dict[str, Any]:
    """A repeated key holds a list."""
    found: dict[str, list[Any]] = {}
    for key, value in pairs:
        if value != "":
            found.setdefault(key, []).append(_attributes(value) if type(value) is list else value)
    return {key: values[0] if len(values) == 1 else values for key, values in found.items()}
