"""Forecasts as planners keep them."""

import json
from pathlib import Path

import pytest

import edgeon
from planners import LINKS, NODES, hint, save_text, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")

WIDE = "Node|Compute|Traffic 2027|Traffic 2028\nAro|5|10|15\nBel|5|20|40"
LONG = "Node|{}|Compute|Traffic\nAro|2027|5|10\nAro|2028|5|15\nBel|2028|5|40\nBel|2027|5|20"


def book(demands=None, **sheets):
    given = {"Demands": demands} if demands else {}
    return save_workbook({"Nodes": NODES, "Links": LINKS} | given | sheets)


def table(periods, field="network"):
    return {p.id: [round(getattr(d, field), 6) for d in p.scenario.demands] for p in periods}


@pytest.mark.parametrize(
    "sheets",
    [
        {"Demands": WIDE},
        {"Demands": "Node|traffic_2027|traffic2028\nAro|10|15\nBel|20|40"},
        {"Demands": "Node|FY27 Traffic (Gbit/s)|Trafic (2028)\nAro|0.01|15\nBel|0.02|40"},
        {"Demands": "Node|Traffic|\n|2027|2028\nAro|10|15\nBel|20|40"},
        {"Demands": "|Traffic|\nNode|2027|2028\nAro|10|15\nBel|20|40"},
        {"Demands": "Node|Traffic|Traffic 2028\nAro|10|15\nBel|20|40"},
        {"Demands": "Peak traffic in Gbit/s\n\nNode|2027|2028\nAro|0.01|0.015\nBel|0.02|0.04"},
        {"Traffic": "Node|2027|2028\nAro|10|15\nBel|20|40\nTotal|30|55"},
        {"Demands": LONG.format("Year")},
        {"Demands": LONG.format("Vuosi")},
        {
            "Demands": "Id|Node|Year|Traffic\n1|Aro|2027|10\n2|Aro|2028|15\n"
            "3|Bel|2027|20\n4|Bel|2028|40"
        },
        {
            "Demands 2028": "Node|Traffic\nAro|15\nBel|40",
            "Demands 2027": "Node|Traffic\nBel|20\nAro|10",
        },
        {"Nodes": "Name|Traffic 2027|Traffic 2028\nAro|10|15\nBel|20|40\nCor||"},
        {"Nodes": LONG.format("Year").replace("Node", "Name") + "\nCor|2027||"},
    ],
)
def test_layouts_of_one_forecast(sheets):
    periods = edgeon.read_periods(file := book(**sheets))
    assert table(periods) == {"2027": [10, 20], "2028": [15, 40]}
    assert edgeon.read(file) == periods[0].scenario
    assert edgeon.read(file, year=2028) == periods[1].scenario
    assert edgeon.interpret(file).years == (2027, 2028)


def test_a_plain_scenario_grows():
    file = book("Node|Compute|Traffic|GPU|Penalty\nAro|4|10|2|7")
    first, second, third = edgeon.read_periods(file, years=3, growth=1.5)
    assert [first.id, second.id, third.id] == ["1", "2", "3"]
    assert first.scenario == edgeon.read(file)
    (demand,) = third.scenario.demands
    assert (demand.compute, demand.network, demand.penalty) == (9, 22.5, 7)
    assert demand.resources == {"gpu": 4.5}
    for rows in "nodes", "links", "sites":
        assert getattr(third.scenario, rows) is getattr(first.scenario, rows)
    named = edgeon.read_periods(file, years=2, growth=2, start=2027)
    assert table(named) == {"2027": [10], "2028": [20]}


def test_the_files_figures_win_and_later_years_grow_from_them():
    periods = edgeon.read_periods(book(WIDE), years=2, growth=2, start=2028)
    assert table(periods) == {"2028": [15, 40], "2029": [30, 80]}
    assert table(periods, "compute") == {"2028": [5, 5], "2029": [10, 10]}
    skipping = edgeon.read_periods(book(WIDE.replace("2028", "2029")), growth=1.1)
    assert table(skipping) == {"2027": [10, 20], "2028": [12.247449, 28.284271], "2029": [15, 40]}


@pytest.mark.parametrize(
    ("header", "cells", "shown"),
    [
        ("Growth", ("12%", "-5 %"), "percent"),
        ("Growth", ("0.12", "-0.05"), "fraction"),
        ("CAGR", ("1.12", "0.95"), "factor"),
        ("Growth rate", ("12", "-5"), "percent"),
        ("Growth (%)", ("12", "-5"), "percent"),
        ("Growth (%)", ("0.12", "-0.05"), "fraction"),
        ("Growth", ("1.12", "-0.05"), "fraction or factor"),
    ],
)
def test_a_rate_of_its_own(header, cells, shown):
    file = book(f"Node|Traffic|{header}\nAro|100|{cells[0]}\nBel|100|{cells[1]}\nCor|100|")
    assert table(edgeon.read_periods(file, years=2, growth=2))["2"] == [112, 95, 200]
    assert f"growth ({shown}: " in str(edgeon.interpret(file))


@pytest.mark.parametrize(
    "demands",
    [
        "Demand|Node|Traffic|Launch year\nold|Aro|10|\nnew|Aro|30|2028",
        "Demand|Node|Traffic|First year\nold|Aro|10|1\nnew|Aro|30|2",
        "Demand|Node|Traffic 2027|Traffic 2028\nold|Aro|10|20\nnew|Aro|-|30",
        "Node|Service|Year|Traffic\nAro|old|2027|10\nAro|new|2028|30\nAro|old|2028|20",
    ],
)
def test_a_service_is_absent_before_its_first_year(demands):
    periods = edgeon.read_periods(book(demands), years=3, growth=2, start=2027)
    assert table(periods) == {"2027": [10], "2028": [20, 30], "2029": [40, 60]}


def test_resources_and_limits_by_year():
    wide = "Node|GPU 2027|GPUs 2028|Storage (TB) 2028\nAro|1|3|2"
    needs = [p.scenario.demands[0].resources for p in edgeon.read_periods(book(wide))]
    assert needs == [{"gpu": 1, "storage": 0}, {"gpu": 3, "storage": 2}]
    long = "Node|Year|GPU|Max latency\nAro|2027|1|5\nAro|2028|3|2"
    periods = edgeon.read_periods(book(long), years=3, growth=2)
    assert table(periods, "max_delay_ms") == {"2027": [5], "2028": [2], "2029": [2]}
    assert periods[2].scenario.demands[0].resources == {"gpu": 6}


def test_budgets_come_from_a_table_of_periods():
    file = book(WIDE, Capex="Year|Budget (k€)\n2027|500\n2028|\n2029|300\nTotal|800")
    budgets = {period.id: period.budget for period in edgeon.read_periods(file)}
    assert budgets == {"2027": 500_000, "2028": None, "2029": 300_000}
    edgeon.write("net.json", edgeon.read(book("Node|Traffic\nAro|10")))
    periods = edgeon.read_periods("net.json", save_text("periods.csv", "id,budget\n2030,9\n2031,8"))
    assert [(period.id, period.budget) for period in periods] == [("2030", 9), ("2031", 8)]


def test_commands_take_one_year_and_say_which(cli, convert):
    scenario, said = convert(file := book(WIDE))
    assert [demand.network for demand in scenario.demands] == [10, 20]
    scenario, said = convert(file, *hint(said, "only 2027 is used"))
    assert [demand.network for demand in scenario.demands] == [15, 40]
    assert "is used" not in said
    save_text("edgeon.toml", 'input = "net.xlsx"\nyear = 2028')
    shown = cli("check", "--config", "edgeon.toml").out
    assert "Traffic 2027  network in 2027 (Mbit/s)" in shown
    assert "Years: 2027 to 2028; the demands are those of 2028" in shown
    assert json.loads(Path("converted.json").read_bytes())["version"] == 1


def test_naming_one_years_column_takes_that_year_and_finds_the_rest(convert):
    file = book("Node|2027|2028\nAro|10|15")
    assert convert(file, *hint(convert(file)[1], "nothing says"))[0].demands[0].network == 10
    file = book("Node|Volume 2027|Volume 2028|Volume 2029\nAro|1|2|3")
    options = {"columns": {"network": "Volume 2028"}}
    assert edgeon.read(file, **options).demands[0].network == 2
    assert table(edgeon.read_periods(file, **options)) == {"2028": [2], "2029": [3]}


@pytest.mark.parametrize(("header", "one", "two"), [("Hour", 8, 20), ("Klo", "08:00", "20:00")])
def test_hours_are_not_added_up(convert, header, one, two):
    rows = f"Aro|{one}|9|10\nAro|{two}|4|30\nBel|{one}|2|7\nBel|{two}|3|5"
    scenario, said = convert(file := book(f"Node|{header}|Compute|Traffic\n{rows}"))
    assert [(d.compute, d.network) for d in scenario.demands] == [(9, 30), (3, 7)]
    scenario, _ = convert(file, *hint(said, "not their sum"))
    assert [d.network for d in scenario.demands] == [10, 7]


def test_columns_for_each_hour_are_named_and_not_added_up(convert):
    scenario, said = convert(book("Node|Compute|Traffic 08:00|Traffic 20:00\nAro|1|10|30"))
    assert scenario.demands[0].network != 40
    assert "'Traffic 08:00'" in said


def test_sectors_add_up_within_a_year_only():
    rows = "\n".join(f"Aro|{year}|{load}" for year, load in [(2027, 1), (2027, 2), (2028, 8)])
    file = save_workbook({"Nodes": f"Site ID|Year|Traffic\n{rows}"})
    merge = edgeon.Overrides(merge="Site ID")
    assert table(edgeon.read_periods(file, overrides=merge)) == {"2027": [3], "2028": [8]}


def test_years_that_are_no_forecast_are_not_taken_for_one(convert):
    scenario, said = convert(book("Demand|Node|Year|Traffic\ntv|Aro|2027|1\nvr|Aro|2028|2"))
    assert len(scenario.demands) == 2
    assert len(convert("net.xlsx", *hint(said, "each one's first year"))[0].demands) == 1
    masts = save_workbook({"Nodes": "Name|Lat|Lon|Year|Traffic\nAro|50|8|2019|1\nBel|50|9|2021|2"})
    assert edgeon.interpret(masts).years == ()


@pytest.mark.parametrize(
    ("demands", "year", "words"),
    [
        (WIDE, 2026, "start with 2027"),
        ("Node|Traffic\nAro|1", 2027, "has no forecast"),
        (WIDE.replace("40", "-4"), None, "row 3.*network in 2028 must be at least 0"),
        (WIDE.replace("40", "tbd"), None, "row 3.*'Traffic 2028'.*must be a number"),
        (LONG.format("Year") + "\nBel|soon|1|1", None, "row 6.*must be a year"),
        ("Node|Traffic|Growth\nAro|1|5%\nBel|1|-100%", None, "row 3.*multiply it by 0"),
    ],
)
def test_what_cannot_be_read_is_refused_by_its_cause(demands, year, words):
    with pytest.raises(edgeon.InputError, match=words):
        edgeon.read(book(demands), year=year)


def test_quarters_and_dates_give_each_years_peak():
    for times in ["2027 Q1", "2027 Q3", "2028 Q1"], ["2027-01-05", "2027-07-05", "2028-01-05"]:
        rows = "".join(f"\nAro|{time}|{load}" for time, load in zip(times, (4, 3, 9), strict=True))
        periods = edgeon.read_periods(book(f"Node|Period|Traffic{rows}"))
        assert table(periods) == {"2027": [4], "2028": [9]}


@pytest.mark.parametrize(
    ("demands", "words"),
    [
        ("Node|Case|Traffic\nAro|dry|1\nAro|wet|2", "Case=dry takes one"),
        ("Node|Tunti|Traffic\nAro|1|5\nAro|2|6\nAro|3|7", "time=Tunti takes the peak"),
        ("Node|Traffic 2027|Growth 2028\nAro|1|10%", "one rate of growth"),
        ("Node|Launch|Traffic 2027|Traffic 2028\nAro|2027||2\nBel||1|1", "for a year: 'Aro'"),
        (WIDE.replace("|40", "|"), "lack a figure that others have for a year: 'Bel'"),
    ],
)
def test_what_may_be_a_forecast_is_named(demands, words):
    with pytest.warns(edgeon.InputWarning, match=words):
        edgeon.read(book(demands))
