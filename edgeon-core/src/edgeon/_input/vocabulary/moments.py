"""Dates and times of day in cells."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Any

from edgeon._input.vocabulary.spelling import mentions, squeezed
from edgeon._input.vocabulary.synonyms import CASES, VARIANTS

MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*\.?"
_IN_WORDS = rf"\d\d?[ -]{_MONTH}[ -](?:\d{{4}}|\d\d(?!:))|{_MONTH} \d\d?,? \d{{4}}"
DAY = rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[./-]\d\d?[./-](?:\d{{4}}|\d\d)|{_IN_WORDS}"
TIME_OF_DAY = (
    r"(?:(?:\d\d?:\d\d(?::\d\d(?:\.\d+)?)?|\d\d?h(?:\d\d)?)(?: ?[ap]\.?m\.?)?|\d\d? ?[ap]m"
    r"|(?<![a-z])(?:h|hr|hour)[ _]?\d\d?)(?: ?[-–] ?\d\d?[:h]\d\d)?"
)
_WEEKDAY = r"(?<![a-z])(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_IN_A_HEADER = re.compile(
    rf"(?<![\d:])((?:(?:{DAY})[ T_]*|{_WEEKDAY}[ _])?{TIME_OF_DAY}|{DAY})"
    rf"(?![^\W_])|(?<![^\W_])({'|'.join(VARIANTS.split())})(?:[ _](?:{'|'.join(CASES.split())}))?"
    r"(?![^\W_])|^(\d{1,4})$",
    re.IGNORECASE,
)
_VARIANTS = set(map(squeezed, VARIANTS.split()))
_DAY_TYPE = re.compile(
    r"day(?:type|kind|class|category|ofweek)|(?:type|kind)ofday|season|typedejour|saison|tagtyp"
    r"|tagesart|wochentag|jahreszeit|tipodedia|temporada"
)
_KIND_OF_DAY = re.compile(
    r"(?:(?:week|work|working|business|nonworking)days?|weekends?|(?:public|bank)?holidays?"
    r"|(?:mon|tues?|wed|wednes|thu|thurs|fri|sat|satur|sun)(?:days?)?|to|and|spring|summer|autumn"
    r"|fall|winter|(?:off)?peak|(?:day|night)(?:time)?|morning|afternoon|evening|semaine|ferie"
    r"|werktag|wochenende|feiertag|laborable|findesemana|festivo|工作日|周末|节假日){1,4}"
)

_MOMENT = re.compile(
    r"(?:[^\W\d]{2,9},? )?\d\d?:\d\d.*|\d\d? ?h(\d\d)?|\d{4}[-/]\d\d([-/]\d\d.*)?"
    r"|\d\d?[./]\d\d?[./]\d{2,4}.*|\d\d?-(?:\d\d?-\d\d|[^\W\d]{3}-)\d\d.*"
    rf"|(?i:{_IN_WORDS}).*"
)
_CLOCK = re.compile(r"(?<![\d:])(\d\d?) ?[:h](\d\d)?")
_DATE = re.compile(r"(\d{4})[-/](\d\d)([-/]\d\d)?|(\d\d?)[./-](\d\d?)[./-](\d{4})")


def is_moment(cell: Any) -> bool:
    """A time of day or a date."""
    return type(cell) is str and _MOMENT.fullmatch(cell.strip()) is not None


def are_variants(header: str, cells: Iterable[Any]) -> bool:
    """Low, base and high. Priorities are low and high too, and add up."""
    words = {squeezed(re.sub("(?i) (case|scenario)$", "", str(cell))) for cell in cells}
    return len(words) > 1 and words <= _VARIANTS and ("base" in words or mentions(header, CASES))


def are_day_types(header: str, cells: Iterable[Any]) -> bool:
    """Weekday and weekend, summer and winter, or day and night. They never come at once."""
    words = (squeezed(str(cell)) for cell in cells)
    return bool(_DAY_TYPE.fullmatch(squeezed(header))) or all(map(_KIND_OF_DAY.fullmatch, words))


@lru_cache(maxsize=20_000)
def moment_in(header: str) -> tuple[str, str]:
    """`Traffic 08:00 (Mbps)` is `08:00` and `Traffic (Mbps)`. A variant counts as a moment."""
    if not (found := _IN_A_HEADER.search(header)):
        return "", header
    rest = re.sub(r"[(\[]\s*[)\]]", "", f"{header[: found.start()]} {header[found.end() :]}")
    return found[1] or found[2] or found[3], " ".join(rest.split()).strip(" -_/,")


def hour_columns(headers: Iterable[str], least: int = 24) -> dict[str, dict[str, str]]:
    """By what they have in common, the headers that differ in their moments, each with its own.

    Bare numbers count only as a run of `least` or more from 0 or 1.
    """
    alike: dict[str, dict[str, str]] = defaultdict(dict)
    for header in headers:
        if (own := moment_in(header))[0]:
            alike[own[1]][header] = own[0]
    numbers = [int(header) for header in alike[""] if header.isdecimal()]
    is_run = numbers[:1] in ([0], [1]) and numbers[-1] - numbers[0] + 1 == len(numbers) >= least
    words = [header for header in alike[""] if header.isalpha()]
    odd = {*words} if len(words) < 3 else set()
    alike[""] = {
        h: m for h, m in alike[""].items() if h not in odd and (is_run or not h.isdecimal())
    }
    return {name: own for name, own in alike.items() if len(own) > 1}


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
