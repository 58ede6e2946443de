"""A part of a whole, as in `0.7`, `70%` and `99,99 %`."""

import math
from fractions import Fraction
from typing import Any

from edgeon._input.vocabulary.cells import NOTHING
from edgeon._input.vocabulary.figures import TO_ASCII, quantity

PARTS = "max_usage", "availability", "max_site_usage", "max_link_usage", "risk_availability"
PERCENT = "%"
TYPED = "fraction or %"
"""The unit of a typed part that states none."""
HEADROOM = "headroom"
"""The unit of a ceiling that is given as the part which stays free."""
# A spreadsheet stores 70% as 0.7, also under a header that says percent.
PERCENT_ABOVE = {PERCENT: 1.0, "percent": 1.0, TYPED: 9.0}


def part_of(cell: Any, percent_above: float = math.inf) -> Any:
    """None for an empty cell. What is no figure is left for its field to refuse."""
    if type(cell) is str:
        text = cell.translate(TO_ASCII).strip().removeprefix("'")
        if text.lower() in NOTHING:
            return None
        bare = text.strip("%<≤>≥= \xa0\u202f")
        percent_above = -math.inf if PERCENT in text else percent_above
        # No part has thousands, so whichever mark it has is its decimal mark.
        cell = quantity(bare, "", "", "," if "," in bare else ".")
    is_percent = type(cell) in (int, float) and percent_above < cell < 1e100
    return float(Fraction(str(cell)) / 100) if is_percent else cell


def ceiling_under(headroom: Any) -> Any:
    """Nobody keeps everything free, so a headroom of 1 is 1%."""
    part = part_of(headroom, math.nextafter(1, 0))
    is_figure = type(part) in (int, float) and abs(part) < 1e100
    return float(1 - Fraction(str(part))) if is_figure else part
