"""Currencies, and the multiples that sums are stated in."""

import re
import unicodedata
from fractions import Fraction

_CODES = (
    "usd eur gbp chf jpy cny inr aud nzd cad brl mxn ars clp cop zar kes ngn ghs xof sek nok dkk "
    "pln czk try rub krw idr aed sar egp huf ron uah thb vnd myr sgd hkd twd php pkr bdt ils tzs "
    "ugx xaf mad pen qar"
)
_SIGNS = {
    "EUR": "€ euro euros",
    "GBP": "£",
    "USD": "us$",
    "AUD": "a$ au$",
    "CAD": "c$ ca$",
    "NZD": "nz$",
    "SGD": "s$",
    "BRL": "r$",
    "CNY": "rmb 元",
    "JPY": "円",
    "INR": "₹",
    "IDR": "rp",
    "KES": "ksh",
    "PLN": "zł",
    "CZK": "kč",
    "RON": "lei",
    "TRY": "₺ tl",
    "RUB": "₽ руб",
    "KRW": "₩ 원",
    "NGN": "₦",
    "FCFA": "fcfa",
    "$": "$",
    "¥": "¥",
    "kr": "kr",
    "Rs": "rs",
    "": "money",
}
SHARED_SIGNS = {
    "$": "USD AUD NZD CAD MXN ARS CLP COP SGD HKD TWD",
    "¥": "JPY CNY",
    "kr": "SEK NOK DKK",
    "Rs": "INR PKR",
}
_CURRENCIES = {code: code.upper() for code in _CODES.split()}
_CURRENCIES |= {sign: name for name, signs in _SIGNS.items() for sign in signs.split()}
_MULTIPLES = {
    word: Fraction(10) ** power
    for power, words in {
        3: "k '000 ’000 000 000s '000s thousand thousands tsd tys тыс 千",
        4: "万",
        5: "lakh lakhs lac lacs",
        6: "m mm mn mio mln million millions millionen millones milhões млн 百万",
        7: "cr crore crores",
        8: "亿 億",
        9: "bn mrd billion billions",
    }.items()
    for word in words.split()
}
# Each is a multiple only beside its own currency.
_LOCAL = {"t€": "k€", "teur": "keur", "tkr": "kkr", "r$mil": "r$k", "milr$": "r$k"}
_TAX = re.compile(r"[\s,]+(HT|TTC|netto?|brutto|(ex|excl|incl)\.? VAT|sin IVA)$", re.IGNORECASE)
_THOUSANDS = re.compile(r"(?:in)?[x×]?(\D*?)[x×]?1[.,'’]?000(\D*)")
_SUM = re.compile(
    "(?:in)?(?:({0})??({1})|({1})({0})|({0}))(?:/mbps|/unit)?".format(
        *("|".join(map(re.escape, words)) for words in (_MULTIPLES, _CURRENCIES))
    )
)


def _parsed(unit: str) -> re.Match[str] | None:
    plain = "".join(unicodedata.normalize("NFKC", _TAX.sub("", unit)).casefold().split())
    if (found := _THOUSANDS.fullmatch(plain)) and found[1] + found[2] in _CURRENCIES:
        plain = f"k{found[1]}{found[2]}"
    plain = plain.replace(".", "").replace(",", "")
    return _SUM.fullmatch(_LOCAL.get(plain, plain))


def multiple_in(unit: str) -> Fraction | None:
    """Of `k€`, `Rs lakh` or `million`. None if it is no unit of money."""
    found = _parsed(unit)
    return _MULTIPLES.get(found[1] or found[4] or found[5], Fraction(1)) if found else None


def currency_in(unit: str) -> str:
    """Its code, or its sign where several share that."""
    words = re.sub(r"^[x×*][\d./]+", "", unit).split()
    starts = (" ".join(words[:end]) for end in range(len(words), 0, -1))
    found = next(filter(None, (_parsed(start.partition("/")[0]) for start in starts)), None)
    return _CURRENCIES.get(found[2] or found[3], "") if found else ""
