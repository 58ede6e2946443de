"""A national network, and how time and memory grow."""

import sys
from collections.abc import Iterator

from benchmarks.harness import Bench, percent, table, timed

_FIRST_PLAN = """
import os, sys, edgeon
edgeon.solve(edgeon.read(sys.argv[1]), observer=lambda now: now.score is None or os._exit(0))
"""


def national(bench: Bench) -> Iterator[str]:
    yield "## 100,000 demands\n"
    run = bench.run(bench.generated(100_000), "hsa", 900)
    yield (
        f"`hsa` at `--time-limit 900` on a generated country, one seed: {run['sites']:,} sites, a "
        f"certified gap of {percent(run['gap'], 1)}, {run['seconds']:.0f} s and "
        f"{run['gigabytes']:.1f} GB.\n"
    )
    yield "Time and memory from the start of the process to the first valid plan:\n"
    rows, before = [], None
    for demands in 1000, 10_000, 100_000:
        command = sys.executable, "-c", _FIRST_PLAN, bench.generated(demands)
        now = bench.kept(f"first plan {demands}", lambda command=command: timed(*command))  # type: ignore[misc]
        growth = [
            f"{now[key] / before[key]:.1f}×" if before else "" for key in ("seconds", "gigabytes")
        ]
        rows.append(
            [
                f"{demands:,}",
                f"{now['seconds']:.1f}",
                growth[0],
                f"{now['gigabytes']:.2f}",
                growth[1],
            ]
        )
        before = now
    yield table(["Demands", "Seconds", "Growth", "GB", "Growth"], rows)
