"""Gaps to the best known plans."""

import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import edgeon
from benchmarks.harness import Bench, percent, table


class Case(NamedTuple):
    path: Path
    demands: int
    best_known: float | None


def cases(bench: Bench) -> list[Case]:
    """The scenarios of the given folders, or else generated ones."""
    found = []
    for folder in bench.folders:
        best = {}
        if (listing := folder / "best_known.csv").exists():
            rows = csv.DictReader(listing.read_text().splitlines())
            best = {row["scenario"]: float(row["score"]) for row in rows}
        found += [
            Case(p, len(edgeon.read(p).demands), best.get(p.stem)) for p in folder.glob("*.json")
        ]
    found = found or [Case(bench.generated(n), n, None) for n in (20, 50, 100, 300, 1000, 10_000)]
    return sorted(found, key=lambda case: (case.path.stem.partition("-")[0], case.demands))


def small(bench: Bench) -> Iterator[str]:
    yield "## Up to 300 demands\n"
    yield (
        f"`hsa` with `tg-g` is the mean of {bench.seeds} seeds; `lns` and `milp` ran with seed 0. "
        "`milp` ran on the families `paper` and `generated` up to 100 demands.\n"
    )
    rows = []
    for case in (case for case in cases(bench) if case.demands <= 300):
        hsa = [bench.run(case.path, "hsa", 10, seed) for seed in range(bench.seeds)]
        lns, milp = bench.run(case.path, "lns", 30), None
        if case.demands <= 100 and case.path.stem.startswith(("paper", "generated")):
            milp = bench.run(case.path, "milp", 60)
        best = case.best_known or min(run["score"] for run in (*hsa, lns, milp) if run)
        gaps = [run["score"] / best - 1 for run in hsa]
        rows.append(
            [
                *(case.path.stem, percent(fmean(gaps)), percent(max(gaps))),
                percent(fmean(run["gap"] for run in hsa)),
                *(percent(lns["score"] / best - 1), percent(lns["gap"])),
                *(
                    (
                        percent(milp["score"] / best - 1),
                        percent(milp["gap"]),
                        f"{milp['seconds']:.0f}",
                    )
                    if milp
                    else ("",) * 3
                ),
            ]
        )
    headers = "Scenario", "hsa 10 s", "worst seed", "certified", "lns 30 s", "certified"
    yield table([*headers, "milp 60 s", "certified", "seconds"], [*rows, _means(rows)])


def _means(rows: list[list[str]]) -> list[str]:
    columns = [[cell for cell in column if cell] for column in list(zip(*rows, strict=True))[1:-1]]
    shares = ([float(cell[:-1].replace("−", "-")) / 100 for cell in column] for column in columns)
    return ["Mean", *(percent(fmean(column)) if column else "" for column in shares), ""]


def large(bench: Bench) -> Iterator[str]:
    yield "## 1,000 and 10,000 demands\n"
    yield f"Means of {bench.seeds} seeds. The time to a first plan includes start-up and reading.\n"
    rows = []
    for case in (case for case in cases(bench) if case.demands > 300):
        settings = [("hsa", 10), ("lns", 60)] if case.demands < 5000 else [("hsa", 120)]
        batches = [
            [bench.run(case.path, *s, seed) for seed in range(bench.seeds)] for s in settings
        ]
        if case.demands < 5000 and case.path.stem.startswith(("paper", "generated")):
            settings.append(("milp", 30))
            batches.append([bench.run(case.path, "milp", 30)])
        best = case.best_known or min(run["score"] for runs in batches for run in runs)
        for (explorer, seconds), runs in zip(settings, batches, strict=True):
            first = fmean(r["seconds"] - r["solving"] + r["history"][0][0] for r in runs)
            rows.append(
                [
                    *(case.path.stem, f"{explorer} {seconds} s" + ", seed 0" * (len(runs) == 1)),
                    percent(fmean(run["score"] for run in runs) / best - 1),
                    percent(fmean(run["gap"] for run in runs)),
                    *(f"{first:.1f}", f"{fmean(run['seconds'] for run in runs):.1f}"),
                    f"{max(run['gigabytes'] for run in runs):.2f}",
                ]
            )
    yield table(["Scenario", "Run", "Gap", "Certified", "First plan, s", "Whole, s", "GB"], rows)


def unseen(bench: Bench) -> Iterator[str]:
    yield "## Scenarios that were not tuned on\n"
    yield "Generated with seeds 101 to 106; `hsa` for 10 s, against its own lower bound.\n"
    sizes = 25, 40, 55, 70, 85, 100
    runs = [bench.run(bench.generated(n, 101 + at), "hsa", 10) for at, n in enumerate(sizes)]
    yield table(
        ["Demands", *map(str, sizes)], [["Certified gap", *(percent(r["gap"]) for r in runs)]]
    )
