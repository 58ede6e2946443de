"""Units that headers and cells may state."""

import unicodedata
from fractions import Fraction


def _named(pairs: dict[str, float]) -> dict[str, Fraction]:
    return {name: Fraction(str(size)) for names, size in pairs.items() for name in names.split()}


_PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1, "g": 1e3, "t": 1e6}
_RATES = {
    " ".join(prefix + unit for unit in ("bps", "bit/s", "b/s", "bit", "bits/s", "b", "")): size
    for prefix, size in _PREFIXES.items()
}
_CURRENCIES = "$ € £ ¥ usd eur gbp chf jpy cny inr aud nzd cad money"

# By the unit of the field: what one of each other unit is worth in it.
FACTORS = {
    "ms": _named(
        {"ms msec millisecond milliseconds": 1, "μs us usec μsec microsecond microseconds": 1e-3}
        | {"s sec second seconds": 1e3, "ns": 1e-6}
    ),
    "km": _named(
        {"km kms kilometre kilometres kilometer kilometers": 1, "mi mile miles": 1.609344}
        | {"m metre metres meter meters": 1e-3, "ft feet": 0.0003048}
    ),
    "Mbit/s": _named(_RATES | {"ge gbe": 1e3, "unit units": 1}),
    "degrees": _named({"° deg degree degrees dd wgs84 decimal decimaldegrees °n °e": 1}),
    "money": _named(
        {
            " ".join(form.format(prefix, c) for c in _CURRENCIES.split() for form in forms): size
            for prefix, size in {"": 1, "k": 1e3, "m": 1e6}.items()
            for forms in [("{}{}", "{1}{0}", "{}{}/mbps", "{}{}/unit")]
        }
        | {"k thousand thousands": 1e3, "m million millions": 1e6}
    ),
}


def factor(dimension: str, unit: str) -> Fraction | None:
    """None if the unit is not one of that dimension."""
    unit = "".join(unicodedata.normalize("NFKC", unit).split())
    size = FACTORS[dimension].get(unit.casefold().removesuffix("."))
    is_bytes = dimension == "Mbit/s" and unit.endswith(("B/s", "Bps")) and not unit.isupper()
    return size * 8 if size and is_bytes else size
