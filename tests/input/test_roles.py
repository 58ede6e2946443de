"""What each sheet is taken for."""

import pytest

import edgeon
from planners import LINKS, NODES, hint, save_text, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
SIZES = "Size|CPU|Bandwidth|Cost|Node types\nS|50|500|10|\nL|200|2000|30|pop"
KINDS = "Name|Lat|Lon|Type\nAro|50|8|PoP\nBel|50.3|8|mast\nCor|50|8.5|mast"


def book(**sheets):
    return save_workbook({"Nodes": NODES, "Links": LINKS} | sheets)


def offers(scenario):
    return [(s.id, s.node, s.compute_capacity, s.fixed_cost) for s in scenario.sites]


@pytest.mark.parametrize(
    "sheet",
    [
        "Name|Role|Phone\nOperations|Owner|1\nFinance|Reader|2",
        "Name|Lat|Lon\nHead office|51|9",
        "Request|Source|Destination\n1|Bel|Cor",
        "Traffic|Aro|Bel|Cor\nAro|0|5|5\nBel|5|0|5\nCor|5|5|0",
    ],
)
def test_a_sheet_that_is_no_part_of_the_network_is_skipped_aloud(sheet, convert):
    scenario, said = convert(book(Other=sheet))
    assert (len(scenario.nodes), len(scenario.links)) == (3, 2)
    assert "Skipped: net.xlsx [Other]" in said


def test_the_hint_reads_skipped_links_and_skipping_by_flag_is_quiet(convert):
    _, said = convert(book(Services="From|To\nBel|Cor"))
    assert len(convert("net.xlsx", *hint(said, "Skipped"))[0].links) == 3
    assert "Warning" not in convert("net.xlsx", "--role", "services=skip")[1]


def test_candidate_sites_with_positions_are_sites_and_join_an_estimated_network():
    masts = "Name|Lat|Lon|CPU|Traffic\nAro|50|8|1|2\nBel|50.3|8|3|4"
    halls = "Name|Lat|Lon|Compute|Network|Cost\nHall|50.1|8|500|600|7"
    scenario = edgeon.read(save_workbook({"Masts": masts, "Candidate sites": halls}))
    assert offers(scenario) == [("Hall", "Hall", 500, 7)]
    assert [(row.node, row.compute) for row in scenario.demands] == [("Aro", 1), ("Bel", 3)]


def test_rows_with_positions_attach_to_the_nearest_node(convert):
    demands = "Name|Lat|Lon|CPU|Traffic\nPort|50.01|8|1|2\nFarm|50.5|8|3|4"
    scenario, said = convert(book(Demands=demands, Sites="Name|Lat|Lon|CPU|Network\nH|50|8.5|9|9"))
    assert [(row.id, row.node) for row in scenario.demands] == [("Port", "Aro"), ("Farm", "Bel")]
    assert (offers(scenario), len(scenario.nodes)) == ([("H", "Cor", 9, 0)], 3)
    assert "'Farm' (22 km from 'Bel')" in said


def test_users_neither_host_nor_relay_once_their_role_is_given(convert):
    files = (
        save_text("a.csv", "id,lat,lon\n7,50,8\n8,50.1,8"),
        save_text("b.csv", "lat,lon\n50.09,8"),
    )
    scenario, _ = convert(*files, *hint(convert(*files)[1], "b.csv is one of 2"))
    assert ([s.node for s in scenario.sites], [d.node for d in scenario.demands]) == (
        ["7", "8"],
        ["8"],
    )


def test_a_list_called_sites_holds_the_nodes_if_nothing_else_does():
    scenario = edgeon.read(save_workbook({"Sites": NODES, "Links": LINKS}))
    assert (scenario.node["Bel"].lat, len(scenario.demands)) == (50.3, 3)


def test_the_ends_of_links_are_found_by_their_values():
    scenario = edgeon.read(
        save_workbook({"A": NODES, "B": "Mistä|Mihin|km\nAro|Bel|41\nCor|Aro|5"})
    )
    assert [(row.a, row.b) for row in scenario.links] == [("Aro", "Bel"), ("Cor", "Aro")]


def test_a_column_of_uplinks_is_read_and_pointed_out(convert):
    save_text("masts.csv", "name,lat,lon,Homed on\nA,50,8,\nB,50.1,8,A\nC,50.2,8,A")
    scenario, _ = convert(
        "masts.csv", *hint(convert("masts.csv")[1], "'Homed on' is read as uplink")
    )
    assert [(row.a, row.b) for row in scenario.links] == [("B", "A"), ("C", "A")]


def test_each_size_is_offered_where_its_kinds_allow():
    scenario = edgeon.read(book(Nodes=KINDS, Sizes=SIZES))
    assert offers(scenario) == [
        ("Aro-S", "Aro", 50, 10),
        ("Aro-L", "Aro", 200, 30),
        ("Bel-S", "Bel", 50, 10),
        ("Cor-S", "Cor", 50, 10),
    ]
    only = edgeon.read("net.xlsx", overrides=edgeon.Overrides(host_at="kind=pop"))
    assert list(only.site) == ["Aro-S", "Aro-L"]


def test_listed_places_take_the_sizes_and_add_their_own_cost():
    sites = "Node|Cost|Status|Model\nAro|5|planned\nBel||live|L"
    scenario = edgeon.read(book(Nodes=KINDS, Sizes=SIZES, Sites=sites))
    assert offers(scenario) == [
        ("Aro-S", "Aro", 50, 15),
        ("Aro-L", "Aro", 200, 35),
        ("Bel", "Bel", 200, 30),
    ]
    assert scenario.site["Bel"].status == "existing"


@pytest.mark.parametrize(("unit", "delays"), [("ms", [3, 8, 5]), ("ms round trip", [1.5, 4, 2.5])])
def test_a_matrix_needs_its_unit_and_takes_the_slower_direction(unit, delays, cli, convert):
    save_text("m.csv", ",A,B,C\nA,0,3,8\nB,3,0,4\nC,8,5,0")
    assert hint(cli("convert", "m.csv").err, "states no unit") == ["--unit", "m.csv=ms"]
    assert [row.delay_ms for row in convert("m.csv", "--unit", f"m.csv={unit}")[0].links] == delays


def test_half_a_matrix_of_distances_with_its_unit_in_the_corner():
    scenario = edgeon.read(save_text("m.csv", "km,A,B,C\nA,0,0,0\nB,10,0,0\nC,,20,0"))
    assert [(r.a, r.b, r.length_km) for r in scenario.links if r.length_km] == [
        ("B", "A", 10),
        ("C", "B", 20),
    ]


def test_json_lists_of_rows():
    nodes = save_text("n.json", '{"nodes": [{"id": 1, "cpu": 8}, {"id": 2, "cpu": 9}]}')
    links = save_text("l.json", '[{"fromNode": 1, "toNode": 2, "delay": 0.2, "capacity": 400}]')
    scenario = edgeon.read(nodes, links)
    assert [(r.a, r.b, r.delay_ms, r.bandwidth) for r in scenario.links] == [("1", "2", 0.2, 400)]
    assert [row.compute for row in scenario.demands] == [8, 9]


def test_a_matrix_may_have_totals_remarks_and_other_capitals():
    text = "ms,ARO,BEL,COR,Note\nAro,0,1,2,x\nBel,1,0,3,y\nCor,2,3,0,z\nTotal,3,4,5,"
    scenario = edgeon.read(save_text("m.csv", text))
    assert (len(scenario.nodes), [row.delay_ms for row in scenario.links]) == (3, [1, 2, 3])


def test_a_sheets_name_may_give_the_state_of_its_rows(convert):
    more = {
        "Existing sites": "Node|CPU|Network\nAro|1|1",
        "Planned links": "From|To|km\nBel|Cor|60",
    }
    scenario, said = convert(book(**more))
    assert scenario.sites[0].status == "existing"
    assert len(convert("net.xlsx", *hint(said, r"\[Planned links\] is one of"))[0].links) == 2


def test_sheets_with_positions_and_unknown_names_go_by_their_figures():
    halls = "Name|Lat|Lon|CPU|Network|Price\nHall|50|8|500|500|7"
    scenario = edgeon.read(book(Options=halls, Forecast="Name|Lat|Lon|Traffic\nPort|50.3|8|5"))
    assert offers(scenario) == [("Hall", "Aro", 500, 7)]
    assert [(row.node, row.network) for row in scenario.demands] == [("Bel", 5)]


@pytest.mark.parametrize("name", ["Site contacts", "Users"])
def test_a_list_of_people_is_skipped_whatever_its_name_suggests(name, convert):
    people = (
        "Site|Name|Phone\nAro|Operations|12" if "Site" in name else "Name|Role\nOperations|Owner"
    )
    scenario, said = convert(book(**{name: people}))
    assert (len(scenario.sites), len(scenario.demands), f"[{name}]: it has no" in said) == (
        3,
        3,
        True,
    )


def test_figures_that_could_be_loads_or_capacities_are_doubted(convert):
    _, said = convert(save_text("sites.csv", "Site,Lat,Lon,Compute,Network\nA,50,8,500,500"))
    assert offers(convert("sites.csv", *hint(said, "are capacities"))[0]) == [("A", "A", 500, 0)]
