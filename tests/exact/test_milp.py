import math
import os
import signal
from pathlib import Path

import highspy
import pytest
from hypothesis import given
from pyomo import core as pyo

import edgeon
from cases import MONEY_ONLY, demand, link, network, site, three_towns
from edgeon.testing import scenarios
from edgeon_milp._solver.solver import Solver
from reference import optimum


def milp(scenario, plugins=(), **params):
    return edgeon.solve(scenario, explorer="milp", params=params, plugins=plugins)


@given(scenario=scenarios(max_nodes=4, max_demands=3))
def test_the_flow_formulation_agrees_where_one_route_is_enough(scenario):
    can_build = any(row.status != "forbidden" for row in scenario.sites)
    is_stated = not any(row.has_standby for row in scenario.demands)
    if can_build and is_stated and (best := optimum(scenario)) < math.inf:
        note = next(n for n in milp(scenario, formulation="flow").notes if "flow formulation" in n)
        score = math.inf if "no plan" in note else float(note.split()[-1].rstrip("."))
        assert score >= best - 1e-6
        if not scenario.settings.split:
            assert score == pytest.approx(best, rel=1e-4, abs=1e-6)


def test_the_flow_formulation_has_one_route_to_a_site_and_claims_no_bound_of_its_own():
    links = [link("a-b-1", bandwidth=40), link("a-b-2", bandwidth=40)]
    scenario = network(
        links, [site("a", cost=900), site("b", cost=100)], [demand("a")], **MONEY_ONLY
    )
    flow = milp(scenario, formulation="flow", warm_start=False)
    assert (flow.metrics.cost, flow.status) == (900, "feasible")
    assert flow.bound <= milp(scenario).score == pytest.approx(100 / 500)


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_an_exported_model_has_the_same_optimum(tmp_path, name):
    sites = [site("a", cost=200, id="hall [1]"), site("b", cost=100, id="hall (1)")]
    scenario = network([link("a-b")], sites, [demand("a", id="é <x>")])
    score = milp(scenario, export=tmp_path / name).score
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(score)


def test_the_exported_model_seeks_the_objective_and_not_its_tie_break(tmp_path):
    params = {"export": tmp_path / "model.lp"}
    edgeon.solve(three_towns(), objective="sites", explorer="milp", params=params)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(params["export"]))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(1)


def test_another_solver_is_reached_through_pyomo():
    assert milp(
        three_towns(), solver="appsi_highs", warm_start=False, formulation="flow"
    ).sites == ("b",)


@pytest.mark.parametrize(
    ("params", "words"),
    [({"solver": "nonesuch"}, "'nonesuch' is not installed"), ({"export": "x.txt"}, ".lp or .mps")],
)
def test_bad_parameters_are_named(params, words):
    with pytest.raises(edgeon.InputError, match=words):
        milp(three_towns(), **params)


class NotAlone:
    @edgeon.hookimpl
    def edgeon_milp_constraints(self, model):
        model.twin = pyo.Constraint(expr=model.open["b"] <= model.open["c"])
        model.away = pyo.Constraint(expr=model.served["a", "a"] == 0)


def test_a_plugin_adds_constraints():
    plan = milp(three_towns(), [NotAlone])
    assert (plan.sites, plan.metrics.cost, plan.status) == (
        ("b", "c"),
        pytest.approx(460),
        "optimal",
    )


@pytest.mark.parametrize("explorer", ["hsa", "lns"])
def test_other_explorers_refuse_such_a_plugin_by_name(explorer):
    with pytest.raises(edgeon.InputError, match="not-alone"):
        edgeon.solve(three_towns(), explorer=explorer, plugins=[NotAlone])


@pytest.mark.parametrize("fault", ["objective", "linear"])
def test_a_plugin_may_not_change_the_objective_or_be_nonlinear(fault):
    class Meddler:
        @edgeon.hookimpl
        def edgeon_milp_constraints(self, model):
            if fault == "objective":
                model.score.expr += model.open["a"]
            else:
                model.both = pyo.Constraint(expr=model.open["a"] * model.open["b"] <= 0)

    with pytest.raises(edgeon.PluginError, match=f"meddler.*{fault}"):
        milp(three_towns(), [Meddler])


@pytest.mark.parametrize("explorer", ["milp", "lns"])
def test_infeasibility_is_proven_with_the_smallest_shortfall(explorer):
    links = [link("a-hub"), link("b-hub"), link("hub-z", bandwidth=90)]
    with pytest.raises(edgeon.NoPlanError) as raised:
        edgeon.solve(network(links, [site("z")], [demand("a"), demand("b")]), explorer=explorer)
    assert raised.value.proven
    assert "smallest shortfall is 0.5 copies" in str(raised.value)
    assert "link 'hub-z' carries 90 of 90" in str(raised.value)


@pytest.mark.skipif(os.name != "posix", reason="It needs signals.")
@pytest.mark.parametrize("fate", ["SIGKILL", "SIGSTOP"])
def test_a_solver_that_dies_or_hangs_leaves_the_plan_in_hand(monkeypatch, fate):
    start, doomed = Solver._start, []

    def start_and_strike(solver):
        start(solver)
        doomed.append(solver._process)
        os.kill(solver._process.pid, getattr(signal, fate))

    monkeypatch.setattr(Solver, "_start", start_and_strike)
    plan = edgeon.solve(edgeon.generate(80, seed=1), explorer="milp", time_limit=3)
    assert plan.status == "feasible"
    assert plan.bound < plan.score
    assert any("its process died" in note for note in plan.notes) == (fate == "SIGKILL")
    assert not any(Path(f"/proc/{process.pid}").exists() for process in doomed)
