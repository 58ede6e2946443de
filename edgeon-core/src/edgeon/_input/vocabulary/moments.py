"""Dates and times of day in cells."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

_MOMENT = re.compile(
    r"(?:[^\W\d]{2,9},? )?\d\d?:\d\d.*|\d\d? ?h(\d\d)?|\d{4}[-/]\d\d([-/]\d\d.*)?"
    r"|\d\d?[./]\d\d?[./]\d{2,4}.*|\d\d?-(?:\d\d?-\d\d|[^\W\d]{3}-)\d\d.*"
)
_CLOCK = re.compile(r"(?<![\d:])(\d\d?) ?[:h](\d\d)?")
_DATE = re.compile(r"(\d{4})[-/](\d\d)([-/]\d\d)?|(\d\d?)[./-](\d\d?)[./-](\d{4})")


def is_moment(cell: Any) -> bool:
    """A time of day or a date."""
    return type(cell) is str and _MOMENT.fullmatch(cell.strip()) is not None


def is_within_a_year(cells: Iterable[Any]) -> bool:
    """Whether they are dates less than twelve months apart, be the day or the month first."""
    dates = [_DATE.match(str(cell)) for cell in cells]
    for order in 5, 4:
        months = [(int(d[1] or d[6]), int(d[2] or d[order])) for d in dates if d]
        counted = [12 * year + month for year, month in months if month <= 12]
        if len(counted) == len(dates) > 0 and max(counted) - min(counted) < 12:
            return True
    return False


def step_of(cells: Iterable[Any]) -> str:
    """The least time between two of them, as in `15 min`; empty if they do not tell."""
    texts = [str(cell) for cell in cells]
    clocks = (found for text in texts if (found := _CLOCK.search(text)))
    minutes = sorted({60 * int(found[1]) + int(found[2] or 0) for found in clocks})
    if gap := min((later - earlier for earlier, later in pairwise(minutes)), default=0):
        return "h" if gap == 60 else f"{gap} min"
    dates = [found for text in texts if (found := _DATE.match(text))]
    if len(dates) < 2:
        return ""
    are_firsts = all(int(d[4] or (d[3] or "-1")[1:]) == 1 for d in dates)
    return "month" if are_firsts else "day"
