"""The hours that cells or headers name, in order, and spelt alike whatever the file."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from edgeon._input.sheets.coded import Coded, Ints, firsts, grouped
from edgeon._input.vocabulary.cells import cell_text
from edgeon._input.vocabulary.moments import DAY, MONTHS, TIME_OF_DAY
from edgeon._input.vocabulary.spelling import folded

_MOMENT = re.compile(
    rf"(?:(?:[^\W\d]{{2,9}}\.?,? )?(?P<day>{DAY})[ T_,]*)?(?P<time>{TIME_OF_DAY})?"
    r" ?(?P<zone>Z|UTC|[-+]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_OFFSET = re.compile(r"\d{4}-.*:\d\d(?:\.\d+)?([-+]\d\d:?\d\d)")
_SERIAL = re.compile(r"[45]\d{4}([.,]\d+)?")
"""A spreadsheet's date that lost its format."""
_DATES, _WORDS, _TIMES = range(3)


class Steps(NamedTuple):
    """One way in which figures are told apart: by their days, their variants or their times."""

    labels: list[str]
    codes: Ints
    """By figure, its label. Their order is that of time, or else of the file."""
    rank: int = _WORDS
    """Where its label stands beside the others."""


def steps_of(column: Coded, *, counts_hours: bool = False) -> Steps:
    """With `counts_hours`, a bare 8 is 08:00."""
    steps = in_order(column)
    if found := _as_moments(steps.labels, counts_hours):
        labels, codes = np.unique(found[0], return_inverse=True)
        return Steps(labels.tolist(), codes[steps.codes], found[1])
    if all(label.isdecimal() for label in steps.labels):
        order = np.argsort([float(label) for label in steps.labels])
        return Steps([steps.labels[at] for at in order], np.argsort(order)[steps.codes])
    return steps


def in_order(column: Coded) -> Steps:
    """As they come in the file. Those that differ only in case or spacing are one."""
    spelt: dict[str, tuple[int, str]] = {}
    codes = np.zeros(len(column.cells), np.int64)
    for at in np.flatnonzero(np.bincount(column.codes)).tolist():
        text = "" if (cell := column.cells[at]) in (None, "") else str(cell_text(cell))
        codes[at] = spelt.setdefault(folded(text), (len(spelt), text))[0]
    return Steps([text for _, text in spelt.values()], codes[column.codes])


def crossed(ways: Sequence[Steps]) -> Steps:
    """The combinations that occur, such as each day's hours."""
    ways = sorted(ways, key=lambda steps: steps.rank)
    codes = grouped((steps.codes for steps in ways), len(ways[0].codes))
    heads = firsts(codes)
    parts = [[steps.labels[code] for code in steps.codes[heads].tolist()] for steps in ways]
    labels = [" ".join(filter(None, own)) or "?" for own in zip(*parts, strict=True)]
    return Steps(labels, codes, ways[0].rank)


def time_of_day(text: str) -> str | None:
    """`8`, `8h30` and `8:30 PM` as `08:00`, `08:30` and `20:30`. Of a span, its start."""
    if not re.fullmatch(rf"\d\d?|{TIME_OF_DAY}", text, re.IGNORECASE):
        return None
    found = re.match(r"\D*(\d\d?)(?: ?[:h](\d\d))?[\d:.]* ?([ap](?=\.?m))?", text.lower())
    assert found is not None
    hour = int(found[1]) % 12 + 12 * (found[3] == "p") if found[3] else int(found[1])
    return f"{hour:02}:{found[2] or '00'}" if hour <= 24 else None


def _as_moments(texts: list[str], counts_hours: bool) -> tuple[list[str], int] | None:
    """None unless all are dates, or all are times of day."""
    if all(map(_SERIAL.fullmatch, texts)):
        days = (timedelta(minutes=round(1440 * float(text.replace(",", ".")))) for text in texts)
        texts = [f"{datetime(1899, 12, 30) + own:%Y-%m-%d %H:%M}" for own in days]
    if all(text.isdecimal() for text in texts):
        hours = [time for text in texts if counts_hours and (time := time_of_day(text))]
        return (hours, _TIMES) if len(hours) == len(texts) else None
    found = [own for text in _in_one_zone(texts) if text and (own := _MOMENT.fullmatch(text))]
    times = [time for own in found if (time := time_of_day(own["time"] or "0"))]
    if len(times) < len(texts):
        return None
    if not any(own["day"] for own in found):
        return times, _TIMES
    if not (dates := _days([own["day"] or "" for own in found])):
        return None
    has_times = {*times} != {"00:00"}
    return [f"{d} {t}" if has_times else d for d, t in zip(dates, times, strict=True)], _DATES


def _in_one_zone(texts: list[str]) -> list[str]:
    """Where the clocks change, an hour would come twice. Then all are in UTC."""
    if len({found[1] for text in texts if (found := _OFFSET.fullmatch(text))}) < 2:
        return texts
    try:
        return [f"{datetime.fromisoformat(text).astimezone(UTC):%Y-%m-%d %H:%M}" for text in texts]
    except ValueError:
        return texts


def _days(texts: list[str]) -> list[str] | None:
    """As 2027-02-01. The day or the month comes first, whichever leaves them closer together."""
    readings = []
    for is_day_first in True, False:
        try:
            readings.append({text: _day(text, is_day_first) for text in set(texts)})
        except ValueError:
            continue
    best = min(readings, key=lambda own: max(own.values()) - min(own.values()), default=None)
    return [best[text].isoformat() for text in texts] if best else None


def _day(text: str, is_day_first: bool) -> date:
    if month := re.search(r"[a-z]{3}", text.lower()):
        day, year = re.findall(r"\d+", text)
        return _day(f"{day}/{MONTHS.index(month[0]) + 1}/{year}", is_day_first=True)
    first, second, third = map(int, re.split(r"[-/.]", text))
    if first > 31:
        return date(first, second, third)
    year = third if third > 99 else 2000 + third
    return date(year, second, first) if is_day_first else date(year, first, second)
