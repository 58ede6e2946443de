import attrs
import pytest

import edgeon
from cases import MONEY_ONLY, demand, link, network, site, three_towns
from planned import fibre_or_site, mast_on_a_ring, three_sizes


def explain(scenario, asked, plugins=(), **run):
    solution = edgeon.solve(scenario, plugins=plugins, **run)
    found = edgeon.explain(scenario, solution, plugins=plugins, **asked)
    if found.alternative:
        verdict = edgeon.verify(scenario, found.alternative, plugins=plugins)
        assert (verdict.violations, verdict.notes) == ((), ())
    return str(found)


@pytest.mark.parametrize(
    ("scenario", "answer"),
    [
        (fibre_or_site(500), "with it costs 507 (+200)"),
        (fibre_or_site(200), "without it costs 307 (+100)"),
        (fibre_or_site(500, budget=400), "The whole budget is 400"),
    ],
)
def test_why_a_link_is_built_or_not(scenario, answer):
    assert answer in explain(scenario, {"link": "a-b-new"}, objective="cost")


def test_a_link_that_is_built_for_protection():
    links = [link("a-b"), link("b-c"), link("a-c", status="candidate", fixed_cost=40)]
    demands = [demand("a", backups=1, protection="link")]
    text = explain(network(links, [site("b"), site("c")], demands, **MONEY_ONLY), {"link": "c - a"})
    assert "without it saves 40, but gives up protection" in text


def test_why_this_backup():
    text = explain(mast_on_a_ring(), {"demand": "video"}, open=["c"])
    assert "No plan can protect it against the loss of link 'Mast Hill – Hubton'" in text
    assert "goes to site 'd'" in text
    text = explain(mast_on_a_ring("site"), {"demand": "Mast Hill"})
    assert "100% of a backup goes to site 'c'" in text
    assert "link 'Hubton – b'" in text.partition("Its copies share")[2]


class Power:
    @edgeon.hookimpl
    def edgeon_load_limits(self):
        return [edgeon.LoadLimit("power", {"c": 1}, at_most=0)]


def test_what_keeps_a_demand_from_sites_with_room():
    offers = {"a": (1, "flood"), "b": (0, "x"), "c": (1, "y"), "d": (1, "flood"), "e": (1, "z")}
    sites = [
        site(node, status="existing", resources={"gpu": gpus}, risks=[risk])
        for node, (gpus, risk) in offers.items()
    ]
    links = [link(f"a-{node}", 0.1 * cost, unit_cost=cost) for cost, node in enumerate("bcde", 1)]
    demands = [demand("a", backups=1, resources={"gpu": 1})]
    scenario = network(links, sites, demands, split=False)
    b, c, d = explain(scenario, {"demand": "a"}, [Power]).splitlines()[-3:]
    assert b.endswith("has no gpu.")
    assert c.endswith("but power (plugin power) is at 0 of 0.")
    assert d.endswith("but it shares the risk 'flood' with another copy.")


def test_enlarged_and_required_sites():
    year = edgeon.grow(three_sizes(), 1.5, keep=edgeon.solve(three_sizes()))
    assert "It enlarges 'small' from 100 to 150 compute" in explain(year, {"site": "a"})
    assert "the plan enlarges it to 'medium'" in explain(year, {"site": "small"})
    assert "with it costs 220 (+100)" in explain(year, {"site": "large"})
    towns = attrs.evolve(three_towns(), sites=[site("a", status="required"), site("b")])
    assert "required, so it is always open" in explain(towns, {"site": "a"})


def test_the_plans_objective_and_pins_hold():
    assert "without it costs 480 (+260)" in explain(three_towns(), {"site": "b"}, close=["a"])
    text = explain(three_towns(), {"site": "c"}, objective="sites")
    assert "with it costs 480 (+260), has 1 site" in text.replace(" and has", ", has")
    assert "the price of the pin" in explain(three_towns(), {"site": "c"}, open=["c"])


def test_pareto_keeps_pins_and_protection():
    scenario = mast_on_a_ring()
    plans = [point.solution for point in edgeon.pareto(scenario, runs=6, close=["b"])]
    assert {(p.sites, p.unavoidable[0].id) for p in plans} == {(("c", "d"), "mast-hub")}


def test_pareto_under_coverage_shows_what_each_site_adds():
    towns = attrs.evolve(three_towns(), sites=[site(name, 60, 100) for name in "abc"])
    plans = [point.solution for point in edgeon.pareto(towns, objective="coverage", runs=5)]
    assert [(p.metrics.spending, round(3 * p.objective.value, 6)) for p in plans] == [
        (100, 1),
        (200, 2),
        (300, 3),
    ]
