"""What each column is taken for, and what is said of the others."""

import zipfile
from pathlib import Path

import pytest
import xlsxwriter

import edgeon
from planners import LINKS, NODES, hint, save_text, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")


def book(**sheets):
    return save_workbook({"Nodes": NODES, "Links": LINKS} | sheets)


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Route km", "150", "length_km", 150),
        ("Longueur (km)", "150", "length_km", 150),
        ("Longitud (m)", "150000", "length_km", 150),
        ("长度（公里）", "150", "length_km", 150),
        ("Kapazität [Gbit/s]", "10", "bandwidth", 10_000),
        ("RTT", "4", "delay_ms", 2),
        ("Latency (µs, round trip)", "4000", "delay_ms", 2),
        ("Commit rate", "50000", "bandwidth", 50),
        ("Speed", "STM-16", "bandwidth", 2488.32),
        ("Speed", "2x10G", "bandwidth", 20_000),
        ("Speed", "10GigE", "bandwidth", 10_000),
    ],
)
def test_everyday_headers_and_cells(header, cell, field, value):
    (link,) = edgeon.read(book(Links=f"From|To|{header}\nAro|Bel|{cell}")).links
    assert getattr(link, field) == value


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Pituus (mi)", "100", "length_km", 160.9344),
        ("Ping (ms)", "4", "delay_ms", 2),
        ("Nopeus", "10 Gbps", "bandwidth", 10_000),
        ("Capacity (GB)", "10", "bandwidth", 10_000),
        ("Kulku", "LINESTRING (8 50, 8 50.3)", "length_km", pytest.approx(33.36, abs=0.01)),
    ],
)
def test_an_unknown_column_is_read_or_its_hint_works_as_printed(
    header, cell, field, value, convert
):
    _, said = convert(book(Links=f"From|To|{header}\nAro|Bel|{cell}"))
    flags = [] if "LINE" in cell else hint(said, r"Warning: net.xlsx \[Links\]")
    assert getattr(convert("net.xlsx", *flags)[0].links[0], field) == value


def test_figures_of_no_known_kind_are_named_beside_the_defaults_until_set_aside(convert):
    _, said = convert(book(Links="From|To|Pituus\nAro|Bel|41\nAro|Cor|52"))
    assert "('Pituus'), while these are assumed or left at their defaults: length_km, delay" in said
    assert "Warning" not in convert("net.xlsx", *hint(said, "reads one"))[1]


def test_a_straight_line_is_an_assumption():
    with pytest.raises(edgeon.InputError, match="straight line"):
        edgeon.read(book(Links="From|To\nAro|Bel"), strict=True)


@pytest.mark.parametrize(
    "links",
    [
        "||km|Gbps\nFrom|To|Length|Capacity\nAro|Bel|41|10",
        "From|To|Length|Capacity\n||[km]|[Gbps]\nAro|Bel|41|10",
        "Ends|||Capacity (Gbps)\nFrom|To|km|Used|Installed\nAro|Bel|41|2|10",
        "From|To|km|Capacity (Gbps)\n|||Installed|Used\nAro|Bel|41|10|2",
    ],
)
def test_headers_of_two_rows(links):
    assert [(r.length_km, r.bandwidth) for r in edgeon.read(book(Links=links)).links] == [(41, 1e4)]


@pytest.mark.parametrize(
    "settings",
    [
        "Max latency (ms)|0.3\nBudget|2000000",
        "Author|Planning\nBudget|2|M€\nmax_delay_ms|300|µs|a remark",
        "Paramètre|Unité|Valeur\nLatence max|µs|300\nBudget|k€|2000",
        "max_delay_ms|budget\nµs|k€\n300|2000",
    ],
)
def test_settings_keep_their_units(settings):
    found = edgeon.read(book(Settings=settings)).settings
    assert (found.max_delay_ms, found.budget) == (0.3, 2e6)


def test_a_setting_with_an_unknown_name_is_not_dropped_in_silence(convert):
    assert "'Viive' is no setting, so its 0.3" in convert(book(Settings="Viive|0.3\nBudget|9"))[1]


def test_sums_of_money_have_no_third_decimal_and_default_prices_are_pointed_out(convert):
    sites = "Node|CPU|Network|Capex\nAro|1|1|€1.200\nBel|1|1|45.000 €\nCor|1|1|950"
    scenario, said = convert(book(Sites=sites))
    assert [site.fixed_cost for site in scenario.sites] == [1200, 45_000, 950]
    assert "'Aro' costs 11,900, not 1,200" in said
    scenario, said = convert("net.xlsx", *hint(said, "yours are complete"))
    assert (scenario.settings.compute_price, scenario.settings.network_price) == (0, 0)
    assert "Warning" not in said


def test_a_cost_on_a_node_is_its_sites_and_an_empty_one_is_doubted(convert):
    scenario, said = convert(book(Nodes="Name|Cost (EUR)\nAro|9000\nBel|10\nCor|", Links=LINKS))
    assert [site.fixed_cost for site in scenario.sites] == [9000, 10, 0]
    assert "fixed_cost is 0, in row 4 ('Cor')" in said


def test_everyday_words_of_sites_and_demands():
    sites = "Node|CPU|Network|Status\nAro|1|1|live\nBel|1|1|planned\nCor|1|1|In service"
    demands = "Node|CPU|Traffic|URLLC|Backup|Max latency\nAro|4 vCPU|1|sí|yes|<1 ms"
    scenario = edgeon.read(book(Sites=sites, Demands=demands))
    assert [site.status for site in scenario.sites] == ["existing", "candidate", "existing"]
    assert scenario.demands == (edgeon.Demand("Aro", "Aro", 4, 1, True, 1, 1),)


@pytest.mark.parametrize(
    ("header", "status"), [("Existing", "existing"), ("Excluded", "forbidden")]
)
def test_a_column_of_yes_and_no_gives_the_status(header, status):
    scenario = edgeon.read(book(Nodes=f"Name|{header}\nAro|Y\nBel|N\nCor|N"))
    assert [site.status for site in scenario.sites] == [status, "candidate", "candidate"]


def test_unknown_words_can_be_given_meanings(cli, convert):
    book(Sites="Node|CPU|Network|Status\nAro|1|1|valmis")
    assert hint(cli("check", "net.xlsx").err, "as in") == [
        "--unit",
        "Sites:Status=valmis:candidate",
    ]
    scenario, _ = convert("net.xlsx", "--unit", "Status=valmis:existing")
    assert scenario.sites[0].status == "existing"


@pytest.mark.parametrize(
    "text",
    [
        "Name\tLat\tLon\nA\t48°06'36\"\t-1°40'48\"",
        "Name\tLat\tLon\nA\tN48°06'36\"\tW1°40'48\"",
        "Name\tLat\tLon\nA\t48 06 36 N\t1 40 48 O",
        "Name\tLat\tLon\nA\t48-06-36.0N\t001-40-48.0W",
        "Name,Lat,N/S,Lon,E/W\nA,48.11,N,1.68,W",
        "Name,Lat,Side,Lon,Side\nA,48.11,N,1.68,W",
        "Name,Latitude (N),Longitude (W)\nA,48.11,1.68",
        'Name,GPS\nA,"48,11 ; -1,68"',
        'Name,GPS\nA,"48.11, -1.68"',
        "Name,lon/lat\nA,-1.68 48.11",
        "Name,shape\nA,POINT (-1.68 48.11)",
        "LTE,1,1,10,501,0,-1.68,48.11,1000,3,1,1500000000,1500000000,0",
    ],
)
def test_ways_to_write_a_position(text):
    (node,) = edgeon.read(save_text("n.csv", text)).nodes
    assert (node.lat, node.lon) == pytest.approx((48.11, -1.68))


def test_eastings_are_metres_and_a_system_puts_them_on_the_map(convert):
    save_text("n.csv", "Name,Easting,Northing\nA,500000,5538630.7\nB,503000,5542630.7")
    assert edgeon.read("n.csv").links[0].length_km == pytest.approx(1.3 * 5)
    node = convert("n.csv", "--crs", "EPSG:32632")[0].nodes[0]
    assert (node.lat, node.lon, node.x_km) == (pytest.approx(50), pytest.approx(9), None)


@pytest.mark.parametrize(
    ("after", "place"), [("degrees", (50, 8, None)), ("are km", (None, None, 8))]
)
def test_the_hints_for_x_and_y(after, place, cli, convert):
    said = cli("convert", save_text("n.csv", "Name,X,Y\nA,8,50\nB,9,50")).err
    node = convert("n.csv", *hint(said, after))[0].nodes[0]
    assert (node.lat, node.lon, node.x_km) == place


def test_the_hint_for_swapped_coordinates(cli, convert):
    said = cli("convert", save_text("n.csv", "Name,Lat,Lon\nA,121,31")).err
    assert convert("n.csv", *hint(said, "look swapped"))[0].nodes[0].lat == 31


def test_an_error_cell_is_found_behind_a_chart_sheet():
    with xlsxwriter.Workbook("net.xlsx") as made:
        charts, sheet = made.add_chartsheet(), made.add_worksheet("Links")
        (chart := made.add_chart({"type": "line"})).add_series({"values": "=Links!$C$2:$C$2"})
        charts.set_chart(chart)
        sheet.write_row(0, 0, ["From", "To", "Capacity"])
        sheet.write_row(1, 0, ["a", "b"])
        sheet.write_formula(1, 2, "=NA()", None, "#N/A")
    with pytest.raises(edgeon.InputError, match=r"row 2: bandwidth.*#N/A"):
        edgeon.read("net.xlsx")


def ods(*rows):
    """The sample workbook, with these rows as its first sheet."""
    sheet = f'<table:table table:name="More links">{"".join(rows)}</table:table><table:table '
    with (
        zipfile.ZipFile(Path(__file__).with_name("two-sheets.ods")) as old,
        zipfile.ZipFile("n.ods", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<table:table ", sheet.encode(), 1))
    return "n.ods"


def ods_row(*texts, more=""):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    return f"<table:table-row>{''.join(map(cell.format, texts))}{more}</table:table-row>"


def test_an_error_cell_and_a_far_cell_in_an_open_workbook():
    error = (
        '<table:table-cell office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#REF!</text:p></table:table-cell>'
    )
    with pytest.raises(edgeon.InputError, match="#REF!"):
        edgeon.read(ods(ods_row("a", "b", "bandwidth"), ods_row("7", "007", more=error)))
    gap = '<table:table-row table:number-rows-repeated="999999"/>'
    with pytest.raises(edgeon.InputError, match=r"cell [A-Z]+1000000"):
        edgeon.read(ods(gap, ods_row(*"x" * 50)))


def test_a_stray_cell_is_left_out_by_name(convert):
    with xlsxwriter.Workbook("net.xlsx") as made:
        sheet = made.add_worksheet()
        sheet.write_column(0, 0, ["id", "a"])
        sheet.write("CQ1048576", " ")
    scenario, said = convert("net.xlsx")
    assert (list(scenario.node), "CQ1048576" in said) == (["a"], True)


@pytest.mark.parametrize(
    ("links", "delay"),
    [
        ("All distances in miles\nFrom|To|Distance\nAro|Bel|100", 0.804672),
        ("From|To|Latency (ms)|Measured\nAro|Bel|4|round trip", 2),
    ],
)
def test_a_unit_in_a_remark_is_pointed_out(links, delay, convert):
    flags = hint(convert(book(Links=links))[1], "that is its unit")
    assert convert("net.xlsx", *flags)[0].links[0].delay_ms == pytest.approx(delay)


def test_a_column_of_service_classes_is_pointed_out(convert):
    _, said = convert(book(Demands="Node|CPU|Traffic|Class\nAro|1|1|URLLC\nBel|1|1|eMBB"))
    demands = convert("net.xlsx", *hint(said, "'Class' is unused"))[0].demands
    assert [row.ultra_low_latency for row in demands] == [True, False]
