"""What each solver calls its limits.

Of Pyomo's older interfaces, only those to CBC, GLPK, SCIP and CPLEX's shell read its own
`timelimit`, and they kill a solver that is a second late. So limits go in as solver options.
"""

import math
from typing import Any, NamedTuple

from edgeon_milp._solver.job import Effort


class _Names(NamedTuple):
    seconds: str
    nodes: str | None
    gap: str


_NAMES = {
    "cbc": _Names("sec", "maxNodes", "ratioGap"),
    "cplex": _Names("timelimit", "mip_limits_nodes", "mip_tolerances_mipgap"),
    "glpk": _Names("tmlim", None, "mipgap"),
    "gurobi": _Names("TimeLimit", "NodeLimit", "MIPGap"),
    "highs": _Names("time_limit", "mip_max_nodes", "mip_rel_gap"),
    "mosek": _Names(
        "dparam.optimizer_max_time", "iparam.mio_max_num_branches", "dparam.mio_tol_rel_gap"
    ),
    "scip": _Names("limits/time", "limits/nodes", "limits/gap"),
    "xpress": _Names("timelimit", "maxnode", "miprelstop"),
}
# CBC would count processor time, and pass over plans that are better by less than 1e-5.
_ALWAYS: dict[str, dict[str, Any]] = {"cbc": {"timeMode": "elapsed", "increment": 1e-8}}


def family_of(solver: str) -> str | None:
    """`gurobi` for `gurobi_direct` and `appsi_gurobi`. None for a solver that is not known here."""
    return next((word for word in solver.lower().split("_") if word in _NAMES), None)


def limit_arguments(solver: str, effort: Effort) -> dict[str, Any]:
    """The arguments of Pyomo's `solve` that set the limits."""
    family, seconds = family_of(solver), effort.seconds
    if seconds is not None and family in (None, "glpk"):
        seconds = max(1, math.floor(seconds))
    if family is None:
        return {} if seconds is None else {"timelimit": seconds}
    limits = zip(_NAMES[family], (seconds, effort.nodes, effort.gap), strict=True)
    options = {name: value for name, value in limits if name and value is not None}
    return {"options": options | _ALWAYS.get(family, {})}
