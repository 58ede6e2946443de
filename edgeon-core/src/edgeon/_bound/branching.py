"""The master program with whole facilities, by HiGHS's branch and bound."""

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from edgeon._bound.master import Master

_WORK_TO_START, _WORK_PER_ENTRY = 2e6, 3e3


class Branched(NamedTuple):
    is_found: bool
    """Whether the master now holds a solution."""
    is_solved: bool
    bound: float
    """Of the program, less the solver's tolerances."""


def branch(master: Master, should_stop: Callable[[], bool], nodes: int, gap: float) -> Branched:
    """The master is spent afterwards."""
    highs, count = master.highs, len(master.constraints.score)
    master.enforce(master.could_break())
    columns = np.arange(highs.getNumCol(), dtype=np.int32)
    highs.changeColsIntegrality(len(columns), columns, (columns < count).astype(np.uint8))
    options = {"presolve": "choose", "solver": "choose", "simplex_iteration_limit": 2**31 - 1}
    options |= {"mip_max_nodes": nodes, "mip_rel_gap": gap, "mip_feasibility_tolerance": 2e-7}
    for option, value in options.items():
        highs.setOptionValue(option, value)
    errors: list[BaseException] = []

    def on_progress(event: Any) -> None:
        # An exception cannot cross the solver.
        try:
            event.data_in.user_interrupt = bool(errors) or should_stop()
        except BaseException as error:
            errors.append(error)

    highs.cbMipInterrupt.subscribe(on_progress)
    highs.run()
    highs.cbMipInterrupt.clear()
    if errors:
        raise errors[0]
    info, status = highs.getInfo(), highs.getModelStatus()
    master.work += _WORK_TO_START + _WORK_PER_ENTRY * highs.getNumNz()
    master.count_pivots()
    if is_found := info.primal_solution_status == highspy.kSolutionStatusFeasible:
        master.load(highs.getSolution().col_value)
    endings = highspy.HighsModelStatus
    is_bounded = status in (endings.kOptimal, endings.kSolutionLimit, endings.kInterrupt)
    bound = info.mip_dual_bound - 1e-6 * (1 + abs(info.mip_dual_bound)) - 2e-7 * len(columns)
    return Branched(
        is_found, status == endings.kOptimal, bound * master.scale if is_bounded else -np.inf
    )
