import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import attrs
import networkx as nx
import openpyxl
import pytest

import edgeon
from cases import three_towns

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
    assert book.sheetnames == ["sites", "assignments", "link_loads", "node_loads", "summary"]
    assert (book["sites"]["C2"].value, book["sites"]["C2"].data_type) == (NAME, "s")
    assert [cell.value for cell in book["link_loads"][2]][:5] == ["a-b", "a", "b", 60, 0]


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
