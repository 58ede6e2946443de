"""What a run does when no explorer is named, and what hsa must match."""

import json
from itertools import pairwise

import attrs
import pytest

import edgeon
from cases import MONEY_ONLY, demand, link, network, site, three_towns, with_settings
from edgeon import Demand, Site
from edgeon._plugins.registry import Registry
from edgeon_explorers._hsa import HybridAnnealing

both = pytest.mark.parametrize("explorer", [None, "hsa"])


def grid(side, **fields):
    pairs = [
        (f"n{x}_{y}", f"n{x + dx}_{y + dy}")
        for x in range(side)
        for y in range(side)
        for dx, dy in ((0, 1), (1, 0))
        if max(x + dx, y + dy) < side
    ]
    links = [link(f"{a}-{b}", 0.01, **fields) for a, b in pairs]
    return links, sorted({node for pair in pairs for node in pair})


@pytest.mark.parametrize(
    ("options", "explorer"),
    [
        ({}, "auto"),
        ({"params": {"effort": 0.5, "route.nearest": 9}}, "auto"),
        ({"strategy": "tg-g"}, "hsa"),
        ({"params": {"tabu-moves": 5}}, "hsa"),
        ({"params": {"hsa.effort": 0.5}}, "hsa"),
        ({"explorer": "auto", "strategy": "en-g"}, "auto"),
    ],
)
def test_the_default_explorer(options, explorer):
    assert edgeon.solve(three_towns(), **options).run.explorer == explorer


def test_the_default_needs_no_solver_package(monkeypatch):
    offers = Registry.offers
    monkeypatch.setattr(
        Registry,
        "offers",
        lambda self, kind: [o for o in offers(self, kind) if o.plugin.package != "edgeon-milp"],
    )
    plan = edgeon.solve(edgeon.generate(40))
    assert (plan.run.explorer, plan.gap < 0.25) == ("auto", True)


@both
@pytest.mark.parametrize("split", [True, False])
def test_an_operator_is_planned_near_its_bound_and_a_seed_repeats(explorer, split):
    scenario = with_settings(edgeon.generate(250, shape="operator", seed=4), split=split)
    options = {"explorer": explorer, "seed": 2, "params": {"effort": 0.1}}
    one, two = (edgeon.solve(scenario, **options) for _ in "12")
    assert one.gap < 0.05
    assert one.assignments == two.assignments


def test_links_that_fill_are_respected_where_the_matrix_ignores_them():
    scenario = edgeon.generate(120, shape="operator", seed=1)
    free = edgeon.solve(scenario, params={"effort": 0.2})
    thin = [attrs.evolve(row, bandwidth=min(row.bandwidth, 1900)) for row in scenario.links]
    scenario = attrs.evolve(scenario, links=thin)
    assert edgeon.verify(scenario, attrs.evolve(free, scenario_hash=None)).violations
    assert edgeon.solve(scenario, params={"effort": 0.2}).bound > free.bound


@pytest.mark.quick
def test_a_gap_ends_the_run(cli):
    edgeon.write("net.json", edgeon.generate(250, shape="operator", seed=4))
    plan = json.loads(cli("run", "net.json", "--gap", 8, "--time-limit", 600, "--json").out)
    assert plan["run"]["ended_by"] == "gap"
    assert plan["bound"] <= plan["score"] <= 1.08 * plan["bound"]
    missed = cli("run", "net.json", "--gap", 0.001, "--param", "effort=0.05").out
    assert "0.001% was asked for and not proven" in missed
    assert "--no-bound" in cli("run", "net.json", "--gap", 8, "--no-bound").err


@both
def test_a_far_existing_site_is_used(explorer):
    nodes = [f"n{i}" for i in range(70)]
    links = [link(f"{a}-{b}", 0.01, unit_cost=1) for a, b in pairwise(nodes)]
    sites = [site(node) for node in nodes[:-1]] + [site(nodes[-1], status="existing")]
    scenario = network(links, sites, [demand("n0")])
    assert edgeon.solve(scenario, explorer=explorer).sites == ("n69",)


@both
@pytest.mark.parametrize("limit", [{}, {"max_sites": 1}])
def test_one_large_site_in_a_corner_serves_all(explorer, limit):
    links, nodes = grid(12, unit_cost=0.05)
    sites = [site(nodes[0], 4000, 2000)] + [site(node, 25, 900) for node in nodes[1:]]
    scenario = network(links, sites, [demand(node, 8) for node in nodes], **MONEY_ONLY, **limit)
    plan = edgeon.solve(scenario, explorer=explorer)
    assert (plan.sites, plan.status) == ((nodes[0],), "optimal")


@both
def test_one_very_dear_link_does_not_hide_the_free_route(explorer):
    links = [link("a-z", unit_cost=50), link("a-m", unit_cost=0), link("m-z", unit_cost=0)]
    links.append(link("z-far", unit_cost=1e9))
    scenario = network(links, [site("z", cost=1)], [demand("a")], split=False, **MONEY_ONLY)
    assert edgeon.solve(scenario, explorer=explorer).assignments[0].links == ("a-m", "m-z")


@both
def test_stations_at_one_position_share_their_sites(explorer):
    masts = [f"m{i}" for i in range(200)]
    links = [link(f"hub-{mast}", 0) for mast in masts]
    scenario = network(links, [site(m) for m in masts], [demand(m) for m in masts])
    assert len(edgeon.solve(scenario, explorer=explorer, params={"effort": 0.3}).sites) == 40


@both
def test_even_no_time_buys_some_search(explorer):
    links = [link(f"{a}-{b}", 0.5) for a, b in pairwise("abcde")]
    loads = zip("abcde", (10, 10, 30, 30, 30), strict=True)
    demands = [demand(node, load, penalty=1e5 * load) for node, load in loads]
    scenario = network(links, [site(n) for n in "abcde"], demands, max_delay_ms=0.7, max_sites=1)
    assert edgeon.solve(scenario, explorer=explorer, time_limit=0).sites == ("d",)


def test_a_plan_that_was_cut_short_says_so_and_its_bound_is_not_negative():
    scenario = edgeon.generate(300)
    plan = edgeon.solve(scenario, time_limit=0)
    assert "cut the search short" in " ".join(plan.notes)
    assert plan.bound >= 0
    answer = edgeon.explain(scenario, plan, site=plan.sites[0], time_limit=0)
    assert "cut that search short" in str(answer)
    assert "cut" not in " ".join(edgeon.solve(three_towns(), time_limit=0).notes)


def test_the_search_is_shown_the_sites_that_the_bound_favours():
    class Look:
        def explore(self, search):
            seen["before"] = search.placement.candidates(0)
            search.complete()
            search.offer()
            seen["openness"], seen["after"] = search.openness, search.placement.candidates(0)

    seen, (links, nodes) = {}, grid(10, unit_cost=0.01)
    sites = [site(node, 20, 900) for node in nodes[:-1]] + [site(nodes[-1], 4000, 2000)]
    scenario = network(links, sites, [demand(node, 8) for node in nodes], **MONEY_ONLY)
    edgeon.solve(scenario, explorer=Look())
    assert seen["openness"].argmax() == 99
    assert 99 in set(seen["after"]) - set(seen["before"])


def test_workers_share_an_operator_and_a_seed_repeats():
    scenario = edgeon.generate(250, shape="operator", seed=2)
    one, two = (edgeon.solve(scenario, workers=2, params={"effort": 0.1}) for _ in "12")
    assert (one.run.workers, one.sites) == (2, two.sites)
    assert one.gap < 0.06


def test_sites_of_unlike_shapes_are_filled_with_the_demands_that_fit_them():
    links, nodes = grid(7, unit_cost=0.001)
    shapes = {"even": (100, 100), "compute": (300, 60), "network": (60, 300)}
    sites = [
        Site(f"{n} {name}", n, *size, 1000) for n in nodes[::6] for name, size in shapes.items()
    ]
    needs = {"render": (10, 2), "video": (2, 10)}
    demands = [Demand(f"{n} {name}", n, *need) for n in nodes for name, need in needs.items()]
    plan = edgeon.solve(network(links, sites, demands, **MONEY_ONLY), params={"effort": 0.5})
    assert sorted(name.split()[1] for name in plan.sites) == ["compute"] * 2 + ["network"] * 2


def test_a_bound_that_runs_away_proves_that_there_is_no_plan():
    """Each site misses one side of the triangle, and no simple check sees that."""
    links = [link(f"{a}-{a}{b}") for a, b in ("ab", "bc", "ca")]
    links += [link(f"{b}-{a}{b}") for a, b in ("ab", "bc", "ca")]
    demands = [demand(node, 1) for node in ("ab", "bc", "ca")]
    scenario = network(links, [site(n) for n in "abc"], demands, max_delay_ms=0.15, max_sites=1)
    with pytest.raises(edgeon.NoPlanError, match="Even fractions of sites") as error:
        edgeon.solve(scenario, explorer="hsa")
    assert error.value.proven


@pytest.mark.parametrize(("anneal", "has_start"), [(True, True), (False, True), (False, False)])
def test_lns_can_go_straight_on_from_a_plan(monkeypatch, anneal, has_start):
    scenario, annealed = edgeon.generate(12), []
    start = edgeon.solve(scenario, explorer="mec") if has_start else None
    monkeypatch.setattr(HybridAnnealing, "explore", lambda *_: annealed.append(1))
    params = {"anneal": anneal, "passes": 1}
    plan = edgeon.solve(scenario, explorer="lns", start=start, params=params)
    assert bool(annealed) == (anneal or not has_start)
    assert start is None or plan.score <= start.score
