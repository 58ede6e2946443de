"""National networks, second workers, and how time and memory grow."""

import sys
from functools import partial

from benchmarks import cells, operators
from benchmarks.cases import limited
from benchmarks.harness import DEFAULT, EDGEON, HSA, Bench, Method
from benchmarks.measuring import timed

_FIRST_PLAN = """
import os, sys, edgeon
scenario, seed = edgeon.read(sys.argv[1]), int(sys.argv[2])
edgeon.solve(scenario, seed=seed, observer=lambda now: now.score is None or os._exit(0))
"""


def _table(bench: Bench, text: str, name: str, *settings: tuple[Method, float]) -> str:
    rows = []
    for method, seconds in settings:
        for case, limit in limited(bench, {name: seconds}):
            runs = bench.runs(case.path, method, limit)
            rows.append(
                [
                    *(case.title, method.name, limit, cells.score(runs)),
                    *(f"{cells.mean(runs, 'sites'):,.0f}", cells.certified(runs)),
                    *(cells.seconds(runs), cells.gigabytes(runs)),
                ]
            )
    headers = "Scenario", "Run", "Limit, s", "Score", "Sites", "Certified", "Whole, s", "GB"
    return cells.described(f"{text} {bench.seeds_text}.", headers, rows)


def operator_workers(bench: Bench) -> str:
    text, name = "Two workers get less time than one.", "operator-10000"
    alone, shared = (DEFAULT, operators.LIMITS[name]), (DEFAULT.on_two_workers(), 75)
    return _table(bench, text, name, alone, shared)


def national_operator(bench: Bench) -> str:
    text = "The memory is that of all processes together."
    return _table(bench, text, "operator-100000", (DEFAULT.on_two_workers(), 600))


def national(bench: Bench) -> str:
    return _table(bench, "A country like the paper's.", "paper-100000", (HSA, 900))


def first_plan(bench: Bench) -> str:
    rows, before = [], None
    for demands in (n for n in (1000, 10_000, 100_000) if bench.wants(f"paper-{n}")):
        command = sys.executable, "-c", _FIRST_PLAN, bench.generated(f"paper-{demands}")
        runs = [
            bench.kept(f"first plan {demands} seed {seed}", partial(timed, *command, seed))
            for seed in range(bench.seeds)
        ]
        slower, larger = (
            f"{cells.mean(runs, key) / cells.mean(before, key):.1f}×" if before else ""
            for key in ("seconds", "gigabytes")
        )
        rows.append([f"{demands:,}", cells.seconds(runs), slower, cells.gigabytes(runs), larger])
        before = runs
    return cells.described(
        "The default explorer on generated countries like the paper's, from the start of the "
        f"process to the first valid plan. {bench.seeds_text}.",
        ["Demands", "Seconds", "Growth", "GB", "Growth"],
        rows,
    )


def workers(bench: Bench) -> str:
    country = bench.generated("paper-100")
    batch = EDGEON, "compare", country, "--explorer", "hsa,tsa", "--seeds", 6
    one, two = (
        bench.kept(f"batch {count}", partial(timed, *batch, "--workers", count))["seconds"]
        for count in (1, 2)
    )
    scores = (
        cells.score(bench.runs(bench.generated("paper-10000"), method, 60))
        for method in (HSA, HSA.on_two_workers())
    )
    return cells.described(
        f"Generated countries like the paper's. {bench.seeds_text} for `run`.",
        ["Work", "One worker", "Two workers"],
        [
            [
                "`compare`, 12 runs of 100 demands",
                f"{one:.1f} s",
                f"{two:.1f} s ({one / two:.2f}×)",
            ],
            ["`run` with `hsa`, 10,000 demands, 60 s: score", *scores],
        ],
    )
