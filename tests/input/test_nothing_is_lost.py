"""A limit that the planner wrote down is used, or else named."""

import warnings
from pathlib import Path

import attrs
import openpyxl
import pytest

import edgeon

NODES, LINKS = "id\na\nb\nc\n", "a,b,delay_ms\na,b,1\nb,c,1\n"
pytestmark = pytest.mark.filterwarnings("error::edgeon.InputWarning")


def read(options=None, **tables):
    for name, text in ({"nodes": NODES, "links": LINKS} | tables).items():
        Path(f"{name}.csv").write_text(text, "utf-8")
    return edgeon.read(".", **options or {})


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"nodes": "id,Status\na,candidate\nb,forbiden\nc,\n"}, "row 3.*forbiden"),
        ({"nodes": "id,Network\na,200\nb,tbd\nc,250\n"}, "row 3.*tbd"),
        ({"links": "a,b,delay_ms,capacity\na,b,1,#N/A\n"}, "row 2.*#N/A"),
        ({"settings": "budget,max_sites\n1,2\n3,4\n"}, "one row of values"),
    ],
)
def test_errors(tables, words):
    with pytest.raises(edgeon.InputError, match=words):
        read(**tables)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"nodes": "id,Type\na,RAN\nb,PoP\nc,switch\n"}, "row 4.*switch.*'Type'"),
        ({"links": "a,b,delay_ms,Gbps\na,b,1,10\nb,c,1,10\n"}, "'Gbps'.*bandwidth"),
        ({"links": "a,b,km,Ping (ms)\na,b,1,10\nb,c,1,10\n"}, "Ping.*delay_ms"),
        ({"demands": "node,cpu,traffic,SLA (ms)\na,1,1,2\n"}, "SLA.*max_delay_ms"),
        ({"sites": "node,cpu,network,Ready\na,1,1,yes\n"}, "Ready.*status"),
        (
            {"nodes": "id,max_delay_ms\na,1\nb,\nc,\n", "demands": "node,cpu,traffic\na,1,1\n"},
            "row 2.*max_delay_ms is not used",
        ),
        (
            {"nodes": "id,status\na,forbidden\nb,\nc,\n", "sites": "node,cpu,network\na,1,1\n"},
            "row 2.*status is not used",
        ),
        ({"links-2023": "a,b,delay_ms\nb,a,1\n"}, "same places as links-2023.csv"),
        ({"notes": "max_delay_ms,penalty\n1,2\n"}, "Skipped.*no column of ids"),
    ],
)
def test_warnings(tables, words):
    with pytest.warns(edgeon.InputWarning, match=words):
        read(**tables)


def test_columns_of_the_planners_own_stay_tags_without_a_word():
    nodes = "id,Status,Network,Height (m),lon,lat,Unit\n"
    nodes += "".join(f"{name},live,metro,30,1,1.{at},Ops\n" for at, name in enumerate("abc"))
    assert read(nodes=nodes).nodes[0].tags.keys() == {"Status", "Network", "Height (m)", "Unit"}


@pytest.mark.parametrize(
    "settings",
    [
        "Setting,Value,Unit\nmax_delay_ms,500,µs\nbudget,5,M€\n",
        "Our limits\n\nmax_delay_ms,budget\n0.5,5000000\n",
        "max_delay_ms,0.5\nBudget,5000000\n",
    ],
)
def test_layouts_of_settings(settings):
    scenario = read(settings=settings)
    assert (scenario.settings.max_delay_ms, scenario.settings.budget) == (0.5, 5e6)
    assert list(scenario.node) == ["a", "b", "c"]


def test_columns_of_units():
    links = read(
        links="a,b,Capacity,Unit,Delay unit,Delay\na,b,10,Gbps,µs,250\nb,c,100,,,1\n"
    ).links
    assert [(row.bandwidth, row.delay_ms, row.tags) for row in links] == [
        (10_000, 0.25, {}),
        (100, 1, {}),
    ]


def test_a_rule_finds_a_tag_in_any_letter_case():
    nodes = "id,Region\na,east\nb,\nc,\n"
    scenario = read({"set": {"sites.tags.region": "west"}}, nodes=nodes)
    assert [site.tags["region"] for site in scenario.sites] == ["east", "west", "west"]
    edgeon.write("again.xlsx", scenario)
    assert edgeon.read("again.xlsx").sites == scenario.sites


def workbook(*capacities):
    book = openpyxl.Workbook()
    book.active.append(["From", "To", "Delay", "Capacity"])
    for ends, capacity in zip(["ab", "bc"], capacities, strict=True):
        book.active.append([*ends, 1, capacity])
    return book


def test_a_merged_cell_holds_for_each_of_its_rows():
    (book := workbook(100, None)).active.merge_cells("D2:D3")
    book.save("net.xlsx")
    assert [link.bandwidth for link in edgeon.read("net.xlsx").links] == [100, 100]


def test_a_formula_without_a_result_is_no_empty_cell():
    workbook(100, "=D2*2").save("net.xlsx")
    with pytest.raises(edgeon.InputError, match=r"row 3.*open and save"):
        edgeon.read("net.xlsx")


def test_a_formula_with_a_result_is_that_result():
    import xlsxwriter

    with xlsxwriter.Workbook("net.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["From", "To", "Delay", "Capacity"])
        sheet.write_row(1, 0, ["a", "b", 1])
        sheet.write_formula(1, 3, "=C2*200", None, 200)
    assert edgeon.read("net.xlsx").links[0].bandwidth == 200


def test_a_hidden_sheet_is_skipped():
    book = workbook(100, 200)
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.save("net.xlsx")
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert len(edgeon.read("net.xlsx").links) == 2
    assert [str(w.message) for w in caught] == ["Skipped: net.xlsx [Sheet Copy] is hidden."]


@pytest.mark.parametrize("name", ["network", "city", "id"])
@pytest.mark.parametrize("path", ["saved.xlsx", "saved/"])
def test_a_scenarios_name_is_not_taken_for_a_header(name, path):
    scenario = attrs.evolve(read(settings="setting,value\nbudget,5\n"), name=name, assumptions=())
    edgeon.write(path, scenario)
    assert edgeon.read(path) == scenario
