"""`--hours` and `--percentile`."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from edgeon._input.hours.labels import time_of_day
from edgeon._input.hours.value import span
from edgeon._input.reading import Reading, flag
from edgeon._input.sheets.coded import Floats
from edgeon._input.vocabulary.spelling import folded
from edgeon._model.errors import InputError

_Marks = NDArray[np.bool_]
_CLOCK = re.compile(r"(?<![\d:])\d\d:\d\d")
_DATE = re.compile(r"\d{4}-\d\d(-\d\d( \d\d:\d\d)?)?")


def picked(hours: Sequence[str], source: str, reading: Reading) -> _Marks:
    """By hour, whether it is kept. A table that has none of those asked for keeps all."""
    reading.hours_seen += [hours]
    if (wanted := reading.overrides.hours) is None:
        return np.ones(len(hours), bool)
    labels, found = list(map(folded, hours)), np.zeros(len(hours), bool)
    for piece in [wanted] if folded(wanted) in labels else wanted.split(","):
        if (own := _meant(labels, folded(piece))).any():
            reading.followed |= {("hours", piece)}
        found |= own
    if not found.any():
        return ~found
    kept = [hour for hour, is_kept in zip(hours, found, strict=True) if is_kept]
    reading.note(
        f"{source}: {flag('hours', wanted)} keeps {len(kept):,} of its {len(hours):,} hours: "
        f"{span(kept)}. The plan need not carry the others."
    )
    return found


def _meant(labels: list[str], text: str) -> _Marks:
    """One hour, or `FIRST..LAST`. Times of day mean those of every day."""
    if text in labels:
        return np.array([label == text for label in labels])
    if re.fullmatch(r"\d\d?(:\d\d)? ?- ?\d\d?(:\d\d)?", text):
        text = text.replace("-", "..")
    first, *_, last = [end.strip() for end in text.split("..")] * 2
    since, until = time_of_day(first or "0"), time_of_day(last or "24")
    clocks = np.array([(_CLOCK.findall(label) or [""])[0] for label in labels])
    if since and until and (clocks != "").all():
        until = f"{until[:2]}:59" if last.isdecimal() else until
        after, before = clocks >= since, clocks <= until
        return np.asarray(after & before if since <= until else after | before)
    first, last = (re.sub(r"(?<=\d)t(?=\d)", " ", end) for end in (first, last))
    if all(_DATE.fullmatch(end) for end in (first, last) if end) and all(map(_DATE.match, labels)):
        return np.array([first <= label and label[: len(last)] <= last for label in labels])
    starts, ends = (np.array([_names(end, label) for label in labels]) for end in (first, last))
    if first == last:
        return starts
    return np.asarray((starts.cumsum() > 0) & (ends[::-1].cumsum() > 0)[::-1])


def _names(words: str, label: str) -> bool:
    return not words or f" {words} " in f" {label} "


def trimmed(loads: Floats, names: Sequence[str], what: str, reading: Reading) -> Floats:
    """By name and hour, with each row cut down to its own percentile."""
    if (percentile := reading.overrides.percentile) is None or not loads.size:
        return loads
    limits = np.percentile(loads, percentile, axis=1, method="inverted_cdf", keepdims=True)
    found, is_cut = np.minimum(loads, limits), loads > limits
    said = f"{what}: --percentile {percentile:g}"
    if not is_cut.any():
        reading.tell(f"{said} trims nothing from {loads.shape[1]:,} hours.")
        return loads
    drops = np.nan_to_num(loads.max(axis=1) - limits[:, 0])
    most, lost = int(drops.argmax()), 1 - np.nansum(found) / np.nansum(loads)
    reading.warn(
        f"{said} leaves out {100 * lost:.3g}% of the load: the tops of {is_cut.sum():,} figures, "
        f"in {is_cut.any(axis=1).sum():,} of {len(loads):,} series and {is_cut.any(axis=0).sum():,}"
        f" of {loads.shape[1]:,} hours. The largest cut is {names[most]!r}, from "
        f"{loads[most].max():,.6g} to {limits[most, 0]:,.6g}. A plan may be overloaded then."
    )
    return found


def refuse_idle_choices(reading: Reading) -> None:
    given = reading.overrides
    for name, value in ("hours", given.hours), ("percentile", given.percentile):
        if value is not None and not reading.hours_seen:
            raise InputError(
                f"--{name}: the input has no hours. Give its loads a column of times, or a column "
                "for each hour; `edgeon check` shows how it is read."
            )
    if given.hours is not None and ("hours", given.hours) not in reading.followed:
        for piece in given.hours.split(","):
            if ("hours", piece) not in reading.followed:
                raise InputError(
                    f"--hours: {piece!r} is none of the input's hours, which are "
                    f"{' and '.join(dict.fromkeys(map(span, reading.hours_seen)))}. Give FIRST.."
                    "LAST, or several with commas."
                )
