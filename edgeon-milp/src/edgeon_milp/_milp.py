"""`milp`."""

from contextlib import nullcontext
from functools import partial
from pathlib import Path

from edgeon import InputError, NoPlanError, Plan, Routes, Search
from edgeon_milp._attempt import HOOK, Attempt
from edgeon_milp._model.by_flow import ByFlow
from edgeon_milp._model.by_route import ByRoute
from edgeon_milp._model.export import check_export
from edgeon_milp._model.formulation import Names
from edgeon_milp._pricing import relax, solve_by_route
from edgeon_milp._shortfall import feasible_plan
from edgeon_milp._solver.solver import Solver

_OTHER_FORM = "edgeon_check_plan"


def run_milp(
    search: Search,
    *,
    solver_name: str,
    formulation: str,
    export: Path | None,
    warm_start: bool,
    nodes: int,
) -> None:
    problem = search.problem
    if export:
        check_export(export)
    with Solver(solver_name) as solver:
        attempt = Attempt(search, solver, problem, nodes, export)
        # A start that came with its own proof would end the search before these had their model.
        needs_model = export is not None or formulation == "flow"
        start = _heuristic_plan(search, needs_model) if warm_start else None
        is_valid = start is not None and not _binds_only_models(search)
        if start is not None and is_valid and formulation != "flow":
            attempt.keep(start)
        if not len(problem.demands.node) or not problem.sites.allowed.any():
            nothing = partial(ByRoute, problem, Routes.none(), Names.ids(search.scenario))
            attempt.solve(nothing, None, proves=True)
            return
        if start is None and warm_start and (start := feasible_plan(attempt, None)):
            attempt.keep(start)
        if formulation == "flow":
            _solve_by_flow(attempt, start)
            if start is not None and is_valid:
                attempt.keep(start)
        else:
            solve_by_route(attempt, start)
        if attempt.plan is None and (start := feasible_plan(attempt, None)):
            attempt.keep(start)
            solve_by_route(attempt, start)
        if attempt.export:
            search.note(f"The time ran out before the model was written to {attempt.export}.")
    report_failures(search, solver)


def report_failures(search: Search, solver: Solver) -> None:
    if solver.failures:
        failed = f"The solver {solver.name!r} failed ({solver.failures[0]})"
        if search.best is None:
            raise NoPlanError(f"No plan was found, though one may exist. {failed}.")
        search.note(f"{failed}; this is the best plan that was in hand.")


def _heuristic_plan(search: Search, as_draft: bool) -> Plan | None:
    """The larger the scenario, the less the solver adds, so the longer hsa gets."""
    if search.best is not None and not search.implementing(HOOK):
        return search.best
    demands, left = len(search.problem.demands.node), search.seconds_left
    seconds = None if left is None else min(left * min(0.1 + demands / 2500, 0.6), demands / 25)
    # Plans that a plugin's constraints have not seen may only serve as hints.
    with search.drafting() if as_draft or _binds_only_models(search) else nullcontext():
        try:
            search.run("hsa", seconds=seconds, effort=0.3)
        except InputError as error:
            raise InputError(f"{error} Or add --param warm_start=false.") from error
        if not as_draft and not _binds_only_models(search):
            return search.best
        if search.placement.state.violations:
            return None
        return search.placement.plan() if search.placement.is_complete else None


def _binds_only_models(search: Search) -> bool:
    """Whether a plugin's constraints come in no form that could judge a plan from elsewhere."""
    return not set(search.implementing(HOOK)) <= set(search.implementing(_OTHER_FORM))


def _solve_by_flow(attempt: Attempt, start: Plan | None) -> None:
    search = attempt.search
    # The bound is claimed last: were it to prove the start optimal, the cross-check would not run.
    relaxation = relax(attempt, start, on_bound=lambda _: None)
    model = partial(ByFlow, relaxation.problem, Names.ids(search.scenario))
    ending, score = attempt.solve(model, start)
    attempt.prove(relaxation.bound)
    if ending == "infeasible":
        search.note("With one route for each demand and site, the flow formulation has no plan.")
    elif score < float("inf"):
        kind = "optimum" if ending == "optimal" else "best score"
        aside = ", standbys aside," * (search.problem.standbys is not None)
        search.note(f"The flow formulation's {kind}{aside} is {score:.9g}.")
