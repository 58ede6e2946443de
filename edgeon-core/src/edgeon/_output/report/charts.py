"""The figures behind the report's small charts, as shares of each chart's width and height."""

from collections.abc import Iterable
from typing import Any

from edgeon._model.solution import Solution

_BINS = 10


def histogram(shares: Iterable[float]) -> list[dict[str, Any]]:
    """Of values from 0 to 1."""
    counts = [0] * _BINS
    for share in shares:
        counts[max(0, min(int(share * _BINS), _BINS - 1))] += 1
    return [
        {"count": count, "height": count / (max(counts) or 1), "upto": (at + 1) / _BINS}
        for at, count in enumerate(counts)
    ]


def score_over_time(solution: Solution) -> dict[str, Any] | None:
    """Of the run's objective. Better is lower on the chart, even where it is more."""
    aim = solution.objective
    sign, bound = -1 if aim and aim.name == "coverage" else 1, (aim or solution).bound
    history = [(seconds, sign * value) for seconds, value in solution.run.history]
    if not history:
        return None
    seconds, final = max(solution.run.seconds, history[-1][0], 1e-3), history[-1][1]
    low = final if bound is None else min(sign * bound, final)
    # The first plans are far worse than the rest, and would flatten the part that matters.
    high = min(history[0][1], final + max(3 * (final - low), 0.15 * abs(final)))
    high = max(high, low + 0.01 * (abs(low) or 1.0))

    def height(score: float) -> float:
        return round(100 * (1 - (score - low) / (high - low)), 2)

    steps = "".join(f"H{100 * at / seconds:.2f}V{max(height(score), -50)}" for at, score in history)
    start = f"M{100 * history[0][0] / seconds:.2f},{max(height(history[0][1]), -50)}"
    return {
        "path": f"{start}{steps}H100",
        "low": sign * low,
        "high": sign * high,
        "seconds": seconds,
        "first": solution.run.history[0],
        "has_bound": bound is not None,
    }
