"""What planners say in remarks, footnotes and formats rather than in a field's own column."""

import openpyxl
import pytest
from openpyxl.styles import Font

import edgeon
from planners import LINKS, NODES, hint, save_text, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
SPEEDS = "From|To|km|Capacity\nAro|Bel|41|100\nAro|Cor|52|400"


def book(links, **more):
    return save_workbook({"Nodes": NODES, **more, "Links": links})


def restyle(cells, **style):
    workbook = openpyxl.load_workbook("net.xlsx")
    for row in workbook["Links"][cells]:
        for cell in row:
            for name, value in style.items():
                setattr(cell, name, value)
    workbook.save("net.xlsx")


def hinted(convert, after):
    """The links as read with the flags that follow these words, which end that warning."""
    scenario, said = convert("net.xlsx", *hint(convert("net.xlsx")[1], after))
    assert after not in said
    return scenario.links


def test_rows_struck_through_are_left_out(convert):
    book(LINKS + "\nBel|Cor|60")
    restyle("A4:C4", font=Font(strike=True))
    assert [link.length_km for link in convert("net.xlsx")[0].links] == [41, 52]
    assert len(hinted(convert, "struck through were")) == 3


def test_a_unit_in_a_number_format(convert):
    book(SPEEDS)
    restyle("D2:D3", number_format='0" Gbps"')
    assert [link.bandwidth for link in hinted(convert, "the format")] == [1e5, 4e5]


@pytest.mark.parametrize("code", ['0" Mbit/s"', '0.0," Gbps"', "0.00"])
def test_a_format_that_agrees_draws_no_warning(code):
    book(SPEEDS)
    restyle("D2:D3", number_format=code)
    assert not edgeon.interpret("net.xlsx").warnings


def test_a_unit_in_a_footnote(convert):
    book(SPEEDS + "\n\nNote: capacities in Gbit/s")
    assert [link.bandwidth for link in hinted(convert, "row 5 says")] == [1e5, 4e5]


@pytest.mark.parametrize("remark", ["Decommissioned in 2024, do not use", "seit Mai außer Betrieb"])
def test_a_remark_that_retires_its_row(remark, convert):
    book(f"From|To|km|Remarks\nAro|Bel|41|never disconnected\nAro|Cor|52\nBel|Cor|60|{remark}")
    assert [link.length_km for link in hinted(convert, "count as in service")] == [41, 52]


def test_a_count_of_ports_multiplies_the_speed(convert):
    book("From|To|km|Speed (Gbps)|Number of ports\nAro|Bel|41|10|4\nAro|Cor|52|1|1")
    assert [link.bandwidth for link in hinted(convert, "holds counts")] == [40_000, 1000]


def test_speeds_in_prose_are_pointed_out(convert):
    book("From|To|km|Notes\nAro|Bel|41|leased 10 Gbps wave\nAro|Cor|52|own")
    assert "'Notes' is unused and mentions speeds" in convert("net.xlsx")[1]


def test_an_unknown_unit_of_a_chosen_column_is_pointed_out(convert):
    book("From|To|Linéaire (ml)\nAro|Bel|41000\nAro|Cor|52000")
    chosen = "net.xlsx", "--column", "length_km=Linéaire (ml)"
    assert "'ml' is no unit" in convert(*chosen)[1]
    scenario, said = convert(*chosen, "--unit", "Linéaire (ml)=m")
    assert scenario.links[0].length_km == 41 and "Warning" not in said


@pytest.mark.parametrize(("unit", "cost"), [("$'000", 8e3), ("₹ lakh", 8e5), ("x1000 €", 8e3)])
def test_multiples_in_a_header(unit, cost, convert):
    book(LINKS, Sizes=f"Size|Compute|Bandwidth|Cost ({unit})\nS|100|100|8")
    assert convert("net.xlsx")[0].sites[0].fixed_cost == cost


def test_the_sheet_to_skip_is_the_old_one(convert):
    book(LINKS, **{"Links (old)": "From|To|km\nAro|Bel|45"})
    assert [link.length_km for link in hinted(convert, "Both are used")] == [41, 52]


def test_labelled_lines_of_a_placemark_are_columns():
    text = "<![CDATA[<b>Capacity:</b> 10 Gbps<br>https://example.org/a]]>"
    line = "<LineString><coordinates>8,50 8,50.3</coordinates></LineString>"
    mark = f"<Placemark><description>{text}</description>{line}</Placemark>"
    (link,) = edgeon.read(save_text("net.kml", f"<kml><Document>{mark}</Document></kml>")).links
    assert link.bandwidth == 10_000 and "https" not in link.tags
