"""GeoPackages, Shapefiles and KML as GIS tools and people leave them."""

import shutil
import sqlite3
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely
from pyogrio.raw import read, write
from pyproj import Transformer

import edgeon
from edgeon._input.files.gdal import gdal_folder
from edgeon._input.sheets import geopackage
from planners import line, point, save_map, save_text

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning", "ignore:'crs' was not")
PLACES = [(8, 50), (8, 50.4)]


def masts(path="net.gpkg", crs="EPSG:4326", places=PLACES, fields=None, **options):
    fields = fields or {"name": ["a", "b"]}
    columns = [np.array(own, object if type(own[0]) is str else None) for own in fields.values()]
    options = {"layer": "masts", "geometry_type": "Point", "crs": crs} | options
    write(path, shapely.to_wkb(shapely.points(places)), columns, list(fields), **options)
    return path


def change(script):
    with closing(sqlite3.connect("net.gpkg")) as database:
        database.executescript(script)


def names(*paths, **options):
    return [node.name for node in edgeon.read(*paths, **options).nodes]


def places(scenario):
    return [(round(node.lon, 5), round(node.lat, 5)) for node in scenario.nodes]


def zipped(*paths):
    with zipfile.ZipFile("all.zip", "w") as archive:
        for path in paths:
            archive.write(path)
    return "all.zip"


def with_a_virtual_table(statement):
    """Its rows would be those of another file."""
    other = Path(save_text("other.csv", "name,lat,lon\nelsewhere,1,2\n")).resolve()
    masts()
    with closing(sqlite3.connect("net.gpkg")) as database, database:
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('x', 'attributes')"
        )
        database.execute("PRAGMA writable_schema = ON")
        module = f"VirtualText('{other}', 'UTF-8', 1, POINT, DOUBLEQUOTE, ',')"
        row = "INSERT INTO sqlite_master VALUES ('table', 'x', 'x', 0, ?)"
        database.execute(row, [statement.format(module)])


@pytest.mark.parametrize(
    "statement",
    ["CREATE VIRTUAL TABLE x /* USING rtree */ USING {}", "create/**/virtual table x using {}"],
)
def test_the_filter_drops_every_virtual_table(statement, convert):
    with_a_virtual_table(statement)
    scenario, said = convert("net.gpkg")
    assert (list(scenario.node), "[x] is a view or virtual" in said) == (["a", "b"], True)


def test_gdal_runs_no_virtual_table_even_without_the_filter():
    with_a_virtual_table("CREATE VIRTUAL TABLE x USING {}")
    with gdal_folder() as folder, pytest.raises(RuntimeError):
        read(shutil.copy("net.gpkg", folder), layer="x")
    assert pyogrio.get_gdal_config_option("SPATIALITE_LOAD") is None


def test_edits_in_the_log_of_an_open_geopackage(convert):
    masts(layer_options={"SPATIAL_INDEX": "NO"})
    with closing(sqlite3.connect("net.gpkg")) as gis:
        gis.executescript("PRAGMA journal_mode = WAL; UPDATE masts SET name = 'c' WHERE name = 'b'")
        files = sorted(Path().glob("net.gpkg*"))
        before = [file.read_bytes() for file in files]
        Path("link.gpkg").symlink_to("net.gpkg")
        for given in ["net.gpkg"], ["link.gpkg"], files, [zipped(*files)]:
            assert names(*given) == ["a", "c"], given
        assert [file.read_bytes() for file in files] == before
        assert "copy.gpkg-wal: give that" in convert(shutil.copy("net.gpkg", "copy.gpkg"))[1]


def test_a_geopackage_in_the_middle_of_a_change_is_refused():
    masts()
    Path("net.gpkg-journal").write_bytes(geopackage._UNFINISHED + bytes(504))
    with pytest.raises(edgeon.InputError, match="in the middle of a change"):
        edgeon.read("net.gpkg")


def test_a_count_of_features_that_is_out_of_date_loses_none():
    masts()
    change("UPDATE gpkg_ogr_contents SET feature_count = 1")
    assert names("net.gpkg") == ["a", "b"]


@pytest.mark.parametrize(("key", "columns"), [("id", {}), ("fid", {"nodes:id": "fid"})])
def test_a_layers_key_is_a_column(key, columns):
    masts(fields={key: [70, 90], "name": ["a", "b"]}, layer_options={"FID": key})
    scenario = edgeon.read("net.gpkg", save_text("links.csv", "from,to\n70,90"), columns=columns)
    assert [(link.a, link.b) for link in scenario.links] == [("70", "90")]


def test_links_may_still_name_the_nodes_of_a_layer_with_a_key():
    masts(layer_options={"FID": "id"})
    scenario = edgeon.read("net.gpkg", save_text("links.csv", "from,to\nb,a"))
    assert [scenario.node[link.a].name for link in scenario.links] == ["b"]


@pytest.mark.parametrize("stand_in", [0, -1, None])
def test_an_undefined_system_takes_the_flag(stand_in):
    moved = Transformer.from_crs(4326, 25832, always_xy=True).itransform(PLACES)
    masts(crs=None, places=list(moved))
    if stand_in is not None:
        change(f"UPDATE gpkg_geometry_columns SET srs_id = {stand_in}")
    assert places(edgeon.read("net.gpkg", overrides=edgeon.Overrides(crs="EPSG:25832"))) == PLACES


def test_esris_web_mercator():
    moved = Transformer.from_crs(4326, 3857, always_xy=True).itransform(PLACES)
    assert places(edgeon.read(masts(crs="ESRI:102100", places=list(moved)))) == PLACES


@pytest.mark.parametrize("kind", ["TIN", "POLYHEDRALSURFACE", "TRIANGLE"])
def test_a_layer_of_surfaces_does_not_cost_the_others(kind, convert):
    masts(masts(layer="roofs"))
    change(
        f"UPDATE gpkg_geometry_columns SET geometry_type_name = '{kind}' WHERE table_name = 'roofs'"
    )
    scenario, said = convert("net.gpkg")
    assert (list(scenario.node), "[roofs] holds 3D surfaces" in said) == (["a", "b"], True)


def test_a_layer_of_mixed_shapes_with_heights():
    masts(places=[(*place, 30) for place in PLACES], geometry_type="Unknown")
    change("UPDATE gpkg_geometry_columns SET z = 1")
    assert places(edgeon.read("net.gpkg")) == PLACES


def test_an_odd_temporary_folder(monkeypatch, tmp_path):
    (odd := tmp_path / "my!tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(odd))
    assert names(shutil.move(masts(), "a!b;c.gpkg")) == ["a", "b"]


def shapefile(name, encoding, cpg):
    """The name is also a header."""
    raw = name.encode(encoding).decode("latin-1")
    masts("m.shp", fields={"name": [raw, "b"], raw[:4]: ["x", "y"]}, encoding="ISO-8859-1")
    Path("m.cpg").write_text(cpg)
    return "m.shp"


@pytest.mark.parametrize(
    ("name", "encoding", "cpg"),
    [
        ("Łomża", "cp1250", "ANSI 1250"),
        ("Łomża", "iso8859-2", "88592\r\n"),
        ("Łomża", "iso8859-2", "28592"),
        ("Łomża", "utf-8", "65001"),
        ("Łomża", "utf-8", ""),
        ("Тверь", "cp866", "OEM 866"),
        ("Тверь", "cp1251", "Windows-1251"),
        ("札幌市", "cp932", "SJIS"),
        ("Sœur", "cp1252", "System"),
        ("Orléans", "cp1252", "UTF-8"),
    ],
)
def test_the_code_page_of_a_shapefile(name, encoding, cpg):
    node = edgeon.read(shapefile(name, encoding, cpg)).nodes[0]
    assert (node.name, name.startswith(*node.tags)) == (name, True)


def test_the_flag_wins_over_a_cpg():
    path = shapefile("Тверь", "cp1251", "ISO-8859-1")
    assert names(path, set={"input.encoding": "cp1251"}) == ["Тверь", "b"]
    with pytest.raises(edgeon.InputError, match=r"feature 1: .* is not utf-8"):
        names(path, set={"input.encoding": "utf-8"})


def test_a_shapefile_may_come_with_all_its_parts_in_any_case():
    masts("m.shp")
    save_text("m.shp.xml", "<metadata/>"), save_text("m.qix", "index")
    Path("m.dbf").rename("M.DBF")
    files = sorted(Path().iterdir())
    assert names(*files) == names(zipped(*files)) == ["a", "b"]
    assert not edgeon.interpret("all.zip").warnings


def course(coordinates):
    mark = f"<LineString><coordinates>{coordinates}</coordinates></LineString>"
    scenario = edgeon.read(save_text("n.kml", f"<kml><Placemark>{mark}</Placemark></kml>"))
    return [tuple(point) for point in scenario.links[0].geometry]


@pytest.mark.parametrize(
    "coordinates",
    [
        "8, 50 8.1, 50.2 8, 50.4",
        "8 , 50 , 0\n8.1 ,50.2,0\t8,50.4, 0",
        "8,50, 8.1,50.2, 8,50.4",
        "8,50,\n8.1,50.2,\n8,50.4,",
        "8,50,0,8.1,50.2,0,8,50.4,0",
    ],
)
def test_the_spellings_of_kml_coordinates(coordinates):
    assert course(coordinates) == [(8, 50), (8.1, 50.2), (8, 50.4)]


@pytest.mark.parametrize("coordinates", ["8 50 8 51", "8,5,50,2 8,1,50,4", "8,50,9,51,10,52"])
def test_kml_coordinates_in_doubt_are_refused(coordinates):
    with pytest.raises(edgeon.InputError, match=r"feature 1: .* are no coordinates"):
        course(coordinates)


def test_kml_polygons_tracks_and_groups():
    ring = "<LinearRing><coordinates>9,50 9,51 10,51 10,50 9,50</coordinates></LinearRing>"
    track = "<Track><coord>8 50 3</coord><coord>8 50.4 5</coord></Track>"
    pin = "<Point><coordinates>8,50.2</coordinates></Point>"
    marks = (
        f"<name>yard</name><Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>",
        f"<MultiGeometry>{pin}<MultiTrack>{track}</MultiTrack></MultiGeometry>",
    )
    text = "".join(f"<Placemark>{mark}</Placemark>" for mark in marks)
    scenario = edgeon.read(save_text("n.kml", f"<kml>{text}</kml>"))
    assert sorted(places(scenario)) == [*PLACES, (9.5, 50.5)]


def test_geojson_as_scripts_write_it():
    ends = point(" a ", "8", "50", compute=float("nan")), point("b  ", 8, 50.4, compute=3)
    scenario = edgeon.read(save_map(*ends, line(*PLACES, source="a", target=" b")))
    assert (list(scenario.node), places(scenario)) == (["a", "b"], PLACES)
    assert [(link.a, link.b) for link in scenario.links] == [("a", "b")]
    assert scenario.demands[-1].compute == 3


def test_json_that_is_not_valid_is_quoted():
    with pytest.raises(edgeon.InputError, match=r"near .*\"a\"},\]"):
        edgeon.read(save_text("n.json", '[{"name": "a"},]'))
