import gzip
from pathlib import Path

import openpyxl
import pytest

import edgeon

NODES = "id,lat,lon\n007,48.5,-2.25\nNA,48.125,-1.5\nSaint-Étienne,47.75,-0.75\n"
LINKS = "a,b,length_km,bandwidth\n007,NA,1250.5,10000\nNA,Saint-Étienne,80,1000\n"


def read(nodes=NODES, links=LINKS, encoding="utf-8", **options):
    Path("nodes.csv").write_bytes(nodes.encode(encoding))
    Path("links.csv").write_bytes(links.encode(encoding))
    return edgeon.read("nodes.csv", "links.csv", **options)


def both(change):
    return {"nodes": change(NODES), "links": change(LINKS)}


def test_the_clean_tables():
    scenario = read()
    assert list(scenario.node) == ["007", "NA", "Saint-Étienne"]
    assert (scenario.links[0].delay_ms, scenario.links[0].bandwidth) == (pytest.approx(6.2525), 1e4)
    assert [(row.compute, row.network) for row in scenario.demands] == [(60, 60)] * 3


SAVED = {
    "byte-order mark": {"encoding": "utf-8-sig"},
    "UTF-16": {"encoding": "utf-16"},
    "code page": {"encoding": "cp1252"},
    "Windows lines": both(lambda text: text.replace("\n", "\r\n")),
    "tabs": both(lambda text: text.replace(",", "\t")),
    "decimal commas": both(lambda text: text.replace(",", ";").replace(".", ",")),
    "title rows": both(lambda text: "Our network\n\n" + text),
    "empty rows": both(lambda text: text.replace("\n", "\n,,\n")),
    "trailing separators": both(lambda text: text.replace("\n", ",,\n")),
    "spaces": both(lambda text: text.replace(",", " , ")),
    "thousands": {"links": LINKS.replace("1250.5,10000", '"1,250.5","10,000"')},
    "synonyms": {
        "nodes": NODES.replace("id,lat,lon", "ID,Latitude,LONGITUDE"),
        "links": LINKS.replace("a,b,length_km,bandwidth", "Node A,Node Z,Distance (km),Capacity"),
    },
    "units in headers": {
        "links": "from,to,Length [m],Speed (Gbps)\n007,NA,1250500,10\nNA,Saint-Étienne,80000,1"
    },
    "full-width brackets": {"links": LINKS.replace("length_km", "Length（km）")},
    "units in a column": {
        "links": "unit,a,b,km,bandwidth\nGbps,007,NA,1250.5,10\nMbps,NA,Saint-Étienne,80,1000"
    },
    "units in cells": {"links": LINKS.replace("10000", "10 Gbps").replace(",80,", ",80 km,")},
    "a mapped column": {
        "links": LINKS.replace("bandwidth", "Débit"),
        "columns": {"bandwidth": "Débit"},
    },
}


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved_it_is_the_same_scenario(way):
    assert read(**SAVED[way]) == read()


def test_gzip_folders_and_workbooks():
    clean, book = read(), openpyxl.Workbook()
    Path("net").mkdir()
    for name, text in ("nodes", NODES), ("links", LINKS):
        Path(f"net/{name}.csv.gz").write_bytes(gzip.compress(text.encode()))
        sheet = book.create_sheet(f"Sheet {len(book.sheetnames)}")
        for line in ("A banner", *text.splitlines()):
            sheet.append(line.split(","))
    book.save("net.xlsx")
    for scenario in edgeon.read("net"), edgeon.read("net.xlsx"):
        assert (scenario.nodes, scenario.links) == (clean.nodes, clean.links)


def test_ids_flags_and_small_units():
    scenario = read(
        "id,kind,cpu,traffic,ULL\n7,RAN,1,2,Yes\n8, Pop ,3,4,0\n", "a,b,delay\n7.0,8.0,250 µs\n"
    )
    assert [(row.a, row.b, row.delay_ms) for row in scenario.links] == [("7", "8", 0.25)]
    assert [row.kind for row in scenario.nodes] == ["ran", "pop"]
    assert [(row.compute, row.ultra_low_latency) for row in scenario.demands] == [
        (1, True),
        (3, False),
    ]


def test_an_ambiguous_number_names_the_flag_that_settles_it():
    nodes, links = "id;kind\na;ran\nb;pop\n", "a;b;length_km\na;b;1,250\n"
    with pytest.raises(edgeon.InputError, match=r"input\.decimal"):
        read(nodes, links)
    assert read(nodes, links, set={"input.decimal": ","}).links[0].length_km == 1.25


def test_a_misspelt_field_is_not_silently_a_tag():
    with pytest.warns(edgeon.InputWarning, match="bandwith.*bandwidth"):
        read(links=LINKS.replace("bandwidth", "bandwith"))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"links": LINKS.replace(",80,", ",-80,")}, ["links.csv", "row 3", "length_km"]),
        ({"links": LINKS.replace(",80,", ",NaN,")}, ["links.csv", "row 3", "length_km"]),
        ({"nodes": NODES + "NA,1,1\n"}, ["nodes.csv", "row 5", "'NA'"]),
        ({"links": LINKS.replace("Saint-", "Saint ")}, ["row 3", "'Saint-Étienne'"]),
    ],
)
def test_errors_name_file_row_and_field(change, words):
    with pytest.raises(edgeon.InputError) as raised:
        read(**change)
    assert [word for word in words if word not in str(raised.value)] == []


def test_check_lists_every_problem_at_once(cli):
    Path("nodes.csv").write_text(NODES.replace("48.5", "148.5"), "utf-8")
    Path("links.csv").write_text(LINKS.replace(",80,", ",-80,").replace("10000", "lots"), "utf-8")
    result = cli("check", "nodes.csv", "links.csv")
    assert result.code == 2
    assert all(word in result.err for word in ("148.5", "-80", "lots"))


def test_check_warns_of_parts_units_and_unservable_demands(cli):
    with pytest.warns(edgeon.InputWarning, match="disconnected parts|Gbit/s"):
        read(NODES + "alone,48,0\n", LINKS.replace(",80,1000", ",80,10"))
    out = cli("check", "nodes.csv", "links.csv", "--set", "demands.backups=1").out
    assert all(words in out for words in ("2 disconnected parts", "Gbit/s", "Demand 'alone'"))


def test_a_bare_station_list_gets_an_estimated_mesh():
    Path("cells.csv").write_text("lon,lat,users\n10,50,5\n10,50,6\n10.1,50,7\n10.1,50.1,8\n")
    with pytest.warns(edgeon.InputWarning, match="repeat another's position"):
        scenario = edgeon.read("cells.csv", columns={"network": "users"})
    assert [row.network for row in scenario.demands] == [5, 6, 7, 8]
    assert any("ESTIMATED" in assumption.message for assumption in scenario.assumptions)
    assert len(edgeon.solve(scenario).sites) == 1
    doubts = pytest.warns(edgeon.InputWarning, match="position|unused columns")
    with doubts, pytest.raises(edgeon.InputError, match="strict"):
        edgeon.read("cells.csv", strict=True)


def test_a_stray_byte_in_utf_8_is_reported_and_garbles_nothing():
    Path("nodes.csv").write_bytes(NODES.encode() + b"Besan\xe7on,47,6\n")
    with pytest.raises(edgeon.InputError, match=r"line 5.*input\.encoding"):
        edgeon.read("nodes.csv")


def test_a_row_of_totals_is_no_node():
    nodes, links = "id,compute,network\na,1,2\nb,3,4\nTotal,4,6\n", "a,b,delay_ms\na,b,１．５\n"
    with pytest.warns(edgeon.InputWarning, match="row 4"):
        scenario = read(nodes, links)
    assert (list(scenario.node), scenario.links[0].delay_ms) == (["a", "b"], 1.5)
    with pytest.warns(edgeon.InputWarning, match="is not the sum|disconnected parts"):
        assert "Total" in read(nodes.replace("4,6", "5,5"), links).node


@pytest.mark.parametrize("name", ["two-sheets.xls", "two-sheets.ods"])
def test_older_and_open_workbooks(name):
    (link,) = edgeon.read(Path(__file__).with_name(name)).links
    assert (link.a, link.b, link.length_km) == ("7", "007", 12.5)
