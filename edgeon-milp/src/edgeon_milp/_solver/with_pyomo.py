"""Any other solver, through Pyomo."""

import logging
import math
from typing import Any

import numpy as np
from pyomo import environ as pyo
from scipy.sparse import csc_array

from edgeon_milp._model.formulation import total
from edgeon_milp._solver.job import Ending, Job, Tell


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
    model, solver = _model(job), pyo.SolverFactory(job.solver)
    options: dict[str, Any] = {"load_solutions": False}
    if job.effort.seconds is not None:
        options["timelimit"] = max(1, int(job.effort.seconds))
    if job.hint is not None and getattr(solver, "warm_start_capable", bool)():
        options["warmstart"] = True
    results = solver.solve(model, **options)
    ending = results.solver.termination_condition
    if ending == pyo.TerminationCondition.infeasible:
        return "infeasible"
    if len(results.solution):
        model.solutions.load_from(results)
        tell("values", np.array([x.value or 0.0 for x in model.x.values()]))
    # Interfaces differ in whether their bound has the offset, so the model has none.
    if isinstance(bound := results.problem.lower_bound, float | int) and math.isfinite(bound):
        tell("bound", bound - 1e-7 * abs(bound) + job.offset)
    return "optimal" if ending == pyo.TerminationCondition.optimal else "stopped"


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
