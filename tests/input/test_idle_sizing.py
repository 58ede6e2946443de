"""No ceiling or move cost is lost in silence."""

import pytest

import edgeon
from edgeon._input.document import scenario_hash
from edgeon._verify.tracing import traced
from planners import LINKS, NODES, hint, save_text

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
SITES = "Id|Node|CPU|Network{0}\nS1|Aro|90|90{1}\nS2|Bel|90|90{1}"
DEMANDS = "Node|CPU|Traffic{0}\nAro|1|5{1}\nCor|1|5{1}"
IDLE = "move_cost has no effect without a home"


def files(**given):
    tables = {"nodes": NODES, "links": LINKS, "sites": SITES, "demands": DEMANDS}
    tables = {name: text.format("", "") for name, text in tables.items()} | given
    return [save_text(f"{name}.csv", text.replace("|", ";")) for name, text in tables.items()]


def warned(set=None, **tables):
    return " ".join(edgeon.interpret(*files(**tables), set=set).warnings)


@pytest.mark.parametrize("home", ["S2", "Bel"])
def test_a_move_cost_asks_for_homes(convert, home):
    paths = files(demands=DEMANDS.format("|Now at|Move cost", f"|{home}|20"))
    _, said = convert(*paths)
    assert IDLE in said
    scenario, said = convert(*paths, *hint(said, "serve the demands today"))
    assert [demand.home for demand in scenario.demands] == ["Bel", "Bel"]
    assert IDLE not in said


def test_the_setting_asks_for_homes_too():
    demands = DEMANDS.format("|Now at", "|S2")
    said = warned({"settings.move_cost": 500}, demands=demands)
    assert IDLE in said and "home=Now at" in said
    assert "home" not in warned(demands=demands)


def test_a_kept_plan_and_a_rollout_give_homes_later(cli, recwarn):
    paths = files(demands="Id|Node|CPU|Traffic\nD|Aro|1|5")
    served = edgeon.Assignment(demand="D", site="S1", share=1, links=())
    plan = edgeon.Solution(sites=["S1"], assignments=[served])
    edgeon.write("old.json", edgeon.read(*paths), plan)
    result = cli(
        "convert", *paths, "--set", "settings.move_cost=5", "--keep", "old.json", "-o", "n.json"
    )
    assert result.code == 0 and IDLE not in result.err, result.err
    edgeon.read_periods(*paths, set={"settings.move_cost": 5}, years=2)
    assert not [one for one in recwarn if IDLE in str(one.message)]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Max CPU utilisation", "70%"), ("Headroom", "30%"), ("Headroom (%)", 30), ("Reserve", 0.3)],
)
def test_a_ceiling_is_offered(convert, header, cell):
    links = f"From|To|Mbps|{header}\nAro|Bel|99|{cell}\nAro|Cor|99|{cell}"
    paths = files(sites=SITES.format(f"|{header}", f"|{cell}"), links=links)
    _, said = convert(*paths)
    flags = [
        word for name in ("sites", "links") for word in hint(said, f"{name}.csv: .*no ceiling")
    ]
    scenario, _ = convert(*paths, *flags)
    assert {row.max_usage for row in (*scenario.sites, *scenario.links)} == {0.7}


@pytest.mark.parametrize("header", ["Mean utilisation (%)", "Headroom (Mbps)"])
def test_other_figures_are_no_ceilings(header):
    assert "no ceiling" not in warned(sites=SITES.format(f"|{header}", "|30"))


@pytest.mark.parametrize(
    ("setting", "table", "text"),
    [
        ("max_site_usage", "sites", SITES.format("|Ceiling", "|0.8")),
        ("max_link_usage", "links", "From|To|Bandwidth|Ceiling\nAro|Bel||\nAro|Cor|99|0.8"),
        ("move_cost", "demands", DEMANDS.format("|Home|Move cost", "|Bel|0.8")),
    ],
)
def test_a_setting_that_every_row_overrides(setting, table, text):
    given = {f"settings.{setting}": 0.5}
    assert f"settings.{setting} changes nothing" in warned(given, **{table: text})
    assert "changes nothing" not in warned(given, **{table: text.removesuffix("0.8")})


@pytest.mark.parametrize("header", ["Max utilisation (%)", "Uptime [%]", "Ceiling (percent)"])
def test_percent_is_a_unit_of_parts(header):
    assert "no unit" not in warned(sites=SITES.format(f"|{header}", "|80"))


def test_a_plan_for_other_hours_names_their_flags():
    paths = files(demands="Node|Hour|Traffic\nAro|8|5\nAro|20|9")
    evening = edgeon.read(*paths, overrides=edgeon.Overrides(hours="20"))
    plan = edgeon.Solution(sites=[], assignments=[], scenario_hash=scenario_hash(evening))
    with pytest.raises(edgeon.InputError, match="--hours, --percentile, --peaks"):
        traced(edgeon.read(*paths), plan)
