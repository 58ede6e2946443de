"""No word is ignored: one beside a used column's unit may be a multiple, a period or a count."""

import re

from edgeon._input.interpretation.counts import EACH
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary import synonyms
from edgeon._input.vocabulary.headers import field_of
from edgeon._input.vocabulary.money import multiple_in
from edgeon._input.vocabulary.parts import PARTS, PERCENT_ABOVE
from edgeon._input.vocabulary.resources import is_resource, size_of
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.units import ROUND_TRIP, factor, is_volume, without_period
from edgeon._input.vocabulary.years import undated, without_year

_HARMLESS = (
    f"{synonyms.FILLERS} {synonyms.COMPUTE} {synonyms.UNITS} 核 in one way max count number qty "
    "pcs card dl ul est estimated"
)


def warn_of_words(table: Table, reading: Reading) -> None:
    for header, about in () if table.sheet.is_own else table.about.items():
        match = table.columns[header]
        if about.kind != "number" or about.unit == "degrees" or header in table.stated_units:
            continue
        if match.field != "count" and (words := _unknown(table, header, about.unit)):
            how = f"in {match.unit or about.unit}" if about.unit else "as it stands"
            reading.warn(
                f"{table.sheet.source}: {header!r} is read {how}, as {words!r} is no unit that "
                "EdgeON knows for it. If that changes the figures, give a unit or a factor such "
                f"as x1000 with {table.unit_flag(header, 'UNIT')}."
            )


def _unknown(table: Table, header: str, dimension: str) -> str:
    match = table.columns[header]
    field, rest = undated(match.field)[0], ROUND_TRIP.sub("", without_year(header)[0])
    if field in ("running_cost", "budget") or is_volume(match.unit):
        rest = without_period(rest)[0]
    elif without_period(rest)[1] and not mentions(rest, "busy peak"):
        return header
    if header in table.factors or field in ("cost_per_km", "unit_cost"):
        rest = EACH.sub("", rest)
    unit = without_period(ROUND_TRIP.sub("", match.unit))[0].strip(" ,")
    size = size_of(unit) if is_resource(field) else factor(dimension, unit or dimension)
    rest = rest.replace(unit, " ") if len(unit) > 1 and (size or is_volume(unit)) else rest
    if found := EACH.search(re.sub(r"\S+ / ", "", rest)):
        return found[0]
    bracketed = " ".join(re.findall(r"[(\[（]([^()\[\]]*)[)\]）]", rest))
    unknown = [
        word
        for word in re.findall(r"[^\s,;]+", bracketed)
        if not (mentions(word, _HARMLESS) or field_of(table.role, word) or size_of(word))
        and not (size and factor(dimension, word) == size)
        and not (field in PARTS and word.lower() in (*PERCENT_ABOVE, "fraction"))
    ]
    multiples = [w for w in re.findall(r"[\w']{3,}", rest) if (multiple_in(w) or 1) != 1]
    return " ".join(dict.fromkeys(unknown + multiples))
