"""The paper's experiment, set beside its claims."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from statistics import fmean

import edgeon
from benchmarks import cells
from benchmarks.cells import percent, table
from benchmarks.harness import MILP, Bench, figures
from benchmarks.measuring import Record

_SIZES, _SECONDS = (20, 40, 60, 80, 100), 1.5
_STRATEGIES = "en-g", "en-sg", "tg-g", "tg-sg"
_METHODS = *product(("hsa", "tsa", "ea"), _STRATEGIES), ("mec", "tg-g")


@cache
def _warm_up(explorer: str, strategy: str) -> None:
    """Loading the compiled code would take most of a method's first run."""
    edgeon.solve(edgeon.generate(8), explorer=explorer, strategy=strategy, time_limit=0.1)


def _solve(demands: int, explorer: str, strategy: str, seed: int) -> Record:
    scenario = edgeon.generate(demands, seed=1)
    _warm_up(explorer, strategy)
    return figures(
        edgeon.solve(
            scenario,
            explorer=explorer,
            strategy=strategy,
            seed=seed,
            time_limit=_SECONDS,
            bound=False,
        )
    )


def experiment(bench: Bench) -> str:
    text = (
        f"Generated countries of {', '.join(map(str, _SIZES))} demands. {bench.seeds_text}, with "
        f"{_SECONDS} s of search each. All heuristics share the same compiled moves. They run with "
        "`--no-bound`, so that none starts from the relaxation. The MILP gets 60 s.\n"
    )
    exact = {size: bench.runs(bench.generated(f"paper-{size}"), MILP, 60) for size in _SIZES}
    best = {size: min(run["score"] for run in runs) for size, runs in exact.items()}
    means = {}
    for method in _METHODS:
        runs = [
            (
                size,
                bench.kept(f"paper {size} {method} {seed}", partial(_solve, size, *method, seed)),
            )
            for size, seed in product(_SIZES, range(bench.seeds))
        ]
        means[method] = {key: fmean(run[key] for _, run in runs) for key in ("sites", "usage")}
        means[method]["gap"] = fmean(run["score"] / best[size] - 1 for size, run in runs)
    rows = [
        [
            " + ".join(method),
            percent(mean["gap"]),
            f"{mean['sites']:.1f}",
            percent(mean["usage"], 1),
        ]
        for method, mean in means.items()
    ]
    sites, usage, gap = (
        fmean(cells.mean(runs, key) for runs in exact.values()) for key in ("sites", "usage", "gap")
    )
    rows.append([f"milp (certified {percent(gap)})", "", f"{sites:.1f}", percent(usage, 1)])
    methods = table(["Method", "Above the MILP", "Sites", "Usage"], rows)
    claims = table(["The paper's claim", "Measured", "Verdict"], _claims(means))
    return "\n".join((text, methods, claims))


def _claims(means: dict[tuple[str, str], Record]) -> Iterator[list[str]]:
    tg, en = (
        fmean(m["gap"] for (e, s), m in means.items() if s.startswith(kind) and e != "mec")
        for kind in ("tg", "en")
    )
    holds = "reproduced" if tg < en else "not reproduced"
    yield [
        "TG strategies beat EN ones",
        f"{percent(tg)} against {percent(en)} above the MILP",
        holds,
    ]
    hsa, tsa, ea, mec = (means[explorer, "tg-g"] for explorer in ("hsa", "tsa", "ea", "mec"))
    for claim, claimed, measured in (
        ("HSA is 1.5% from the MILP", 0.015, hsa["gap"]),
        ("EA is 6% from the MILP", 0.06, ea["gap"]),
        ("TSA is 8% from the MILP", 0.08, tsa["gap"]),
        ("HSA opens 40% fewer sites than TSA", 0.4, 1 - hsa["sites"] / tsa["sites"]),
        ("HSA opens 20% fewer sites than EA", 0.2, 1 - hsa["sites"] / ea["sites"]),
        ("HSA's usage is 30% above TSA's", 0.3, hsa["usage"] / tsa["usage"] - 1),
        ("HSA's usage is 20% above EA's", 0.2, hsa["usage"] / ea["usage"] - 1),
        ("MEC opens 71% more sites than HSA", 0.71, mec["sites"] / hsa["sites"] - 1),
    ):
        ratio = measured / claimed
        verdict = "reproduced within a factor of 2" if 0.5 <= ratio <= 2 else "not reproduced"
        yield [claim, percent(measured, 1), verdict + (": smaller here" if ratio < 0.5 else "")]
