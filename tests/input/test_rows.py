"""Which rows count, and which are one."""

import pytest

import edgeon
from planners import LINKS, NODES, hint, save_text, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
GRAPHML = '<graphml><graph edgedefault="{}"><node id="a"/><node id="b"/>{}</graph></graphml>'


def book(**sheets):
    return save_workbook({"Nodes": NODES, "Links": LINKS} | sheets)


def test_subtotals_are_left_out(convert):
    rows = "Aro|video|1|2\nAro|iot|3|4\nAro|Total|4|6\nBel|iot|5|5\nBel|Total|5|5\nAll|Summe|9|11"
    scenario, said = convert(book(Demands=f"Node|Slice|CPU|Traffic\n{rows}"))
    assert [row.compute for row in scenario.demands] == [1, 3, 5]
    assert "Left out, a total: rows 4, 6, 7" in said


def test_a_row_that_looks_like_a_heading_can_be_kept(convert):
    scenario, said = convert(book(Nodes=f"{NODES}\nDun"))
    assert (len(scenario.nodes), len(convert("net.xlsx", *hint(said, "headings"))[0].nodes)) == (
        3,
        4,
    )


def test_a_place_called_total_is_a_node():
    nodes = "Name|CPU|Traffic\nAro|1|1\nTotal Garage|1|1"
    assert len(edgeon.read(book(Nodes=nodes, Links="From|To\nAro|Total Garage")).nodes) == 2


def test_a_row_for_each_direction_is_one_link_of_the_smaller_capacity(convert):
    scenario, said = convert(
        book(Links="From|To|Speed\nAro|Bel|90\nBel|Aro|70\nCor|Aro|80\nAro|Cor|80")
    )
    assert [row.bandwidth for row in scenario.links] == [70, 80]
    assert len(convert("net.xlsx", *hint(said, "separate links"))[0].links) == 4


def test_one_reversed_row_among_many_is_doubted_and_kept(convert):
    scenario, said = convert(book(Links=f"{LINKS}\nBel|Cor|60\nBel|Aro|45"))
    assert len(scenario.links) == 4
    assert len(convert("net.xlsx", *hint(said, "count twice"))[0].links) == 3


@pytest.mark.parametrize(
    ("default", "own", "count"), [("undirected", "true", 1), ("directed", "false", 2)]
)
def test_an_edge_may_say_whether_it_is_directed(default, own, count):
    edges = "".join(f'<edge source="{a}" target="{b}" directed="{own}"/>' for a, b in ("ab", "ba"))
    assert len(edgeon.read(save_text("g.graphml", GRAPHML.format(default, edges))).links) == count


def test_boxes_around_nodes_are_no_nodes():
    box = '<node id="box"><graph><node id="c"/></graph></node>'
    assert list(edgeon.read(save_text("g.graphml", GRAPHML.format("undirected", box))).node) == [
        *"abc"
    ]
    gml = "graph [ node [ id 0 isGroup 1 ] node [ id 1 gid 0 ] ]"
    assert list(edgeon.read(save_text("g.gml", gml)).node) == ["1"]


def test_links_out_of_service_carry_nothing_unless_kept(convert):
    links = "From|To|Status\nAro|Bel|Active\nAro|Cor|Decommissioned\nBel|Cor|Proposed"
    scenario, said = convert(book(Links=links))
    assert [(row.b, row.tags["Status"]) for row in scenario.links] == [("Bel", "Active")]
    assert len(convert("net.xlsx", *hint(said, "not in service"))[0].links) == 3
    assert len(convert("net.xlsx", "--where", "Status!=Proposed")[0].links) == 1


def test_what_stands_at_a_node_goes_with_it(convert):
    book(Nodes="Name|Zone|CPU\nAro|east|1\nBel|east|5\nCor|west|9")
    for condition in "Zone=east", "nodes:zone!=w*", "CPU<6":
        scenario, said = convert("net.xlsx", "--where", condition)
        assert (list(scenario.node), len(scenario.links)) == (["Aro", "Bel"], 1)
        assert "left out with their nodes: row 3 ('Aro – Cor')" in said


def test_flags_choose_the_nodes_that_host_and_demand(convert):
    nodes = '{"id": 1, "pos": [5, 50], "type": "City"}, {"id": 2, "pos": [4, 54], "type": "Sea"}'
    save_text("g.json", f'{{"nodes": [{nodes}], "edges": [{{"source": 1, "target": 2}}]}}')
    scenario, _ = convert("g.json", "--host-at", "type=City", "--demand-at", "type!=City")
    assert (list(scenario.site), list(scenario.demand)) == (["1"], ["2"])
    assert (scenario.node["2"].lat, scenario.node["2"].lon) == (54, 4)


@pytest.mark.parametrize(
    ("header", "after"), [("Site ID", "one mast's"), ("Mästare", "of one mast")]
)
def test_the_rows_of_one_mast_merge_by_the_flag_that_is_named(header, after, cli, convert):
    rows = "A,50,8,10,40,5\nA,50,8,20,80,2\nB,51,8,1,1,5"
    said = cli("convert", save_text("c.csv", f"{header},Lat,Lon,CPU,Traffic,Max delay\n{rows}")).err
    demands = convert("c.csv", *hint(said, after))[0].demands
    assert [(row.compute, row.network, row.max_delay_ms) for row in demands] == [
        (30, 120, 2),
        (1, 1, 5),
    ]


def test_spellings_of_a_name_are_one_node(convert):
    scenario, said = convert(save_text("l.csv", "From,To,km\nVallée,B,1\nvalle\u0301e ,C,1"))
    assert (list(scenario.node), "are one node" in said) == (["Vallée", "B", "C"], True)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--role", "Lnks=skip"], "Did you mean 'Links'"),
        (["--role", "Links=cables"], "Unknown role"),
        (["--where", "Zone=east"], "Unknown header 'Zone'"),
        (["--where", "km"], "COLUMN=A,B"),
        (["--unit", "km=parsecs"], "no unit of km"),
        (["--host-at", "Name=Nowhere"], "holds for no node"),
        (["--column", "Nodes:bandwidth=km"], "does not apply"),
        (["--crs", "Nodes=EPSG:0"], "cannot use the coordinate system"),
        (["--snap", "-1"], "from 0 up"),
    ],
)
def test_a_flag_that_cannot_apply_is_an_error(flags, words, cli):
    result = cli("convert", book(), *flags)
    assert (result.code, words in result.err) == (2, True), result.err


def test_a_total_may_add_up_coordinates_and_a_row_of_units_may_repeat_the_headers():
    text = "Name,Lat,Lon,Cost (EUR)\n,-,-,€\nA,50,8,5\nB,51,8,6\nTotal,101,16,11"
    assert [site.fixed_cost for site in edgeon.read(save_text("n.csv", text)).sites] == [5, 6]
