"""The value of a field that is not text, from a cell."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

from edgeon._input.vocabulary.cells import NOTHING, CellError, as_text
from edgeon._input.vocabulary.figures import TO_ASCII, quantity
from edgeon._input.vocabulary.parts import HEADROOM, PARTS, PERCENT_ABOVE, ceiling_under, part_of
from edgeon._input.vocabulary.places import angle
from edgeon._input.vocabulary.resources import amount, amounts_in, is_resource
from edgeon._input.vocabulary.risks import risks_in
from edgeon._input.vocabulary.spelling import squeezed
from edgeon._input.vocabulary.states import (
    backup_mode_of,
    flag_of,
    kind_of,
    protection_of,
    state_of,
    status_of,
    word_meanings,
)
from edgeon._input.vocabulary.units import FACTORS, factor, is_volume, without_period
from edgeon._input.vocabulary.years import GROWTH_UNITS, YEARS, growth_factor, undated, year_of
from edgeon._model.fields import About

O_IS_EAST = "O:E"
_UNLIMITED = {"unlimited", "inf", "infinity", "∞", "no limit", "illimité", "unbegrenzt", "不限"}
_LIMITS = "bandwidth", "transit_capacity", "max_sites", "budget"
ONE_SPARE = {"1+1", "1:1", "n+1"}
_MEANINGS = {"kind": kind_of, "protection": protection_of, "status": status_of}
_MEANINGS["backup_mode"] = backup_mode_of

_PLAIN = {mark: re.compile(rf"-?[0-9]+([{mark}][0-9]+)?") for mark in ".,"}

Parser = Callable[[Any], Any]


def parser(field: str, about: About, unit: str, decimal: str | None) -> Parser:
    """`decimal` is None where the file leaves it open. The parser gives None for an empty cell."""
    if about.kind in ("flag", "choice"):
        return _words(field, about, word_meanings(unit))
    if about.kind == "text":
        return lambda cell: None if cell == "" else as_text(cell)
    field = undated(field)[0]
    if field in ("year", *YEARS):
        return year_of
    if field == "growth":
        if unit not in ("", *GROWTH_UNITS):
            raise CellError(f"is in {unit!r}, which is not percent, fraction or factor")
        return partial(growth_factor, unit=unit)
    if (field, unit) == ("max_usage", HEADROOM):
        return ceiling_under
    if field in PARTS and (not unit or unit in PERCENT_ABOVE):
        return partial(part_of, percent_above=PERCENT_ABOVE.get(unit, math.inf))
    if about.kind == "names":
        return partial(risks_in, meanings=word_meanings(unit))
    if about.kind == "amounts":
        return lambda cell: amounts_in(cell, decimal)
    if is_resource(field):
        return lambda cell: amount(cell, field.partition(".")[2], unit, decimal)
    if field == "running_cost":
        return _yearly(about, unit, decimal)
    has_unit = unit and about.unit in FACTORS and ":" not in unit
    scale = factor(about.unit, unit) if has_unit else factor("", unit) or Fraction(1)
    if scale is None:
        what = "an amount of data, not a rate" if is_volume(unit) else f"no unit of {about.unit}"
        raise CellError(f"is in {unit!r}, which is {what}")
    mark, times, over = decimal, scale.numerator, scale.denominator

    # A column repeats its few speeds, and exact arithmetic is slow.
    typed = lru_cache(1000)(lambda text: _typed(text, field, about, unit, decimal))

    def number(value: Any) -> Any:
        if type(value) is str:
            if mark and len(value) < 40 and _PLAIN[mark].fullmatch(value):
                whole, _, part = value.partition(mark)
                exact = int(whole + part) * times / (10 ** len(part) * over)
                return exact or (-0.0 if value[0] == "-" else 0.0)
            return typed(value)
        if scale != 1 and type(value) in (int, float) and abs(value) < 1e100:
            return float(Fraction(str(value)) * scale)
        return int(value) if field == "backups" and type(value) is bool else value

    return number


def _yearly(about: About, unit: str, decimal: str | None) -> Parser:
    money, usual = without_period(unit)
    parse = parser("", about, money, decimal)

    def yearly(cell: Any) -> Any:
        has_figure = type(cell) is str and any(map(str.isdigit, cell))
        text, own = without_period(cell) if has_figure else (cell, 0)
        value, years = parse(text), Fraction(own or usual or 1)
        is_figure = type(value) in (int, float) and years != 1
        return value * years.denominator / years.numerator if is_figure else value

    return yearly


def _words(field: str, about: About, meanings: dict[str, str]) -> Parser:
    def word(value: Any) -> Any:
        if meanings:
            as_flag = {True: "yes", False: "no", None: ""}[flag_of(value)]
            value = meanings.get(squeezed(str(value))) or meanings.get(as_flag, value)
        if field == "in_service" and (flag := flag_of(value)) is not None:
            return "existing" if flag else "forbidden"
        if field == "backup_mode" and flag_of(value) is False:
            return None
        if not isinstance(value, str):
            return value
        if value.strip().lower() in NOTHING:
            return None
        known = flag_of if about.kind == "flag" else _MEANINGS.get(field, state_of)
        return value if (found := known(value)) is None else found

    return word


def _typed(text: str, field: str, about: About, unit: str, decimal: str | None) -> float | None:
    text = text.strip().removeprefix("'").translate(TO_ASCII)
    if text.lower() in NOTHING or (field in _LIMITS and text.lower() in _UNLIMITED):
        return None
    if field == "backups" and (backup_mode_of(text) or flag_of(text) is not None):
        return float(flag_of(text) is not False)
    if field == "max_delay_ms":
        text = text.lstrip("<≤= ")
    if about.unit == "degrees":
        if not unit.startswith("arc") and (size := angle(text, unit == O_IS_EAST)) is not None:
            return size
        # An angle has no thousands, so whichever mark it has is its decimal mark.
        decimal = "," if "," in text else "."
    return quantity(text, about.unit, unit, decimal)
