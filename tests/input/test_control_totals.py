"""Every row and every figure of a file is in the scenario, or its absence has a cause."""

from collections import Counter
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import edgeon
from planners import LINKS, NODES, save_text, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")


def totals(found, label):
    (sheet,) = (sheet for sheet in found.sheets if sheet.label == label)
    return {t.header: (t.in_file, t.in_scenario, dict(t.changes)) for t in sheet.totals}


@st.composite
def exports(draw):
    """Lines of mast, year, hour, cell and load; and which of them are data."""
    years = draw(st.sampled_from([[""], ["2027", "2028"]]))
    hours = draw(st.sampled_from([[""], ["07:00", "19:00"], ["07:00", "08:00", "09:00"]]))
    label = draw(st.sampled_from(["", "Total", "razem"]))
    data, lines = [], []
    for mast in ["Aro", "Bel", "Cor"][: draw(st.integers(2, 3))]:
        cells = [f"{mast}-{letter}" for letter in "xyz"[: draw(st.integers(2, 3))]]
        own = [(mast, *key, draw(st.integers(1, 999))) for key in product(years, hours, cells)]
        data += own
        lines += draw(st.permutations(own))
        lines += [(f"{mast} {label}", "", "", "", sum(row[-1] for row in own))] * bool(label)
    if years[0] or hours[0]:
        lines += draw(st.lists(st.sampled_from(data), max_size=3))
    return lines, data


@given(exports(), st.sampled_from([("Mbps", 1), ("Gbps", 1000)]), st.booleans())
def test_totals_of_cells_hours_years_subtotals_and_copies(export, unit, is_later):
    (lines, data), (unit, scale) = export, unit
    head = "Node", "Year", "Time", "Cell", f"Traffic ({unit})"
    save_text("nodes.csv", NODES.replace("|", ","))
    save_text("load.csv", "\n".join(",".join(map(str, line)) for line in (head, *lines)))
    year = 2027 + is_later if data[0][1] else None
    by_hour, peaks = Counter(), Counter()
    for mast, own, hour, _, load in data:
        by_hour[mast, hour] += load * scale * (own == str(year or ""))
    for (mast, _), load in by_hour.items():
        peaks[mast] = max(peaks[mast], load)

    served, carried = Counter(), 0
    for demand in (scenario := edgeon.read("nodes.csv", "load.csv", year=year)).demands:
        served[demand.node] += demand.network
        carried += demand.network * scenario.mean_factor(demand) * max(1, len(scenario.hours))
    assert served == peaks
    found = edgeon.interpret("nodes.csv", "load.csv", year=year)
    in_file, in_scenario, changes = totals(found, "load.csv")[head[-1]]
    assert in_file == scale * sum(line[-1] for line in lines)
    assert in_file + sum(changes.values()) == pytest.approx(in_scenario) == carried
    assert "for no known cause" not in changes
    sheet = found.sheets[1]
    left_out = sum(map(len, sheet.left_out.values()))
    assert (sheet.rows_in, left_out) == (len(lines), len(lines) - len(data))
    assert sheet.rows + sheet.combined == len(data)


def test_each_difference_has_its_cause():
    links = "From|To|Speed|Status\nAro|Bel|10|live\nAro|Cor||live\nBel|Cor|30|retired"
    sheets = {"Nodes": NODES, "Links": links, "Demands": "Node|Traffic 2027|Traffic 2028\nBel|4|6"}
    found = edgeon.interpret(save_workbook(sheets), set={"links.bandwidth": 5})
    causes = {"left out, its Status is retired": -30, "filled into empty cells": 5}
    assert totals(found, "Links") == {"Speed": (40, 15, causes)}
    assert totals(found, "Demands") == {
        "Traffic 2027": (4, 4, {}),
        "Traffic 2028": (6, 0, {"another year": -6}),
    }


def test_a_figure_that_is_lost_on_the_way_is_a_warning(monkeypatch):
    def halved(links, *_):
        return [edgeon.Link(r.id, r.a, r.b, length_km=r.length_km / 2, delay_ms=1) for r in links]

    monkeypatch.setattr("edgeon._input.assemble.with_costs", halved)
    warning = edgeon.interpret(save_workbook({"Nodes": NODES, "Links": LINKS})).warnings[0]
    assert "93 km in the file, 46.5 in the scenario (-46.5 for no known cause)" in warning


def test_check_and_the_report_show_grain_totals_and_defaults(cli):
    sites = "Node|CPU|Network|Opex\nAro|90|90|7"
    demands = "Node|Hour|CPU|Traffic\nBel|1|2|30\nBel|2|2|50"
    save_workbook({"Nodes": NODES, "Links": LINKS, "Sites": sites, "Demands": demands})
    outputs = "--peaks", "-o", "plan.html", "-o", "plan.json"
    assert cli("run", "net.xlsx", "--explorer", "mec", "--no-bound", "--strict", *outputs).code == 0
    for shown in cli("check", "net.xlsx", "--peaks").out, Path("plan.html").read_text("utf-8"):
        assert "demands, 1 row from 2" in shown and "a demand takes its peak over" in shown
        assert "80 Mbit/s in the file, 50 in the scenario (-30 besides the peak)" in shown
    assumed = " ".join(one.message for one in edgeon.read_solution("plan.json").assumptions)
    for words in "0.005 ms per km", "adds 0.05 ms", "may be divided", "one year of running costs":
        assert words in assumed


def test_a_value_that_is_given_is_no_assumption():
    given = {"nodes.processing_delay_ms": 0, "settings.split": "no", "settings.max_delay_ms": 3}
    given |= {"settings.compute_price": 1, "settings.network_price": 1, "links.delay_ms": 1}
    nodes = "Name|CPU|Traffic|Compute capacity|Network capacity\nAro|1|1|9|9\nBel\nCor"
    assert not edgeon.read(save_workbook({"Nodes": nodes, "Links": LINKS}), set=given).assumptions


def test_every_file_of_a_folder_is_read_or_named(cli):
    Path("net/old").mkdir(parents=True)
    save_text("net/nodes.csv", NODES.replace("|", ","))
    save_text("net/spans.txt", LINKS.replace("|", "\t"))
    save_text("net/needs.json", '[{"node": "Cor", "cpu": 3, "traffic": 21}]')
    save_text("net/readme.txt", "Ask the planning team.")
    save_text("net/core.gml", "graph [ node [ id 0 ] ]")
    edgeon.write("net/whole.json", scenario := edgeon.read("net"))
    assert (len(scenario.links), [d.network for d in scenario.demands]) == (2, [21])
    found = edgeon.interpret("net")
    skipped = {sheet.label for sheet in found.sheets if sheet.role == "skip"}
    assert skipped == {"old", "readme.txt", "core.gml", "whole.json"}
    assert ["not read: core.gml" in warning for warning in found.warnings] == [True]
    assert edgeon.read("net") == scenario
    assert "would read it as part of net" in cli("convert", "net", "-o", "net/needs.json").err
