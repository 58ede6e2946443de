"""Units that headers and cells may state."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

from edgeon._input.vocabulary.money import currency_in, multiple_in


def _named(pairs: dict[str, float]) -> dict[str, Fraction]:
    return {name: Fraction(str(size)) for names, size in pairs.items() for name in names.split()}


_PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1, "g": 1e3, "t": 1e6}
_RATES = {
    " ".join(prefix + unit for unit in ("bps", "bit/s", "b/s", "bit", "bits/s", "b", "")): size
    for prefix, size in _PREFIXES.items()
}
_FACTOR = r"(\d+(?:\.\d+)?(?:e[-+]?\d{1,2})?)(?:/([1-9]\d*))?"
_TIMES = re.compile(rf"[x×*]?(?!0\d){_FACTOR}[x×*]?(\D.*)?|(\D+?)[x×*]{_FACTOR}")

# By the unit of the field: what one of each other unit is worth in it.
FACTORS = {
    "ms": _named(
        {"ms msec millisecond milliseconds 毫秒": 1, "s sec second seconds": 1e3, "ns": 1e-6}
        | {"μs us usec μsec microsecond microseconds 微秒": 1e-3}
    ),
    "km": _named(
        {"km kms kilometre kilometres kilometer kilometers 公里 千米": 1, "mi mile miles": 1.609344}
        | {"m metre metres meter meters mètres metros 米": 1e-3, "ft feet": 0.0003048}
        | {"kft": 0.3048, "км": 1, "м": 1e-3}
    ),
    "Mbit/s": _named(_RATES | {"ge gbe gige gig": 1e3, "unit units мбит/с": 1, "гбит/с": 1e3}),
    "degrees": _named({"° deg degree degrees dd dms wgs84 decimal decimaldegrees °n °e 度": 1})
    | {"arcmin": Fraction(1, 60), "arcsec": Fraction(1, 3600)},
    "money": {},
}
ROUND_TRIP = re.compile(
    r"(?<![a-z])(?:rt[td]|ping)(?![a-z])|round[\s_-]*trip|two[\s_-]*way|aller[\s/-]*retour|"
    r"ida [ye] v[a-z]+|往返",
    re.IGNORECASE,
)
MILLICORES = re.compile(r"milli(?:core|v?cpu)s?|(?<![a-z])m(?:core|cpu)s?", re.IGNORECASE)
_ONE_WAY = re.compile(r"one[\s-]*way", re.IGNORECASE)
_DAY = Fraction(1, 365)
# In years.
_PERIODS = {
    word: length
    for words, length in {
        "min minute": _DAY / 1440,
        "h hr hour heure stunde hora 小时": _DAY / 24,
        "d day jour tag día dia 天 日": _DAY,
        "wk week semaine woche semana": 7 * _DAY,
        "mo mth month mois monat mes mês mese maand 月": Fraction(1, 12),
        "qtr quarter trimestre quartal": Fraction(1, 4),
        "half-year semester semestre halbjahr": Fraction(1, 2),
        "y yr year annum a an jahr año ano anno jaar 年": Fraction(1),
    }.items()
    for word in words.split()
}
_ADVERBS = {
    word: _PERIODS[period]
    for period, words in {
        "hour": "hourly",
        "day": "daily",
        "week": "weekly",
        "month": "monthly mensuel mensuelle monatlich mensual mensal mensile mrc pcm p.m.",
        "quarter": "quarterly trimestriel trimestral vierteljährlich",
        "year": "annual annually yearly annuel annuelle jährlich jährliche anual annuo p.a. p.a pa",
    }.items()
    for word in words.split()
}
_PERIOD = re.compile(
    r"(?:/ ?|\b(?:per|par|pro|por|a|al|je|over) )"
    rf"(\d+(?:\.\d+)? ?)?({'|'.join(_PERIODS)})s?\b"
    rf"|(?<![a-z])({'|'.join(map(re.escape, _ADVERBS))})(?![a-z])"
    r"|(?:^|每)([年月])",
    re.IGNORECASE,
)
_VOLUME = re.compile(r"([KkMGTP])(i?)(?:B|o|[Bb]ytes?)|[Bb]ytes?")
# Line rates in Mbit/s.
_CARRIERS = _named({"e1": 2.048, "t1 ds1": 1.544, "e3": 34.368, "t3 ds3": 44.736})
_CARRIERS |= _named({"fe": 100, "ge gbe gige": 1e3, "otu2": 1e4, "otu3": 4e4, "otu4": 1e5})
_SYNCHRONOUS = {"stm": Fraction("155.52"), "oc": Fraction("51.84")}


@lru_cache(maxsize=1000)
def factor(dimension: str, unit: str) -> Fraction | None:
    """None if the unit is not one of that dimension. Any may have a factor, as `x100 Mbps` has."""
    if dimension == "ms" and (ROUND_TRIP.search(unit) or _ONE_WAY.search(unit)):
        rest = _ONE_WAY.sub("", ROUND_TRIP.sub("", unit)).strip(" ,;")
        size = factor("ms", rest or "ms")
        return size / 2 if size and ROUND_TRIP.search(unit) else size
    if dimension == "Mbit/s" and is_volume(unit):
        return _rate(unit)
    if dimension == "money" and (multiple := multiple_in(unit)):
        return multiple
    unit = unicodedata.normalize("NFKC", unit).strip()
    if times := _TIMES.fullmatch(unit.replace(" x", "x").replace("x ", "x")):
        rest = (times[3] or times[4] or "").strip()
        size = factor(dimension, rest) if rest else Fraction(1) if unit[0] in "x×*" else None
        return size and size * Fraction(times[1] or times[5]) / int(times[2] or times[6] or 1)
    unit = "".join(unit.split())
    if not dimension and MILLICORES.fullmatch(unit):
        return Fraction(1, 1000)
    if not dimension:
        return None if currency_in(unit) or len(unit) < 3 else multiple_in(unit)
    size = FACTORS.get(dimension, {}).get(unit.casefold().removesuffix("."))
    is_bytes = dimension == "Mbit/s" and unit.endswith(("B/s", "Bps")) and not unit.isupper()
    return size * 8 if size and is_bytes else size


def _rate(volume: str) -> Fraction | None:
    """The mean rate, if it says over which time."""
    amount, years = without_period(volume)
    found = _VOLUME.fullmatch(amount)
    if not found or not years:
        return None
    size = (1024 if found[2] else 1000) ** " KMGTP".index((found[1] or " ").upper())
    return Fraction(8 * size, 10**6) / (years / _DAY * 86_400)


def dimensions_of(unit: str) -> list[str]:
    """A bare factor suits all, and so tells none."""
    found = [dimension for dimension in FACTORS if factor(dimension, unit)]
    return found if len(found) < len(FACTORS) else []


def is_volume(unit: str) -> bool:
    """GB is an amount of data, which says nothing of a rate without the time that it took."""
    return _VOLUME.fullmatch(without_period(unit.strip())[0]) is not None


def carrier_rate(name: str) -> Fraction | None:
    """The rate of STM-16, OC-48, E1 and their like."""
    plain = re.sub(r"[\s-]", "", name).lower()
    if found := re.fullmatch(r"(stm|oc)(\d{1,3})c?", plain):
        return _SYNCHRONOUS[found[1]] * int(found[2])
    return _CARRIERS.get(plain)


def without_period(text: str) -> tuple[str, Fraction]:
    """The text without its "a month" or "per 5 years", and how many years that is, or 0."""
    if not (found := _PERIOD.search(text.replace("_", " "))):
        return text, Fraction(0)
    rest = re.sub(r"[(\[]\s*[)\]]", "", text[: found.start()] + text[found.end() :])
    word = (found[2] or found[3] or found[4]).lower()
    years = (_PERIODS | _ADVERBS).get(word, Fraction(0)) * Fraction((found[1] or "1").strip())
    return re.sub(r"\s+(?=[)\]])", "", rest).strip(" _"), years


def period_named(years: Fraction) -> str:
    names = ("year", "half-year", "quarter", "month", "week", "day", "hour")
    if name := next((name for name in names if _PERIODS[name] == years), None):
        return f"a {name}".replace("a hour", "per hour")
    count, name = next(
        (count, name)
        for name in ("year", "month", "day", "minute")
        if (count := years / _PERIODS[name]).denominator == 1 or name == "minute"
    )
    return f"per {float(count):f}".rstrip("0").rstrip(".") + f" {name}s"
