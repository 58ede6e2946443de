"""The page: its sections in order, and replacing some of them while the others stay."""

import os
import platform
import re
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from benchmarks import (
    additions,
    engine,
    facility,
    maps,
    operators,
    overheads,
    paper,
    peer_highs,
    peer_spopt,
    quality,
    rollouts,
    scale,
    sizing,
    workbench,
)
from benchmarks.harness import Bench


class Section(NamedTuple):
    heading: str
    measure: Callable[[Bench], str]


SECTIONS = {
    "operators": Section("Operators and Milan", operators.default),
    "operators-highs": Section("The same networks against plain HiGHS", peer_highs.on_operators),
    "operators-hsa": Section("The same networks with the paper's algorithm", operators.hsa),
    "operators-half": Section("The same networks in half the time", operators.half_time),
    "operators-unseen": Section("Operators that were not tuned on", operators.unseen),
    "operators-workers": Section("Two workers on 10,000 masts", scale.operator_workers),
    "operators-national": Section("100,000 masts", scale.national_operator),
    "additions": Section("Protection, links to build and GPUs", additions.default),
    "engine": Section("Every rule, up to 10,000 masts", engine.measure),
    "sizing": Section("Hours, ceilings and shared backups", sizing.measure),
    "load-limits": Section("Limits on load", additions.load_limits),
    "rollouts": Section("Rollouts", rollouts.looking_ahead),
    "pmed": Section("p-median graphs", facility.p_median),
    "pmed-half": Section("p-median graphs in half the time", facility.p_median_half_time),
    "countries": Section("Countries like the paper's", quality.default),
    "small": Section("Small scenarios", quality.small_default),
    "explorers-small": Section("Up to 300 demands", quality.small),
    "explorers-large": Section("1,000 and 10,000 demands", quality.large),
    "unseen": Section("Scenarios that were not tuned on", quality.unseen),
    "national": Section("100,000 demands", scale.national),
    "first-plan": Section("Time to a first plan", scale.first_plan),
    "experiment": Section("The paper's experiment", paper.experiment),
    "highs": Section("Against plain HiGHS", peer_highs.over_time),
    "spopt": Section("Against spopt", peer_spopt.against_spopt),
    "optima": Section("Published optima", facility.published_optima),
    "start-up": Section("Start-up", overheads.start_up),
    "reading": Section("Reading", overheads.reading),
    "map": Section("The map", maps.drawing),
    "workbench": Section("The workbench", workbench.pinning),
    "rules": Section("Rules", overheads.rules),
    "workers": Section("Two workers", scale.workers),
}


def replace_section(page: Path, bench: Bench, heading: str, body: str) -> None:
    """Headings that no section has are kept too, at the end."""
    text = page.read_text("utf-8") if page.exists() else ""
    _, *parts = re.split(r"^## (.*)\n", text, flags=re.MULTILINE)
    bodies = dict(zip(parts[::2], parts[1::2], strict=True)) | {heading: body}
    order = dict.fromkeys([*(section.heading for section in SECTIONS.values()), *bodies])
    sections = [f"## {own}\n\n{bodies[own].strip()}\n" for own in order if own in bodies]
    page.write_text("\n".join([_introduction(bench), *sections]), "utf-8")


def _introduction(bench: Bench) -> str:
    cpu, info = platform.processor(), Path("/proc/cpuinfo")
    if info.exists() and (found := re.search(r"model name\s*: (.*)", info.read_text())):
        cpu = found[1]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = ", ".join(f"{name} {version(name)}" for name in ("edgeon-core", "numba", "highspy"))
    checker = "a checker that shares no code with EdgeON" if bench.checker else "`edgeon check`"
    return f"""# Benchmarks

`nox -s bench` writes this page in about three hours a seed. It needs no data; after `--` it takes
scenarios or folders of them, gzipped too, `--facility FOLDER`, `--stations FILE`,
`--checker SCRIPT`, `--rollout-checker SCRIPT` and `--seeds N`.
`--only SECTION...` rewrites just those sections, and `--scenarios NAME...` restricts their rows.
Results are kept in `build/benchmarks`, so delete that folder to measure afresh.

Hardware: {cpu}, {os.cpu_count()} cores, {memory:.0f} GB.
Software: Python {platform.python_version()}, {versions}.

Runs use cached compiled code and, unless stated, one worker. The *default* explorer is what runs
with no `--explorer`. Time limits cover the whole command, and memory is the peak of all its
processes together. The plan of every such run passed {checker}.
A shared machine's speed can vary by half within an hour, so compare times only within a section.

A *gap* is to the score in the folder's `best_known.csv`, or else to the best of the methods
compared; below zero, EdgeON beat it. A *certified* gap is to the run's own lower bound.
"""
