import contextlib

import attrs
from hypothesis import given

import edgeon
from cases import MONEY_ONLY, demand, link, network, plan, site, three_towns
from edgeon.testing import scenarios


def losses(scenario, solution):
    told = []
    found = edgeon.failures(scenario, solution, observer=lambda *counts: told.append(counts))
    assert told == [(done + 1, len(found)) for done in range(len(found))]
    return {f"{f.kind} {f.id}": (f.lost_at_once, f.lost_after_rerouting) for f in found}


def test_failures_in_a_triangle():
    links = [link("a-b"), link("b-c"), link("a-c", bandwidth=45)]
    scenario = network(links, [site("b"), site("c", 100)], [demand("a"), demand("c", 70)])
    found = losses(scenario, plan(("a", "b", 1, "a-b"), ("c", "c", 1)))
    assert found == {
        "node c": (70, 70),
        "node a": (60, 60),
        "node b": (60, 30),  # Site c has 30 to spare.
        "site b": (60, 30),
        "link a-b": (60, 15),  # The other way carries 45.
        "site c": (70, 0),
    }
    assert list(found)[:2] == ["node c", "node a"]


def test_copies_that_share_a_link_or_node_are_pointed_out():
    links = [link("a-hub"), link("hub-b"), link("hub-c")]
    scenario = network(links, [site("b"), site("c")], [demand("a", backups=1)])
    solution = plan(("a", "b", 1, "a-hub", "hub-b"), ("a", "c", 1, "a-hub", "hub-c"))
    shared = {f.id for f in edgeon.failures(scenario, solution) if f.despite_backups == ("a",)}
    assert shared == {"a-hub", "hub"}


@given(scenario=scenarios())
def test_no_site_failure_cuts_off_a_demand_with_a_backup(scenario):
    rows = [attrs.evolve(row, backups=1, penalty=1e9, compute=20) for row in scenario.demands]
    scenario = attrs.evolve(scenario, demands=rows)
    with contextlib.suppress(edgeon.NoPlanError):
        solution = edgeon.solve(scenario, params={"effort": 0.1})
        for failure in edgeon.failures(scenario, solution):
            assert 0 <= failure.lost_after_rerouting <= failure.lost_at_once + 1e-6
            if failure.kind == "site":
                assert set(failure.demands) <= set(solution.metrics.unserved)


class NoA:
    @edgeon.hookimpl
    def edgeon_allow_site(self, site):
        return "it floods" if site.id == "a" else None


def explain(scenario=None, plugins=(), **question):
    scenario = scenario or three_towns()
    return edgeon.explain(
        scenario, edgeon.solve(scenario, plugins=plugins), plugins=plugins, **question
    )


def test_what_doing_without_a_site_costs():
    explanation = explain(site="b")
    assert "without it costs 380 (+160)" in str(explanation)
    assert explanation.alternative.sites == ("a",)


def test_what_forcing_a_site_costs():
    assert "with it costs 460 (+240), has 2 sites (+1)" in str(explain(site="c"))


def test_a_plugins_reason():
    assert "it floods (plugin no-a)" in str(explain(site="a", plugins=[NoA]))
    assert "'a' at a, 0 ms away, is ruled out: it floods" in str(explain(demand="a", plugins=[NoA]))


def test_who_has_no_alternative():
    scenario = attrs.evolve(three_towns(), demands=[demand("a"), demand("c", max_delay_ms=0.05)])
    text = str(explain(scenario, site="c"))
    assert "no alternative within their delay limits: 'c'" in text
    assert "Without it: No plan exists (proven)" in text


def test_why_a_demand_passes_nearer_sites():
    sites = [
        site(n, size, status="existing")
        for n, size in (("a", 60), ("b", 300), ("c", 300), ("d", 300))
    ]
    links = [link("a-b", unit_cost=5), link("a-c", 0.2, unit_cost=1), link("a-d", 9)]
    scenario = network(
        links, sites, [demand("a", id="x", max_delay_ms=0), demand("a")], **MONEY_ONLY
    )
    assert explain(scenario, demand="a").lines[1:] == (
        "100% of a copy goes to site 'c', over a > c, in 0.2 ms.",
        "The other sites near it:",
        "- 'a' at a, 0 ms away, lacks room: the compute of site a is at 60 of 60.",
        "- 'b' at b, 0.1 ms away, has 300 compute and 300 network free, "
        "but would add 240 a copy to the score.",
        "- 'd' at d, 9 ms away, is beyond its delay limit.",
    )


def test_pareto_finds_every_count_of_like_sites():
    towns = attrs.evolve(three_towns(), sites=[site(name, cost=1000) for name in "abc"])
    plans = [point.solution for point in edgeon.pareto(towns)]
    found = [
        (p.metrics.sites, p.metrics.cost, round(30 * p.metrics.mean_delay_ms, 6)) for p in plans
    ]
    assert found == [(1, 1120, 2), (2, 2060, 1), (3, 3000, 0)]
    assert all(edgeon.verify(towns, p) and not edgeon.verify(towns, p).notes for p in plans)
