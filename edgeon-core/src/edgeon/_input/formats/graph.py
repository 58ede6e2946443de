"""What GraphML, GML, node-link JSON and networkx graphs have in common."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import attrs

from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet, settings_sheet

Attributes = dict[str, Any]


@attrs.define
class Graph:
    nodes: list[tuple[Any, Attributes]] = attrs.Factory(list)
    edges: list[tuple[Any, Any, Attributes]] = attrs.Factory(list)
    attributes: Attributes = attrs.Factory(dict)
    directed: bool = False


def graph_sheets(graph: Graph, source: str, reading: Reading) -> Iterator[Sheet]:
    name = graph.attributes.get("name") or graph.attributes.get("label")
    settings = graph.attributes.get("settings")
    settings = settings if isinstance(settings, dict) else {}
    yield settings_sheet(source, settings | {"name": str(name).strip() if name else None})

    nodes = [
        _without(attributes, "id", node) | {"id": _text(node)} for node, attributes in graph.nodes
    ]
    for row in nodes:
        # The Topology Zoo's two flags are text in some of its files.
        row |= {k: int(row[k]) for k in ("Internal", "hyperedge") if row.get(k) in ("0", "1")}
        if row.get("hyperedge") == 1 and row.get("label") == "None":
            row["label"] = f"junction {row['id']}"
    yield Sheet(source=source, rows=nodes, table="nodes", style="graph", noun="node")
    for table in "sites", "demands":
        if isinstance(rows := graph.attributes.get(table), list):
            rows = [row for row in rows if isinstance(row, dict)]
            yield Sheet(source=source, rows=rows, table=table, style="exact", noun=f"{table} row")

    edges = list(enumerate(graph.edges, start=1))
    if graph.directed:
        edges = _paired(edges, reading)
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
    links.sort(key=lambda link: (place[link[1]["a"]], place[link[1]["b"]], _key(link[1], ())))
    if isinstance(order := graph.attributes.get("link_order"), list):
        rank = {str(name): at for at, name in enumerate(order)}
        links.sort(key=lambda link: rank.get(str(link[1].get("id")), len(rank)))
    # The Topology Zoo's LinkSpeed is a figure without its unit; LinkSpeedRaw has both.
    in_parts = any("LinkSpeedUnits" in row for _, row in links)
    yield Sheet(
        source=source,
        rows=[row for _, row in links],
        numbers=[number for number, _ in links],
        table="links",
        style="graph",
        noun="edge",
        not_fields=frozenset({"LinkSpeed", "LinkSpeedUnits"} if in_parts else ()),
    )


def _text(node: Any) -> str | None:
    return None if node is None else str(node)


def _without(attributes: Attributes, key: str, same: Any) -> Attributes:
    """An `id` attribute that differs from the node's own is kept under another name."""
    rest = {name: value for name, value in attributes.items() if name != key}
    differs = str(attributes.get(key, same)) != str(same)
    return rest | {f"original_{key}": attributes[key]} if differs else rest


def _key(attributes: Attributes, skipped: tuple[str, ...] = ("id", "key")) -> str:
    return repr(sorted((str(k), str(v)) for k, v in attributes.items() if k not in skipped))


_Edges = list[tuple[int, tuple[Any, Any, Attributes]]]


def _paired(edges: _Edges, reading: Reading) -> _Edges:
    """Links are two-way, so an edge and its like reverse are one link."""
    waiting: dict[tuple[str, str, str], int] = defaultdict(int)
    kept = []
    for number, (a, b, attributes) in edges:
        if a != b and waiting[reverse := (str(b), str(a), _key(attributes))]:
            waiting[reverse] -= 1
        else:
            waiting[str(a), str(b), _key(attributes)] += 1
            kept.append((number, (a, b, attributes)))
    message = (
        "The graph is directed: each edge, or pair of equal opposite edges, is a two-way link."
    )
    reading.assume(message, len(kept))
    return kept
