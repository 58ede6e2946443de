"""What GraphML, GML, node-link JSON and networkx graphs have in common."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import attrs

from edgeon._input.document import VERSION
from edgeon._input.reading import Reading
from edgeon._input.sheets.scenario_file import exact_sheet, stated_hours
from edgeon._input.sheets.sheet import Sheet, settings_sheet
from edgeon._input.solution_file import refuse_newer

Attributes = dict[str, Any]
_OF_DRAWINGS = frozenset({"graphics", "size", "r", "g", "b"})


@attrs.define
class Graph:
    nodes: list[tuple[Any, Attributes]] = attrs.Factory(list)
    edges: list[tuple[Any, Any, Attributes]] = attrs.Factory(list)
    attributes: Attributes = attrs.Factory(dict)
    directed: bool = False
    edge_directed: dict[int, bool] = attrs.Factory(dict)
    """By number, the edges that say for themselves."""
    groups: set[Any] = attrs.Factory(set)
    """Nodes that are boxes drawn around others."""


def graph_sheets(graph: Graph, source: str, reading: Reading) -> Iterator[Sheet]:
    name = graph.attributes.get("name") or graph.attributes.get("label")
    settings = graph.attributes.get("settings")
    settings = settings if isinstance(settings, dict) else {}
    yield settings_sheet(source, settings | {"name": str(name).strip() if name else None})

    nodes: list[Attributes] = [
        _without(attributes, "id", node) | {"id": _text(node)} for node, attributes in graph.nodes
    ]
    for row in nodes:
        # The Topology Zoo's two flags are text in some of its files.
        row |= {k: int(row[k]) for k in ("Internal", "hyperedge") if row.get(k) in ("0", "1")}
        if row.get("hyperedge") == 1 and row.get("label") == "None":
            row["label"] = f"junction {row['id']}"
    is_own, version = "link_order" in graph.attributes, None
    if is_own:
        refuse_newer(version := graph.attributes.get("version", 1), VERSION, source)
        yield from stated_hours(graph.attributes, source, version, reading)
    boxes = set(map(_text, graph.groups)) - {_text(end) for e in graph.edges for end in e[:2]}
    numbers = [number for number, row in enumerate(nodes, start=1) if row["id"] not in boxes]
    drawn = [number for number, row in enumerate(nodes, start=1) if row["id"] in boxes]
    yield Sheet(
        file=source,
        rows=[nodes[number - 1] for number in numbers],
        numbers=numbers,
        left_out={"a box around other nodes": drawn} if drawn else {},
        table="nodes",
        style="graph",
        noun="node",
        is_own=is_own,
        version=version,
        not_fields=_OF_DRAWINGS,
    )
    for table in "sites", "demands":
        if isinstance(rows := graph.attributes.get(table), list):
            rows = [row for row in rows if isinstance(row, dict)]
            yield exact_sheet(source, table, rows, version)

    edges = list(enumerate(graph.edges, start=1))
    directions = {
        number: {"direction": (_text(a), _text(b))}
        for number, (a, b, _) in edges
        if graph.edge_directed.get(number, graph.directed)
    }
    ids = {str(attributes.get("id")) for _, (*_, attributes) in edges} - {"None"}
    has_ids = len(ids) == len(edges)
    place = defaultdict(lambda: -1, {row["id"]: at for at, row in enumerate(nodes)})
    links = []
    for number, (a, b, attributes) in edges:
        a, b = _text(a), _text(b)
        row = {k: v for k, v in attributes.items() if k != "key" and (k != "id" or has_ids)}
        if (row.get("a"), row.get("b")) != (a, b) and (row.get("a") == b or place[a] > place[b]):
            a, b = b, a
        links.append((number, row | {"a": a, "b": b}))
    # Tools list the same edges in different orders, and the scenario must not depend on that.
    links.sort(key=lambda link: (place[link[1]["a"]], place[link[1]["b"]], _key(link[1])))
    if isinstance(order := graph.attributes.get("link_order"), list):
        rank = {str(name): at for at, name in enumerate(order)}
        links.sort(key=lambda link: rank.get(str(link[1].get("id")), len(rank)))
    # The Topology Zoo's LinkSpeed is a figure without its unit; LinkSpeedRaw has both.
    in_parts = any("LinkSpeedUnits" in row for _, row in links)
    yield Sheet(
        file=source,
        rows=[row for _, row in links],
        numbers=[number for number, _ in links],
        table="links",
        style="graph",
        noun="edge",
        is_own=is_own,
        version=version,
        known=[directions.get(number, {}) for number, _ in links] if directions else (),
        not_fields=frozenset({"LinkSpeed", "LinkSpeedUnits"} if in_parts else ()),
    )


def _text(node: Any) -> str | None:
    return None if node is None else str(node)


def _without(attributes: Attributes, key: str, same: Any) -> Attributes:
    """An `id` attribute that differs from the node's own is kept under another name."""
    rest = {name: value for name, value in attributes.items() if name != key}
    differs = str(attributes.get(key, same)) != str(same)
    return rest | {f"original_{key}": attributes[key]} if differs else rest


def _key(attributes: Attributes) -> str:
    return repr(sorted((str(k), str(v)) for k, v in attributes.items() if k != "geometry"))


def graph_attributes(document: dict[str, Any]) -> Attributes:
    """What a scenario's graph holds beside nodes and edges. Version 1 does not state itself."""
    keys = "name", "settings", "sites", "demands", "hours", "profiles"
    own = {key: document[key] for key in keys if key in document}
    own["link_order"] = [row["id"] for row in document["links"]]
    return own | ({"version": document["version"]} if document["version"] > 1 else {})
