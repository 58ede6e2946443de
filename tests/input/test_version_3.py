"""Ceilings, shared backups, homes and availabilities, in columns and in every format."""

import json
from pathlib import Path

import attrs
import pytest

import edgeon
from edgeon._input.read import adjusted
from planners import LINKS, NODES, save_text

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
SITES = "Id|Node|CPU|Network|Name\nS1|Aro|90|90|Old hall\nS2|Bel|90|90|Depot"


def read(set=None, **tables):
    tables = {"nodes": NODES, "links": LINKS} | tables
    paths = [save_text(f"{name}.csv", text.replace("|", ";")) for name, text in tables.items()]
    return edgeon.read(*paths, set=set)


def said(scenario):
    return " ".join(one.message for one in (*scenario.warnings, *scenario.assumptions))


@pytest.mark.parametrize(
    ("header", "cell"),
    [("max_usage", "0.7"), ("Max utilisation", "70 %"), ("Ceiling", "70"), ("Ceiling (%)", "0,7")],
)
def test_a_ceiling(header, cell):
    scenario = read(
        links=f"From|To|{header}\nAro|Bel|{cell}\nAro|Cor|",
        sizes=f"Size|CPU|Network|{header}\nrack|9|9|{cell}",
    )
    assert [link.max_usage for link in scenario.links] == [0.7, None]
    assert {site.max_usage for site in scenario.sites} == {0.7}


def test_settings_take_percentages():
    table = "Setting|Value\nMax link utilisation|80\nrisk_availability.Duct 3|99,99%"
    given = {"settings.max_site_usage": "70%", "settings.risk_availability": "flood=99.5%"}
    settings = read(given, settings=table).settings
    assert (settings.max_site_usage, settings.max_link_usage) == (0.7, 0.8)
    assert settings.risk_availability == {"Duct 3": 0.9999, "flood": 0.995}
    with pytest.raises(edgeon.InputError, match="at most 1"):
        read({"settings.max_site_usage": "120%"})


def test_a_nodes_availability_is_not_its_sites():
    scenario = read(nodes="Name|Lat|Lon|Uptime\nAro|50|8|99.99%\nBel|50.3|8|99.9\nCor|50|8.5|")
    assert [node.availability for node in scenario.nodes] == [0.9999, 0.999, 1]
    assert {site.availability for site in scenario.sites} == {1}


@pytest.mark.parametrize("cells", [("high", "low"), ("2027", "2029"), ("1", "0")])
def test_an_availability_of_another_kind_stays_a_tag(cells):
    scenario = read(links="From|To|availability\nAro|Bel|{}\nAro|Cor|{}".format(*cells))
    assert [(link.availability, str(link.tags["availability"])) for link in scenario.links] == [
        (1, cell) for cell in cells
    ]


@pytest.mark.parametrize(
    "demands",
    [
        "Node|Traffic|Backup\nAro|1|N+1\nBel|1|1+1\nCor|1|no",
        "Node|Traffic|Backup mode\nAro|1|N+1\nBel|1|Dedicated\nCor|1|no",
        "Node|Traffic|backups|backup_mode\nAro|1|1|shared\nBel|1|1|\nCor|1|0|",
    ],
)
def test_shared_backups(demands):
    found = [(d.backups, d.backup_mode) for d in read(demands=demands).demands]
    assert found == [(1, "shared"), (1, "dedicated"), (0, "dedicated")]


def test_two_shared_backups_are_refused():
    with pytest.raises(edgeon.InputError, match=r"row 2.*0 or 1 for a shared backup"):
        read(demands="Node|Traffic|backups|backup_mode\nAro|1|2|shared")


def test_a_home_is_a_node_or_a_site_by_id_or_name():
    homes = "S1", "depot", "bel", "", "Paris"
    rows = "".join(f"\nd{at}|Cor|1|{home}|2 k€" for at, home in enumerate(homes))
    scenario = read(sites=SITES, kpi=f"Id|Node|Traffic|Current site|Migration cost{rows}")
    assert [demand.home for demand in scenario.demands] == ["Aro", "Bel", "Bel", None, None]
    assert scenario.demands[0].move_cost == 2000
    assert "no nodes or sites: 'Paris'" in said(scenario)


def test_masts_and_their_homes_are_no_links():
    scenario = read(kpi="Node|Year|Current site|Traffic\nCor|2027|aro|1\nBel|2027|aro|2")
    assert ([d.home for d in scenario.demands], len(scenario.links)) == (["Aro", "Aro"], 2)


def test_a_serving_site_still_places_a_demand_that_has_no_other_node():
    (demand,) = read(demands="Customer|Serving site|Traffic\nAcme|Bel|1").demands
    assert (demand.node, demand.home) == ("Bel", None)


def test_values_without_effect_are_named():
    given = {"demands.backup_mode": "shared", "settings.risk_availability.flood": "99%"}
    with pytest.warns(edgeon.InputWarning) as caught:
        told = said(read(given, sites=SITES, demands="Node|Traffic|Home\nAro|1|Cor"))
    told += " ".join(str(warning.message) for warning in caught)
    for words in (
        "without backups: 'Aro'",
        "must move: 'Cor'",
        "no row has: 'flood'",
        "costs nothing",
    ):
        assert words in told


def awkward():
    names = "=sum", " 007", "load_case", "7.0"
    return edgeon.Scenario(
        settings=edgeon.Settings(risk_availability={"a; b=c ": 0.9, "1.5": 0.5}),
        nodes=[edgeon.Node("n", tags={"availability": "high", "Current site": "x"})],
        sites=[edgeon.Site("s", "n", 1, 1, max_usage=0.05)],
        demands=[edgeon.Demand(name, "n", 1, 1, profile=name, home="n") for name in names],
        hours=["8", "8", "1/2/2027", "-1.0"],
        profiles={name: [at, 1 / 3, 150, 1e-9] for at, name in enumerate(names)},
    )


@pytest.mark.parametrize("path", ["s.json", "s.xlsx", "s.graphml", "s/"])
def test_hours_and_profiles_round_trip(path):
    lone = {"hours": (), "profiles": {name: [2] for name in awkward().profiles}}
    bare = {"profiles": {}, "demands": [edgeon.Demand("d", "n", 1, 1)]}
    for changes in {}, lone, bare, bare | {"hours": ()}:
        edgeon.write(path, scenario := attrs.evolve(awkward(), **changes))
        assert edgeon.read(path) == scenario


def test_networkx_and_set_keep_the_hours():
    assert edgeon.from_networkx(edgeon.to_networkx(awkward())) == awkward()
    changed = adjusted(awkward(), {"demands.backups": "N+1", "sites.availability": "99%"})
    assert (changed.hours, changed.profiles) == (awkward().hours, awkward().profiles)
    assert (changed.demands[0].has_standby, changed.sites[0].availability) == (True, 0.99)


@pytest.mark.parametrize("version", [1, 2, None])
def test_an_older_file_keeps_its_tags(version):
    demand = {"id": "d", "node": "n", "compute": 1, "network": 1, "profile": "gold"}
    demand |= {"home": "n", "move_cost": 5} if version else {"backup_mode": "tape", "home": "Paris"}
    document = {"format": "edgeon-scenario", "nodes": [{"id": "n"}], "demands": [demand]}
    document |= {"version": version, "hours": ["8"]} if version else {"hours": "9 to 5"}
    scenario = edgeon.read(save_text("old.json", json.dumps(document)))
    tags = {key: demand[key] for key in list(demand)[4:]}
    assert scenario.demands == (edgeon.Demand("d", "n", 1, 1, tags=tags),)
    assert not scenario.hours and "hours and profiles were ignored" in said(scenario)


def test_tables_that_state_version_2_have_none_of_it():
    edgeon.write("s/", attrs.evolve(awkward(), settings=edgeon.Settings(max_site_usage=0.5)))
    settings = Path("s/settings.csv")
    settings.write_bytes(settings.read_bytes().replace(b"version,3", b"version,2"))
    scenario = edgeon.read("s/")
    assert (scenario.hours, scenario.settings.max_site_usage) == ((), 1)
    assert (scenario.sites[0].max_usage, scenario.sites[0].tags["max_usage"]) == (None, 0.05)
    assert "state version 3" in said(scenario)
