"""Every rule at every size up to 10,000 masts, and what a run has when it is stopped."""

import attrs

from benchmarks import cells, rollouts
from benchmarks.cases import Case, find, limited
from benchmarks.harness import DEFAULT, HSA, Bench, Method

HEADERS = "Limit, s", "Cost", "Gap", "Certified", "Whole, s", "GB"
_WITH_EVERY_SEED = {
    "regional-250": 10,
    **{f"{family}-1000": 60 for family in ("protected", "brownfield", "gpu", "combined")},
    "mixed-100": 10,
    "mixed-1000": 60,
}
_WITH_ONE_SEED = {"protected-10000": 120, "combined-10000": 120}
_ROLLOUT, _YEARS, _GROWTH, _ROLLOUT_SECONDS = "young-protected-10000", 5, 1.25, 600
_STOPPED, _STOPPED_LIMIT, _STOPS = "paper-1000", 60, (5, 10, 20, 30)


def measure(bench: Bench) -> str:
    return "\n".join(filter(None, (_whole_runs(bench), _stopped_runs(bench))))


def _whole_runs(bench: Bench) -> str:
    rows = [
        row(bench, case, limit, seeds)
        for limits, seeds in ((_WITH_EVERY_SEED, bench.seeds), (_WITH_ONE_SEED, 1))
        for case, limit in limited(bench, limits)
    ]
    if young := find(bench, _ROLLOUT):
        run = rollouts.run(bench, young.path, _YEARS, _GROWTH, _ROLLOUT_SECONDS, 0)
        rows.append(_cells(young, _ROLLOUT_SECONDS, [run | {"cost": run["score"]}]))
    return cells.described(
        "The default explorer. `regional-N` has a few large sites and free transport, and "
        f"`combined-N` protection, links to build and GPUs together. `{_ROLLOUT}` is a rollout of "
        f"{_YEARS} years at a growth of {_GROWTH} and a discount of {rollouts.DISCOUNT}. "
        f"Each figure is {worst_of(bench)}."
        + " From 10,000 masts, one seed ran."
        * (bench.seeds > 1),
        ["Scenario", *HEADERS],
        rows,
    )


def row(
    bench: Bench, case: Case, limit: float, seeds: int, method: Method = DEFAULT
) -> list[object]:
    """The case's title, and the worst of its runs under each of `HEADERS`."""
    method = attrs.evolve(method, may_find_no_plan=True)
    return _cells(case, limit, [bench.run(case.path, method, limit, seed) for seed in range(seeds)])


def _cells(case: Case, limit: float, runs: cells.Runs) -> list[object]:
    usage = cells.seconds([cells.worst(runs, "seconds")]), cells.gigabytes(runs)
    if (dearest := cells.worst(runs, "score"))["score"] is None:
        return [case.title, limit, "no plan", "", "", *usage]
    gaps = cells.gap([dearest], case.best_known), cells.certified([cells.worst(runs, "gap")])
    return [case.title, limit, f"{dearest['cost']:,.0f}", *gaps, *usage]


def _stopped_runs(bench: Bench) -> str:
    if (case := find(bench, _STOPPED)) is None:
        return ""
    rows = []
    for stop in _STOPS:
        ours, paper = (_worst_stopped(bench, case, method, stop) for method in (DEFAULT, HSA))
        rows.append([stop, *map(cells.score, (ours, paper)), cells.gap(ours, paper[0]["score"])])
    return cells.described(
        f"Runs of {_STOPPED_LIMIT} s on {case.title}, stopped by Ctrl-C so long after the command "
        f"began. Each score is {worst_of(bench)}.",
        ["Stopped after, s", "Default", "hsa", "Default above hsa"],
        rows,
    )


def _worst_stopped(bench: Bench, case: Case, method: Method, stop: float) -> cells.Runs:
    runs = bench.runs(case.path, method.stopped_after(stop), _STOPPED_LIMIT)
    return [cells.worst(runs, "score")]


def worst_of(bench: Bench) -> str:
    return "that of one seed" if bench.seeds == 1 else f"the worst of {bench.seeds} seeds"
