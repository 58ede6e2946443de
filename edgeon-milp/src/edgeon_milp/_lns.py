"""`lns`."""

from collections.abc import Generator, Iterator

import attrs
import numpy as np

from edgeon import Plan, Search
from edgeon.exact import Region, Relaxation
from edgeon_milp._attempt import Attempt
from edgeon_milp._columns import usable, with_sites
from edgeon_milp._milp import report_failures
from edgeon_milp._model.by_route import ByRoute
from edgeon_milp._model.formulation import Names
from edgeon_milp._regions import region_around
from edgeon_milp._shortfall import feasible_plan
from edgeon_milp._solver.job import Effort
from edgeon_milp._solver.matrix import Matrix
from edgeon_milp._solver.solver import Solver

# hsa's share of the time, with the bound's. Past a few thousand demands it gains faster than this.
_LEAST_FOR_HSA, _MOST_FOR_HSA, _HSA_SECONDS_PER_DEMAND = 0.3, 0.8, 0.012
_FIRST_SIZE, _GROWTH = 40.0, 1.1
_MOST_ROUTES = 2500
"""In a region, where the search has no time limit to keep regions small."""
_ASCENT_STEPS = 250
_DEEPEST = 5
_WORK_PER_REGION, _WORK_PER_ROUTE = 3e7, 6e4


@attrs.frozen
class _Depth:
    """How hard a region is searched. It rises each time that a whole pass gains nothing."""

    level: int

    @property
    def least_openness(self) -> float:
        return 0.03 / 4.0**self.level if self.level < _DEEPEST - 2 else 0.0

    @property
    def routes_per_demand(self) -> int:
        return int(6 * 1.6**self.level)

    def effort(self, is_timed: bool) -> Effort:
        seconds, nodes = 1.5 * 1.5**self.level, 50 * 2**self.level
        limit = Effort(seconds=seconds) if is_timed else Effort(nodes=nodes)
        return limit._replace(gap=1e-3 / 3**self.level, is_quick=True)


def run_lns(search: Search, solver_name: str, passes: int, *, anneal: bool) -> None:
    demands = len(search.problem.demands.node)
    with Solver(solver_name) as solver:
        if (seconds := search.seconds_left) is not None:
            wanted = max(_LEAST_FOR_HSA * seconds, _HSA_SECONDS_PER_DEMAND * demands)
            seconds = min(wanted, _MOST_FOR_HSA * seconds)
        if anneal or search.best is None:
            search.run("hsa", seconds=seconds)
        if demands and search.problem.sites.allowed.any():
            if search.best is None and not search.should_stop():
                found = feasible_plan(Attempt(search, solver, search.problem, nodes=1000), None)
                if found is not None:
                    search.offer(found)
            is_timed, demands = search.seconds_left is not None, len(search.problem.demands.node)
            visited = 0
            for size, _ in _pass_after_pass(search, solver):
                visited += size
                if search.should_stop(visited / demands / passes) or (
                    not is_timed and visited >= passes * demands
                ):
                    break
    report_failures(search, solver)


def regions(search: Search, solver_name: str) -> Generator[float, None, None]:
    """Yields the work of each."""
    with Solver(solver_name) as solver:
        for _, routes in _pass_after_pass(search, solver):
            yield _WORK_PER_REGION + _WORK_PER_ROUTE * routes
    report_failures(search, solver)


def _pass_after_pass(search: Search, solver: Solver) -> Iterator[tuple[int, int]]:
    """Yields each region's numbers of demands and routes, until no region can gain."""
    visits = search.rng.random(len(search.problem.demands.node))
    size, level = _FIRST_SIZE, 0
    while True:
        before, left, visited, all_solved = search.best_score, search.seconds_left, 0, True
        while visited < len(visits):
            if (plan := search.best) is None or solver.failures:
                return
            wanted = size * search.rng.uniform(0.7, 1.3)
            demands = region_around(search, plan, int(visits.argmin()), wanted)
            visits[demands] += np.linspace(1.3, 0.7, len(demands))
            visited += len(demands)
            was_easy, routes = _solve_region(search, solver, plan, demands, _Depth(level))
            size = min(size * (_GROWTH if was_easy else 1 / _GROWTH), 1.5 * len(visits))
            all_solved &= was_easy
            yield len(demands), routes
        if search.best_score > before - 1e-5 * abs(before):
            if level == _DEEPEST and all_solved and size >= 1.5 * len(visits):
                return
            if size >= len(visits) or not all_solved:
                level = min(level + 1, _DEEPEST)
            if left is not None and not all_solved:
                _anneal_again(search, (left - (search.seconds_left or 0)) / 3)


def _anneal_again(search: Search, seconds: float) -> None:
    """Packing whole demands is where the solver is weakest, and annealing is not."""
    if (plan := search.best) is not None:
        search.placement.load(plan)
        search.offer()
        search.run("hsa", seconds=seconds)


def _solve_region(
    search: Search, solver: Solver, plan: Plan, demands: list[int], depth: _Depth
) -> tuple[bool, int]:
    """Offer what is found. Returns whether a larger region would do too, and its routes."""
    listed = search.placement.routes(demands)
    region = Region(search.problem, plan, np.array(demands), search.problem.arcs.head[listed.arcs])
    if not len(region.sites):
        return True, 0
    listed, own = region.inward(listed), region.plan
    score = own.score(region.problem)
    relaxation = Relaxation(
        region.problem, (own.routes + listed.first_of_each_demand(12)).distinct()
    )
    relaxation.tighten(lambda: float(search.should_stop()), _ASCENT_STEPS, pivots=0)
    favoured = _favoured(relaxation, len(own.sites), depth, search.rng)
    allowed = relaxation.may_open(score, search.should_stop) & favoured
    allowed[own.sites] = True
    problem = with_sites(relaxation.problem, allowed)
    nearest = usable(problem, listed).first_of_each_demand(depth.routes_per_demand)
    routes = usable(problem, own.routes + relaxation.routes + nearest)
    parts = ByRoute(problem, routes, Names.numbers(problem))
    matrix = Matrix(parts.model, parts.start_from(own))

    def on_values() -> None:
        nonlocal score
        part = parts.plan().rounded(problem)
        if part is not None and (lower := part.score(problem)) < score - 1e-9 * abs(score):
            score = lower
            search.offer(region.merged(plan, part))

    is_timed = search.seconds_left is not None
    ending = solver.solve(matrix, depth.effort(is_timed), search.should_stop, on_values)
    return ending == "optimal" and (is_timed or len(routes) < _MOST_ROUTES), len(routes)


def _favoured(
    relaxation: Relaxation, open_count: int, depth: _Depth, rng: np.random.Generator
) -> np.typing.NDArray[np.bool_]:
    """The sites that the relaxation opens, and some near misses that differ from visit to visit."""
    sites = relaxation.problem.sites
    favoured = sites.required | (relaxation.openness >= depth.least_openness)
    others = np.flatnonzero(sites.allowed & ~favoured)
    loss = relaxation.slack[others] / sites.compute[others] * rng.lognormal(0, 0.7, len(others))
    wanted = 2 + (open_count - sites.required.sum()) * (1 + depth.level) // 4
    favoured[others[np.argsort(loss, kind="stable")[:wanted]]] = True
    return favoured
