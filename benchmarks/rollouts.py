"""Several years planned together, beside each year planned on top of the last."""

import csv
import sys
from functools import partial
from pathlib import Path

import edgeon
from benchmarks import cells
from benchmarks.harness import EDGEON, NO_FIGURES, NO_PLAN, Bench
from benchmarks.measuring import Record, timed

_GROWTH, DISCOUNT = 1.5, 0.08
# Years and seconds.
_CASES = {
    "young-120": (4, 30),
    "young-300": (4, 30),
    "young-1000": (4, 120),
    "young-10000": (5, 600),
}
# Beyond this, the comparison at equal time is left out.
_MOST_SECONDS_TWICE = 120


def looking_ahead(bench: Bench) -> str:
    rows = []
    for name, (years, limit) in _CASES.items():
        if not bench.wants(name):
            continue
        path, best = _scenario(bench, name, years)
        runs = [run(bench, path, years, _GROWTH, limit, seed) for seed in range(bench.seeds)]
        if cells.worst(runs, "score")["score"] is None:
            rows.append([name, years, limit, "no rollout", *[""] * 7])
            continue
        total, own, alone = cells.mean(runs, "score"), cells.mean(runs, "year_by_year"), ""
        if limit <= _MOST_SECONDS_TWICE:
            measure = partial(_year_by_year, path, years, limit)
            alone = cells.percent(bench.kept(f"years {path.stem} {limit} s", measure) / total - 1)
        rows.append(
            [
                *(name + ", generated" * (path.stem != name), years, limit, f"{total:,.0f}"),
                *(cells.gap(runs, best), cells.worst_gap(runs, best), cells.certified(runs)),
                *(
                    cells.percent(own / total - 1),
                    alone,
                    cells.seconds(runs),
                    cells.gigabytes(runs),
                ),
            ]
        )
    checker = "an independent checker" if bench.rollout_checker else "`edgeon check`"
    text = (
        f"`edgeon rollout --growth {_GROWTH} --discount {DISCOUNT}`. `young-N` is an operator "
        "of N masts, with its full demand in the last year. *Year by year* is how much more "
        "that costs: as the run reports it, and then with the whole limit to itself, for one seed. "
        f"Each rollout passed {checker}. {bench.seeds_text}."
    )
    headers = "Scenario", "Years", "Limit, s", "Total", "Gap", "Worst seed", "Certified"
    headers += "Year by year", "with equal time", "Whole, s", "GB"
    return cells.described(text, headers, rows)


def _scenario(bench: Bench, name: str, years: int) -> tuple[Path, float | None]:
    for folder in (given / "rollout" for given in bench.folders):
        if (path := folder / f"{name}.json").exists():
            listing = folder / "best_known.csv"
            rows = csv.DictReader(listing.read_text().splitlines() if listing.exists() else [])
            return path, {row["scenario"]: float(row["total"]) for row in rows}.get(name)

    def young() -> edgeon.Scenario:
        grown = edgeon.generate(int(name.partition("-")[2]), shape="operator", seed=1)
        return edgeon.grow(grown, _GROWTH ** (1 - years))

    return bench.scenario(f"generated-{name}", young), None


def run(bench: Bench, path: Path, years: int, growth: float, limit: float, seed: int) -> Record:
    """The figures of one whole `edgeon rollout`, which has passed the checker."""
    measure = partial(_rollout, bench, path, years, growth, limit, seed)
    return dict(bench.kept(f"rollout {path.stem} {limit} s seed {seed}", measure))


def _rollout(
    bench: Bench, path: Path, years: int, growth: float, limit: float, seed: int
) -> Record:
    folder = bench.work / f"rollout-of-{path.stem}"
    terms = "--years", years, "--growth", growth, "--discount", DISCOUNT
    command = EDGEON, "rollout", path, *terms, "--time-limit", limit, "--seed", seed, "-o", folder
    if (usage := timed(*command, may_exit=(NO_PLAN,)))["exit"]:
        return usage | NO_FIGURES
    checker = bench.rollout_checker
    timed(*((sys.executable, checker) if checker else (EDGEON, "check")), folder)
    found = edgeon.read_rollout(folder)
    return usage | {"score": found.total, "gap": found.gap, "year_by_year": found.year_by_year}


def _year_by_year(path: Path, years: int, limit: float) -> float:
    """As `edgeon run --keep` would, so that it owes nothing to the rollout's code."""
    first, plan, total = edgeon.read(path), None, 0.0
    for elapsed in range(years):
        scenario = edgeon.grow(first, _GROWTH**elapsed, keep=plan)
        plan = edgeon.solve(scenario, objective="cost", time_limit=limit / years)
        total += plan.metrics.cost / (1 + DISCOUNT) ** elapsed
    return total
