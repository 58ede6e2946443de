"""Angles, pairs of coordinates and well-known text."""

import math
import re
from typing import Any

from edgeon._input.vocabulary.cells import CellError

WKT = re.compile(
    r"\s*(?:SRID=(\d+);)?\s*((?:MULTI)?(POINT|LINESTRING|POLYGON)\s*Z?M?\s*\(.*)", re.I | re.S
)
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWOL]?)\s*([-+]?){_PART}(?:(?:\s*[°º˚d:度-]\s*|\s+){_PART}"
    rf"(?:(?:\s*['′’´:分-]\s*|\s+){_PART})?)?\s*(?:[°º˚'′’´\"″”度分秒]{{1,2}})?\s*([NSEWOL]?)"
)
_SIDE_WITHIN = re.compile(r"^(\d{1,3})([NSEW])(?=\d\d?['′’ :])")
_PAIR_MARKS = r"\s*[;/]\s*", r",\s+", r"\s*,\s*", r"(?<=[NS])\s+", r"\s+"


def angle(text: str, o_is_east: bool = False) -> float | None:
    """Decimal, or in minutes and seconds. O is Ouest and Oeste, but also Ost."""
    text = _SIDE_WITHIN.sub(r"\2\1°", text.strip())
    if not (found := _ANGLE.fullmatch(text)) or (found[1] and found[6]):
        return None
    parts = [float(part.replace(",", ".")) for part in found.group(3, 4, 5) if part]
    if any(part >= 60 for part in parts[1:]):
        return None
    size = math.fsum(part / 60**power for power, part in enumerate(parts))
    return -size if found[2] == "-" or is_negative(found[1] + found[6], o_is_east) else size


def is_negative(side: str, o_is_east: bool) -> bool:
    letter = side.strip()[:1].upper()
    return letter in ("S", "W", "南", "西") or (letter == "O" and not o_is_east)


def pair(value: Any) -> tuple[float, float]:
    """Two coordinates in the order given."""
    if isinstance(value, list | tuple) and len(value) in (2, 3):
        if all(type(n) in (int, float) and abs(n) < 1e12 for n in value):
            return value[0], value[1]
    elif isinstance(value, str):
        for mark in _PAIR_MARKS:
            parts = [_coordinate(part) for part in re.split(mark, value.strip("()[] "))]
            if len(parts) == 2 and parts[0] is not None and parts[1] is not None:
                return parts[0], parts[1]
    raise CellError(f"must be two coordinates, not {value!r:.60}")


def _coordinate(text: str) -> float | None:
    return float(text) if re.fullmatch(r"-?\d{1,12}(\.\d+)?", text) else angle(text)
