"""Markdown tables, and the figures of a batch of runs as their cells."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean

from benchmarks.measuring import Record

Runs = Sequence[Record]


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"


def described(text: str, headers: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """A section's body, which is empty if it had nothing to measure."""
    return f"{text}\n\n{table(headers, rows)}" if rows else ""


def percent(share: float, digits: int = 2) -> str:
    return f"{round(100 * share, digits) + 0:.{digits}f}%".replace("-", "−")


def mean(runs: Runs, key: str) -> float:
    return fmean(run[key] for run in runs)


def score(runs: Runs) -> str:
    return "no plan" if _lacks(runs, "score") else f"{mean(runs, 'score'):,.3f}"


def gap(runs: Runs, best: float | None) -> str:
    return "" if best is None or _lacks(runs, "score") else percent(mean(runs, "score") / best - 1)


def worst_gap(runs: Runs, best: float | None) -> str:
    return gap([worst(runs, "score")], best)


def worst(runs: Runs, key: str) -> Record:
    """The run with the highest such figure, or with none."""
    return max(runs, key=lambda run: math.inf if run[key] is None else run[key])


def certified(runs: Runs) -> str:
    return "none" if _lacks(runs, "gap") else percent(mean(runs, "gap"))


def seconds(runs: Runs) -> str:
    return f"{mean(runs, 'seconds'):.1f}"


def gigabytes(runs: Runs) -> str:
    return f"{max(run['gigabytes'] for run in runs):.2f}"


def history(run: Record) -> list[tuple[float, float]]:
    """Scores by the whole command's time: start-up, reading and saving are all added."""
    return [(at + run["seconds"] - run["solving"], own) for at, own in run["history"]]


def _lacks(runs: Runs, key: str) -> bool:
    return any(run[key] is None for run in runs)
