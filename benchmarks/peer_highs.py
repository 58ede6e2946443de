"""Against the route MILP given straight to HiGHS."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from statistics import fmean

from benchmarks import cells, operators
from benchmarks.cases import limited
from benchmarks.harness import DEFAULT, HSA, LNS, Bench, Method

_PLUGIN = str(Path(__file__).with_name("plain_highs.py"))
_HIGHS = Method("HiGHS", ("--plugin", _PLUGIN, "--explorer", "plain-highs"), may_find_no_plan=True)
# With every listed route, an operator's model is too large for HiGHS to get anywhere.
_FEW_SITES = 16
_LEAN_HIGHS = Method(
    f"HiGHS on {_FEW_SITES} sites",
    (*_HIGHS.flags, "--param", f"sites={_FEW_SITES}"),
    may_find_no_plan=True,
)
_METHOD = (
    "HiGHS gets the route formulation with every listed route and the same rounding cuts as "
    "`milp`, on one thread, with no start. It runs once, with its own fixed seed, as a whole "
    "`edgeon run` like the others."
)
_OPERATOR_SECONDS, _MOST_DEMANDS = 120, 1500
_PAPER_LIMITS = {"paper-100": 60, "paper-300": 120, "paper-1000": 300}
_MOMENTS = 3, 10, 30, 60, 120, 300


def on_operators(bench: Bench) -> str:
    rows = []
    for case, limit in limited(bench, operators.LIMITS):
        if case.demands <= _MOST_DEMANDS:
            ours = bench.runs(case.path, DEFAULT, limit)
            batches = {f"default {limit} s": ours}
            for peer in _HIGHS, _LEAN_HIGHS:
                run = bench.run(case.path, peer, _OPERATOR_SECONDS, 0)
                batches[f"{peer.name}, {_OPERATOR_SECONDS} s"] = [run]
            for name, runs in batches.items():
                rows.append(
                    [
                        *(case.title, name, cells.score(runs)),
                        cells.gap(runs, case.best(*batches.values())),
                        *(cells.seconds(runs), cells.gigabytes(runs)),
                    ]
                )
    return cells.described(
        f"Scenarios of up to {_MOST_DEMANDS:,} demands. {_METHOD} A second run gives it only each "
        f"demand's {_FEW_SITES} nearest sites. {bench.seeds_text} for EdgeON.",
        ["Scenario", "Run", "Score", "Gap", "Whole, s", "GB"],
        rows,
    )


def over_time(bench: Bench) -> str:
    rows = []
    for case, limit in limited(bench, _PAPER_LIMITS):
        peer = bench.run(case.path, _HIGHS, limit, 0)
        batches = {f"HiGHS {limit} s": [peer]}
        is_small = case.demands <= 300
        for method, own in (
            (DEFAULT, 10 if is_small else 60),
            (HSA, 10),
            (LNS, 30 if is_small else 60),
        ):
            batches[f"{method.name} {own} s"] = bench.runs(case.path, method, own)
        for name, runs in batches.items():
            rows.append([case.title, name, *_scores(runs), _time_to(runs, peer["score"])])
    return cells.described(
        f"{_METHOD} {bench.seeds_text} for EdgeON. The best score after so many seconds of the "
        "whole command; a blank means that the run had ended, a dash that it had no plan yet.",
        ["Scenario", "Run", *(f"{moment} s" for moment in _MOMENTS), "Reached HiGHS's best"],
        rows,
    )


def _scores(runs: cells.Runs) -> Iterator[str]:
    """Half a second of grace, so that a run's last plan falls in the column of its limit."""
    for before, moment in pairwise((0, *_MOMENTS)):
        so_far = [[own for at, own in cells.history(run) if at <= moment + 0.5] for run in runs]
        if all(run["seconds"] <= before + 0.5 for run in runs):
            yield ""
        else:
            yield f"{fmean(scores[-1] for scores in so_far):.3f}" if all(so_far) else "–"


def _time_to(runs: cells.Runs, score: float | None) -> str:
    moments = (
        [at for at, own in cells.history(run) if score is None or own <= score * 1.0001]
        for run in runs
    )
    if not (reached := [times[0] for times in moments if times]):
        return "never"
    return f"{fmean(reached):.1f} s" + f", {len(reached)} of {len(runs)}" * (
        len(reached) < len(runs)
    )
