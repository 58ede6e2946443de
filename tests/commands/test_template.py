from pathlib import Path

import attrs
import openpyxl

import edgeon


def test_the_template_reads_with_no_warning_and_has_a_plan(cli):
    assert cli("template").code == 0
    found = edgeon.interpret("network.xlsx")
    assert (found.errors, found.warnings) == ((), ())
    assert all(column.field for sheet in found.sheets for column in sheet.columns)
    plan = edgeon.solve(edgeon.read("network.xlsx"), explorer="hsa", params={"effort": 0.05})
    assert set(plan.sites) == {"CO1-hall", "EX1-small"}


def test_it_has_lists_and_every_column_is_read(cli):
    edgeon.write_template("network.xlsx")
    book = openpyxl.load_workbook("network.xlsx")
    lists = {
        (sheet.title, sheet.cell(1, min(rule.sqref.ranges).min_col).value): rule.formula1
        for sheet in book
        for rule in sheet.data_validations.dataValidation
        if rule.type == "list"
    }
    assert lists["Nodes", "kind"] == '"ran,router,pop"'
    assert lists["Links", "status"] == '"existing,candidate,forbidden"'
    assert lists["Demands", "node"].startswith("Nodes!$A$2")
    book["Nodes"].append(["007", "Depot", "ran", 48.2, -1.7, 0.2, 500, "flood"])
    book["Links"].append(["L5", "007", "CO1", 8, 0.04, 1000, 2, "candidate", 70, "duct"])
    book["Sites"].append(["big", "CO1", 512, 9000, 80, 12, "required", "CO1-hall", "grid"])
    book["Demands"].append(["d", "007", 3, 40, 1.5, 1, "link", 99])
    for cell, value in ("B5", "no"), ("B6", 3), ("B7", 5e5), ("B8", "EUR"):
        book["Settings"][cell] = value
    book.save("network.xlsx")
    assert not edgeon.interpret("network.xlsx").warnings
    scenario = edgeon.read("network.xlsx")
    assert scenario.nodes[-1] == edgeon.Node(
        "007", "ran", "Depot", 48.2, -1.7, None, None, 0.2, 500, risks=["flood"]
    )
    assert attrs.evolve(scenario.links[-1], tags={}) == edgeon.Link(
        "L5", "007", "CO1", 8, 0.04, 1000, 2, status="candidate", fixed_cost=70, risks=["duct"]
    )
    more = {"replaces": "CO1-hall", "running_cost": 12, "risks": ["grid"]}
    assert scenario.sites[-1] == edgeon.Site("big", "CO1", 512, 9000, 80, "required", **more)
    assert scenario.demands[-1] == edgeon.Demand(
        "d", "007", 3, 40, False, 1.5, 1, 99, protection="link"
    )
    own = scenario.settings
    assert (own.split, own.max_sites, own.budget, own.currency) == (False, 3, 5e5, "EUR")


def test_it_takes_profiles_ceilings_and_homes(cli):
    edgeon.write_template("network.xlsx")
    book = openpyxl.load_workbook("network.xlsx")
    book["Demands"].append(["d", "M1", 3, 40, 1.5, 1, "site", None, "shared", "CO1", 9, "business"])
    book["Sites"]["J2"], book["Settings"]["B10"] = 0.7, 0.8
    for row in ["day", 1], ["night", 0.2]:
        book["Profiles"].append(row)
    book.save("network.xlsx")
    scenario = edgeon.read("network.xlsx")
    demand = scenario.demands[-1]
    assert (demand.has_standby, demand.home, scenario.mean_factor(demand)) == (True, "CO1", 0.6)
    assert (scenario.sites[0].max_usage, scenario.settings.max_link_usage) == (0.7, 0.8)


def test_it_replaces_no_file(cli):
    Path("network.xlsx").write_text("filled in")
    assert (cli("template").code, Path("network.xlsx").read_text()) == (2, "filled in")
    assert "is an .xlsx" in cli("template", "-o", "network.csv").err
