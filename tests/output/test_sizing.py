"""Hours, ceilings, standbys and homes, as a planner is shown them."""

import csv
import json
from pathlib import Path

import attrs
import networkx as nx
import numpy as np
import openpyxl
import pytest

import edgeon
from cases import demand, link, network, plan, site
from day_and_night import day_and_night
from edgeon._output.plan_sheets import plan_tables
from mapped import HOSTILE, brownfield


def rows_of(scenario, solution, table, columns):
    head, *rows = plan_tables(scenario, solution, names_first=False)[table]
    return [tuple(row[head.index(column)] for column in columns.split()) for row in rows]


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.fixture
def saved(cli):
    scenario, solution = day_and_night()
    edgeon.write("net.json", scenario)
    edgeon.write("plan.json", scenario, solution)
    return lambda command, *flags: cli(command, "net.json", "plan.json", *flags)


def test_usage_is_that_of_the_fullest_resource(cli):
    sites = [edgeon.Site("a", "a", 1024, 1000, resources={"gpu": 4})]
    scenario = network([], sites, [edgeon.Demand("a", "a", 1024, 760, resources={"gpu": 1})])
    solution = plan(("a", "a", 1))
    assert edgeon.verify(scenario, solution).metrics.mean_usage == pytest.approx(0.88)
    assert rows_of(scenario, solution, "sites", "usage") == [(1,)]
    assert ("mean_usage", 1) in rows_of(scenario, solution, "summary", "figure value")
    edgeon.write("net.json", scenario)
    edgeon.write("plan.json", scenario, solution)
    lines = lines_of(cli("report", "net.json", "plan.json").out)
    assert "Mean usage 100.0% (of each site's fullest resource)" in lines
    assert lines[-2:] == ["Site Status Compute Demands Usage Fullest", "a new 1,024 1 100% compute"]


def test_sites_and_links_name_their_busy_hours_and_ceilings():
    case = day_and_night()
    assert rows_of(*case, "sites", "name usage fullest_resource busy_hour ceiling") == [
        ("Ash", 0.8, "compute", "noon", 0.8),
        ("Birch", 0.5, "network", "night", None),
    ]
    assert rows_of(*case, "link_loads", "utilisation busy_hour ceiling") == [
        (0.25, "noon", 0.9),
        (None, "night", None),
        (None, None, None),
    ]


def test_standbys_and_what_they_keep_free():
    case = day_and_night()
    assert rows_of(*case, "assignments", "site standby_site standby_links") == [
        ("A", "B", "m-b"),
        ("B", "A", "m-a"),
    ]
    assert rows_of(*case, "demand_service", "copies_served copies_unserved") == [(2, 0), (2, 0)]
    assert rows_of(*case, "failover", "kind id demand share from_site to_site route_names") == [
        ("site", "B", "homes", 1, "B", "A", "Mast > Ash"),
        ("site", "A", "offices", 1, "A", "B", "Mast > Birch"),
        ("link", "m-b", "homes", 1, "B", "A", "Mast > Ash"),
        ("link", "m-a", "offices", 1, "A", "B", "Mast > Birch"),
    ]
    assert rows_of(*case, "spare_capacity", "site resource spare usage_after_failure hour") == [
        ("A", "compute", 2, 0.82, "noon"),
        ("A", "network", 350, 0.55, "night"),
        ("B", "network", 50, 0.55, "night"),
        ("B", "compute", 72, 0.41, "noon"),
    ]


@pytest.mark.parametrize(
    ("shares", "backups", "moves"),
    [
        ({"a": 0.5, "b": 0.25}, 0, [("b", 0.25, 10), (None, 0.25, 10)]),
        ({"a": 1, "b": 1}, 1, []),
        ({"c": 1, "b": 1}, 1, [("b", 1, 40)]),
    ],
)
def test_moves_sum_to_their_cost_and_a_backup_is_none(shares, backups, moves):
    demands = [demand("a", home="a", backups=backups, penalty=1)]
    scenario = network([link("a-b"), link("a-c", 1)], [*map(site, "abc")], demands, move_cost=40)
    solution = plan(*(("a", to, n, *[f"a-{to}"] * (to != "a")) for to, n in shares.items()))
    assert rows_of(scenario, solution, "moves", "to_node share cost") == moves
    paid = dict(rows_of(scenario, solution, "summary", "figure value")).get("Moves from home", 0)
    assert paid == sum(cost for *_, cost in moves)


def test_earlier_versions_get_no_new_tables_or_columns():
    tables = plan_tables(*brownfield(), names_first=False)
    assert list(tables)[5:] == ["demand_service", "built_links", "unavoidable"]
    assert tables["sites"][0][11:17] == [
        "lat",
        "lon",
        "replaces",
        "running_cost",
        "risks",
        "gpu_used",
    ]


def test_the_terminal(saved):
    facts = [
        ("Sized for", "noon, night"),
        ("Fullest site", "Ash, 80% (compute at noon, ceiling 80%)"),
        ("Standbys", "for 2 demands, against 4 failures"),
        ("Moves", "1 of 2 demands with a home, for 30"),
    ]
    assert lines_of(saved("check").out)[1:] == [f"{title}: {fact}." for title, fact in facts]
    assert set(lines_of(saved("report").out)) >= {
        *map(" ".join, facts),
        "Moves from home 30",
        "Traffic served 100% (every demand in full)",
        "Mean usage 65.0% (of each site's fullest resource in its busy hour)",
        "Ash new 100 1 80% compute noon 80%",
        "Ash site Birch at noon 2 compute 82%",
        "Mast – Ash 200 25% noon 90%",
        "Mast (offices) Cedar Ash 100% 30",
    }


def test_the_exports(saved):
    files = "out.xlsx", "out.csv", "out.geojson", "out.graphml", "out.gpkg", "out.kml"
    assert saved("report", *(word for file in files for word in ("-o", file))).code == 0
    sheet = openpyxl.load_workbook("out.xlsx")["failover"]
    assert list(sheet.values)[1][:4] == ("Birch", "Mast (homes)", "Birch", "Ash")
    (move,) = csv.DictReader(Path("out-moves.csv").read_text("utf-8-sig").splitlines())
    assert (move["from_node"], move["to_node"], move["cost"]) == ("c", "a", "30")
    features = [f["properties"] for f in json.loads(Path("out.geojson").read_text())["features"]]
    assert (features[0]["usage"], features[0]["worst_failure"]) == (0.8, "site Birch")
    assert [f["standby_site"] for f in features if f["layer"] == "route"] == ["B", "A"]
    assert [f["share_moved"] for f in features if f["layer"] == "demand"] == [1, 0]
    birch = nx.read_graphml("out.graphml").nodes["b"]
    assert (birch["plan_usage"], birch["plan_busy_hour"]) == (0.5, "night")


def test_the_report_and_its_map(open_report):
    scenario, solution = day_and_night()
    page = open_report(attrs.evolve(scenario, hours=["noon", HOSTILE]), solution)

    def rows(table):
        return [row.split("\t") for row in page.locator(f"{table} tr").all_inner_texts()][1:]

    assert page.inner_text("#usage") == "65.0%"
    assert rows("#hourly") == [
        ["the fullest site", "noon", "80%"],
        ["all sites' compute", "noon", "27%"],
        ["all sites' traffic", HOSTILE, "28%"],
    ]
    assert page.get_attribute("path.line-1", "d") == "M0,20.0V20.0H50.00V50.0H100.00"
    assert rows("#spare")[1] == ["Ash", "350 Mbit/s", f"site Birch\nat {HOSTILE}", "55%"]
    assert rows("#moves") == [["Mast (offices)", "Cedar", "Ash", "100%", "30"]]
    assert rows("#failover")[0][:6] == [
        *("site Birch", "Mast (homes)", "100%", "Birch", "Ash", "Mast > Ash")
    ]

    page.evaluate("map.select({table: 'demands', id: 'offices'})")
    assert [row[0] for row in rows(".em-panel")] == ["Ash", "Birch (standby)"]
    assert "Home: Cedar" in page.inner_text(".em-panel")
    assert "their standbys" in page.inner_text(".em-legend")
    page.evaluate("map.select({table: 'sites', id: 'A'})")
    assert rows(".em-panel") == [
        ["Mast (offices)", "100%", "0.10", "Birch (standby)"],
        ["Standby for", "Share", "ms", "Now at"],
        ["Mast (homes)", "100%", "0.10", "Birch"],
    ]
    assert "Fullest: compute at noon, ceiling 80%" in page.inner_text(".em-panel")
    assert page.locator("img").count() == 0


def test_the_chart_of_a_year_keeps_its_peak(tmp_path):
    factors = np.full(8760, 0.5)
    factors[5000] = 4
    scenario = attrs.evolve(
        network([], [site("a")], []),
        demands=[demand("a", profile="year")],
        hours=range(8760),
        profiles={"year": factors},
    )
    edgeon.write(path := tmp_path / "plan.html", scenario, plan(("a", "a", 1)))
    steps = path.read_text("utf-8").partition('<path class="line-1" d="')[2].partition('"')[0]
    assert (steps.count("V90.0"), steps.count("V20.0")) == (364, 1)
