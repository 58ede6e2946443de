"""Published optima of capacitated facility location and of p-median graphs."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import cells, facility_files
from benchmarks.harness import DEFAULT, LNS, MILP, Bench, Method
from benchmarks.measuring import Record

_P_MEDIAN = "pmed"


class _Published(NamedTuple):
    path: Path
    capacity: str
    cost: float
    is_optimal: bool

    @property
    def name(self) -> str:
        if self.path.parent.name == _P_MEDIAN:
            return self.path.stem
        return f"{self.path.parent.name}-{self.path.stem}{self.capacity}"


def _published(bench: Bench, *, p_median: bool) -> Iterator[_Published]:
    if bench.facility is None:
        return
    for row in csv.DictReader((bench.facility / "values.csv").read_text().splitlines()):
        path = bench.facility / row["file"]
        file = _Published(path, row["capacity"], float(row["cost"]), row["kind"] == "optimal")
        if (path.parent.name == _P_MEDIAN) == p_median and bench.wants(file.name):
            yield file


def _runs(bench: Bench, file: _Published, method: Method, seconds: float) -> list[Record]:
    if file.path.parent.name == _P_MEDIAN:
        path = bench.scenario(file.name, partial(facility_files.p_median, file.path))
    else:
        convert = partial(facility_files.capacitated, file.path, file.capacity)
        path = bench.scenario(file.name, convert)
    return [run | {"off": run["cost"] / file.cost - 1} for run in bench.runs(path, method, seconds)]


def _summary(bench: Bench, runs: cells.Runs) -> list[object]:
    reached = sum(run["off"] < 1e-6 for run in runs)
    proven = sum(run["status"] == "optimal" for run in runs)
    return [
        *(f"{round(count / bench.seeds, 1):g}" for count in (len(runs), reached, proven)),
        cells.percent(cells.mean(runs, "off"), 3),
        cells.percent(max(run["off"] for run in runs), 3),
        *(cells.seconds(runs), f"{max(run['seconds'] for run in runs):.1f}"),
    ]


_SUMMARY = "Files", "Reached", "Proven", "Mean gap", "Worst", "Mean s", "Most s"


def published_optima(bench: Bench) -> str:
    sets = defaultdict(list)
    for file in _published(bench, p_median=False):
        method = MILP if file.is_optimal else LNS
        group = file.path.parent.name + f" {file.path.stem}" * bool(file.capacity)
        sets[group, method.name] += _runs(bench, file, method, 120)
    return cells.described(
        "Capacitated facility location, at `--time-limit 120`. The sets are Beasley's "
        "OR-Library; Holmberg, Rönnqvist and Yuan (1999); and Avella and Boccia's tbed1 (2009), "
        f"whose values are the best known and not proven. {bench.seeds_text}.",
        ["Set", "Explorer", *_SUMMARY],
        [[*key, *_summary(bench, runs)] for key, runs in sets.items()],
    )


def p_median(bench: Bench, seconds: float = 10) -> str:
    batches = {f.name: _runs(bench, f, DEFAULT, seconds) for f in _published(bench, p_median=True)}
    every_run = [run for runs in batches.values() for run in runs]
    off = {name: cells.mean(runs, "off") for name, runs in batches.items()}
    missed = [f"{name} by {cells.percent(share)}" for name, share in off.items() if share >= 1e-6]
    return cells.described(
        f"The default explorer at `--time-limit {seconds:g}` on graphs of Beasley's OR-Library, "
        f"against their published optima. {bench.seeds_text}."
        + f" It missed {', '.join(missed)}."
        * bool(missed),
        [*_SUMMARY, "Certified"],
        [[*_summary(bench, every_run), cells.certified(every_run)]] if batches else [],
    )


def p_median_half_time(bench: Bench) -> str:
    return p_median(bench, 5)
