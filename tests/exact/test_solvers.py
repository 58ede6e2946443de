"""Solvers other than HiGHS: real CBC and GLPK."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from pyomo import core as pyo

import edgeon
from cases import demand, link, network, site
from edgeon_milp._solver.job import Effort
from edgeon_milp._solver.limits import limit_arguments
from edgeon_milp._solver.matrix import Matrix
from edgeon_milp._solver.solver import Solver
from edgeon_milp._solver.with_pyomo import is_available
from years import periods

PROGRAMS = {"cbc": "cbc", "glpk": "glpsol"}


def require(solver):
    if not shutil.which(PROGRAMS[solver]):
        assert not os.environ.get("EDGEON_REQUIRE_SOLVERS"), f"{solver} is not installed."
        pytest.skip(f"{solver} is not installed.")


@pytest.fixture(params=PROGRAMS)
def solver(request):
    require(request.param)
    return request.param


def cold(scenario, solver, **options):
    params = {"solver": solver, "warm_start": False}
    return edgeon.solve(scenario, explorer="milp", params=params, **options)


@pytest.mark.parametrize("time_limit", [None, 200])
def test_it_proves_the_same_optimum(solver, time_limit):
    scenario = edgeon.generate(12, seed=3)
    result = cold(scenario, solver, time_limit=time_limit)
    assert (result.status, [note for note in result.notes if "failed" in note]) == ("optimal", [])
    assert result.score == pytest.approx(cold(scenario, "highs").score, rel=1e-4)


def test_it_proves_that_whole_demands_do_not_fit(solver):
    demands = [demand("a", 60, name) for name in "xyz"]
    scenario = network([link("a-b")], [site("a", 100), site("b", 100)], demands, split=False)
    with pytest.raises(edgeon.NoPlanError, match="smallest shortfall is 1 ") as raised:
        cold(scenario, solver)
    assert raised.value.proven


@pytest.mark.parametrize("name", ["highs", *PROGRAMS])
def test_a_bound_allows_for_costs_that_penalties_hide(name):
    if name != "highs":
        require(name)
    model = pyo.ConcreteModel()
    model.open, model.lack = (
        pyo.Var(range(30), domain=pyo.Binary),
        pyo.Var(range(40), bounds=(0, 1)),
    )
    model.rows = pyo.ConstraintList()
    for i, lack in model.lack.items():
        model.rows.add(lack + model.open[i % 30] + model.open[29] >= 1)
    model.score = pyo.Objective(expr=sum(model.open.values()) + 1e15 * sum(model.lack.values()))
    matrix, bounds = Matrix(model, has_start=False), []
    with Solver(name) as running:
        ending = running.solve(matrix, Effort(), bool, tuple, bounds.append)
    assert (ending, matrix.score()) == ("optimal", pytest.approx(1))
    assert 0.99 < max(bounds) <= 1


def test_a_rollouts_one_model_sees_costs_beside_steep_penalties():
    """The best rollout opens a, for 10, and sends 60 over the link each year."""
    demands = [demand("ab"[i % 2], 20, f"d{i}", penalty=1e15) for i in range(6)]
    sites = [site("a", 120, 10), site("b", 120, 400)]
    years = periods([link("a-b", unit_cost=1)], sites, [demands] * 2)
    found = edgeon.rollout(years, explorer="milp", params={"warm_start": False}, headroom=False)
    assert found.total == pytest.approx(130)
    assert 129.9 < found.bound <= 130


@pytest.mark.parametrize("name", ["appsi_highs", "gurobi_persistent", "cplex_persistent"])
def test_a_solver_that_keeps_its_model_is_given_it(name):
    if not is_available(name):
        pytest.skip(f"{name} is not installed.")
    with Solver(name) as running:
        model = pyo.ConcreteModel()
        model.x = pyo.Var(domain=pyo.Integers, bounds=(0, 9))
        model.row, model.score = pyo.Constraint(expr=model.x >= 2.5), pyo.Objective(expr=model.x)
        ending = running.solve(Matrix(model, has_start=False), Effort(), bool, tuple)
    assert (ending, running.failures, model.x.value) == ("optimal", [], 3)


def market_split():
    """Plans abound, the relaxation is 0, and no solver gets through the tree."""
    weights = np.random.default_rng(0).integers(1, 100, (6, 50)).tolist()
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(50), domain=pyo.Binary)
    model.off, model.rows = pyo.Var(range(6), (0, 1), bounds=(0, 5000)), pyo.ConstraintList()
    for i, row in enumerate(weights):
        load = sum(weight * model.x[j] for j, weight in enumerate(row))
        model.rows.add(load + model.off[i, 0] - model.off[i, 1] == sum(row) // 2)
    model.score = pyo.Objective(expr=sum(model.off.values()))
    return Matrix(model, has_start=False)


@pytest.mark.parametrize(
    ("name", "effort"),
    [("cbc", Effort(nodes=20)), ("cbc", Effort(seconds=3)), ("glpk", Effort(seconds=3))],
)
def test_at_a_limit_it_gives_its_plan_and_no_bound(name, effort, monkeypatch):
    require(name)
    monkeypatch.setattr("edgeon_milp._solver.solver._PATIENCE_SECONDS", 300)
    plans, bounds = [], []
    with Solver(name) as running:
        ending = running.solve(market_split(), effort, bool, lambda: plans.append(1), bounds.append)
    assert (ending, running.failures, plans, bounds) == ("stopped", [], [1], [])


def test_it_stops_at_the_gap_and_claims_no_more(solver):
    matrix, bounds = market_split(), []
    with Solver(solver) as running:
        ending = running.solve(matrix, Effort(gap=1.01), bool, tuple, bounds.append)
    assert (ending, matrix.score() > 0, max(bounds) <= 0) == ("optimal", True, True)


@pytest.mark.skipif(os.name != "posix", reason="It needs a shell.")
def test_infeasible_under_a_limit_is_no_proof(tmp_path, monkeypatch):
    """The real CBC, except that under a limit its preprocessing always runs out of time."""
    require("cbc")
    (script := tmp_path / "cbc").write_text(
        "#!/bin/sh\nfor last; do :; done\n"
        'case "$*" in *-sec*|*-maxNodes*)\n'
        '  echo "Pre-processing says infeasible or unbounded"\n'
        '  echo "Integer infeasible - objective value 0" > "$last"; touch "$0.hurried"; exit;;\n'
        f'esac\nexec {shutil.which("cbc")} "$@"\n'
    )
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    scenario = network([link("a-b")], [site("a"), site("b")], [demand("a")])
    assert cold(scenario, "cbc", time_limit=200).sites == ("a",)
    assert (tmp_path / "cbc.hurried").exists()


@pytest.mark.skipif(os.name != "posix", reason="It needs a shell.")
def test_a_solver_that_fails_before_any_plan_is_named(tmp_path, monkeypatch):
    (script := tmp_path / "cbc").write_text('#!/bin/sh\necho "Version: 2.10.0"\n[ $# -lt 4 ]\n')
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr("edgeon_milp._solver.with_pyomo.is_available", bool)
    with pytest.raises(edgeon.NoPlanError, match="The solver 'cbc' failed"):
        cold(network([], [site("a")], [demand("a")]), "cbc")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("gurobi", {"TimeLimit": 2.5, "NodeLimit": 7, "MIPGap": 0.01}),
        ("appsi_gurobi", {"TimeLimit": 2.5, "NodeLimit": 7, "MIPGap": 0.01}),
        ("cplex_direct", {"timelimit": 2.5, "mip_limits_nodes": 7, "mip_tolerances_mipgap": 0.01}),
        ("xpress", {"timelimit": 2.5, "maxnode": 7, "miprelstop": 0.01}),
    ],
)
def test_commercial_solvers_get_limits_under_their_own_names(name, options):
    assert limit_arguments(name, Effort(2.5, 7, 0.01)) == {"options": options}


@pytest.mark.parametrize(("name", "flag"), [("model.mps", "--freemps"), ("model.lp", "--lp")])
def test_glpk_reads_the_exported_model(tmp_path, name, flag):
    require("glpk")
    params = {"export": tmp_path / name}
    score = edgeon.solve(edgeon.generate(8), explorer="milp", params=params).score
    subprocess.run(["glpsol", flag, name, "-o", "out"], cwd=tmp_path, check=True)
    found = re.search(r"Objective:.* = (\S+) \(MIN", (tmp_path / "out").read_text())
    assert float(found[1]) == pytest.approx(score, rel=1e-4)
