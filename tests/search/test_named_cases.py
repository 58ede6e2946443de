from itertools import pairwise

import pytest

import edgeon
from cases import EXPLORERS, MONEY_ONLY, demand, link, network, site, three_towns, with_settings
from edgeon import Link, Node

pytestmark = pytest.mark.parametrize("explorer", EXPLORERS)


def refusal(scenario, explorer):
    with pytest.raises(edgeon.NoPlanError) as raised:
        edgeon.solve(scenario, explorer=explorer)
    assert raised.value.proven
    return str(raised.value)


def test_the_cheapest_site_of_three(explorer):
    plan = edgeon.solve(three_towns(), explorer=explorer)
    assert (plan.sites, plan.metrics.cost, plan.status) == (("b",), pytest.approx(220), "optimal")


def test_a_near_site_too_small_beside_a_big_one_out_of_reach(explorer):
    scenario = network([link("a-far", 9)], [site("a", 30), site("far", 900)], [demand("a")])
    assert "1 site within 5 ms can hold 0.5 copies" in refusal(scenario, explorer)


def test_max_sites_1_with_two_distant_clusters(explorer):
    links = [link("a-b"), link("b-c", 9), link("c-d")]
    scenario = network(links, list(map(site, "abcd")), list(map(demand, "abcd")), max_sites=1)
    assert "max_sites" in refusal(scenario, explorer)
    assert len(edgeon.solve(with_settings(scenario, max_sites=2), explorer=explorer).sites) == 2


def test_a_demand_with_no_site_in_range(explorer):
    sites, needy = [site("a"), site("b")], demand("a", backups=1, ultra_low_latency=True)
    message = refusal(network([link("a-b", 0.62)], sites, [needy]), explorer)
    assert "needs 2 sites within 0.5 ms; the second nearest is 0.62 ms away" in message


def test_a_demand_at_a_node_that_may_not_host(explorer):
    sites = [site("a", status="forbidden"), site("b", cost=10**6)]
    plan = edgeon.solve(network([link("a-b")], sites, [demand("a")]), explorer=explorer)
    assert plan.assignments == (edgeon.Assignment("a", "b", 1.0, ("a-b",)),)


def test_ten_existing_sites_plus_at_most_two_new(explorer):
    names = [f"n{i}" for i in range(15)]
    sites = [
        site(n, 100, status="existing" if i < 10 else "candidate") for i, n in enumerate(names)
    ]
    links = [link(f"n{i}-n{i + 1}") for i in range(14)]
    scenario = network(links, sites, [demand(n, 78) for n in names], max_sites=12)
    plan = edgeon.solve(scenario, explorer=explorer)
    assert len(plan.sites) == 12
    assert set(names[:10]) < set(plan.sites)


def test_stated_lengths_win_over_positions(explorer):
    nodes = [
        Node("a", x_km=0, y_km=0),
        Node("near", x_km=1, y_km=0),
        Node("far", x_km=5000, y_km=0),
    ]
    links = [Link("long", "a", "near", length_km=2000), Link("short", "a", "far", length_km=10)]
    scenario = network(links, [site("near"), site("far", cost=10**6)], [demand("a")], nodes)
    assert edgeon.solve(scenario, explorer=explorer).sites == ("far",)


def test_the_only_feasible_route_is_a_long_detour(explorer):
    thin = [link(f"a-z-{i}", bandwidth=5) for i in range(8)]
    stops = ["a", *(f"x{i}" for i in range(12)), "z"]
    detour = [link(f"{a}-{b}") for a, b in pairwise(stops)]
    scenario = network(thin + detour, [site("z")], [demand("a")], split=False)
    plan = edgeon.solve(scenario, explorer=explorer)
    assert plan.assignments[0].links == tuple(row.id for row in detour)
    assert plan.status == "optimal"


def test_a_penalty_is_paid_where_it_is_cheaper(explorer):
    demands = [demand("a", penalty=70), demand("b", penalty=500)]
    scenario = network([], [site("a", cost=100), site("b", cost=100)], demands, **MONEY_ONLY)
    plan = edgeon.solve(scenario, explorer=explorer)
    assert (plan.sites, plan.metrics.cost, plan.metrics.unserved) == (("b",), 170, {"a": 1})


def test_one_size_opens_at_a_node(explorer):
    sizes = [site("a", size, cost, id=f"a{size}") for size, cost in ((50, 1), (80, 2), (200, 90))]
    scenario = network([], sizes, [demand("a", 100)], **MONEY_ONLY)
    assert edgeon.solve(scenario, explorer=explorer).sites == ("a200",)


def test_nothing_to_serve(explorer):
    scenario = network([link("a-b")], [site("a"), site("b", status="existing")], [])
    assert edgeon.solve(scenario, explorer=explorer).sites == ("b",)


def test_nowhere_to_build(explorer):
    plan = edgeon.solve(network([], [], [demand("a", penalty=9)], **MONEY_ONLY), explorer=explorer)
    assert (plan.sites, plan.score) == ((), 9)
