"""Cells as figures that can be summed: NaN for an empty one, and infinite for a bad one."""

import math
import re
from typing import Any

import numpy as np

from edgeon._input.sheets.coded import Floats
from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.values import Parser


def figures_in(cells: list[Any], parse: Parser, decimal: str | None) -> Floats:
    """Plain digits in a unit that is a power of ten need no parser, and exports have millions."""
    power = math.log10(one) if 0 < (one := figure_in("1", parse)) < math.inf else math.nan
    if len(cells) < 100 or not decimal or not power.is_integer():
        return np.array([figure_in(cell, parse) for cell in cells])
    is_plain, exponent = (
        re.compile(rf"[0-9]{{1,30}}([{decimal}][0-9]+)?").fullmatch,
        f"e{power:.0f}",
    )
    return np.array(
        [
            float(cell.replace(",", ".") + exponent)
            if type(cell) is str and is_plain(cell)
            else figure_in(cell, parse)
            for cell in cells
        ]
    )


def figure_in(cell: Any, parse: Parser) -> float:
    try:
        value = None if cell is None else parse(cell)
    except CellError:
        return math.inf
    if value is None:
        return math.nan
    return float(value) if type(value) in (int, float) and abs(value) < 1e100 else math.inf
