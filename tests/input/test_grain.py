"""What a row is about, and how the rows that share a key become one."""

import pytest

import edgeon
from edgeon._input.sheets import grid_rows
from planners import LINKS, NODES, hint, save_text, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
CELLS = "Aro|08:00|a|10\nAro|08:00|b|35\nAro|09:00|a|30\nAro|09:00|b|20\nBel|08:00|c|7"


def book(**sheets):
    return save_workbook({"Nodes": NODES, "Links": LINKS} | sheets)


def loads(file, **overrides):
    scenario = edgeon.read(file, overrides=edgeon.Overrides(**overrides))
    return [demand.network for demand in scenario.demands]


def test_cells_add_up_in_each_hour_before_the_peak_is_taken():
    file = book(Demands=f"Node|Klo|Solu|Traffic\n{CELLS}")
    assert loads(file) == [50, 7]
    sheet = edgeon.interpret(file).sheets[2]
    assert (sheet.key, sheet.rows_in, sheet.combined, sheet.rows) == (("Node",), 5, 3, 2)
    assert "each 'Solu' add up; a demand has a profile over 'Klo'" in sheet.grain


def test_so_do_those_of_a_table_of_nodes():
    rows = CELLS.replace("Aro", "Aro|50|8").replace("Bel", "Bel|51|8")
    assert loads(save_workbook({"KPI": f"Site|Lat|Lon|Time|Cell|Traffic\n{rows}"})) == [50, 7]
    sectors = "Site ID,Sector,Lat,Lon,Traffic\nA,1,50,8,4\nA,2,50,8,5\nB,1,51,8,2"
    assert loads(save_text("sectors.csv", sectors)) == [9, 2]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"units": {"Time": "mean"}}, [47.5, 7]),
        ({"units": {"Time": "sum"}}, [95, 7]),
        ({"unused": "Time"}, [10, 35, 30, 20, 7]),
        ({"merge": "Cell"}, [30, 35, 7]),
    ],
)
def test_the_grain_can_be_overridden(overrides, expected):
    assert loads(book(Demands=f"Node|Time|Cell|Traffic\n{CELLS}"), **overrides) == expected


def test_services_with_their_own_limits_stay_apart():
    rows = "Aro|8|1|10\nAro|8|5|35\nAro|9|1|30\nAro|9|5|20"
    file = book(Demands=f"Node|Hour|Max latency|Traffic\n{rows}")
    assert [(d.max_delay_ms, d.network) for d in edgeon.read(file).demands] == [(1, 30), (5, 35)]
    file = book(Demands="Node|Max latency|Traffic\nAro|5|10\nAro|1|35")
    assert not edgeon.interpret(file, overrides=edgeon.Overrides(merge="Node")).warnings


def test_a_week_across_new_year_is_no_forecast():
    assert loads(book(Demands="Node|Date|Traffic\nAro|31/12/2026|4\nAro|01/01/2027|9")) == [9]


@pytest.mark.parametrize("label", ["{} Total", "{} yhteensä"])
def test_subtotals_are_set_aside_before_the_grain_is_found(label):
    days = "{0}|2027-05-01|3\n{0}|2027-05-02|8\n{1}||11"
    rows = "\n".join(days.format(node, label.format(node)) for node in ("Aro", "Bel", "Cor"))
    assert loads(book(Demands=f"Node|Day|Traffic\n{rows}")) == [8, 8, 8]


def test_a_total_of_cells_need_not_stand_beside_them():
    rows = "Aro|8|a|1\nAro|9|a|2\nAro|8|b|4\nAro|9|b|9\nAro|8|Total|5\nAro|9|Total|11"
    assert loads(book(Demands=f"Node|Hour|Cell|Traffic\n{rows}")) == [11]


def test_overlapping_exports_count_once(convert):
    file = book(Demands=f"Node|Time|Cell|Traffic\n{CELLS}\nAro|09:00|b|20")
    scenario, said = convert(file)
    assert scenario.demands[0].network == 50
    assert convert(file, *hint(said, "copies of earlier"))[0].demands[0].network == 70


def test_a_copied_link_is_kept_and_named(convert):
    scenario, said = convert(book(Links=f"{LINKS}\nAro|Cor|52"))
    assert len(scenario.links) == 3
    assert len(convert("net.xlsx", *hint(said, "count again"))[0].links) == 2


def test_a_link_for_each_year_is_one_link(convert):
    links = "From|To|Year|Capacity\nAro|Bel|2031|90\nAro|Bel|2030|40\nAro|Cor|2030|70"
    scenario, said = convert(book(Links=links))
    assert [link.bandwidth for link in scenario.links] == [40, 70]
    assert convert("net.xlsx", *hint(said, "same in every period"))[0].links[0].bandwidth == 90
    assert [link.bandwidth for link in edgeon.read("net.xlsx", year=2031).links] == [90, 70]


def test_a_site_for_each_year_follows_the_first_year_of_the_demands():
    sites = "Node|Year|CPU|Capex\nAro|2029|9|700\nAro|2030|9|600\nAro|2031|9|500"
    file = book(Sites=sites, Demands="Node|Traffic 2030|Traffic 2031\nBel|1|2")
    assert [[s.fixed_cost for s in p.scenario.sites] for p in edgeon.read_periods(file)] == [
        [600]
    ] * 2


def test_parallel_links_of_different_ages_stay():
    links = "From|To|Laid\nAro|Bel|2011\nAro|Bel|2019\nAro|Cor|2011"
    assert len(edgeon.read(book(Links=links)).links) == 3


@pytest.mark.parametrize("names", ["Id", "Client"])
def test_the_year_in_which_a_contract_ends_joins_no_customers(names):
    demands = f"{names}|Node|Traffic|Expiry\nK17|Aro|5|2029\nK18|Aro|8|2033"
    assert loads(book(Demands=demands)) == [5, 8]


@pytest.mark.parametrize(("cell", "words"), [("lots", "must be a number"), ("-3", "at least 0")])
def test_a_bad_figure_among_combined_rows_is_named(cell, words):
    with pytest.raises(edgeon.InputError, match=f"row 4.*{words}"):
        edgeon.read(book(Demands=f"Node|Time|Cell|Traffic\n{CELLS.replace('|30', f'|{cell}')}"))


def test_a_long_table_reads_as_a_short_one(monkeypatch):
    head = "Node;Time;Traffic (Gbps)"
    rows = [f"N{at % 7};{at // 7:02}:00;1,{at:03}" for at in range(140)]
    rows[50:50] = ["", head, "# second export", "N1;23:00;9,5;", "N2;23:00"]
    file = save_text("load.csv", "\n".join(["Hourly load", head, *rows]))
    links = save_text("links.csv", "From,To" + "".join(f"\nN0,N{at}" for at in range(1, 7)))
    short = edgeon.read(file, links)
    monkeypatch.setattr(grid_rows, "MANY", 10)
    long = edgeon.read(file, links)
    assert (long, long.interpretation) == (short, short.interpretation)
    assert [demand.network for demand in long.demands[:3]] == [1133, 9500, 1135]


def test_thousands_of_figures_are_converted_exactly():
    rows = "".join(f"\nAro,{at},1.{at:04}" for at in range(1101))
    assert loads(save_text("load.csv", f"Node,Hour,Traffic (Gbps){rows}")) == [1110]


def test_rows_that_may_be_alternatives_are_named(convert):
    said = convert(book(Demands="Node|Type|Traffic\nAro|max|9\nAro|mean|5\nBel|max|2\nBel|mean|1"))[
        1
    ]
    assert [d.network for d in convert("net.xlsx", *hint(said, "alternatives"))[0].demands] == [
        9,
        2,
    ]


def test_cells_with_their_own_busy_hours_add_up():
    rows = "Aro|a|19|5\nAro|b|20|9\nBel|c|19|6\nBel|d|21|12"
    assert sum(loads(book(Demands=f"Node|Cell|Hour|Traffic\n{rows}"))) == 32


def test_a_series_that_is_in_doubt_is_a_warning():
    orders = book(Demands="Id|Node|Date|Traffic\n41|Aro|2027-02-01|5\n42|Aro|2027-03-09|8")
    assert any("not their sum" in warning for warning in edgeon.interpret(orders).warnings)
    twins = book(Links="From|To|Year\nAro|Bel|2015\nAro|Bel|2020\nAro|Cor|2015")
    assert any("side by side" in warning for warning in edgeon.interpret(twins).warnings)
