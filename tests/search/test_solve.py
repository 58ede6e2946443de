import gc
from types import SimpleNamespace

import attrs
import pytest

import edgeon
from cases import STRATEGIES, demand, link, network, plan, site, three_towns
from edgeon import Node
from edgeon.kernels import State

QUICK = {"effort": 0.1}


@pytest.mark.parametrize("explorer", ["hsa", "ea", "lns"])
def test_a_seed_repeats_its_plan(explorer):
    scenario, params = edgeon.generate(25, seed=3), {} if explorer == "lns" else QUICK
    one, two = (edgeon.solve(scenario, explorer=explorer, seed=5, params=params) for _ in "12")
    assert one.assignments == two.assignments


def test_the_four_strategies_build_different_plans():
    class FirstPlan:
        def explore(self, search):
            search.complete()
            plans.add(tuple(search.placement.open_sites()))
            search.run("hsa", effort=0.01)

    plans = set()
    for strategy in STRATEGIES:
        edgeon.solve(edgeon.generate(40), explorer=FirstPlan(), strategy=strategy, bound=False)
    assert len(plans) == 4


@pytest.mark.parametrize("seed", range(4))
def test_generated_countries_have_plans_near_their_bounds(seed):
    solution = edgeon.solve(edgeon.generate(10 + 9 * seed, seed=seed))
    assert 0 <= solution.gap < 0.15


def test_the_generator_is_seeded():
    assert edgeon.generate(30, seed=1) == edgeon.generate(30, seed=1) != edgeon.generate(30)


def test_mec_keeps_to_radio_nodes_and_says_when_it_cannot():
    nodes, sites = [Node("a", "ran"), Node("b", "pop")], [site("a", cost=10**7), site("b")]
    plain = edgeon.solve(network([link("a-b")], sites, [demand("a")], nodes), explorer="mec")
    backed = network([link("a-b")], sites, [demand("a", backups=1)], nodes)
    assert plain.sites == ("a",)
    assert "opened 1 elsewhere: b" in " ".join(edgeon.solve(backed, explorer="mec").notes)


def test_rural_colocation_is_an_option_and_voids_the_bound():
    solution = edgeon.solve(three_towns(), params={"colocate_rural": True})
    assert (solution.sites, solution.bound) == (("a", "b", "c"), None)


def test_route_weights_choose_between_equally_cheap_routes():
    links = [link("a-z", 1.0), link("a-m"), link("m-z")]
    scenario = network(links, [site("z")], [demand("a")], network_price=0)

    def route(**weights):
        return edgeon.solve(scenario, params=weights).assignments[0].links

    assert route(hops_weight=100) == ("a-z",)
    assert route(delay_weight=100) == ("a-m", "m-z")


def test_an_operators_own_objects_can_be_planned():
    own = SimpleNamespace(
        nodes=[SimpleNamespace(id="a")],
        links=[],
        sites=[SimpleNamespace(id="s", node="a", compute_capacity=9, network_capacity=9)],
        demands=[SimpleNamespace(id="d", node="a", compute=1, network=1)],
    )
    assert edgeon.solve(own).sites == ("s",)


def test_a_search_is_no_worse_than_its_start():
    scenario = edgeon.generate(40)
    good = edgeon.solve(scenario)
    again = edgeon.solve(scenario, start=good, params={"effort": 0.001}, bound=False)
    assert again.score <= good.score + 1e-9
    assert again.bound is None


def test_a_start_that_breaks_rules_is_mended():
    scenario = attrs.evolve(three_towns(), demands=[demand("a", max_delay_ms=0.15)])
    too_slow = plan(("a", "c", 1, "a-b", "b-c"), ("ghost", "b", 1))
    assert edgeon.solve(scenario, start=too_slow).sites == ("b",)


def test_undo_restores_the_placement_and_nothing_overfills():
    seen = {}

    class Probe:
        def explore(self, search):
            placement = search.placement
            search.complete()
            search.offer()
            seen["before"] = placement.score, placement.open_sites(), placement.room(0)
            placement.begin()
            placement.close(0)
            placement.close(1)
            placement.open(0)
            seen["placed"] = placement.assign(0, 0, 5.0), placement.assign(1, 0)
            placement.undo()
            seen["after"] = placement.score, placement.open_sites(), placement.room(0)

    sites, demands = [site("a", 90), site("b", 90)], [demand("a"), demand("b")]
    edgeon.solve(network([link("a-b")], sites, demands), explorer=Probe())
    assert seen["placed"] == pytest.approx((1, 0.5))
    assert seen["after"][0] == pytest.approx(seen["before"][0])
    assert seen["after"][1:] == seen["before"][1:]


@pytest.mark.parametrize("option", [{"seed": -1}, {"time_limit": float("nan")}, {"workers": 0}])
def test_bad_options_are_refused(option):
    with pytest.raises(edgeon.InputError):
        edgeon.solve(three_towns(), **option)


def test_a_plan_with_slivers_loads_whole():
    sites = [site("a", 60 - 6e-5), site("b", 60 + 6e-5)]
    scenario = network([link("a-b")], sites, [demand("a"), demand("b")])

    class Keep:
        uses_strategy = False

        def explore(self, search):
            search.offer()

    start = plan(("b", "b", 1), ("a", "a", 1 - 1e-6), ("a", "b", 1e-6, "a-b"))
    assert len(edgeon.solve(scenario, explorer=Keep(), start=start).assignments) == 3


@pytest.mark.parametrize("options", [{}, {"explorer": "hsa", "strategy": "nearest"}])
def test_a_run_leaves_no_state_for_the_collector(options):
    """Commands collect seldom, and a rollout or a comparison makes hundreds of runs."""
    scenario, options = edgeon.generate(8), options | {"params": {"effort": 0.01}}
    edgeon.solve(scenario, **options)  # The compiler keeps what it is first called with.
    gc.collect()
    gc.disable()
    try:
        before = sum(type(own) is State for own in gc.get_objects())
        edgeon.solve(scenario, **options)
        assert sum(type(own) is State for own in gc.get_objects()) == before
    finally:
        gc.enable()
