import json

import networkx as nx
import pytest

import edgeon
from edgeon._input.files import limits

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
OFFICE = {
    "type": "Feature",
    "properties": {"id": "a"},
    "geometry": {"type": "Point", "coordinates": [0, 0]},
}


def point(name, lon, lat):
    return OFFICE | {
        "properties": {"id": name},
        "geometry": {"type": "Point", "coordinates": [lon, lat]},
    }


def line(*coordinates, **properties):
    geometry = {"type": "LineString", "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


@pytest.fixture
def geojson(tmp_path):
    def read(*features):
        (path := tmp_path / "net.geojson").write_text(
            json.dumps({"type": "FeatureCollection", "features": features})
        )
        return edgeon.read(path)

    return read


def test_all_graph_formats_give_one_scenario(tmp_path):
    graph = nx.MultiGraph(name="ring")
    graph.add_nodes_from(
        (i, {"Latitude": 50.0 + i, "Longitude": 8.0, "Internal": int(i < 2)}) for i in range(3)
    )
    graph.add_edges_from([(0, 1), (0, 1), (1, 2)], LinkSpeedRaw=1e10)
    nx.write_graphml(graph, tmp_path / "ring.graphml")
    nx.write_gml(graph, tmp_path / "ring.gml")
    for key in "links", "edges":
        (tmp_path / f"{key}.json").write_text(
            json.dumps(nx.node_link_data(graph, edges=key)), "utf-16"
        )
    expected = edgeon.from_networkx(graph)
    assert [(row.bandwidth, round(row.length_km)) for row in expected.links] == [(10_000, 111)] * 3
    assert [row.node for row in expected.demands] == ["0", "1"]
    assert all(edgeon.read(path) == expected for path in tmp_path.iterdir())


def test_lines_are_measured_along_their_geometry_and_joined_by_id_or_position(geojson):
    bend = line([0, 0], [0, 1], [1, 1])
    span = line([1, 1], [0, 1], start={"id": "a"}, end={"id": "b"})
    links = geojson(point("a", 0, 0), point("b", 1, 1), bend, span).links
    assert [(row.a, row.b, round(row.length_km)) for row in links] == [
        ("a", "b", 222),
        ("a", "b", 222),
    ]


@pytest.mark.parametrize(
    ("place", "word"), [((31.2, 121.5), "swapped"), ((500_000, 4e6), "projected")]
)
def test_odd_coordinates_are_named(geojson, place, word):
    with pytest.raises(edgeon.InputError, match=word):
        geojson(point("a", *place))


@pytest.mark.parametrize("entity", ['"lots"', 'SYSTEM "other.txt"'])
def test_xml_entities_are_refused(tmp_path, entity):
    text = f'<!DOCTYPE g [<!ENTITY e {entity}>]><graphml><graph><node id="&e;"/></graph></graphml>'
    (tmp_path / "net.graphml").write_text(text)
    with pytest.raises(edgeon.InputError, match=r"(?i)entit"):
        edgeon.read(tmp_path / "net.graphml")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"format": "edgeon-scenario", "version": 4, "nodes": [{"id": "a"}]}', "Upgrade EdgeON"),
        ('{"format": "edgeon-scenario", "version": 1, "nodes": []}', "empty"),
        ('{"nodes": [{"id": "a", "tags": ' + '{"x":' * 100 + "1" + "}" * 100 + "}]}", "64"),
    ],
)
def test_refused_files(tmp_path, content, words):
    (tmp_path / "net.json").write_text(content)
    with pytest.raises(edgeon.InputError, match=words):
        edgeon.read(tmp_path / "net.json")


def test_a_file_over_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(edgeon.InputError, match="1,000,000,000 bytes"):
        edgeon.read(tmp_path / "huge.csv")


@pytest.mark.parametrize(
    ("files", "nodes", "links"),
    [
        ("workbooks/CORONET_Global_Topology.xlsx", 100, 136),
        ("fibre/kenya-*.geojson", 102, 112),
        ("topology-zoo/Cogentco.gml", 197, 245),
    ],
)
def test_public_files(shared, files, nodes, links):
    scenario = edgeon.read(*sorted((shared / "data").glob(files)))
    assert (len(scenario.nodes), len(scenario.links)) == (nodes, links)


def test_an_empty_property_is_an_absent_one(geojson):
    node = geojson(OFFICE | {"properties": {"id": "a", "name": "", "transit_capacity": ""}}).nodes[
        0
    ]
    assert (node.name, node.transit_capacity) == ("a", None)


def in_parts(*parts):
    return line() | {"geometry": {"type": "MultiLineString", "coordinates": parts}}


def test_a_lines_parts_may_come_in_any_order_and_direction(geojson):
    ends = point("a", 0, 0), point("b", 2, 0)
    for parts in ([[1, 0], [2, 0]], [[0, 0], [1, 0]]), ([[0, 0], [1, 0]], [[2, 0], [1, 0]]):
        (link,) = geojson(*ends, in_parts(*parts)).links
        assert ({link.a, link.b}, round(link.length_km)) == ({"a", "b"}, 222)
    tree = in_parts([[0, 0], [1, 0]], [[2, 0], [1, 0]], [[1, 0.5], [1, 0]])
    assert sorted(round(link.length_km) for link in geojson(*ends, tree).links) == [56, 111, 111]
    with pytest.warns(edgeon.InputWarning, match="branch"):
        geojson(*ends, tree | {"properties": {"from": "a", "to": "b"}})


def test_a_link_needs_no_geometry(geojson):
    bare = line(From="a", To="b") | {"geometry": None}
    scenario = geojson(point("a", 0, 0), point("b", 1, 0), bare)
    assert (list(scenario.node), [(row.a, row.b) for row in scenario.links]) == (
        ["a", "b"],
        [("a", "b")],
    )
