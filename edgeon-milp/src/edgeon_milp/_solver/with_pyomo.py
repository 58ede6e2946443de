"""Any other solver, through Pyomo."""

import logging
import math
import time
from typing import Any

import numpy as np
from pyomo import environ as pyo
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver
from scipy.sparse import csc_array

from edgeon_milp._model.formulation import total
from edgeon_milp._solver.job import Effort, Ending, Job, Tell
from edgeon_milp._solver.limits import family_of, limit_arguments

_SHARE_OF_TIME, _LEAST_SECONDS = 0.8, 0.05
_ABSOLUTE_GAP = 1e-6


def is_available(solver: str) -> bool:
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # It logs a traceback for an unknown name.
    try:
        return bool(pyo.SolverFactory(solver).available(exception_flag=False))
    except Exception:
        return False
    finally:
        logger.setLevel(level)


def solve_with_pyomo(job: Job, tell: Tell) -> Ending:
    """Only what the solver says without having met a limit counts as a proof."""
    began, model, effort = time.monotonic(), _model(job), job.effort
    if effort.seconds is not None:
        # Pyomo writes the model and reads the answer, and solvers look at the clock seldom.
        left = _SHARE_OF_TIME * effort.seconds - 4 * (time.monotonic() - began)
        effort = effort._replace(seconds=max(left, _LEAST_SECONDS))
    results, is_unhurried = _solve(model, job, effort)
    if _is_infeasible(results) and (effort.seconds, effort.nodes) != (None, None):
        # CBC says so, too, when a limit ends its preprocessing. The search kills a late answer.
        results, is_unhurried = _solve(model, job, effort._replace(seconds=None, nodes=None))
    if _is_infeasible(results):
        return "infeasible"
    if not _load(results, model):
        return "stopped"
    values = np.array([x.value or 0.0 for x in model.x.values()])
    tell("values", values)
    if not (is_unhurried and _is_optimal(results)):
        return "stopped"
    # Interfaces differ in whether their bound has the offset, so the model has none. Some give
    # the plan's own score as the bound, whatever gap the solver was allowed.
    score, bound = float(job.cost @ values), results.problem.lower_bound
    if family_of(job.solver):
        bound = score - effort.gap * abs(score)
    if isinstance(bound, float | int) and math.isfinite(bound):
        tell("bound", min(bound, score) - 1e-7 * abs(bound) - _ABSOLUTE_GAP + job.offset)
    return "optimal"


def _solve(model: Any, job: Job, effort: Effort) -> tuple[Any, bool]:
    """The results, and whether they came well before the time limit."""
    solver, arguments = pyo.SolverFactory(job.solver), limit_arguments(job.solver, effort)
    if job.hint is not None and getattr(solver, "warm_start_capable", bool)():
        arguments["warmstart"] = True
    began = time.monotonic()
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    results = solver.solve(model, load_solutions=False, **arguments)
    # GLPK's interface calls a plan within the gap merely feasible.
    if "RELATIVE MIP GAP TOLERANCE REACHED" in str(getattr(solver, "_log", "")):
        results.solver.termination_condition = pyo.TerminationCondition.optimal
    return results, effort.seconds is None or time.monotonic() - began < 0.95 * effort.seconds


def _is_infeasible(results: Any) -> bool:
    """Every variable with a cost has bounds, so no model is unbounded."""
    endings = pyo.TerminationCondition
    ending = results.solver.termination_condition
    return ending in (endings.infeasible, endings.infeasibleOrUnbounded)


def _is_optimal(results: Any) -> bool:
    return bool(results.solver.termination_condition == pyo.TerminationCondition.optimal)


def _load(results: Any, model: Any) -> bool:
    """False without a plan. Stopped before it has one, CBC returns the relaxation's values."""
    if not len(results.solution) or not len(results.solution[0].variable):
        return False
    results.solver.status = pyo.SolverStatus.ok  # Pyomo refuses to load after some limits.
    model.solutions.load_from(results, default_variable_value=0.0)
    integers = np.array([x.value or 0.0 for x in model.x.values() if x.is_integer()])
    return bool((abs(integers - integers.round()) < 1e-4).all())


def _model(job: Job) -> Any:
    model = pyo.ConcreteModel()
    model.x, model.rows = pyo.Var(range(len(job.cost))), pyo.ConstraintList()
    x = list(model.x.values())
    for i, variable in enumerate(x):
        variable.domain = pyo.Integers if job.is_integer[i] else pyo.Reals
        variable.bounds = float(job.lower[i]), float(job.upper[i])
        if job.hint is not None and not np.isnan(job.hint[i]):
            variable.set_value(float(job.hint[i]), skip_validation=True)
    model.score = pyo.Objective(expr=total(zip(job.cost.tolist(), x, strict=True)))
    rows = csc_array((job.value, job.row, job.start), (len(job.row_lower), len(x))).tocsr()
    for i, sides in enumerate(zip(job.row_lower.tolist(), job.row_upper.tolist(), strict=True)):
        span = slice(*rows.indptr[i : i + 2])
        terms = zip(rows.data[span].tolist(), (x[j] for j in rows.indices[span]), strict=True)
        model.rows.add((sides[0], total(terms), sides[1]))
    return model
