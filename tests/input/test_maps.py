"""GIS formats, and lines that become links."""

import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import shapely
from pyogrio.raw import write
from pyproj import Transformer

import edgeon
from edgeon._input.files import limits
from planners import feature, hint, line, point, save_map, save_text

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
A, B = point("a", 8, 50), point("b", 8, 50.4)
BEND = [(8, 50), (8.1, 50.2), (8, 50.4)]
KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{}<Folder><name>North</name>
<Placemark><name>a</name><Point><coordinates>8,50,0</coordinates></Point></Placemark>
<Placemark><name>Bé</name><Point><coordinates>8,50.4</coordinates></Point></Placemark></Folder>
<Placemark><ExtendedData><Data name="Gbps"><value>10</value></Data></ExtendedData>
<LineString><coordinates>8,50 8.1,50.2 8,50.4</coordinates></LineString></Placemark>
</Document></kml>"""


def spans(scenario):
    return [(row.a, row.b, round(row.length_km, 1)) for row in scenario.links]


def save_layers(points, lines):
    """In UTM."""
    change = Transformer.from_crs(4326, 25832, always_xy=True).transform
    for path, layer, shapes, fields in [
        (points, "masts", shapely.points([BEND[0], BEND[-1]]), {"name": ["a", "Bé"]}),
        (lines, "ducts", [shapely.LineString(BEND)], {"Gbps": ["10"]}),
    ]:
        moved = shapely.transform(shapes, lambda xy: np.column_stack(change(*xy.T)))
        columns = [np.array(values, object) for values in fields.values()]
        kind = shapes[0].geom_type
        write(
            path,
            shapely.to_wkb(moved),
            columns,
            list(fields),
            layer=layer,
            geometry_type=kind,
            crs="EPSG:25832",
        )


def zipped(name, *paths):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            archive.write(path, f"data/{path}")
    return name


def test_all_map_formats_give_one_network():
    save_layers("masts.shp", "ducts.shp")
    archive = zipped("shapes.zip", *Path().iterdir())
    save_layers("net.gpkg", "net.gpkg")
    kmz = zipped("net.kmz", save_text("net.kml", KML.format("")))
    for paths in ["masts.shp", "ducts.shp"], [archive], ["net.gpkg"], ["net.kml"], [kmz]:
        scenario = edgeon.read(*paths, columns={"bandwidth": "Gbps"})
        assert (spans(scenario), scenario.links[0].bandwidth) == ([("a", "Bé", 46.7)], 1e4), paths
        assert np.allclose(scenario.links[0].geometry, BEND)


def test_a_layer_without_a_system_takes_the_flags(cli, convert):
    save_layers("masts.shp", "ducts.shp")
    Path("masts.prj").unlink()
    flags = hint(cli("convert", "masts.shp", "ducts.shp").err, "projected")
    assert spans(convert("masts.shp", "ducts.shp", *flags)[0]) == [("a", "Bé", 46.7)]


def test_geojson_may_name_its_system_and_a_polygon_is_a_point_inside_it():
    ring = [[0, 0], [3, 0], [3, 1], [1, 1], [1, 2], [3, 2], [3, 3], [0, 3], [0, 0]]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::4617"}}
    (node,) = edgeon.read(save_map(feature("Polygon", [ring], id="yard"), crs=crs)).nodes
    assert shapely.Polygon(ring).contains(shapely.Point(node.lon, node.lat))


def test_no_file_that_the_data_names_is_opened(convert):
    save_text("other.kml", KML.format("").replace("<name>a<", "<name>other<"))
    link = f"<NetworkLink><Link><href>{Path('other.kml').resolve()}</href></Link></NetworkLink>"
    scenario, said = convert(save_text("net.kml", KML.format(link)))
    assert (list(scenario.node), "is not followed" in said) == (["a", "Bé"], True)
    virtual = '<OGRVRTDataSource><OGRVRTLayer name="North"><SrcDataSource>other.kml</SrcDataSource>'
    for name in "v.gpkg", "v.shp", "v.kml":
        with pytest.raises(edgeon.InputError, match=r"is no |has no"):
            edgeon.read(save_text(name, f"{virtual}</OGRVRTLayer></OGRVRTDataSource>"))


def test_a_geopackages_views_are_not_run(convert):
    save_layers("net.gpkg", "net.gpkg")
    with closing(sqlite3.connect("net.gpkg")) as database:
        database.execute("CREATE VIEW more AS SELECT * FROM masts")
    scenario, said = convert("net.gpkg")
    assert (len(scenario.nodes), "[more] is a view" in said) == (2, True)


def test_the_limits_cover_archives_within_archives(monkeypatch):
    outer = zipped("outer.zip", zipped("inner.zip", save_text("n.csv", "id\na" + "\n" * 5000)))
    assert list(edgeon.read(outer).node) == ["a"]
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 5100)
    with pytest.raises(edgeon.InputError, match="5,100 bytes when unpacked"):
        edgeon.read(outer)


def test_lines_are_split_at_nodes_and_at_other_lines_ends_but_not_where_they_cross():
    trunk = line([8, 50], [8, 50.4], id="t", length_km=48, capacity=500)
    others = line([8, 50.3], [8.2, 50.3]), line([7.9, 50.2], [8.1, 50.2])
    scenario = edgeon.read(save_map(A, B, point("on", 8, 50.1), trunk, *others))
    tee = "50.3000,8.0000"
    assert spans(scenario)[:3] == [("a", "on", 12), ("on", tee, 24), (tee, "b", 12)]
    assert [(row.id, row.bandwidth) for row in scenario.links[:3]] == [
        (f"t/{n}", 500) for n in "123"
    ]
    assert (len(scenario.links), list(scenario.site)) == (5, ["a", "b", "on"])


def test_a_near_miss_names_the_distance_that_joins_it(convert):
    scenario, said = convert(save_map(A, B, point("off", 8.02, 50.2), line([8, 50], [8, 50.4])))
    assert (len(scenario.links), "'off' (1.4 km)" in said) == (1, True)
    scenario, said = convert("net.geojson", *hint(said, "miss a line"))
    assert (spans(scenario), "Warning" in said) == ([("a", "off", 23.7), ("off", "b", 23.7)], False)


def test_a_line_over_the_180th_meridian_is_split_where_it_runs():
    nodes = point("a", 179.8, -17), point("on", -179.9, -17), point("b", -179.8, -17)
    scenario = edgeon.read(
        save_map(*nodes, point("far", 0, -17), line([179.8, -17], [-179.8, -17]))
    )
    assert spans(scenario) == [("a", "on", 31.9), ("on", "b", 10.6)]


def test_a_measured_length_reaches_the_nodes_that_the_line_names(convert):
    scenario, said = convert(save_map(A, B, line([8, 50], [8, 50.1], start="a", end="b")))
    assert spans(scenario) == [("a", "b", 44.5)]
    assert "a – b (drawn 11 km, with 33 km missing)" in said


@pytest.mark.parametrize("name", ["net.json", "net.xlsx", "net.graphml", "net/"])
def test_a_long_geometry_survives_every_format(name):
    course = [[8 + 0.01 * (at % 2), 50 + at / 3750] for at in range(1501)]
    scenario = edgeon.read(save_map(A, B, line(*course, owner="us")))
    edgeon.write(name, scenario)
    assert edgeon.read(name).links == scenario.links
    assert list(scenario.links[0].geometry) == list(map(tuple, course))


def test_outputs_follow_the_geometry():
    scenario = edgeon.read(save_map(A, B, line(*BEND, id="l", owner="us")))
    rows = edgeon.Assignment("a", "a"), edgeon.Assignment("b", "a", links=("l",))
    for name in "plan.geojson", "plan.html":
        edgeon.write(name, scenario, edgeon.Solution(sites=("a",), assignments=rows))
    features = json.loads(Path("plan.geojson").read_text())["features"]
    last = {feature["properties"]["layer"]: feature for feature in features}
    link, route = last["link"], last["route"]
    assert (link["properties"]["owner"], link["geometry"]["coordinates"]) == (
        "us",
        [*map(list, BEND)],
    )
    assert route["geometry"]["coordinates"] == link["geometry"]["coordinates"][::-1]
    assert '"parts":{"0":[' in Path("plan.html").read_text("utf-8")
