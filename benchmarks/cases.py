"""The scenarios to measure: those of the given folders, or else generated ones."""

import csv
import gzip
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import edgeon
from benchmarks.cells import Runs
from benchmarks.harness import Bench

_GENERATED_FAMILIES = "paper", "operator", "anchored", "hourly", "standby", "operating"
_WITHOUT_FOLDERS = [f"paper-{masts}" for masts in (20, 50, 100, 300, 1000, 10_000)]


class Case(NamedTuple):
    name: str
    path: Path
    best_known: float | None
    is_generated: bool = False

    @property
    def title(self) -> str:
        return self.name + ", generated" * self.is_generated

    @property
    def family(self) -> str:
        return self.name.partition("-")[0]

    @property
    def demands(self) -> int:
        return _demands(self.path)

    def best(self, *batches: Runs) -> float | None:
        """What gaps are measured to. One method alone is not compared with itself."""
        if self.best_known is not None or len(batches) < 2:
            return self.best_known
        return min(run["score"] for runs in batches for run in runs if run["score"] is not None)


def limited(bench: Bench, limits: Mapping[str, float]) -> Iterator[tuple[Case, float]]:
    """Those of the named scenarios that are wanted and at hand, each with its time limit."""
    for name, seconds in limits.items():
        if case := find(bench, name):
            yield case, seconds


def find(bench: Bench, name: str) -> Case | None:
    if not bench.wants(name):
        return None
    for given in bench.folders:
        for path in sorted(given.rglob(f"{name}.json*")) if given.is_dir() else [given]:
            if path.name.removesuffix(".gz") == f"{name}.json":
                known = _best_known(given) | _best_known(path.parent)
                return Case(name, _unpacked(bench, path), known.get(name))
    if name.startswith(_GENERATED_FAMILIES):
        return Case(name, bench.generated(name), None, is_generated=True)
    return None


def every_case(bench: Bench) -> list[Case]:
    names = {path.stem for folder in bench.folders for path in folder.glob("*.json")}
    found = [case for name in sorted(names) or _WITHOUT_FOLDERS if (case := find(bench, name))]
    return sorted(found, key=lambda case: (case.family, case.demands))


@cache
def _demands(path: Path) -> int:
    return len(edgeon.read(path).demands)


def _best_known(folder: Path) -> dict[str, float]:
    if not (listing := folder / "best_known.csv").exists():
        return {}
    rows = csv.DictReader(listing.read_text().splitlines())
    return {row["scenario"]: float(row["score"]) for row in rows if "score" in row}


def _unpacked(bench: Bench, path: Path) -> Path:
    """A checker need not read gzip."""
    if path.suffix != ".gz":
        return path
    (plain := bench.work / path.stem).write_bytes(gzip.decompress(path.read_bytes()))
    return plain
