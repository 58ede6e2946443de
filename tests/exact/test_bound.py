import csv

import numpy as np
import pytest

import edgeon
from cases import demand, link, network, site, three_towns
from edgeon._plugins.setup import activate
from edgeon._problem.compile import compile_problem
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon.exact import Relaxation


@pytest.mark.filterwarnings("ignore:Default prices of capacity")
def test_no_bound_exceeds_a_best_known_score(shared):
    rows = list(csv.DictReader((shared / "bench/best_known.csv").read_text().splitlines()))
    for row in (row for row in rows if int(row["sites"]) < 40):
        scenario = edgeon.read(shared / f"bench/{row['scenario']}.json")
        if len(scenario.demands) <= 200:
            bound = edgeon.solve(scenario, params={"effort": 0.01}).bound
            assert 0.88 * float(row["score"]) < bound <= float(row["score"]) * (1 + 1e-6)


def test_a_published_optimum(shared):
    scenario = edgeon.read(shared / "data/facility-location/beasley/cap41.txt")
    plan = edgeon.solve(scenario, explorer="milp")
    # "optimal" promises 0.01%, and the solver stops once it can keep that promise.
    optimum, score_per_money = 1040444.375, plan.score / plan.metrics.cost
    assert plan.status == "optimal"
    assert plan.bound / score_per_money - 1e-3 <= optimum <= plan.metrics.cost + 1e-3
    assert plan.metrics.cost <= 1.0001 * optimum


def test_a_black_box_cost_voids_the_bound_and_a_black_box_check_does_not():
    class Rebate:
        @edgeon.hookimpl
        def edgeon_plan_cost(self, solution):
            return -1000 * ("c" in solution.sites)

    class Ban:
        @edgeon.hookimpl
        def edgeon_check_plan(self, solution):
            return ["b is open"] * ("b" in solution.sites)

    rebated, banned = (edgeon.solve(three_towns(), plugins=[rule]) for rule in (Rebate, Ban))
    assert (rebated.bound, rebated.sites) == (None, ("b", "c"))
    assert "'rebate' prices whole plans" in " ".join(rebated.notes)
    assert (banned.sites, banned.bound) == (("a",), pytest.approx(220 / 200, rel=1e-5))


def test_the_public_relaxation_rises_to_the_optimum_and_offers_its_routes():
    demands = [demand("a", id="x"), demand("a", id="y", penalty=0)]
    scenario = network([link("a-b", status="candidate", fixed_cost=9)], [site("b")], demands)
    problem = compile_problem(scenario, activate(), RoutingParameters())
    relaxation, best = Relaxation(problem, edgeon.Routes.none()), edgeon.solve(scenario).score
    relaxation.tighten(float)
    assert relaxation.is_solved
    assert relaxation.bound == pytest.approx(best, rel=1e-4)
    assert 0 in relaxation.routes.demand
    assert relaxation.may_open(np.inf, bool).tolist() == [True]
