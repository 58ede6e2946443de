"""The route MILP given straight to HiGHS."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import edgeon
from benchmarks.harness import Bench, Record, figures, table
from benchmarks.quality import cases
from edgeon._bound.cuts import strengthened
from edgeon_milp._attempt import Attempt
from edgeon_milp._model.by_route import ByRoute
from edgeon_milp._model.formulation import Names
from edgeon_milp._solver.solver import Solver

_LIMITS = {100: 60, 300: 120, 1000: 300}
_MOMENTS = 3, 10, 30, 60, 120, 300


class PlainHighs:
    """All listed routes and the same rounding cuts as `milp`, with no start and no pricing."""

    uses_strategy, finds_bound = False, True

    def explore(self, search: edgeon.Search) -> None:
        problem, routes = strengthened(search.problem), search.placement.routes()
        with Solver("highs") as solver:
            model = partial(ByRoute, problem, routes, Names.numbers(problem))
            Attempt(search, solver, search.problem, nodes=1).solve(model, None)


def _plain(path: Path, seconds: float) -> Record:
    try:
        return figures(edgeon.solve(edgeon.read(path), explorer=PlainHighs(), time_limit=seconds))
    except edgeon.NoPlanError:
        return {"history": [], "score": None, "solving": seconds}


def against_highs(bench: Bench) -> Iterator[str]:
    yield "## Against plain HiGHS\n"
    yield (
        "HiGHS gets the route formulation with every listed route and the same rounding cuts as "
        "`milp`, on one thread, with no start. The best score after so many seconds of solving, "
        "seed 0; a blank means that the run had ended, a dash that it had no plan yet.\n"
    )
    rows = []
    for case in cases(bench):
        if case.demands in _LIMITS and case.path.stem.startswith(("paper", "generated")):
            limit = _LIMITS[case.demands]
            peer = bench.kept(f"highs {case.path.stem}", partial(_plain, case.path, limit))
            longer = 30 if case.demands <= 300 else 60
            runs = {f"HiGHS {limit} s": peer, "hsa 10 s": bench.run(case.path, "hsa", 10)}
            runs[f"lns {longer} s"] = bench.run(case.path, "lns", longer)
            for name, run in runs.items():
                rows.append([case.path.stem, name, *_over_time(run), _time_to(run, peer["score"])])
    yield table(["Scenario", "Run", *(f"{s} s" for s in _MOMENTS), "Reached HiGHS's best"], rows)


def _over_time(run: Record) -> Iterator[str]:
    for before, moment in zip((0, *_MOMENTS), _MOMENTS, strict=False):
        scores = [score for seconds, score in run["history"] if seconds <= moment]
        yield "" if run["solving"] < before + 0.5 else f"{scores[-1]:.3f}" if scores else "–"


def _time_to(run: Record, score: float | None) -> str:
    reached = (at for at, own in run["history"] if score is None or own <= score * 1.0001)
    return next((f"{at:.1f} s" for at in reached), "never")
