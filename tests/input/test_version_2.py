"""Risks, resources, links to build and sites to enlarge, as planners write them."""

import json
from pathlib import Path

import pytest

import edgeon
from planners import LINKS, NODES, hint, line, point, save_map, save_text, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")

SITES = "Site|Node|Compute|Bandwidth|{}\nS1|Aro|100|100|{}"
DEMANDS = "Demand|Node|Compute|Traffic|{}\nD1|Bel|10|10|{}"
SIZES = """Size|Compute|Bandwidth|Capex|Opex|GPUs
S|100|100|80|8|
M|300|300|170|20|2
L|900|900|380|45|8"""


def book(**sheets):
    return save_workbook({"Nodes": NODES, "Links": LINKS} | sheets)


def warnings(*paths, **options):
    return "\n".join(edgeon.interpret(*paths, **options).warnings)


@pytest.mark.parametrize(
    ("header", "cell", "risks"),
    [
        ("SRLG", "101; 102,103", ("101", "102", "103")),
        ("SRLGs", "101 102", ("101", "102")),
        ("SRLG", "7", ("7",)),
        ("Duct ID", "D1/D2", ("D1", "D2")),
        ("Duct", "D/12/3", ("D/12/3",)),
        ("Risks", "River bridge and Duct 12", ("River bridge", "Duct 12")),
        ("Risks", "['a b', 'c']", ("a b", "c")),
        ("Flood zone", "Vilaine", ("Vilaine",)),
        ("Flood zone", "none", ()),
        ("SRLG 1|SRLG 2|Duct", "x1|x2|X1 ", ("x1", "x2")),
        ("Duct|Flood zone", "3|3", ("duct 3", "flood zone 3")),
    ],
)
def test_risks_in_a_cell(header, cell, risks):
    (link,) = edgeon.read(book(Links=f"From|To|{header}\nAro|Bel|{cell}")).links
    assert link.risks == risks


@pytest.mark.parametrize(("marked", "other"), [("yes", "no"), ("high", "low"), ("1", "0")])
def test_grades_are_no_names_of_risks(convert, marked, other):
    file = book(Links=f"From|To|Flood zone\nAro|Bel|{marked}\nAro|Cor|{other}")
    scenario, said = convert(file)
    assert [link.risks for link in scenario.links] == [(), ()]
    scenario, _ = convert(file, *hint(said, "no names of risks"))
    assert [link.risks for link in scenario.links] == [("Flood zone",), ()]


def test_a_risk_is_one_in_all_tables_and_both_directions():
    scenario = edgeon.read(
        book(
            Nodes="Name|Lat|Lon|Risks\nAro|50|8|Weir\nBel|50.3|8|",
            Links="From|To|Risks\nAro|Bel|weir\nBel|Aro|Bridge",
        )
    )
    assert [link.risks for link in scenario.links] == [("Weir", "Bridge")]
    assert [site.risks for site in scenario.sites] == [(), ()]


@pytest.mark.parametrize(
    ("offer", "need", "offered", "needed"),
    [
        (("GPUs", "8"), ("gpu", "2"), {"gpu": 8}, {"gpu": 2}),
        (("No. of GPUs", "8 GPUs"), ("GPUs needed", "0.5"), {"gpu": 8}, {"gpu": 0.5}),
        (("resources.Licences", "8"), ("resources.licence", "1"), {"licence": 8}, {"licence": 1}),
        (("Storage (TB)", "2"), ("Storage (GB)", "50"), {"storage": 2000}, {"storage": 50}),
        (("Storage", "2 TB"), ("Storage TB", "1"), {"storage": 2}, {"storage": 1}),
        (("Resources", "GPUs=4; ram: 64"), ("RAM", "8"), {"gpu": 4, "ram": 64}, {"ram": 8}),
        (("GPU", "A100"), ("GPU", "-"), {}, {}),
        (("GPU", "4x A100"), ("Storage （GB）", "n/a"), {"gpu": 4}, {}),
    ],
)
def test_a_column_for_each_resource(offer, need, offered, needed):
    scenario = edgeon.read(book(Sites=SITES.format(*offer), Demands=DEMANDS.format(*need)))
    assert (scenario.sites[0].resources, scenario.demands[0].resources) == (offered, needed)


def test_a_resource_that_nobody_offers_is_doubted(convert):
    file = book(Sites=SITES.format("Owner", "us"), Demands=DEMANDS.format("GPU", "1"))
    flags = hint(convert(file)[1], "No site offers 'gpu'")
    scenario, said = convert(file, *(flag.replace("VALUE", "8") for flag in flags))
    assert scenario.sites[0].resources == {"gpu": 8}
    assert "No site offers" not in said


def test_figures_on_both_sides_may_be_a_resource(convert):
    file = book(Sites=SITES.format("Power (kW)", "9"), Demands=DEMANDS.format("Power (W)", "300"))
    said = convert(file)[1]
    scenario, _ = convert(file, *hint(said, "the demands have it"), *hint(said, "the sites have"))
    assert scenario.sites[0].resources == {"power": 9000}
    assert scenario.demands[0].resources == {"power": 300}


def test_a_nodes_row_tells_needs_from_offers():
    nodes = "Name|Lat|Lon|CPU|GPU|CPU capacity|GPU capacity\nAro|50|8|5|1|90|4"
    scenario = edgeon.read(save_workbook({"Nodes": nodes}))
    assert (scenario.demands[0].resources, scenario.sites[0].resources) == ({"gpu": 1}, {"gpu": 4})
    routers = save_workbook({"Nodes": "Name|Lat|Lon|Memory\nAro|50|8|16"})
    assert edgeon.read(routers).demands[0].resources == {}
    assert "no site offers memory" in warnings(routers)


@pytest.mark.parametrize(
    ("header", "cell", "cost"),
    [
        ("Opex", "900", 900),
        ("Running cost (k€/yr)", "9", 9000),
        ("Cost per month (€)", "100", 1200),
        ("Annual cost", "700", 700),
        ("Opex", "n/a", 0),
        ("OPEX", "100 €/month", 1200),
    ],
)
def test_running_costs_are_by_the_year(header, cell, cost):
    (site,) = edgeon.read(book(Sites=SITES.format(header, cell))).sites
    assert (site.running_cost, site.fixed_cost) == (cost, 0)


def test_a_planned_link_is_a_candidate_only_with_a_cost():
    links = """From|To|Status|Capex (k€)
Aro|Bel|live|
Bel|Aro|Planned|250
Aro|Cor|proposed|
Aro|Cor|planned|0
Bel|Cor|retired|90"""
    found = [(link.status, link.fixed_cost) for link in edgeon.read(book(Links=links)).links]
    assert found == [("existing", 0), ("candidate", 250_000)]
    assert "left out (1 proposed, 1 planned, 1 retired)" in warnings("net.xlsx")
    priced = edgeon.read("net.xlsx", set={"links.fixed_cost": 7}).links
    assert [link.status for link in priced] == ["existing", *["candidate"] * 3]


def test_a_sheet_of_planned_links():
    scenario = edgeon.read(book(**{"Candidate links": "From|To|Build cost\nBel|Cor|900"}))
    assert [link.status for link in scenario.links] == ["existing", "existing", "candidate"]


def test_the_pieces_of_a_planned_line_share_its_cost():
    places = point("a", 8, 50), point("m", 8, 50.1), point("b", 8, 50.4)
    fibre = line([8, 50], [8, 50.4], status="planned", capex=400, srlg=["x", "y"])
    links = edgeon.read(save_map(*places, fibre)).links
    assert [link.fixed_cost for link in links] == pytest.approx([100, 300])
    assert {(link.status, link.risks) for link in links} == {("candidate", ("x", "y"))}


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Links": "From|To|Cost\nAro|Bel|9"}, "no link is a candidate"),
        ({"Links": "From|To|Status|Cost\nAro|Bel|candidate|"}, "cost nothing to build"),
        ({"Links": "From|To|Status|Devis\nAro|Bel|live|\nAro|Cor|planned|9"}, "fixed_cost"),
        ({"Links": "From|To|Trench route\nAro|Bel|Canal"}, "If it names risks"),
        ({"Links": "From|To|Duct\nAro|Bel|D-1\nAro|Cor|D1"}, "separate risks"),
        ({"Demands": DEMANDS.format("Protection", "link")}, "without backups: 'D1'"),
        ({"Demands": DEMANDS.format("Survives", "fibre cut")}, "protection=Survives"),
        ({"Sites": SITES.format("Capex|Loyer (€)", "9|2")}, "running_cost='?Loyer"),
        ({"Sites": SITES.format("Status", "live\nS2|Aro|200|200|")}, "can never open"),
        ({"Links": "From|To|Status|Cost\nAro|Bel|candidate|5\nAro|Cor|forbidden|"}, "2 discon"),
    ],
)
def test_what_has_no_effect_is_named(sheets, words):
    with pytest.warns(edgeon.InputWarning, match=words):
        edgeon.read(book(**sheets))


@pytest.mark.parametrize("name", ["S1", "s1 ", "Old hall", "Aro", "yes"])
def test_replaces_by_id_or_name(name):
    sites = SITES.format(
        "Name|Status|Replaces", f"Old hall|live|no\nS2|Aro|200|200||required|{name}"
    )
    old, new = edgeon.read(book(Sites=sites)).sites
    assert (old.replaces, new.replaces, new.status) == (None, "S1", "required")


def test_replacing_a_site_elsewhere_is_refused_by_row():
    sites = SITES.format("Status|Replaces", "live|\nS2|Bel|200|200||S1")
    with pytest.raises(edgeon.InputError, match=r"row 3.*at node 'Aro' and not at 'Bel'"):
        edgeon.read(book(Sites=sites))


def test_larger_sizes_may_replace_an_existing_site():
    sites = "Site|Node|Size|Status|Substation\nOld|Aro|M|live|North"
    scenario = edgeon.read(book(Sizes=SIZES, Sites=sites))
    old, new = (site for site in scenario.sites if site.node == "Aro")
    assert (old.running_cost, old.resources) == (20, {"gpu": 2})
    assert (new.id, new.replaces, new.fixed_cost, new.running_cost) == ("Old-L", "Old", 380, 45)
    assert (new.resources, new.risks) == ({"gpu": 8}, ("North",))
    assert scenario.site["Bel-S"].resources == {}


def test_flags_give_the_new_fields(convert):
    convert(book(Sites=SITES.format("Cards|Feed", "4|F1")), "--unused", "Cards")
    flags = "currency=EUR", "demands.protection=link", "sites.resources.GPUs=8"
    scenario, _ = convert(
        Path("converted.json").rename("version-1.json"), *(f"--set={flag}" for flag in flags)
    )
    assert (scenario.settings.currency, scenario.demands[0].protection) == ("EUR", "link")
    assert scenario.sites[0].resources == {"gpu": 8}
    columns = {"sites.resources.gpu": "Cards", "Sites:risks": "Feed"}
    (site,) = edgeon.read("net.xlsx", columns=columns, set={"sites.resources.ram": 9}).sites
    assert (site.resources, site.risks) == ({"gpu": 4, "ram": 9}, ("F1",))


def test_in_version_1_a_new_fields_name_is_a_tag(convert):
    tags = {"risks": "high", "status": "candidate", "fixed_cost": 5}
    nodes = [{"id": "a"}, {"id": "b"}]
    document = {"format": "edgeon-scenario", "version": 1, "nodes": nodes}
    document["links"] = [{"id": "l", "a": "a", "b": "b", "delay_ms": 1} | tags]
    scenario, said = convert(save_text("old.json", json.dumps(document)))
    assert (scenario.links[0].tags, scenario.links[0].status) == (tags, "existing")
    assert "'risks' is only a tag, as the file says that it is version 1" in said
    for name in "old.xlsx", "old.graphml", "old":
        edgeon.write(name, scenario)
        assert edgeon.read(name) == scenario
    header = Path("old/links.csv").read_text("utf-8-sig").splitlines()[0]
    assert header == "id,a,b,length_km,delay_ms,bandwidth,unit_cost,risks,tags"
    Path("old/settings.csv").write_text("setting,value\nversion,2")
    assert edgeon.read("old").links[0].risks == ("high",)


def test_frames_with_lists_and_objects():
    pandas = pytest.importorskip("pandas")
    links = pandas.DataFrame({"a": ["x", "y"], "b": ["y", "z"], "risks": [["d 1", "d 2"], None]})
    sites = pandas.DataFrame({"node": ["x"], "compute": [9], "resources": [{"GPUs": 2}]})
    scenario = edgeon.read({"links": links, "sites": sites})
    assert [link.risks for link in scenario.links] == [("d 1", "d 2"), ()]
    assert scenario.sites[0].resources == {"gpu": 2}


def test_a_cost_by_the_kilometre():
    file = book(Links="From|To|km|Planned|Cost (k€/km)\nAro|Bel|40|no|9\nAro|Cor|50|yes|12")
    assert [link.fixed_cost for link in edgeon.read(file).links] == [0, 600_000]
    file = book(Links="From|To|km|Status\nAro|Bel|40|live\nAro|Cor|50|planned")
    links = edgeon.read(file, set={"links.cost_per_km": 100}).links
    assert [(r.status, r.fixed_cost) for r in links] == [("existing", 0), ("candidate", 5000)]


def test_a_row_of_units_holds_for_resources_and_running_costs():
    sites = "Node|Compute|Opex|Storage\n|vCPU|€/month|TB\nAro|10|5|2"
    (site,) = edgeon.read(book(Sites=sites, Demands=DEMANDS.format("Storage (GB)", "1"))).sites
    assert (site.running_cost, site.resources) == (60, {"storage": 2000})


@pytest.mark.parametrize("command", ["check", "convert"])
def test_default_prices_on_top_of_own_costs_are_named(cli, command):
    file = book(Sites=SITES.format("Capex", "80000"))
    said = "".join(cli(command, file)[1:])
    assert "'S1' costs 1,150,000, not 80,000" in said
    assert "Default prices" not in "".join(cli(command, file, *hint(said, "are complete"))[1:])


@pytest.mark.parametrize(("beside", "is_doubted"), [("candidate", False), ("forbidden", True)])
def test_a_thin_link_is_no_wrong_unit_beside_its_upgrade(beside, is_doubted):
    links = f"From|To|Bandwidth|Status|Capex\nAro|Bel|5|existing|0\nBel|Aro|1000|{beside}|900"
    path = book(Links=links, Demands="Demand|Node|Compute|Traffic\nD1|Bel|10|10")
    assert ("cannot carry even the smallest" in warnings(path)) == is_doubted
