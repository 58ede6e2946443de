import json

import attrs
import pytest

import edgeon
from cases import MONEY_ONLY, demand, link, network, plan, site, with_settings


def two_sites(bandwidth=None, **fields):
    """All 20 are served at a, which holds 30; b holds 50 more."""
    links = [link("a-b", bandwidth=bandwidth, **fields)]
    scenario = network(links, [site("a", 30), site("b", 50)], [demand("a", 20)], **MONEY_ONLY)
    return scenario, plan(("a", "a", 1.0), sites="b")


def full(found):
    return {(it.kind, it.id) for it in found.bottlenecks}


@pytest.mark.parametrize(
    ("case", "factor", "fills"),
    [
        (two_sites(), 4, {("site", "a"), ("site", "b")}),
        (two_sites(10), 2, {("site", "a"), ("link", "a-b")}),
        (two_sites(delay=9), 1.5, {("site", "a")}),
        (two_sites(status="candidate"), 1.5, {("site", "a")}),
    ],
)
def test_rerouting_uses_what_is_built_and_in_reach(case, factor, fills):
    found = edgeon.headroom(*case)
    assert (found.factor, found.as_routed) == pytest.approx((factor, 1.5))
    assert found.is_exact
    assert full(found) == fills


def test_a_longer_route_is_found_when_the_short_one_fills():
    links = [link("a-c", bandwidth=25), link("a-b", bandwidth=35), link("b-c")]
    scenario = network(links, [site("c")], [demand("a", 20)])
    found = edgeon.headroom(scenario, plan(("a", "c", 1.0, "a-c")))
    assert found.factor == pytest.approx(3)
    assert found.is_exact


def test_a_backup_needs_its_own_site_and_its_own_link():
    links = [link("a-b", bandwidth=100), link("a-c", bandwidth=30), link("b-c")]
    guarded = demand("a", 20, backups=1, protection="link")
    scenario = network(links, [site("b", 400), site("c", 80)], [guarded])
    shares = plan(("a", "b", 1.0, "a-b"), ("a", "c", 1.0, "a-c"))
    assert edgeon.headroom(scenario, shares).factor == pytest.approx(1.5)
    unguarded = attrs.evolve(scenario, demands=[attrs.evolve(guarded, protection="site")])
    assert edgeon.headroom(unguarded, shares).factor == pytest.approx(130 / 40)


def test_a_further_resource_fills_too():
    sites = [site("a", resources={"gpu": 5})]
    scenario = network([], sites, [demand("a", 20, resources={"gpu": 2})])
    found = edgeon.headroom(scenario, plan(("a", "a", 1.0)))
    assert (found.factor, found.bottlenecks[0].resource) == (pytest.approx(2.5), "gpu")


def test_whole_demands_give_a_lower_limit_and_say_so():
    scenario, shares = two_sites()
    found = edgeon.headroom(with_settings(scenario, split=False), shares)
    assert (found.factor, found.at_most) == pytest.approx((2.5, 4), rel=1e-4)
    assert not found.is_exact


def test_a_plugins_veto_holds():
    class StayHome:
        @edgeon.hookimpl
        def edgeon_allow_assignment(self, demand, site):
            return demand.node == site.node

    assert edgeon.headroom(*two_sites(), plugins=[StayHome]).factor == pytest.approx(1.5)


def test_what_the_plan_leaves_unserved_stays_so():
    demands = [demand("a", 20), demand("a", 500, "huge", penalty=1)]
    assert edgeon.headroom(
        network([], [site("a", 30)], demands), plan(("a", "a", 1.0))
    ).factor == pytest.approx(1.5)


def test_demands_of_nothing_have_no_limit():
    scenario = network([], [site("a")], [demand("a", 0)])
    assert edgeon.headroom(scenario, plan(("a", "a", 1.0))).factor is None


def test_the_command(cli):
    scenario, shares = two_sites(10)
    edgeon.write("net.json", scenario)
    edgeon.write("plan.json", scenario, shares)
    out = cli("headroom", "net.json", "plan.json").out
    assert all(words in out for words in ("up to ×2.00", "exact", "bandwidth of link a – b"))
    assert json.loads(cli("headroom", "net.json", "plan.json", "--json").out)["is_exact"]


@pytest.mark.parametrize("split", [True, False])
def test_a_plan_for_coverage_need_serve_no_more_than_it_does(split):
    sites = [site("a", 30, status="existing"), site("b", 30, status="existing")]
    demands = [demand("a", 10, "x"), demand("a", 10, "y"), demand("island", 5)]
    scenario = network([link("a-b", unit_cost=1)], sites, demands, split=split)
    found = edgeon.headroom(scenario, edgeon.solve(scenario, objective="coverage"))
    assert found.as_routed == pytest.approx(1.5)
    assert found.factor == pytest.approx(3)


def by_day_and_night(scenario, **profiles):
    rows = [attrs.evolve(d, profile=d.id) for d in scenario.demands]
    return attrs.evolve(scenario, hours=("day", "night"), profiles=profiles, demands=rows)


def test_each_site_fills_in_its_own_hour_and_up_to_its_ceiling():
    """Each demand may use its own site and the hub, whose 40 serve x by day and y by night."""
    links, sites = [link("a-hub", 3), link("b-hub", 3)], [site("a", 80), site("b", 120)]
    demands = [demand("a", 20, "x"), demand("b", 20, "y")]
    scenario = network(links, [*sites, site("hub", 80)], demands, max_site_usage=0.5)
    scenario = by_day_and_night(scenario, x=[1, 0], y=[0, 1.5])
    found = edgeon.headroom(scenario, plan(("x", "a", 1.0), ("y", "b", 1.0), sites=["hub"]))
    assert (found.as_routed, found.factor) == pytest.approx((2, 100 / 30))
    assert found.at_most == pytest.approx(100 / 30, rel=1e-3)
    assert {("b", "night"), ("hub", "night")} <= {(it.id, it.hour) for it in found.bottlenecks}


def test_the_failure_that_limits_growth_is_named(cli):
    shared = demand("a", 20, backups=1, backup_mode="shared")
    scenario = network([link("a-b")], [site("a", 200), site("b", 60)], [shared])
    scenario = by_day_and_night(scenario, a=[1, 1.5])
    row = edgeon.Assignment("a", "a", standby=edgeon.Standby("b", ("a-b",)))
    shares = edgeon.Solution(sites=("a", "b"), assignments=(row,))
    found = edgeon.headroom(scenario, shares)
    assert (found.as_routed, found.factor) == pytest.approx((2, 2))
    assert (found.bottlenecks[0].hour, found.bottlenecks[0].failure) == ("night", ("site", "a"))
    edgeon.write("net.json", scenario)
    edgeon.write("plan.json", scenario, shares)
    out = " ".join(cli("headroom", "net.json", "plan.json").out.split())
    assert "compute of site b at 'night' if site 'a' fails" in out
