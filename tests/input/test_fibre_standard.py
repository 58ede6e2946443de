"""The Open Fibre Data Standard, and operators' own maps."""

import json

import pytest

import edgeon
from planners import hint, line, point, save_map, save_text, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
ROUTE = [[8, 50], [8, 50.4]]


def facts(scenario):
    return [(r.id, r.a, r.b, round(r.length_km, 3), r.bandwidth) for r in scenario.links]


def as_json():
    nodes = [
        {"id": n, "location": {"type": "Point", "coordinates": p}}
        for n, p in zip("12", ROUTE, strict=True)
    ]
    span = {"id": "s", "start": "1", "end": "2", "capacity": 10}
    spans = [span | {"route": {"type": "LineString", "coordinates": ROUTE}}]
    spans += [span | {"id": "later", "status": "underConstruction"}]
    return save_text(
        "net.json", json.dumps({"networks": [{"id": "n", "nodes": nodes, "spans": spans}]})
    )


def as_workbook(column="/coordinates", places=("8;50", "8;50.4", "8,50;8,50.4")):
    head = f"id|spans/0/id|spans/0/start|spans/0/end|spans/0/capacity|spans/0/route{column}"
    return save_workbook(
        {
            "networks": "id|name\nn|Ours",
            "links": "id|links/0/rel\nn|describedby",
            "nodes": f"id|nodes/0/id|nodes/0/location{column}\nn|1|{places[0]}\nn|2|{places[1]}",
            "spans": f"{head}\nn|s|1|2|10|{places[2]}",
        }
    )


def as_later_workbook():
    return as_workbook("", ("POINT (8 50)", "POINT (8 50.4)", "LINESTRING (8 50, 8 50.4)"))


def as_geojson():
    span = line(*ROUTE, id="s", capacity=10, featureType="span")
    return save_map(point("1", *ROUTE[0]), point("2", *ROUTE[1]), span)


@pytest.mark.parametrize("form", [as_json, as_workbook, as_later_workbook, as_geojson])
def test_each_form_has_the_standards_units_and_statuses(form):
    assert facts(edgeon.read(form())) == [("s", "1", "2", 44.478, 10_000)]


def test_networks_may_share_ids():
    features = []
    for lon, name in (8, "x"), (9, "y"):
        own = {"network": {"id": name}}
        span = line([lon, 50], [lon, 51], id="1", start={"id": "1"}, end={"id": "2"}, **own)
        features += [point("1", lon, 50, **own), point("2", lon, 51, **own), span]
    links = edgeon.read(save_map(*features)).links
    assert [(r.id, r.a, r.b) for r in links] == [("x/1", "x/1", "x/2"), ("y/1", "y/1", "y/2")]


def test_kenyas_four_forms_are_one_network(shared):
    forms = "kenya-*.geojson", "kenya.json", "kenya.xlsx", "kenya-csv.zip"
    first, *others = (edgeon.read(*sorted((shared / "data/fibre").glob(form))) for form in forms)
    assert [facts(other) for other in others] == [facts(first)] * 3
    assert [
        r.length_km > 668 for r in first.links if r.tags["name"] == "Londiani to Londiani"
    ].count(True) == 1


def test_zescos_parts_join_as_the_warning_says(shared, convert):
    files = sorted((shared / "data/fibre").glob("zesco-*.geojson"))
    assert "disconnected" not in convert(*files, *hint(convert(*files)[1], "miss a line"))[1]


def test_an_operators_kml(shared):
    scenario = edgeon.read(shared / "data/fibre/ghana.kml")
    assert (len(scenario.demands), all(link.geometry for link in scenario.links)) == (120, True)
