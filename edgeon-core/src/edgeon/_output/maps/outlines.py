"""Country outlines, for orientation. outlines.LICENSE says where they are from."""

from pathlib import Path

import numpy as np

from edgeon._output.maps.layout import Layout
from edgeon._problem.problem import Floats

_LEAST_MARGIN_DEGREES = 6.0
_POINTS_ACROSS = 2000


def outlines_around(layout: Layout) -> list[Floats]:
    """Projected lines near the network, no finer than a screen shows."""
    if layout.lon_lat is None:
        return []
    with np.load(Path(__file__).with_name("outlines.npz")) as file:
        points, lengths = file["steps"].cumsum(axis=1).T / 100, file["lengths"]
    low, high = layout.lon_lat.min(axis=0), layout.lon_lat.max(axis=0)
    span = (high - low).max()
    margin, grain, lines = max(_LEAST_MARGIN_DEGREES, span), max(span / _POINTS_ACROSS, 0.005), []
    for turn in 0, 360, -360:
        for line in np.split(points + np.array([turn, 0]), lengths.cumsum()[:-1]):
            reach = min(margin, 40) if turn else margin
            if ((line.max(axis=0) > low - reach) & (line.min(axis=0) < high + reach)).all():
                is_kept = np.diff((line / grain).round(), axis=0, prepend=np.nan).any(axis=1)
                is_kept[-1] = True
                lines.append(layout.project(line[is_kept]))
    return lines
