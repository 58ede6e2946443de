"""Years in headers and cells, and rates of growth."""

import re
from typing import Any

from edgeon._input.vocabulary.cells import NOTHING, CellError, as_text
from edgeon._input.vocabulary.figures import TO_ASCII, quantity

CALENDAR = 1000
"""A lower year counts periods from 1."""
YEARS = "first_year", "last_year"
GROWTH_UNITS = "percent", "fraction", "factor", "fraction or factor"
LEAST_FACTOR = 0.7
"""Where a column mixes them, a smaller figure is a fraction."""

_YEAR = re.compile(
    r"(?<![^\W_])(?:(?:FY|CY|year|in)[ _]?)?((?:19|20)\d\d)(?:[/-](?:20)?\d\d|[AEFPe]|年)?"
    r"(?![^\W_])"
    r"|(?<=[a-z])(20\d\d)$|(?<![^\W_])FY ?'?(\d\d)(?![^\W_])"
    r"|(?<![^\W_])(?:year|yr|y|period|phase|année|jahr|año|ano)[ _]?([1-9]\d?)(?![^\W_])",
    re.IGNORECASE,
)
_DATED = re.compile(r"(.+) in (\d{1,2}|\d{4})")
_DATE = re.compile(
    r"(?:Q[1-4][ /-]?|\d\d?[./-]\d\d?[./-])?(\d{4})(?:[ -]?Q[1-4]|-\d\d(?:-\d\d.*)?)?"
)


def without_year(text: str) -> tuple[str, int | None]:
    """`Traffic 2027 (Gbit/s)` is `Traffic (Gbit/s)` and 2027."""
    if not (found := _YEAR.search(text)):
        return text, None
    rest = re.sub(r"[(\[]\s*[)\]]", "", f"{text[: found.start()]} {text[found.end() :]}")
    year = int(found[1] or found[2] or found[4] or f"20{found[3]}")
    return " ".join(rest.split()).strip(" _/,:-"), year


def dated(field: str, year: int | None) -> str:
    """The field of one year's column, as in `network in 2027`."""
    return field if year is None else f"{field} in {year}"


def undated(field: str) -> tuple[str, int | None]:
    found = _DATED.fullmatch(field) if " in " in field else None
    return (found[1], int(found[2])) if found else (field, None)


def year_of(cell: Any) -> int | None:
    text = str(as_text(cell)).strip().translate(TO_ASCII).removeprefix("'")
    if text.lower() in (*NOTHING, "now", "today", "current", "existing", "live", "never"):
        return None
    if re.match(r"(31.12.|12.31.)?9999\b", text):  # How inventories write "no end".
        return None
    if found := re.fullmatch(r"([1-9]\d?)(?:[.,]0+)?|(2)[.,' ]?(0\d\d)(?:[.,]0+)?", text):
        return int("".join(filter(None, found.groups())))
    rest, year = without_year(found[1] if (found := _DATE.fullmatch(text)) else text)
    if rest or year is None:
        raise CellError(f"must be a year, such as 2027, not {cell!r:.60}")
    return year


def is_year(cell: Any) -> bool:
    try:
        return year_of(cell) is not None
    except CellError:
        return False


def is_calendar_year(cell: Any) -> bool:
    return is_year(cell) and (year_of(cell) or 0) > CALENDAR


def growth_figure(cell: Any) -> tuple[float, str] | None:
    """The figure, and its unit if the cell has one."""
    text = str(cell).strip().translate(TO_ASCII).removeprefix("'").lower()
    if text in NOTHING:
        return None
    text = re.sub(r"\s*(p\.?a\.?|/\s*y(ea)?r|(per|a) year)$", "", text)
    bare = text.strip("%x× ")
    unit = "percent" if "%" in text else "factor" if bare != text else ""
    # No rate has thousands, so whichever mark it has is its decimal mark.
    return quantity(bare, "", "", "," if "," in bare else "."), unit


def growth_factor(cell: Any, unit: str) -> float | None:
    if (found := growth_figure(cell)) is None:
        return None
    figure, unit = found[0], found[1] or unit
    is_factor = unit == "factor" or (unit == "fraction or factor" and figure >= LEAST_FACTOR)
    factor = figure if is_factor else round(1 + figure / (100 if unit == "percent" else 1), 12)
    if not 0 < factor <= 1000:
        raise CellError(f"is {cell!r:.60}, which would multiply it by {factor:g} a year")
    return factor
