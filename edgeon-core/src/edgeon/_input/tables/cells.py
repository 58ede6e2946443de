"""The value in a cell, as people and spreadsheets write it."""

import math
import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from edgeon._input.tables.headers import squeezed
from edgeon._input.tables.units import FACTORS, factor
from edgeon._model.fields import About

_QUANTITY = re.compile(r"([$€£¥]?)\s*([-+]?[.,]?\d(?:[\d.,'’\s]*[\d.])?)([eE][-+]?\d{1,3})?\s*(.*)")
_GROUPED = {
    ".": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}([,'’\s]\d{2,3})*[,'’\s]\d{3})(\.\d*)?"),
    ",": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}([.'’\s]\d{3})+)(,\d*)?"),
}
_ANGLE = re.compile(r"(\d+)\s*°\s*([\d.,]+)\s*['′’]\s*(?:([\d.,]+)\s*(?:\"|″|''|”))?\s*([NSEW])")
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")
_WHOLE_AS_DECIMAL = re.compile(r"-?(0|[1-9]\d*)[.,]0")
_TO_ASCII = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-")}
_NOTHING = {"", "-", "–", "—", "n/a", "na", "null", "none", "\\n"}
_UNLIMITED = {"unlimited", "inf", "infinity", "∞", "no limit"}
_LIMITS = "bandwidth", "transit_capacity", "max_sites", "budget"
_YES, _NO = "true yes y t 1 10 x on ja oui wahr vrai", "false no n f 0 00 off nein non falsch faux"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_CHOICES = {"centraloffice": "pop", "pointofpresence": "pop", "co": "pop", "basestation": "ran"}


class CellError(ValueError):
    """The reason follows the field's name in a message."""


def is_altered(text: str) -> bool:
    """Whether reading the text from a cell would change it."""
    return bool(
        text != text.strip()
        or _WHOLE_AS_DECIMAL.fullmatch(text)
        or text.startswith("# ")
        or (text.startswith("'") and needs_mark(text[1:]))
    )


def needs_mark(text: str) -> bool:
    """Whether a CSV cell needs a leading apostrophe in order to stay this text."""
    bare = text.lstrip("'")
    return bare.startswith(("=", "+", "-", "@")) or is_altered(bare)


def cell_text(value: Any) -> Any:
    if type(value) is not str:
        return as_text(value)
    if value[0] == "'" and needs_mark(value[1:]):
        return value[1:]
    value = value.strip()
    return value[:-2] if _WHOLE_AS_DECIMAL.fullmatch(value) else value


def as_text(value: Any) -> Any:
    if type(value) is float and value.is_integer():
        return str(int(value))
    return str(value) if type(value) in (int, float) else value


def cell_tag(value: Any, decimal: str | None) -> Any:
    """A plain number becomes one; 007 and all else stay text."""
    if type(value) is not str:
        return value
    plain = value.strip().replace(",", ".") if decimal == "," else value.strip()
    if not _PLAIN_NUMBER.fullmatch(plain):
        return cell_text(value)
    return float(plain) if "." in plain else int(plain)


def decimal_mark(texts: Iterable[str]) -> set[str]:
    """The marks that some text can only be read with."""
    marks: set[str] = set()
    for text in texts:
        if ("," in text or "." in text) and (found := _QUANTITY.fullmatch(text.strip())):
            fits = [mark for mark, form in _GROUPED.items() if form.fullmatch(found[2])]
            marks.update(fits if len(fits) == 1 else ())
    return marks


def parser(field: str, about: About, unit: str, decimal: str | None) -> Callable[[Any], Any]:
    """Reads values of a field that is not text. `decimal` is None where the file leaves it open."""
    if about.kind == "flag":
        return _flag
    if about.kind == "choice":
        return _choice
    scale = factor(about.unit, unit) if unit and about.unit in FACTORS else 1
    if scale is None:
        raise CellError(f"has the unit {unit!r}, which EdgeON cannot turn into {about.unit}")

    def number(value: Any) -> Any:
        if type(value) is str:
            return _quantity(value, field, about, scale, decimal)
        if scale != 1 and type(value) in (int, float) and abs(value) < 1e100:
            return float(Fraction(str(value)) * scale)
        return value

    return number


def _flag(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if value.strip().lower() in _NOTHING:
        return None
    return _FLAGS.get(squeezed(value), value) if value.strip() != "10" else value


def _choice(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    word = squeezed(value)
    return None if value.strip().lower() in _NOTHING else _CHOICES.get(word, word or value)


def _quantity(
    text: str, field: str, about: About, scale: Fraction | int, decimal: str | None
) -> float | None:
    if decimal == "." and scale == 1 and _PLAIN_NUMBER.fullmatch(text):
        return float(text)
    text = text.strip().removeprefix("'").translate(_TO_ASCII)
    if text.lower() in _NOTHING or (field in _LIMITS and text.lower() in _UNLIMITED):
        return None
    if about.unit == "degrees":
        if angle := _ANGLE.fullmatch(text):
            parts = (float(_digits(part or "0", decimal_of(part))) for part in angle.groups()[:3])
            size = math.fsum(part / 60**power for power, part in enumerate(parts))
            return -size if angle[4] in "SW" else size
        if text[-1] in "NSEW" and text[0] in "0123456789":
            text = "-" * (text[-1] in "SW") + text[:-1].rstrip("° ")
        decimal = decimal_of(text)
    if not (found := _QUANTITY.fullmatch(text)):
        raise CellError(f"must be a number, not {text!r:.60}")
    if unit := found[1] + found[4]:
        own = factor(about.unit, unit) if about.unit in FACTORS else None
        if own is None:
            wanted = f" in {about.unit}" if about.unit else ""
            raise CellError(f"must be a number{wanted}, not {text!r:.60}")
        scale = own
    exact = Fraction(_digits(found[2], decimal) + (found[3] or "")) * scale
    return float(exact) if abs(exact) < 1e300 else math.inf


def decimal_of(angle: str | None) -> str:
    """An angle has no thousands, so whichever mark it has is its decimal mark."""
    return "," if "," in (angle or "") else "."


def _digits(text: str, decimal: str | None) -> str:
    readings = {
        re.sub(rf"[^-+\d{mark}]", "", text).replace(",", ".")
        for mark in decimal or ".,"
        if _GROUPED[mark].fullmatch(text) and len(text) < 400 and re.search(r"\d", text)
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
