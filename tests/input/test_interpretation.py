"""The interpretation as a value, and doubts that reach every output."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import attrs
import pytest

import edgeon
from cases import three_towns
from planners import LINKS, NODES, save_text, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
SHORT = "From|To|km|Owner\nAro|Bel|11|us\nAro|Cor|52|us"


def test_programs_get_it_even_where_reading_is_refused():
    sheets = {"Nodes": NODES, "Links": "Ours\nFrom|To|Speed (Gbps)|Owner\nAro|Nowhere|1|us"}
    found = edgeon.interpret(save_workbook(sheets))
    links = found.sheets[1]
    assert (links.label, links.role, links.left_out) == (
        "Links",
        "links",
        {"above the header": (1,)},
    )
    assert [attrs.astuple(column) for column in links.columns[2:]] == [
        ("Speed (Gbps)", "bandwidth", "Gbps"),
        ("Owner", None, ""),
    ]
    assert ["'Nowhere' is not a node" in error for error in found.errors] == [True]


def test_check_and_convert_print_it_and_the_count_of_warnings_is_true(cli):
    save_workbook({"Nodes": NODES, "Links": SHORT, "Notes": "Name\nRemember"})
    checked, whole = cli("check", "net.xlsx"), str(edgeon.interpret("net.xlsx"))
    assert "  Owner  unused" in whole
    assert whole in checked.out and whole in cli("convert", "net.xlsx").err
    assert (checked.out + checked.err).count("Warning:") == 2
    assert "No errors, 2 warnings." in checked.out


def test_a_doubt_is_in_every_command_and_leads_where_the_plan_uses_its_row(cli):
    sites = "Node|CPU|Network\nAro|300|300"
    save_workbook({"Nodes": NODES, "Links": SHORT, "Sites": sites, "Notes": "Name\nRemember"})
    doubt = "Aro – Bel is 11 km for 33 km"
    run = cli(
        "run", "net.xlsx", "--explorer", "mec", "--no-bound", "-o", "plan.json", "-o", "plan.html"
    )
    assert "Read net.xlsx [Links]: links, 2 rows; unused: Owner" in run.err
    used, skipped = edgeon.read_solution("plan.json").warnings
    assert used.startswith("The plan uses the doubtful link Aro – Bel.") and doubt in used
    assert used in run.out and "Notes" in skipped
    assert doubt in Path("plan.html").read_text("utf-8")
    for command in "check", "report", "failures":
        assert doubt in cli(command, "net.xlsx", "plan.json").err
    with pytest.warns(edgeon.InputWarning, match=f"{doubt}|Notes") as caught:
        edgeon.read("net.xlsx")
    assert len(caught) == 2


def test_a_plan_without_doubts_is_saved_as_before():
    plan = edgeon.Solution(sites=("b",), assignments=(edgeon.Assignment("a", "b"),))
    edgeon.write("plan.json", three_towns(), plan)
    assert "warnings" not in json.loads(Path("plan.json").read_text())


def test_every_override_can_be_saved(convert):
    save_text(
        "a.csv",
        "Mast,X,Y,Zone,Use,Traffic\nA,8,50,1,hub,1\nA,8,50,1,hub,2\nB,9,50,1,end,4\nC,9,51,2,end,8",
    )
    save_text("b.csv", "From,To\nA,B")
    config = """input = ["a.csv", "b.csv"]
        where = "Zone=1"
        host-at = ["Use=hub"]
        demand_at = ["Mast=*"]
        merge = "Mast"
        unused = ["Zone"]
        crs = "EPSG:4326"
        snap = 0.1
        role = { "b.csv" = "skip" }
        unit = { Traffic = "Gbit/s" }"""
    scenario, _ = convert("--config", save_text("edgeon.toml", config))
    assert [(row.node, row.network) for row in scenario.demands] == [("A", 3000), ("B", 4000)]
    assert (list(scenario.site), list(scenario.link), scenario.nodes[0].lat) == (
        ["A"],
        ["estimated-1"],
        50,
    )


def test_tags_that_edgeon_wrote_stay_tags_whatever_they_are_called(cli):
    shutil.copytree(Path(__file__).parents[1] / "promises/v1/scenario", "net")
    before = edgeon.read("net")
    head, *rows = Path("net/links.csv").read_text("utf-8-sig").splitlines()
    more = [f'{row},Hors service,7,"POINT (1 2)"' for row in rows]
    save_text("net/links.csv", "\n".join([f"{head},Statut,Débit,WKT", *more]))
    tags = {"Statut": "Hors service", "Débit": 7, "WKT": "POINT (1 2)"}
    assert edgeon.read("net").links == tuple(
        attrs.evolve(r, tags=r.tags | tags) for r in before.links
    )


def test_compare_joins_the_files_of_one_network_or_says_that_it_did_not(cli):
    quick = "--explorer", "mec", "--seeds", "1", "--no-bound"
    for name, text in ("n.csv", NODES), ("m.csv", NODES), ("l.csv", LINKS):
        save_text(name, text.replace("|", ","))
    assert "were joined" in cli("compare", "n.csv", "l.csv", *quick).err
    assert "were not joined" in cli("compare", "n.csv", "m.csv", *quick).err


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_data_frames_read_as_sheets_do(library):
    frame = pytest.importorskip(library).DataFrame
    nodes = frame(
        {"Name": ["Aro", "Bel", "Cor"], "Lat": [50.0, 50.3, 50.0], "Lon": [8.0, 8.0, 8.5]}
    )
    links = frame({"From": ["Aro", "Aro"], "To": ["Bel", "Cor"], "km": [41.0, None]})
    expected = edgeon.read(save_workbook({"Nodes": NODES, "Links": LINKS.removesuffix("52")}))
    for scenario in edgeon.read(nodes, links), edgeon.read({"Sites": nodes, "Cables": links}):
        assert (scenario.nodes, scenario.links) == (expected.nodes, expected.links)


def test_a_geodataframe_has_its_system_and_its_index():
    geopandas = pytest.importorskip("geopandas")
    points = geopandas.points_from_xy([8, 9], [50, 50], crs=4326).to_crs(3857)
    scenario = edgeon.read(
        geopandas.GeoDataFrame({"CPU": [1, 2]}, index=["a", "b"], geometry=points)
    )
    assert [(n.id, round(n.lon, 6)) for n in scenario.nodes] == [("a", 8), ("b", 9)]


def test_reading_a_table_loads_no_library_of_maps_or_frames():
    save_text("links.csv", LINKS.replace("|", ","))
    heavy = "{'pandas', 'polars', 'pyogrio', 'pyproj', 'shapely'}"
    script = f"import edgeon, sys; edgeon.read('links.csv'); print({heavy} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
