import csv
import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import attrs
import networkx as nx
import openpyxl
import pytest

import edgeon
from cases import demand, plan, site, three_towns
from planned import fibre_or_site, mast_on_a_ring

NAME = "=1+$x^{$ [/b]"


@pytest.fixture
def export(cli):
    towns = three_towns()
    nodes = [
        attrs.evolve(n, name=NAME, lat=-17, lon=(179, -180, -179)[at])
        for at, n in enumerate(towns.nodes)
    ]
    edgeon.write("towns.json", attrs.evolve(towns, nodes=nodes, name=NAME))
    cli("run", "towns.json", "-o", "plan.json")

    def export(name):
        assert cli("report", "towns.json", "plan.json", "-o", name).code == 0
        return Path(name)

    return export


def test_workbook_cells_are_text_and_never_formulas(export):
    book = openpyxl.load_workbook(export("plan.xlsx"))
    assert book.sheetnames[:5] == ["sites", "assignments", "link_loads", "node_loads", "summary"]
    assert (book["sites"]["A2"].value, book["sites"]["A2"].data_type) == (NAME, "s")
    assert [cell.value for cell in book["link_loads"][2]][1:6] == ["a-b", "a", "b", 60, 0]


def test_csv_columns_stay_in_their_places(export):
    folder = export("plan/")
    assert (folder / "sites.csv").read_text("utf-8-sig").startswith("site,node,name,status,")
    assert (folder / "link_loads.csv").read_text("utf-8-sig").startswith("link,a,b,load_a_to_b,")


def test_data_frames_have_names_places_and_the_inputs_columns():
    pytest.importorskip("pandas")
    frames = edgeon.tables(mast_on_a_ring(), edgeon.solve(mast_on_a_ring()))
    assert frames["unavoidable"].iloc[0].tolist()[:2] == ["Mast Hill – Hubton", "Video"]
    assert frames["demand_service"].loc[0, ["name", "lat", "lon"]].tolist() == ["Video", 1, 36]
    assert frames["node_loads"].set_index("name").loc["Hubton", "owner"] == "x"


def test_data_frames_say_what_they_need(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(edgeon.InputError, match="pip install pandas"):
        edgeon.tables(three_towns(), plan())


def test_built_links_resources_and_odd_tags_reach_the_exports(tmp_path):
    tags = {"usage": "retail", "deep": {"a": [1]}, "nan": float("nan"), "long": "x" * 40_000}
    sites = [site("b", resources={"gpu": 4}, tags=tags)]
    scenario = attrs.evolve(
        fibre_or_site(), sites=sites, demands=[demand("a", 200, resources={"gpu": 3})]
    )
    for name in "plan.xlsx", "plan.graphml":
        edgeon.write(tmp_path / name, scenario, edgeon.solve(scenario))
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    row = dict(zip(*book["sites"].values, strict=True))
    assert [row[key] for key in ("gpu_used", "input_usage", "deep")] == [3, "retail", '{"a": [1]}']
    assert dict(zip(*book["built_links"].values, strict=True))["fixed_cost"] == 500
    assert dict(book["summary"].values)["Links to build"] == 500
    assert nx.read_graphml(tmp_path / "plan.graphml").edges["a", "b", "a-b-new"]["plan_built"]


def test_csv_cells_do_not_start_a_formula(export):
    (row,) = csv.DictReader(export("plan.csv").read_text("utf-8-sig").splitlines())
    assert (row["name"], row["usage"]) == (f"'{NAME}", "0.6")
    assert len(Path("plan-assignments.csv").read_text().splitlines()) == 4


def test_figures(export):
    assert export("plan.png").read_bytes().startswith(b"\x89PNG")
    assert export("plan.pdf").read_bytes().startswith(b"%PDF")
    assert NAME in ElementTree.parse(export("plan.svg")).getroot().itertext()


def test_geojson_has_longitude_first(export):
    features = json.loads(export("plan.geojson").read_text())["features"]
    assert (features[0]["properties"]["site"], features[1]["geometry"]["coordinates"]) == (
        "b",
        [179, -17],
    )
    assert [f["properties"]["layer"] for f in features].count("route") == 3


def test_graphml_opens_in_networkx(export):
    graph = nx.read_graphml(export("plan.graphml"))
    assert (graph.nodes["b"]["plan_site"], graph.edges["a", "b"]["plan_load_a_to_b"]) == ("b", 60)


def test_the_terminal_gets_no_markup_or_escapes(cli):
    edgeon.write("towns.json", attrs.evolve(three_towns(), name="[/b]\x1b[2J"))
    assert cli("run", "towns.json").out.startswith("[/b]\\x1b[2J: 1 site")


@pytest.mark.parametrize("command", [["report"], ["failures"], ["explain", "--site", "b"]])
def test_a_plan_of_another_scenario_is_refused(cli, export, command):
    result = cli(*command, "towns.json", "plan.json", "--set", "settings.max_delay_ms=4")
    assert (result.code, "does not belong" in result.err) == (2, True)
