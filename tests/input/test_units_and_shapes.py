"""Factors and periods, fields in several columns or in rows, and columns in unknown words."""

import json

import pytest

import edgeon
from planners import LINKS, NODES, feature, hint, line, point, save_map, save_text, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")


def book(**sheets):
    return save_workbook({"Nodes": NODES, "Links": LINKS} | sheets)


def units(**given):
    return edgeon.Overrides(units=given)


@pytest.mark.parametrize(
    ("header", "unit", "cost", "currency"),
    [
        ("Opex (INR lakh/month)", None, 3_600_000, "INR"),
        ("Opex per quarter", None, 12, None),
        ("Opex (£k pa)", None, 3000, "GBP"),
        ("Lease (zł per week)", None, 3 * 365 / 7, "PLN"),
        ("Opex", "x2500 CHF per 5 years", 1500, "CHF"),
        ("Opex", "x0.5/half-year", 3, None),
    ],
)
def test_any_factor_and_any_period(header, unit, cost, currency):
    file = book(Sites=f"Node|CPU|{header}\nAro|9|3")
    scenario = edgeon.read(file, overrides=units(Opex=unit) if unit else None)
    assert scenario.sites[0].running_cost == pytest.approx(cost)
    assert scenario.settings.currency == currency


@pytest.mark.parametrize(
    ("unit", "rate"),
    [("GB/h", 20), ("GB per day", 20 / 24), ("MB/15 min", 0.08), ("x1/3 Gbps", 3000), ("x7", 63)],
)
def test_volumes_and_factors_as_rates(unit, rate):
    scenario = edgeon.read(book(Demands="Node|Traffic\nAro|9"), overrides=units(Traffic=unit))
    assert scenario.demands[0].network == pytest.approx(rate)


def test_a_volume_is_that_of_its_rows_time():
    demands = "Node|Time|Payload (GB)\nAro|10:00|9\nAro|10:15|4.5"
    assert edgeon.read(book(Demands=demands)).demands[0].network == 80


@pytest.mark.parametrize(
    ("header", "field", "words"),
    [
        ("CPU (dozens)", "compute", "'dozens' is no unit"),
        ("Traffic (Mbps, scaled)", "network", "'scaled' is no unit"),
        ("CPU (sockets)", "compute", "'sockets' is no unit"),
        ("Mbps per line", "network", "'per line' is no unit"),
        ("Million flows (Mbps)", "network", "'Million' is no unit"),
    ],
)
def test_an_unknown_word_beside_a_unit_is_a_question(header, field, words):
    file, options = book(Demands=f"Node|{header}\nAro|2"), {"columns": {field: header}}
    assert any(words in warning for warning in edgeon.interpret(file, **options).warnings)
    options["overrides"] = units(**{header: "x12"})
    assert not edgeon.interpret(file, **options).warnings
    assert getattr(edgeon.read(file, **options).demands[0], field) == 24


def test_the_corner_of_a_row_of_budgets_holds_their_unit():
    periods = edgeon.read_periods(book(Plan="M$|2030|2031\nBudget|4|2.5"))
    assert [period.budget for period in periods] == [4e6, 2.5e6]


def test_a_file_that_cannot_tell_its_decimal_mark_follows_the_others():
    nodes = save_text("n.csv", "Name;Lat;Lon\nA;50,1;8,2\nB;50,2;8,3")
    assert (
        edgeon.read(nodes, save_text("l.csv", "Von;Nach;km\nA;B;1.250")).links[0].length_km == 1250
    )


def test_columns_in_unknown_words_go_by_their_units_in_one_warning():
    sheets = {
        "Solmut": "Nimi|Leveys|Pituus\nAro|50.123|8.456\nBel|50.321|8.654",
        "Yhteydet": "Alku|Loppu|Matka (km)|Nopeus\nAro|Bel|41|10 Gbps",
        "Tarve": "Solmu|vCPU tarve|Liikenne (Gbps)|Teho (kW)\nBel|6|2|4",
        "Salit": "Solmu|CPU|Portti (Gbps)|Vuokra (€/month)\nAro|90|40|100",
    }
    scenario = edgeon.read(file := save_workbook(sheets))
    (link,), (site,), (demand,) = scenario.links, scenario.sites, scenario.demands
    assert (scenario.nodes[0].lat, link.length_km, link.bandwidth) == (50.123, 41, 10_000)
    assert (site.compute_capacity, site.network_capacity, site.running_cost) == (90, 40_000, 1200)
    assert (demand.compute, demand.network) == (6, 2000)
    assert ["a guess from units" in w for w in edgeon.interpret(file).warnings] == [True]


@pytest.mark.parametrize(
    "column",
    ["Label\nAro|Bel|10G\nAro|Cor|dark", "Rack units\nAro|Bel|4", "Dish (m)\nAro|Bel|1.2"],
)
def test_a_unit_alone_is_not_always_enough(column):
    link = edgeon.read(book(Links=f"From|To|{column}")).links[0]
    assert (link.bandwidth, round(link.length_km)) == (None, 33)


def test_rivals_for_one_field_are_offered_together(convert):
    said = convert(book(Demands="Node|CPU|LTE (Mbps)|NR (Gbps)\nAro|1|300|2"))[1]
    assert convert("net.xlsx", *hint(said, "its parts"))[0].demands[0].network == 2300


def test_columns_for_each_hour_give_their_peak(convert):
    said = convert(book(Demands="Node|CPU|06:00|12:00|18:00\nAro|1|5|9|7"))[1]
    assert convert("net.xlsx")[0].demands[0].network == 9
    assert "Warning" not in convert("net.xlsx", *hint(said, "a guess"))[1]
    said = convert(book(Demands="Node|CPU|Kesä (Mbps)|Talvi (Gbps)\nAro|1|300|2"))[1]
    assert convert("net.xlsx", *hint(said, "its times"))[0].demands[0].network == 2000


def test_a_second_cost_is_not_dropped_in_silence(convert):
    said = convert(book(Sites="Node|CPU|Opex (€/yr)|Floor space (€/month)\nAro|9|50|10"))[1]
    assert convert("net.xlsx", *hint(said, "alone, without"))[0].sites[0].running_cost == 170


def test_a_figure_for_each_item_is_multiplied_by_their_count():
    file = book(Demands="Node|Cameras|Mbps per camera|Jobs|Kerne\nAro|30|4|2|8")
    (demand,) = edgeon.read(file, columns={"compute": "Kerne*Jobs"}).demands
    assert (demand.network, demand.compute) == (120, 16)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Id;G1;M1;S1;H1;G2;M2;S2;H2\nA;33;27;0;S;0;40;30;W", {}),
        ("Id,lat_d,lat_m,lat_s,lon_d,lon_m,lon_s\nA,-33,27,0,-0,40,30", {}),
        ("Id,q,r,t,w\nA,-33,27,-0,40.5", {"lat": "q+r", "lon": "t+w"}),
        ("Id;Pituus;Leveys\nA;00W40'30\";33S27'00\"", {}),
    ],
)
def test_degrees_minutes_and_seconds(text, columns):
    (node,) = edgeon.read(save_text("register.csv", text), columns=columns).nodes
    assert (node.lat, node.lon) == pytest.approx((-33.45, -0.675))


def test_fields_within_nested_objects():
    switches = [{"data": {"id": name}} for name in ("s1", "s2")]
    wire = {"data": {"latency": 3}, "joins": [{"ref": "s1"}, {"ref": "s2"}]}
    file = save_text("lab.json", json.dumps({"Switches": switches, "Wires": [wire]}))
    assert [(r.a, r.b, r.delay_ms) for r in edgeon.read(file).links] == [("s1", "s2", 3)]
    file = save_map(point("A", 8, 50, usage={"busy": {"mbps": 70}}))
    assert edgeon.read(file, columns={"network": "usage.busy.mbps"}).demands[0].network == 70


@pytest.mark.parametrize(
    ("demands", "columns"),
    [
        ("Node|KPI|2030|2031\nAro|Cores|5|6\nAro|Traffic (Gbps)|0.4|0.9", {}),
        ("Node|Item|Amount|Unit\nAro|Traffic|0.4|Gbps\nAro|CPU|5|", {}),
        ("Node|Mikä|Arvo\nAro|p|5\nAro|q|400", {"metric": "Mikä", "compute": "p", "network": "q"}),
    ],
)
def test_rows_of_name_metric_and_value(demands, columns):
    (demand,) = edgeon.read(book(Demands=demands), columns=columns).demands
    assert (demand.compute, demand.network) == (5, 400)


def test_a_metric_may_change_its_unit_and_kinds_of_node_are_no_metrics():
    rows = "Aro|Traffic|2|Gbps\nAro|CPU|5|\nBel|Traffic|300|Mbps\nBel|CPU|1|"
    demands = edgeon.read(book(Demands=f"Node|Item|Amount|Unit\n{rows}")).demands
    assert [demand.network for demand in demands] == [2000, 300]
    nodes = edgeon.read(book(Nodes="Name|Tier|People\nAro|core|9\nBel|transit|8\nCor|core|7")).nodes
    assert nodes[0].tags == {"Tier": "core", "People": 9}


def test_edge_servers_are_sites_and_priced_options_are_sizes():
    sites = edgeon.read(book(**{"Edge servers": "Node|vCPU|Bandwidth\nBel|64|900"})).sites
    assert [(site.node, site.compute_capacity) for site in sites] == [("Bel", 64)]
    sites = edgeon.read(book(Quote="Option|vCPU|Bandwidth|Capex\nPod|64|900|5")).sites
    assert [site.id for site in sites] == ["Aro-Pod", "Bel-Pod", "Cor-Pod"]


def test_rooms_that_cost_money_offer_their_compute_and_masts_hang_from_them():
    masts = "Name|Lat|Lon|Homed on|Backhaul (Gbps)|CPU|Traffic\nM|50.1|8|R|1|4|70"
    rooms = "Name|Lat|Lon|CPU|Bandwidth|Cost\nR|50|8|200|900|5\nS|51|8|100|800|5"
    scenario = edgeon.read(save_workbook({"Masts": masts, "Rooms": rooms, "Links": "From|To\nR|S"}))
    assert [demand.compute for demand in scenario.demands] == [4]
    assert [(s.compute_capacity, s.network_capacity) for s in scenario.sites] == [
        (200, 900),
        (100, 800),
    ]
    assert [(r.a, r.b, r.bandwidth) for r in scenario.links[1:]] == [("M", "R", 1000)]


def test_a_listed_site_pays_the_rent_of_its_node():
    nodes = "Name|Lat|Lon|Opex\nAro|50|8|100\nBel|50.3|8|0\nCor|50|8.5|0"
    sizes = "Size|CPU|Bandwidth|Opex\nS|1|1|10\nL|2|2|30"
    sites = edgeon.read(book(Nodes=nodes, Sizes=sizes, Sites="Node|Size|Status\nAro|S|live")).sites
    assert [site.running_cost for site in sites if site.node == "Aro"] == [110, 130]


def test_tables_join_on_the_column_that_they_share():
    squares = [feature("Point", [8 + at, 50], square=at + 1) | {"id": at} for at in range(3)]
    load = save_text("load.csv", "square,Traffic\n1,5\n2,6")
    scenario = edgeon.read(save_map(*squares), load)
    assert [(scenario.node[d.node].lon, d.network) for d in scenario.demands] == [(8, 5), (9, 6)]


def test_names_join_where_they_are_unique_and_are_called_ambiguous_where_not():
    towns = [("1", "Aro", 8), ("2", "Bel", 9), ("3", "Bel", 10), ("4", "Cor", 11)]
    points = [feature("Point", [lon, 50], id=id_, name=name) for id_, name, lon in towns]
    file = save_map(*points, line([8.2, 50], [9, 50], a="Aro", b="2"))
    assert [(link.a, link.b) for link in edgeon.read(file).links] == [("1", "2")]
    with pytest.raises(edgeon.InputError, match="'Bel' is ambiguous, as 2 nodes have that name"):
        edgeon.read(file, save_text("demands.csv", "Node,Traffic\nBel,1"))
    placed = save_text("towns.csv", "Town,Lat,Lon\nAro,50,8\nBel,50,9.9\nAro,50,8\nDun,50,9.1")
    assert {demand.node for demand in edgeon.read(file, placed).demands} == {"1", "2", "3"}


def test_a_line_that_was_never_drawn_is_no_node():
    lines = line([8, 50], [9, 50]), feature("MultiLineString", [], ref="spare")
    with pytest.warns(edgeon.InputWarning, match="without a geometry were skipped: 2"):
        assert len(edgeon.read(save_map(*lines)).nodes) == 2


@pytest.mark.parametrize("unit", ["x € 1.000", "1.000 €", "in 1.000 EUR", "$1,000", "€ x 1 000"])
def test_a_thousand_in_figures_multiplies_money(unit):
    file = book(Sites=f"Node|CPU|Bandwidth|Cost ({unit})\nAro|90|400|35")
    assert edgeon.read(file).sites[0].fixed_cost == 35_000


@pytest.mark.parametrize("header", ["cpu_millicores", "CPU (mCPU)", "Millicores"])
def test_millicores_are_thousandths(header):
    file = book(Demands=f"Node|{header}|Traffic\nAro|2500|4")
    assert edgeon.read(file, columns={"compute": header}).demands[0].compute == 2.5


@pytest.mark.parametrize(("header", "is_guess"), [("vCPU capacity", False), ("Old vCPU", True)])
def test_compute_in_known_words_is_no_guess(header, is_guess):
    file = book(Sites=f"Node|{header}|Bandwidth\nAro|90|400")
    assert edgeon.read(file).sites[0].compute_capacity == 90
    assert any("a guess" in warning for warning in edgeon.interpret(file).warnings) == is_guess


@pytest.mark.parametrize(("cpu", "is_doubt"), [(3, False), (9, True)])
def test_a_total_is_a_warning_unless_every_figure_is_the_sum(cpu, is_doubt):
    file = book(Demands=f"Node|CPU|Traffic\nAro|1|10\nBel|2|30\nTotal|{cpu}|40")
    assert [demand.network for demand in edgeon.read(file).demands] == [10, 30]
    assert any("totals" in warning for warning in edgeon.interpret(file).warnings) == is_doubt


@pytest.mark.parametrize("cell", ["$1,000", "1000 €", "€1.000"])
def test_a_sum_of_a_thousand_is_no_unit(cell):
    file = book(Sites=f"Node|CPU|Bandwidth|Cost\nAro|90|400|{cell}\nBel|90|400|{cell}")
    assert [site.fixed_cost for site in edgeon.read(file).sites] == [1000, 1000]
