"""Measure everything, and write the page."""

import argparse
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from benchmarks import facility, overheads, paper, peer_highs, peer_spopt, quality, scale
from benchmarks.harness import EDGEON, Bench, timed

_ROOT = Path(__file__).parents[1]
_SECTIONS = {
    section.__name__: section
    for section in (
        *(quality.small, quality.large, quality.unseen, scale.national, paper.experiment),
        *(peer_highs.against_highs, peer_spopt.against_spopt, facility.published_optima),
        *(overheads.overheads, overheads.workers),
    )
}


def _introduction(bench: Bench) -> str:
    cpu, info = platform.processor(), Path("/proc/cpuinfo")
    if info.exists() and (found := re.search(r"model name\s*: (.*)", info.read_text())):
        cpu = found[1]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = ", ".join(
        f"{name} {version(name)}" for name in ("edgeon-core", "numba", "highspy", "spopt")
    )
    checker = "a checker that shares no code with EdgeON" if bench.checker else "`edgeon check`"
    return f"""# Benchmarks

`nox -s bench` writes this page in about an hour and a half. It needs no data; after `--` it takes
folders of scenarios, `--facility FOLDER`, `--stations FILE` and `--checker SCRIPT` as well.
Results are kept in `build/benchmarks`, so delete that folder to measure afresh.

Hardware: {cpu}, {os.cpu_count()} cores, {memory:.0f} GB.
Software: Python {platform.python_version()}, {versions}.

Runs use one worker and cached compiled code, and time limits cover the whole command. The plan of
every such run passed {checker}. A *gap* is to the score in the folder's
`best_known.csv`, or else to the best of these runs; below zero, EdgeON beat it. A *certified* gap
is to the run's own lower bound.
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="of scenarios, with best_known.csv")
    parser.add_argument("--facility", type=Path, help="a folder with values.csv")
    parser.add_argument("--stations", type=Path, help="a list of at least 2,769 stations")
    parser.add_argument("--checker", type=Path, help="a script that takes a scenario and a plan")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--work", type=Path, default=_ROOT / "build/benchmarks")
    parser.add_argument("--only", nargs="+", choices=_SECTIONS, help="print these; write no page")
    options = vars(parser.parse_args())
    only, bench = options.pop("only"), Bench(**options)
    bench.work.mkdir(parents=True, exist_ok=True)
    for explorer in "hsa", "lns":  # Compiles every kernel.
        timed(EDGEON, "run", bench.generated(100), "--explorer", explorer)
    page = "\n".join(text for name in only or _SECTIONS for text in _SECTIONS[name](bench))
    if only:
        print(page)
    else:
        (_ROOT / "docs/benchmarks.md").write_text(f"{_introduction(bench)}\n{page}", "utf-8")


if __name__ == "__main__":
    main()
