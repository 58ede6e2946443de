"""Plans as a GIS opens them, and as pictures."""

import json
from pathlib import Path
from xml.etree import ElementTree

import attrs
import pyogrio
import pytest
import shapely
from pyogrio.raw import read

import edgeon
from cases import demand, link, network, plan, site, three_towns
from edgeon._output.maps.antimeridian import cut_at_edge
from mapped import HOSTILE, brownfield, pacific

_TOWNS_PLAN = plan(("a", "b", 1, "a-b"), ("b", "b", 1), ("c", "b", 1, "b-c"))


def layer(path, name):
    """By GDAL, as in QGIS."""
    choice = {"where": f"layer = '{name[:-1]}'"} if path.suffix == ".geojson" else {"layer": name}
    meta, _, shapes, columns = read(path, **choice)
    names = ["name" if field == "Name" else field for field in meta["fields"]]
    return [
        dict(zip(names, row, strict=True)) | {"shape": shapely.from_wkb(shape)}
        for shape, *row in zip(shapes, *columns, strict=True)
    ]


@pytest.mark.parametrize("ending", [".geojson", ".gpkg", ".kml"])
def test_layers_hold_the_plan_and_the_inputs_own_columns(tmp_path, ending):
    if ending == ".kml" and "LIBKML" not in pyogrio.list_drivers():
        pytest.skip("This build of GDAL reads no columns of a KML file.")
    edgeon.write(path := tmp_path / f"plan{ending}", *brownfield())
    sites, links, demands = (
        {row["name"]: row for row in layer(path, name)} for name in ("sites", "links", "demands")
    )
    changes = {name: row["change"] for name, row in sites.items()}
    assert changes == {"Hub": "enlarged", "Port": "existing", "Lake hall": "new"}
    assert (sites["Hub"]["replaces"], float(sites["Hub"]["gpu_used"])) == ("old", 2)
    assert (float(sites["Port"]["usage"]), sites["Port"]["input_Usage"]) == (0.5, "shared")
    assert (sites["Port"]["shape"].x, sites["Port"]["shape"].y) == (39.6, -4)
    assert [name for name, row in links.items() if row["built"] in (True, "true")] == [
        "Hub – North"
    ]
    assert links["Hub – Port"]["input_Name"] == "Coast road"
    assert links["Hub – Lake"]["risks"] == "duct; flood"
    assert (int(demands["Hub"]["people"]), float(demands["East"]["copies_unserved"])) == (5000, 1)
    (route,) = (row for row in layer(path, "routes") if row["name"] == "North → Lake hall")
    course = [[38, 2.3], [36.8, -1.3], [35, -2], [34.8, -0.1]]
    assert shapely.get_coordinates(route["shape"]).tolist() == course


@pytest.mark.parametrize("ending", [".geojson", ".gpkg", ".kml"])
def test_lines_are_cut_at_the_antimeridian(tmp_path, ending):
    edgeon.write(path := tmp_path / f"plan{ending}", *pacific())
    for row in layer(path, "links")[0], layer(path, "routes")[0]:
        assert [part.bounds[::2] for part in row["shape"].geoms] == [(140, 180), (-180, -122)]


@pytest.mark.parametrize(
    ("line", "parts"),
    [
        ([(170, 0), (-170, 10)], [[[170, 0], [180, 5]], [[-180, 5], [-170, 10]]]),
        ([(-170, 10), (170, 0)], [[[-170, 10], [-180, 5]], [[180, 5], [170, 0]]]),
        ([(179, 0), (-180, 1)], [[[179, 0], [180, 1]]]),
        ([(180, 0), (-179, 1)], [[[-180, 0], [-179, 1]]]),
        (
            [(179, 0), (180, 0), (-180, 0), (-179, 0)],
            [[[179, 0], [180, 0], [180, 0]], [[-180, 0], [-179, 0]]],
        ),
        ([(-100, 0), (0, 0), (100, 0)], [[[-100, 0], [0, 0], [100, 0]]]),
    ],
)
def test_a_line_goes_the_short_way(line, parts):
    assert cut_at_edge(line) == parts


def test_odd_columns_and_names_survive(tmp_path):
    scenario, made = pacific()
    odd = {"fid": "x", "geom": 1, "Zone": [1, "é"], "code": 2**60 + 1, "note": "a\x01b"}
    nodes = list(scenario.nodes)
    nodes[0] = attrs.evolve(nodes[0], name=HOSTILE, tags=odd)
    nodes[1] = attrs.evolve(nodes[1], tags={"zone": 3})
    for ending in ".gpkg", ".kml":
        edgeon.write(tmp_path / f"plan{ending}", attrs.evolve(scenario, nodes=nodes), made)
    first, second, *_ = layer(tmp_path / "plan.gpkg", "nodes")
    assert (first["name"], first["input_fid"], first["code"]) == (HOSTILE, "x", str(2**60 + 1))
    assert (json.loads(first["Zone"]), second["zone_"], second["note"]) == ([1, "é"], 3, None)
    text = "".join(ElementTree.parse(tmp_path / "plan.kml").getroot().itertext())
    assert ("<img" in text, "&lt;img" in text, "a\\x01b" in text) == (False, True, True)


def test_a_network_without_latitudes_is_not_put_on_the_globe(tmp_path):
    for _ in range(2):
        edgeon.write(path := tmp_path / "plan.gpkg", three_towns(), _TOWNS_PLAN)
    info = pyogrio.read_info(path, layer="routes")
    assert (info["features"], "Plane" in info["crs"]) == (3, True)
    with pytest.raises(edgeon.InputError, match="KML needs latitudes"):
        edgeon.write(tmp_path / "plan.kml", three_towns(), _TOWNS_PLAN)
    assert [file.name for file in tmp_path.iterdir()] == ["plan.gpkg"]


def test_the_picture_has_the_maps_names_and_legend(tmp_path):
    edgeon.write(path := tmp_path / "plan.svg", *brownfield())
    texts = set(ElementTree.parse(path).getroot().itertext())
    assert {"Lake hall", "Garissa", "enlarged site", "link to build", "not fully served"} <= texts


def test_the_picture_warns_of_letters_that_its_fonts_lack(tmp_path):
    # No font has Egyptian hieroglyphs unless it is made for them.
    scenario = attrs.evolve(three_towns(), name="Thebes 𓀀")
    with pytest.warns(edgeon.InputWarning, match="lack the letters 𓀀, "):
        edgeon.write(tmp_path / "plan.png", scenario, _TOWNS_PLAN)


@pytest.mark.parametrize("ending", [".html", ".png", ".gpkg", ".kml", ".geojson"])
def test_a_plan_that_opens_nothing_is_written(tmp_path, ending):
    scenario, _ = pacific()
    scenario = attrs.evolve(
        scenario, links=(), demands=[attrs.evolve(scenario.demands[0], penalty=1)]
    )
    edgeon.write(path := tmp_path / f"plan{ending}", scenario, plan())
    assert path.stat().st_size > 500


def test_sites_have_their_nodes_columns_and_pins_their_names(cli):
    nodes = [
        edgeon.Node("a", name="Kisii", tags={"Region": "west", "Owner": "town"}),
        edgeon.Node("b", name="Kisii"),
    ]
    sites = [site("a", id="old", tags={"owner": "us"}), site("b", id="new")]
    scenario = network([link("a-b", 9)], sites, [demand("a")], nodes)
    found = edgeon.solve(scenario, close=["new"])
    edgeon.write("plan.gpkg", scenario, found)
    (row,) = layer(Path("plan.gpkg"), "sites")
    assert (row["Region"], row["owner"]) == ("west", "us")
    edgeon.write("plan.html", scenario, found)
    assert "Kisii (new) closed" in Path("plan.html").read_text("utf-8")
    with pytest.raises(edgeon.NoPlanError, match=r"with the pins: Kisii \(old\) closed"):
        edgeon.solve(scenario, close=["old"])
    assert edgeon.solve(scenario, open=["Kisii (b)"]).sites == ("old", "new")
