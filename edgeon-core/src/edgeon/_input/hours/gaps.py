"""Hours for which a series has no figure."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from edgeon._input.reading import SHOWN, Reading, some
from edgeon._input.sheets.coded import Floats


def without_gaps(loads: Floats) -> Floats:
    """A counter that is missing is no proof of silence, so it takes its larger neighbour."""
    if not (rows := np.flatnonzero(np.isnan(loads).any(axis=1))).size:
        return loads
    found = loads.copy()
    found[rows] = np.fmax(_carried_on(loads[rows]), _carried_on(loads[rows, ::-1])[:, ::-1])
    return found


def _carried_on(loads: Floats) -> Floats:
    latest = np.where(np.isnan(loads), 0, np.arange(loads.shape[1], dtype=np.int32))
    return np.take_along_axis(loads, np.maximum.accumulate(latest, axis=1), axis=1)


def warn_of_gaps(
    source: str,
    is_gap: NDArray[np.bool_],
    names: Sequence[str],
    hours: Sequence[str],
    reading: Reading,
) -> None:
    if is_gap.any():
        reading.warn(
            f"{source}: {is_gap.sum():,} of {is_gap.size:,} figures are missing: "
            f"{gaps_named(is_gap, names, hours)}. Each gap takes the larger of the figures before "
            "and after it. Where there was no load, write 0."
        )


def gaps_named(is_gap: NDArray[np.bool_], names: Sequence[str], hours: Sequence[str]) -> str:
    """Those with the most gaps come first."""
    counts = is_gap.sum(axis=1)
    worst = np.argsort(-counts, kind="stable")[: min(SHOWN, np.count_nonzero(counts))]
    named = [
        f"{names[row]!r} at {hours[is_gap[row].argmax()]!r}"
        + f" and in {counts[row] - 1:,} more" * int(counts[row] > 1)
        for row in worst.tolist()
    ]
    return some(named, int(np.count_nonzero(counts)))
