"""Colours that readers with any kind of colour blindness can tell apart."""

import math
from bisect import bisect_left

# From Okabe and Ito's palette.
SERIES = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"
# Red, amber and magenta are kept for what is wrong, doubtful or marked.
CATCHMENTS = (
    *("#0072b2", "#009e73", "#e07b1f", "#7b4fb0", "#45aee0"),
    *("#8c564b", "#97a022", "#d477a8", "#2b3a8c", "#1b6b3a"),
)
# Darker is fuller, so the order survives in grey.
LOAD = "#8fd0c0", "#41a8c4", "#2673b8", "#253494", "#0b0b3b"
DELAY = "#3f7fbf", "#8fc3dd", "#f4a259", "#dd5a2c", "#7f0f2c"
DELAY_EDGES = 0.25, 0.5, 0.75, 0.9
PAINT = {
    "sea": "#dbe8f1",
    "land": "#fafaf7",
    "border": "#e9e0ea",
    "town": "#7b8088",
    "ink": "#1f2933",
    "unused": "#8995a3",
    "candidate": "#8b95a1",
    "network": "#6f8aa5",
    "demand": "#2f6ea5",
    "aside": "#bcc3cb",
    "new": "#1f2933",
    "enlarged": "#1f2933",
    "existing": "#6b7280",
    "built": "#111111",
    "unserved": "#d7191c",
    "doubt": "#ffc400",
    "mark": "#ff1fb4",
}


def load_classes(
    loads: list[float], bandwidths: list[float | None]
) -> tuple[list[int], str, list[str]]:
    """Each link's place in LOAD, or -1 if it is unused; the legend's title and its labels."""
    limited = [bool(width) for load, width in zip(loads, bandwidths, strict=True) if load]
    if sum(limited) > len(limited) / 2:
        values = [load / (width or math.inf) for load, width in zip(loads, bandwidths, strict=True)]
        title, edges = "Link load, of bandwidth", [0.05, 0.2, 0.5, 0.9]
        labels = ["under 5%", "5–20%", "20–50%", "50–90%", "over 90%"]
    else:
        values, most = loads, max(loads, default=0.0)
        title, edges = "Link load, Mbit/s", [most * fifth / 5 for fifth in range(1, 5)]
        labels = [f"to {edge:,.0f}" if most > 50 else f"to {edge:.2g}" for edge in (*edges, most)]
    classes = [bisect_left(edges, value) for value in values]
    return [c if load else -1 for c, load in zip(classes, loads, strict=True)], title, labels
