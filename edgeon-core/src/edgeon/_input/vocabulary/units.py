"""Units that headers and cells may state."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache


def _named(pairs: dict[str, float]) -> dict[str, Fraction]:
    return {name: Fraction(str(size)) for names, size in pairs.items() for name in names.split()}


_PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1, "g": 1e3, "t": 1e6}
_RATES = {
    " ".join(prefix + unit for unit in ("bps", "bit/s", "b/s", "bit", "bits/s", "b", "")): size
    for prefix, size in _PREFIXES.items()
}
CURRENCIES = (
    "$ € £ ¥ ₹ r$ us$ usd eur euro euros gbp chf jpy cny rmb 元 inr aud nzd cad brl mxn ars clp "
    "cop zar kes ngn ghs xof fcfa sek nok dkk pln czk zł kr kč lei ₺ ₽ ₩ ₦ 円 try rub krw idr money"
)

_MULTIPLES = {"": 1, "k": 1e3, "m": 1e6, "mio": 1e6, "mio.": 1e6, "million": 1e6, "millions": 1e6}
_MULTIPLES |= dict.fromkeys(["'000", "’000", "000", "000s", "'000s", "thousand", "thousands"], 1e3)
_MULTIPLES |= {"lakh": 1e5, "lakhs": 1e5, "crore": 1e7, "crores": 1e7}
_TIMES = re.compile(r"[x×*](10{1,9})(\D+)")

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
    "degrees": _named({"° deg degree degrees dd dms wgs84 decimal decimaldegrees °n °e 度": 1}),
    "money": _named(
        {
            " ".join(form.format(prefix, c) for c in CURRENCIES.split() for form in forms): size
            for prefix, size in _MULTIPLES.items()
            for forms in [("{}{}", "{1}{0}", "{}{}/mbps", "{}{}/unit")]
        }
        | {"k thousand thousands t€ teur tsd€ tsd.€ r$mil": 1e3, "万 万元": 1e4}
        | {"m million millions": 1e6}
    ),
}
ROUND_TRIP = re.compile(
    r"(?<![a-z])(?:rt[td]|ping)(?![a-z])|round[\s_-]*trip|two[\s_-]*way|aller[\s/-]*retour|"
    r"ida [ye] v[a-z]+|往返",
    re.IGNORECASE,
)
_ONE_WAY = re.compile(r"one[\s-]*way", re.IGNORECASE)
_TAX = re.compile(r"[\s,]+(HT|TTC|netto?|brutto|(ex|excl|incl)\.? VAT|sin IVA)$", re.IGNORECASE)
_PERIOD = re.compile(
    r"(?:/ ?|\b(?:per|par|pro|por|a)[ _])(?:(mo|mth|month|mois|monat|m[eê]s)"
    r"|y|yr|year|annum|an?|jahr|a[nñ]o)\b"
    r"|(?<![a-z])(?:(monthly|mensuel|monatlich|mensual|mensal)"
    r"|annual|yearly|annuel|jährlich|anual|p\.a\.?)(?![a-z])",
    re.IGNORECASE,
)
_VOLUME = re.compile(r"[KkMGT](i?B|o)(/(d|day|mo|month|mois))?")
# Line rates in Mbit/s.
_CARRIERS = _named({"e1": 2.048, "t1 ds1": 1.544, "e3": 34.368, "t3 ds3": 44.736})
_CARRIERS |= _named({"fe": 100, "ge gbe gige": 1e3, "otu2": 1e4, "otu3": 4e4, "otu4": 1e5})
_SYNCHRONOUS = {"stm": Fraction("155.52"), "oc": Fraction("51.84")}


@lru_cache(maxsize=1000)
def factor(dimension: str, unit: str) -> Fraction | None:
    """None if the unit is not one of that dimension."""
    if dimension not in FACTORS or (dimension == "Mbit/s" and is_volume(unit)):
        return None
    if dimension == "ms" and (ROUND_TRIP.search(unit) or _ONE_WAY.search(unit)):
        rest = _ONE_WAY.sub("", ROUND_TRIP.sub("", unit)).strip(" ,;")
        size = factor("ms", rest or "ms")
        return size / 2 if size and ROUND_TRIP.search(unit) else size
    unit = _TAX.sub("", unit) if dimension == "money" else unit
    unit = "".join(unicodedata.normalize("NFKC", unit).split())
    if times := _TIMES.fullmatch(unit):
        size = factor(dimension, times[2])
        return size and size * int(times[1])
    size = FACTORS[dimension].get(unit.casefold().removesuffix("."))
    is_bytes = dimension == "Mbit/s" and unit.endswith(("B/s", "Bps")) and not unit.isupper()
    return size * 8 if size and is_bytes else size


def dimensions_of(unit: str) -> list[str]:
    return [dimension for dimension in FACTORS if factor(dimension, unit)]


def is_volume(unit: str) -> bool:
    """GB is an amount of data, which says nothing of a rate without the time that it took."""
    return _VOLUME.fullmatch(unit.strip()) is not None


def carrier_rate(name: str) -> Fraction | None:
    """The rate of STM-16, OC-48, E1 and their like."""
    plain = re.sub(r"[\s-]", "", name).lower()
    if found := re.fullmatch(r"(stm|oc)(\d{1,3})c?", plain):
        return _SYNCHRONOUS[found[1]] * int(found[2])
    return _CARRIERS.get(plain)


def without_period(text: str) -> tuple[str, int]:
    """The text without its "a month" or "a year", and how often a year that is, or 0."""
    if not (found := _PERIOD.search(text.replace("_", " "))):
        return text, 0
    rest = re.sub(r"[(\[]\s*[)\]]", "", text[: found.start()] + text[found.end() :])
    return rest.strip(" _"), 12 if any(found.groups()) else 1
