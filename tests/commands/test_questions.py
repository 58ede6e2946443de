import csv
import json
from pathlib import Path

import attrs
import pytest

import edgeon
from cases import MONEY_ONLY, demand, link, network, site, three_towns, with_settings
from edgeon._analysis.growth import without_enlargements
from planned import fibre_or_site, mast_on_a_ring, named, three_sizes


@pytest.fixture
def run(cli):
    """Plans a scenario, or else the last one, and gives the plan and all that was printed."""

    def run(scenario, *flags, to="plan.json"):
        if scenario:
            edgeon.write("net.json", scenario)
        result = cli("run", "net.json", *flags, "-o", to)
        assert result.code == 0, result.err
        return edgeon.read_solution(to), " ".join((result.out + result.err).split())

    return run


def named_towns():
    nodes = [named("a", "Alton"), named("b", "Twin"), named("c", "Twin")]
    return attrs.evolve(three_towns(), nodes=nodes)


def test_a_gap_is_said_to_be_about_the_score(run):
    assert "How near the best score proven optimal" in run(three_towns())[1]


def test_the_headline_tells_spending_from_penalties(run):
    scenario = attrs.evolve(three_towns(), demands=[demand("b"), demand("c", penalty=5)])
    text = run(with_settings(scenario, currency="EUR"), "--objective", "cost")[1]
    assert "Spending 100 EUR (of which 100 to build; penalties of 5 are not included)" in text
    assert "Traffic served 50%" in text
    assert "cost with penalties proven optimal" in text


def test_under_cost_the_gap_is_also_money(run, cli):
    plan, _ = run(with_settings(three_towns(), currency="EUR"), "--objective", "cost")
    unproven = attrs.evolve(plan, objective=attrs.evolve(plan.objective, bound=200))
    edgeon.write("plan.json", edgeon.read("net.json"), unproven)
    claim = "cost at most 10.00% above the best possible (no plan saves more than 20 EUR)"
    assert claim in cli("report", "net.json", "plan.json").out


def test_the_most_traffic_with_one_site(run, cli):
    flags = "--objective", "coverage", "--set", "settings.max_sites=1"
    towns = attrs.evolve(three_towns(), sites=[site("a", 60), site("b", 120)])
    assert "most traffic served (66.6%)" in run(towns, *flags)[1]
    answer = cli("explain", "net.json", "plan.json", *flags[2:], "--site", "b").out
    assert "serves 33.3% (-33.3 points)" in answer


def test_pins_by_name_from_a_config_file_which_the_command_line_overrules(run, cli):
    Path("e.toml").write_text('version = 1\nobjective = "sites"\nopen = ["alton"]\nclose = ["c"]')
    plan, text = run(named_towns(), "--config", "e.toml")
    assert (plan.sites, plan.objective.name) == (("a",), "sites")
    assert "Pinned alton open; Twin (c) closed (the bound holds only with these pins)" in text
    assert run(None, "--config", "e.toml", "--open", "c")[0].sites == ("a", "c")
    assert "'Twin (b)', 'Twin (c)'" in cli("run", "net.json", "--open", "Twin").err
    assert run(None, "--open", "Twin (c)", "--objective", "sites")[0].sites == ("c",)


def test_closing_an_existing_site_is_a_what_if_that_the_plan_remembers(run, cli):
    plan, text = run(fibre_or_site(), "--close", "b")
    assert (plan.sites, "the existing site b is taken away" in text) == (("a",), True)
    for flags in (), ("--close", "b"):
        result = cli("check", "net.json", "plan.json", *flags)
        assert (result.code, "taken away" in result.err) == (0, True)
    assert cli("failures", "net.json", "plan.json").code == 0


@pytest.mark.parametrize(("price", "sites", "links"), [(500, "ab", ()), (200, "b", ("a-b-new",))])
def test_fibre_or_a_site(run, price, sites, links):
    plan, text = run(fibre_or_site(price))
    assert (plan.sites, plan.built_links) == (tuple(sites), links)
    assert ("Link to build" in text, "Running costs 7" in text) == (bool(links), True)


def test_unavoidable_failures_are_listed_by_name(run, cli):
    plan, text = run(mast_on_a_ring())
    assert (plan.sites, "link Mast Hill – Hubton Video" in text) == (("b", "d"), True)
    assert "link Mast Hill – Hubton cuts off Video" in cli("check", "net.json", "plan.json").out


def test_a_kept_site_is_enlarged_year_after_year_for_the_difference(run):
    run(three_sizes(), to="y1.json")
    for year, factor, size, cost in (2, 1.5, "medium", 120), (3, 2.25, "large", 100):
        flags = "--keep", f"y{year - 1}.json", "--grow", factor
        plan, text = run(None, *flags, to=f"y{year}.json")
        assert (plan.sites, plan.metrics.cost) == ((size,), cost)
        assert ("other data" in text, "rise in fixed cost" in text) == (False, True)


def test_an_enlarged_site_is_gone_and_its_other_enlargements_move_on():
    sites = [
        site("a", 50, status="existing", id="old"),
        *(attrs.evolve(size, replaces="old") for size in three_sizes().sites),
    ]
    scenario = network([], sites, [demand("a", 120, resources={"gpu": 1})])
    grown = edgeon.grow(scenario, 2, keep=edgeon.Solution(sites=("medium",), assignments=()))
    assert [(s.status, s.replaces) for s in grown.sites] == [
        *[("forbidden", None)] * 2,
        ("existing", None),
        ("candidate", "medium"),
    ]
    assert grown.demands[0].resources == {"gpu": 2}


def test_a_link_stays_built_through_a_year_that_does_not_use_it(run):
    run(fibre_or_site(200), to="y1.json")
    assert run(None, "--keep", "y1.json", "--grow", 0.1, to="y2.json")[0].built_links == ()
    assert run(None, "--keep", "y2.json")[0].metrics.cost == 7


def test_a_plan_that_was_kept_before_sites_could_be_enlarged_still_opens(run, cli):
    first, _ = run(three_sizes(), to="y1.json")
    then = without_enlargements(three_sizes(), edgeon.grow(three_sizes(), 1.1, keep=first))
    edgeon.write("y2.json", then, attrs.evolve(edgeon.solve(then), network_hash=None))
    assert cli("report", "net.json", "y2.json", "--keep", "y1.json", "--grow", 1.1).code == 0


def test_diff_across_years(run, cli):
    sites = [*three_sizes().sites, site("b", cost=30), site("c", cost=1)]
    links = [link("a-b", 9), link("b-c", status="candidate", fixed_cost=5)]
    run(network(links, sites, [demand("a", 80), demand("b")], **MONEY_ONLY), to="old.json")
    run(None, "--grow", 1.5, "--close", "c", to="new.json")
    result = cli("diff", "net.json", "old.json", "new.json", "--json", "-o", "changes.csv")
    found = json.loads(result.out)
    assert found["figures"]["spending"] == [86, 230]
    assert found["figures"]["worst_delay_ms"] == [0.1, 0]
    rows = csv.DictReader(Path("changes.csv").read_text("utf-8-sig").splitlines())
    assert [(r["kind"], r["change"], r["ids_before"], r["ids_after"]) for r in rows] == [
        ("site", "added", "", "b"),
        ("site", "dropped", "c", ""),
        ("site", "resized", "small", "medium"),
        ("link", "dropped", "b-c", ""),
        ("demand", "moved", "c", "b"),
    ]
    assert "2 sites added, 2 sites dropped" in cli("diff", "old.json", "new.json").out
    assert "The same sites and links" in cli("diff", "net.json", "new.json", "new.json").out


def test_compare_seeks_the_objective_and_reuses_no_run_of_another(cli):
    edgeon.write("net.json", three_towns())
    common = "compare", "net.json", "--explorer", "milp", "--seeds", 1, "-o", "out"
    for flags, value in (("cost",), 220), (("cost", "--close", "b"), 380), (("sites",), 1):
        assert "(objective)" in cli(*common, "--objective", *flags).out
        (row,) = csv.DictReader(Path("out/runs.csv").read_text("utf-8-sig").splitlines())
        assert float(row["objective_value"]) == value
