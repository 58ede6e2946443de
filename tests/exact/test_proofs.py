"""Each way in which a proof could be false, on a scenario that would show it."""

import numpy as np
import pytest

import edgeon
from cases import EXPLORERS, MONEY_ONLY, demand, link, network, plan, site
from edgeon._bound.multipliers import Multipliers
from edgeon._plugins.rules import Rules
from edgeon._problem import demand_rules
from edgeon._problem.compile import compile_problem
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._reduction.matrix import CostMatrix, HostTable
from edgeon.exact import Relaxation

COLD = {"explorer": "milp", "params": {"warm_start": False}}


def routes(*rows):
    """From (demand, site, arcs...) rows."""
    return edgeon.Routes(
        demand=np.array([row[0] for row in rows], np.int64),
        site=np.array([row[1] for row in rows], np.int64),
        start=np.cumsum([0, *(len(row) - 2 for row in rows)]),
        arcs=np.array([arc for row in rows for arc in row[2:]], np.int64),
    )


@pytest.mark.parametrize("hashes_collide", [False, True])
def test_routes_are_told_apart_whatever_their_hashes(monkeypatch, hashes_collide):
    if hashes_collide:
        monkeypatch.setattr(edgeon.Routes, "fingerprints", lambda self: 0 * self.demand)
    unlike = [(0, 1, 4, 2), (0, 1, 2, 4), (0, 1, 4), (0, 1), (1, 1), (0, 5, 0), (0, 1, 6, 2)]
    twice = routes(*unlike, *reversed(unlike))
    assert twice.distinct().find(routes(*unlike)).tolist() == list(range(7))
    assert len(twice.distinct()) == 7
    assert twice.find(routes((0, 1, 6, 2), (0, 1, 6))).tolist() == [6, -1]
    assert edgeon.Routes.none().find(twice).tolist() == [-1] * 14


def test_a_toll_picks_no_route_of_a_model_that_does_not_charge_it(monkeypatch):
    """Subgradient steps, all that a large network gets, may leave one where nothing can fill."""
    tighten = Relaxation.tighten

    def leave_a_toll(relaxation, *_):
        tighten(relaxation, lambda: 1.0, 1, 0)
        relaxation.routes = edgeon.Routes.none()
        inner, capacities = relaxation._inner, relaxation.problem.capacities
        links = np.arange(*capacities._first[[2, 3]])
        links = links[np.isfinite(capacities.limit[links])]
        inner.best = Multipliers(inner.best.demand, links, np.ones(len(links)))

    monkeypatch.setattr(Relaxation, "tighten", leave_a_toll)
    links = [link("a-b-cheap", unit_cost=1, bandwidth=60), link("a-b-dear", unit_cost=2)]
    result = edgeon.solve(network(links, [site("b", cost=9)], [demand("a")], **MONEY_ONLY), **COLD)
    assert (result.metrics.cost, result.status) == (pytest.approx(69), "optimal")


def test_a_free_route_outside_a_list_counts_as_free():
    """Delay breaks ties at a share of the least price, which may be that of one very dear link."""
    links = [link("a-b", unit_cost=0), link("b-c", unit_cost=0), link("c-d", unit_cost=1e12)]
    scenario = network(links, [site("b"), site("c")], [demand("a")])
    problem = compile_problem(scenario, Rules(), RoutingParameters())
    matrix = CostMatrix(problem, HostTable.of(problem), np.ones(1, np.int64), tuple)
    assert matrix.beyond.tolist() == [0]


def test_an_existing_site_that_is_free_and_out_of_reach_stays_in_the_plan():
    sites = [site("a", cost=9), site("far", status="existing")]
    scenario = network([], sites, [demand("a")], **MONEY_ONLY)
    assert edgeon.solve(scenario, **COLD).sites == ("a", "far")


def fifteen(load=6.66667, sites="a", **settings):
    demands = [demand("a", load, f"d{i}") for i in range(15)]
    return network([link("a-b")], [site(name, 100) for name in sites], demands, **settings)


@pytest.mark.parametrize("explorer", EXPLORERS)
@pytest.mark.parametrize("split", [False, True])
def test_a_load_inside_the_tolerance_is_planned(explorer, split):
    result = edgeon.solve(fifteen(split=split), explorer=explorer)
    assert (result.score, result.status) == (pytest.approx(0.68), "optimal")


@pytest.mark.parametrize("explorer", EXPLORERS)
def test_no_bound_denies_the_site_that_the_tolerance_saves(explorer):
    result = edgeon.solve(fifteen(sites="ab"), explorer=explorer)
    assert result.bound <= 0.68
    assert result.sites == ("a",) or (explorer != "milp" and result.status == "feasible")


@pytest.mark.parametrize("split", [False, True])
def test_no_proof_denies_a_plan_that_needs_the_tolerance_twice(split):
    scenario = fifteen(100.00018 / 15, split=split)
    assert edgeon.verify(scenario, plan(*((f"d{i}", "a", 1 - 9e-7) for i in range(15))))
    with pytest.raises(edgeon.NoPlanError) as raised:
        edgeon.solve(scenario, explorer="milp")
    assert not raised.value.proven
    assert "--explorer milp" not in str(raised.value)


def test_an_ordinary_plan_uses_none_of_the_tolerance():
    demands = [demand("a", 80), demand("a", 80, "e")]
    scenario = network([link("a-b")], [site("a", 100), site("b", 100)], demands)
    loads = edgeon.verify(scenario, edgeon.solve(scenario, **COLD)).loads
    assert loads.compute == pytest.approx({"a": 100, "b": 60}, rel=1e-10)


@pytest.mark.parametrize("explorer", ["hsa", "milp"])
def test_a_route_at_the_very_end_of_the_delay_tolerance_is_in_the_bound(explorer):
    sites = [site("a", cost=900), site("b", cost=100)]
    demands = [demand("a", max_delay_ms=1)]
    scenario = network([link("a-b", 1.000001, unit_cost=0)], sites, demands, **MONEY_ONLY)
    verdict = edgeon.verify(scenario, plan(("a", "b", 1, "a-b")))
    assert verdict.violations == ()
    assert edgeon.solve(scenario, explorer=explorer).bound <= verdict.score


def test_a_search_restricted_by_colocation_proves_nothing():
    demands = [demand("a"), demand("b")]
    scenario = network([link("a-b", 1)], [site("a"), site("b")], demands, max_sites=1)
    with pytest.raises(edgeon.NoPlanError, match="co-location") as raised:
        edgeon.solve(scenario, explorer="milp", params={"colocate_rural": True})
    assert not raised.value.proven


class AllowsAll:
    @edgeon.hookimpl
    def edgeon_allow_assignment(self):
        return True


class FarRebate:
    @edgeon.hookimpl
    def edgeon_assignment_cost(self, demand, site):
        return -50 * (site.id == "n39")


@pytest.fixture
def line(monkeypatch):
    """40 towns in a row, the last with the cheap site. Rules are first asked about 8 each."""
    monkeypatch.setattr(demand_rules, "_PAIRS", 0)
    monkeypatch.setattr(demand_rules, "_LEAST_NODES", 8)
    names = [f"n{i}" for i in range(40)]

    def build(**settings):
        return network(
            [link(f"n{i}-n{i + 1}", 0.01, unit_cost=0) for i in range(39)],
            [site(name, 5000, 100 if name == "n39" else 1000) for name in names],
            [demand(name) for name in names],
            **MONEY_ONLY,
            **settings,
        )

    return build


@pytest.mark.parametrize("explorer", ["hsa", "milp"])
@pytest.mark.parametrize("settings", [{"budget": 500}, {}], ids=["needed", "cheaper"])
def test_rules_are_asked_about_a_far_site_that_the_plan_wants(line, explorer, settings):
    assert edgeon.solve(line(**settings), explorer=explorer, plugins=[AllowsAll]).sites == ("n39",)


def test_rules_are_asked_further_when_a_search_finds_no_plan(line, monkeypatch):
    monkeypatch.setattr("edgeon._solve.scouting._ROUNDS", 0)
    assert edgeon.solve(line(budget=500), plugins=[AllowsAll]).sites == ("n39",)


def test_a_bound_has_every_pair_priced(line):
    result = edgeon.solve(line(), plugins=[FarRebate])
    assert (result.metrics.cost, result.status) == (pytest.approx(100 - 40 * 50), "optimal")


def test_a_run_with_no_time_to_ask_further_says_so(line):
    with pytest.raises(edgeon.NoPlanError, match="'allows-all' about the farther sites") as raised:
        edgeon.solve(line(budget=500), plugins=[AllowsAll], time_limit=0)
    assert not raised.value.proven


@pytest.mark.parametrize(
    ("case", "options", "score"),
    [
        ("collision-optimal", {"explorer": "milp", "seed": 5}, 1.707371),
        ("collision-no-plan", COLD, 1.938290),
        ("leftover-toll", COLD, 2.746734),
    ],
)
def test_cases_that_once_had_a_false_proof(shared, case, options, score):
    result = edgeon.solve(edgeon.read(shared / f"cases/proofs/{case}/scenario.json"), **options)
    assert (result.score, result.status) == (pytest.approx(score), "optimal")
