"""Figures with their marks and units: `1.250,5 km`, `2x10G`, `€45,000`."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction

from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.spelling import squeezed
from edgeon._input.vocabulary.units import ROUND_TRIP, carrier_rate, factor, is_volume

QUANTITY = re.compile(
    r"((?:R|US)?[$€£¥₹]|(?:EUR|USD|GBP|CHF)(?=\s)|)\s*([-+]?[.,]?\d(?:[\d.,'’\s]*[\d.])?)"
    r"([eE][-+]?\d{1,3})?\s*(.*)"
)
TO_ASCII = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-")}
GROUPED = {
    ".": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}([,'’\s]\d{2,3})*[,'’\s]\d{3})(\.\d*)?"),
    ",": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}([.'’\s]\d{3})+)(,\d*)?"),
}
_SEVERAL = re.compile(r"(\d{1,3})\s*[xX×*]\s*(.+)")
_OF_COMPUTE = {"vcpu", "vcpus", "cpu", "cpus", "core", "cores", "vcores", "核"}


def decimal_mark(texts: Iterable[str]) -> set[str]:
    """The marks that some text can only be read with."""
    marks: set[str] = set()
    for text in texts:
        # Once the point is proven, only a comma or a second point can say more.
        if "," not in text and text.count(".") <= ("." in marks):
            continue
        if found := QUANTITY.fullmatch(text.strip()):
            fits = [mark for mark, form in GROUPED.items() if form.fullmatch(found[2])]
            marks.update(fits if len(fits) == 1 else ())
    return marks


def quantity(text: str, dimension: str, unit: str, decimal: str | None) -> float:
    """In the dimension's own unit. `unit` is the column's, and the cell's own wins."""
    exact = _exact(text, dimension, unit, decimal)
    return float(exact) if abs(exact) < 1e300 else math.inf


def _exact(text: str, dimension: str, unit: str, decimal: str | None) -> Fraction:
    if dimension == "Mbit/s":
        if (several := _SEVERAL.fullmatch(text)) and len(text) < 40:
            return int(several[1]) * _exact(several[2], dimension, unit, decimal)
        if rate := carrier_rate(text):
            return rate
    if not (found := QUANTITY.fullmatch(text)):
        raise CellError(f"must be a number, not {text!r:.60}")
    scale, own = factor(dimension, unit) if unit else None, found[1] + found[4]
    if own and not (is_volume(own) and scale) and (dimension or squeezed(own) not in _OF_COMPUTE):
        halved = " round trip" if ROUND_TRIP.search(unit) else ""
        stated = factor(dimension, own + halved)
        if stated is None:
            wanted = f" in {dimension}" if dimension else ""
            raise CellError(f"must be a number{wanted}, not {text!r:.60}")
        # A currency's sign under a header in thousands is only the cell's format.
        scale = scale if dimension == "money" and stated == 1 else stated
    return Fraction(_digits(found[2], decimal) + (found[3] or "")) * (scale or 1)


def _digits(text: str, decimal: str | None) -> str:
    readings = {
        re.sub(rf"[^-+\d{mark}]", "", text).replace(",", ".")
        for mark in decimal or ".,"
        if GROUPED[mark].fullmatch(text) and len(text) < 400 and re.search(r"\d", text)
    }
    if len(readings) > 1:
        raise CellError(
            f"is {text!r}, which may mean {' or '.join(sorted(readings))}. Name the decimal mark "
            "with --set input.decimal=. or --set input.decimal=,"
        )
    if not readings:
        rule = f" with {decimal!r} as the decimal mark" if decimal else ""
        raise CellError(f"must be a number{rule}, not {text!r:.60}")
    return readings.pop()
