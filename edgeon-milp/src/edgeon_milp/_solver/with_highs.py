"""HiGHS, without Pyomo's interface to it, which reports no plan before the end."""

from typing import Any

import highspy
import numpy as np

from edgeon_milp._solver.job import Ending, Job, Tell

# With a good start and a few dozen binaries, plain branching beats all of these.
_QUICK = {"mip_allow_restart": False, "mip_pscost_minreliable": 0, "mip_detect_symmetry": False} | {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}
# HiGHS also passes over every solution that gains less than this, so its bound is that much off.
_TOLERANCE = 2e-7


def loaded(job: Job, options: dict[str, Any]) -> Any:
    """A silent HiGHS that holds the job's model."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in ({"output_flag": False} | options).items():
        if value is not None:
            highs.setOptionValue(name, value)
    highs.passModel(
        *(len(job.cost), len(job.row_lower), len(job.value)),
        *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), job.offset),
        *(job.cost, job.lower, job.upper, job.row_lower, job.row_upper),
        *(job.start, job.row, job.value, job.is_integer.astype(np.int32)),
    )
    return highs


def solve_with_highs(job: Job, tell: Tell) -> Ending:
    effort, status = job.effort, highspy.HighsModelStatus
    options = {
        "threads": 1,
        "time_limit": effort.seconds,
        "mip_max_nodes": effort.nodes,
        "mip_rel_gap": effort.gap,
        "mip_abs_gap": 1e-8,
        "mip_feasibility_tolerance": _TOLERANCE,
    } | (_QUICK if effort.is_quick else {})
    highs = loaded(job, options)
    if job.hint is not None:
        known = np.flatnonzero(~np.isnan(job.hint)).astype(np.int32)
        highs.setSolution(len(known), known, job.hint[known])
    # HiGHS completes a partial start by a search of its own, whose bound does not hold.
    is_watchable, told = job.hint is None or not np.isnan(job.hint).any(), -np.inf

    def on_progress(event: Any) -> None:
        nonlocal told
        if is_watchable and (bound := event.data_out.mip_dual_bound) > told + 1e-6 * abs(bound):
            tell("bound", (told := bound) - _TOLERANCE)

    highs.cbMipInterrupt.subscribe(on_progress)
    highs.cbMipImprovingSolution.subscribe(
        lambda e: tell("values", np.array(e.data_out.mip_solution))
    )
    highs.run()
    info, ending = highs.getInfo(), highs.getModelStatus()
    if ending in (status.kInfeasible, status.kUnboundedOrInfeasible):
        return "infeasible"
    if ending not in (status.kOptimal, status.kTimeLimit, status.kSolutionLimit):
        raise RuntimeError(f"its status is {highs.modelStatusToString(ending)!r}")
    if info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible):
        tell("values", np.array(highs.getSolution().col_value))
    if job.is_integer.any():
        tell("bound", info.mip_dual_bound - _TOLERANCE)
    elif ending == status.kOptimal:
        tell("bound", info.objective_function_value - _TOLERANCE)
    return "optimal" if ending == status.kOptimal else "stopped"
