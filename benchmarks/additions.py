"""Version 2 of the model: protection, links to build, resources, and limits on load."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean

import edgeon
from benchmarks import cells
from benchmarks.cases import find
from benchmarks.harness import Bench, figures
from benchmarks.measuring import Record
from benchmarks.operators import default_table
from benchmarks.overheads import search_seconds

_LIMITS = {
    f"{family}-{masts}": seconds
    for family in ("protected", "brownfield", "gpu")
    for masts, seconds in ((120, 30), (300, 30), (1000, 60))
}


def default(bench: Bench) -> str:
    text = (
        "The default explorer on operators whose demands stay whole. `protected-N` has ducts, "
        "flood zones and demands that must survive a cut. `brownfield-N` has outgrown its sites "
        "and microwave links. In `gpu-N` some demands need GPUs, which cost extra."
    )
    return default_table(bench, text, _LIMITS)


class FiveLoadLimits:
    """Each covers all sites. Every plan comes to 1 to 3 times the demand, and may have `most`."""

    def __init__(self, most: float) -> None:
        self._most = most

    @edgeon.hookimpl
    def edgeon_load_limits(self, scenario: edgeon.Scenario) -> Iterator[edgeon.LoadLimit]:
        for number, kind in enumerate(("compute", "network") * 2 + ("compute",)):
            total = sum(getattr(d, kind) * (1 + d.backups) for d in scenario.demands)
            weights = {
                s.id: 1 + sum(s.node.encode()) * (number + 1) % 11 / 5 for s in scenario.sites
            }
            yield edgeon.LoadLimit(f"limit {number}", weights, kind, at_most=self._most * total)


def _under_limits(path: Path, most: float | None, seed: int) -> Record:
    scenario, plugins = edgeon.read(path), [] if most is None else [FiveLoadLimits(most)]
    solution = edgeon.solve(scenario, plugins=plugins, seed=seed, time_limit=10)
    return figures(solution) | {"search": search_seconds(scenario, plugins, seed)}


def load_limits(bench: Bench) -> str:
    if (case := find(bench, "operator-1000")) is None:
        return ""
    batches = {
        title: [
            bench.kept(f"load limits {most} {seed}", partial(_under_limits, case.path, most, seed))
            for seed in range(bench.seeds)
        ]
        for title, most in (("None", None), ("Five, slack", 3.0), ("Five, binding", 1.9))
    }
    plain = fmean(run["search"] for run in batches["None"])
    rows = [
        [
            title,
            cells.percent(plain / cells.mean(runs, "search"), 0),
            cells.score(runs),
            cells.certified(runs),
        ]
        for title, runs in batches.items()
    ]
    text = (
        f"On {case.title}, with each limit over all sites. The speed is that of `hsa`'s fixed "
        f"schedule, and the score the default explorer's after 10 s. {bench.seeds_text}."
    )
    return cells.described(text, ["Limits", "Speed", "Score", "Certified"], rows)
