"""To and from networkx."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from edgeon._input.assemble import assemble, reviewed, warnings_issued
from edgeon._input.complete import complete
from edgeon._input.document import plain, scenario_document
from edgeon._input.overrides import Overrides
from edgeon._input.reading import Reading
from edgeon._input.sheets.graph import Graph, graph_attributes, graph_sheets
from edgeon._model.protocols import ScenarioLike
from edgeon._model.scenario import Scenario

if TYPE_CHECKING:
    import networkx


def from_networkx(
    graph: "networkx.Graph[Any]",
    *,
    set: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    strict: bool = False,
    overrides: Overrides | None = None,
) -> Scenario:
    """Attributes are read as those of a GraphML file are. The keywords are those of `read`."""
    reading = Reading.of(set, columns, overrides)
    found = Graph(
        nodes=[(node, _as_json(data)) for node, data in graph.nodes(data=True)],
        edges=[(a, b, _as_json(data)) for a, b, data in graph.edges(data=True)],
        attributes=_as_json(graph.graph),
        directed=graph.is_directed(),
    )
    with warnings_issued(reading):
        scenario = assemble(list(graph_sheets(found, "The graph", reading)), "graph", reading)
        return reviewed(scenario, reading, strict=strict)


def to_networkx(scenario: ScenarioLike) -> "networkx.MultiGraph[str]":
    """Edges are keyed by link id. The sites, demands and settings are in `graph.graph`."""
    import networkx

    document = _as_json(scenario_document(complete(scenario)))
    graph: networkx.MultiGraph[str] = networkx.MultiGraph()
    graph.graph.update(graph_attributes(document))
    graph.add_nodes_from((row.pop("id"), row) for row in document["nodes"])
    for row in document["links"]:
        graph.add_edge(row["a"], row["b"], key=row["id"], **row)
    return graph


def _as_json(data: Mapping[Any, Any]) -> dict[str, Any]:
    """A copy in which numpy's numbers are Python's."""
    return dict(json.loads(json.dumps({str(k): v for k, v in data.items()}, default=plain)))
