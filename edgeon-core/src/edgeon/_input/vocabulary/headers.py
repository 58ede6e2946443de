"""Which field a header names, and in which unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from edgeon._input.vocabulary import synonyms
from edgeon._input.vocabulary.fields import FORECAST, PLACE, fields_of, is_yearly
from edgeon._input.vocabulary.resources import (
    is_resource,
    name_and_unit,
    resource_in,
    size_of,
)
from edgeon._input.vocabulary.risks import kind_of_risk
from edgeon._input.vocabulary.spelling import mentions, squeezed, words_in
from edgeon._input.vocabulary.units import (
    MILLICORES,
    ROUND_TRIP,
    dimensions_of,
    factor,
    is_volume,
    period_named,
    without_period,
)
from edgeon._input.vocabulary.years import dated, undated, without_year

GROUP_MARK = " / "
"""Between a header that spans columns and the one below it."""
GUESSED = 400
"""The rank of a match that no header gave."""
CAPACITIES = "bandwidth", "compute_capacity", "network_capacity"

_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*\*?$")
_LAST_WORD = re.compile(
    r"(.+?)(?:[\s_,-]+(?:in|en|em))?[\s_,-]+([^\s_,-]+)$|(.*[a-z])([A-Z][a-z]*)$"
)
_IMPLIED_UNITS = {"linkspeedraw": "bit/s", "commitrate": "kbit/s"}
_IMPLIED_UNITS |= dict.fromkeys(["easting", "eastings", "rechtswert", "ostwert", "utmx"], "m")
_IMPLIED_UNITS |= dict.fromkeys(["northing", "northings", "hochwert", "nordwert", "utmy"], "m")
_FILLERS = set(map(squeezed, synonyms.FILLERS.split()))
_IMPLIED_WORDS = {
    "existing existant bestand vorhanden existente 现有": "yes:existing,no:candidate",
    "forbidden excluded": "yes:forbidden,no:candidate",
    "candidate": "yes:candidate,no:forbidden",
    "required mandatory": "yes:required,no:candidate",
}
_TO_BUILD = dict.fromkeys(["planned", "proposed"], "yes:candidate,no:existing")
_TO_BUILD["existing"] = "yes:existing,no:candidate"
_BY_LENGTH = re.compile(r"\s*(?:/|\bper\b|\bpar\b|\bpro\b)\s*km\b", re.IGNORECASE)
_NEW_WORDS = _IMPLIED_WORDS["required mandatory"], _TO_BUILD["planned"]


class Match(NamedTuple):
    field: str
    rank: int = -1
    """Lower is better. Below 0, it is no guess from the header."""
    is_weak: bool = False
    unit: str = ""


@lru_cache
def spellings(table: str) -> dict[str, Match]:
    hosted = synonyms.HEADERS["demands"] | synonyms.HEADERS["sites"] if table == "nodes" else {}
    listed = synonyms.PLACE | hosted | synonyms.HEADERS[table]
    found: dict[str, Match] = {}
    # A planner's status of links has more words than the model's, so it is `in_service`.
    unlisted = "count", "course", "risks", "status" * (table == "links")
    for field in (field for field in fields_of(table) if field not in unlisted):
        more = synonyms.IN_OWN_TABLE.get(table, {}).get(field, "")
        for rank, word in enumerate([field, *listed.get(field, "").split(), *more.split()]):
            # On a node, `status` and `network` usually describe the node itself.
            is_weak = word.endswith("?") or word in ("position", "geometry", "size", "uplink")
            is_weak |= (
                field in ("protection", "resources", "last_year", *FORECAST) and table != "periods"
            )
            is_weak |= table == "nodes" and (field == "status" or word == "network")
            found.setdefault(squeezed(word), Match(field, rank, is_weak))
    return found


@lru_cache(maxsize=10_000)
def field_of(table: str, header: str) -> Match | None:
    if not any(map(str.isalpha, header)):
        return None
    name, year = without_year(header)
    match = field_of(table, name) if year is not None and "growth" in fields_of(table) else None
    if match and is_yearly(match.field):
        return match._replace(field=dated(match.field, year))
    if table == "links" and (name := _BY_LENGTH.sub("", header)) != header:
        match = _field_of(table, name)
        if match and match.field == "fixed_cost":
            return match._replace(field="cost_per_km")
    match = _running_cost(table, header) or _grouped_field_of(table, header)
    if match is None:
        return _risk_or_resource(table, header)
    if match.field in CAPACITIES and is_part_of_capacity(header):
        return match._replace(rank=match.rank + 200)
    is_a_rate = table == "links" and match.field == "fixed_cost" and "/" in match.unit
    return None if is_a_rate else match


def is_addition(table: str, match: Match) -> bool:
    """Whether such a column was only a tag in version 1."""
    return fields_of(table)[match.field].since > 1 or match.unit in _NEW_WORDS


def _running_cost(table: str, header: str) -> Match | None:
    """Any cost of a site that is stated by the month or year."""
    name, times = without_period(header)
    name = name if re.match(r"\w", name) else f"opex {name}" * ("mrc" in header.lower())
    match = _field_of(table, name) if times and "running_cost" in fields_of(table) else None
    if match is None or match.field not in ("fixed_cost", "running_cost"):
        return None
    return Match("running_cost", match.rank + 1, unit=unit_in(header, table, "running_cost"))


def _risk_or_resource(table: str, header: str) -> Match | None:
    if "risks" in fields_of(table) and kind_of_risk(header):
        return Match("risks", 0, is_weak=True)
    if "resources" in fields_of(table) and (found := resource_in(header, table)):
        return Match(found[0], 0, is_weak="resource" not in header.lower(), unit=found[1])
    return None


def is_part_of_capacity(header: str) -> bool:
    """What is used or free, as opposed to what is installed."""
    return mentions(header, synonyms.PART_OF_CAPACITY) or "inuse" in squeezed(header)


def _grouped_field_of(table: str, header: str) -> Match | None:
    group, mark, own = header.partition(GROUP_MARK)
    if (match := _field_of(table, header)) or not mark:
        return match
    if match := _field_of(table, own):
        return match._replace(unit=match.unit or unit_in(group, table, match.field))
    match = _field_of(table, f"{own} {group}") or _field_of(table, group)
    if match is None:
        return None
    rank = match.rank + (200 if mentions(own, synonyms.IN_USE) else 100)
    return match._replace(rank=rank, unit=unit_in(own, table, match.field) or match.unit)


def _field_of(table: str, header: str) -> Match | None:
    for name, unit, in_brackets in readings(header):
        if in_brackets and squeezed(unit) in map(squeezed, synonyms.INSTALLED.split()):
            return _field_of(table, name)
        if match := spellings(table).get(squeezed(name)):
            dimension = fields_of(table)[match.field].unit
            if not unit or in_brackets or factor(dimension, unit) or is_volume(unit):
                return match._replace(unit=_whole_unit(header, table, match.field, unit))
    return _without_fillers(table, header)


def _without_fillers(table: str, header: str) -> Match | None:
    for name, unit, _ in readings(header):
        words = words_in(name)
        rest = "".join(word for word in words if word not in _FILLERS)
        if len(rest) == len("".join(words)) or any(map(str.isdigit, name)):
            continue
        is_length = not rest and table == "links" and len(unit) > 1 and factor("km", unit)
        match = spellings(table).get("km" if is_length else rest)
        if not match or match.is_weak or match.field in PLACE:
            continue
        about = fields_of(table)[match.field]
        if about.kind == "number" and (not unit or factor(about.unit, unit)):
            unit = _whole_unit(header, table, match.field, unit)
            return match._replace(rank=match.rank + 50, unit=unit)
    return None


def unit_in(header: str, table: str, field: str) -> str:
    """The unit that a header of the user's choosing states or implies for a field, if any."""
    header = without_year(header)[0] if is_yearly(field := undated(field)[0]) else header
    if is_resource(field):
        return unit if size_of(unit := name_and_unit(header)[1]) else ""
    if field == "running_cost" and (period := without_period(header))[1]:
        money = unit_in(f"sum {period[0]}", table, field)
        return f"{money} {period_named(period[1])}".strip()
    dimension = fields_of(table)[field].unit
    if not dimension:
        return _whole_unit(
            header, table, field, next((u for _, u, _ in readings(header) if factor("", u)), "")
        )
    stated = (u for u in units_in(header) if factor(dimension, u) or is_volume(u))
    return _whole_unit(header, table, field, next(stated, ""))


def units_in(header: str) -> list[str]:
    """Whatever in a header may be a unit. A bare letter, as in `Side m`, counts only at the end."""
    found = [unit for _, unit, _ in readings(header) if unit]
    inner = re.findall(r"[(\[]([^()\[\]]+)[)\]]", header)
    inner = inner or re.findall(r"(?<=[\s_])[^\s_]+ [^\s_]+$", header.replace("_", " "))
    words = [w for w in re.split(r"[\s_,()\[\]-]+", header) if len(w) > 1 or w in ("€", "$", "£")]
    words = [word for word in words if squeezed(word) not in ("unit", "units", "us", "mi")]
    return [unit for unit in (*found, *inner, *words) if dimensions_of(unit) or is_volume(unit)]


def _whole_unit(header: str, table: str, field: str, unit: str) -> str:
    about = fields_of(table)[field]
    if about.unit == "ms" and ROUND_TRIP.search(header) and not ROUND_TRIP.search(unit):
        return f"{unit or 'ms'} round trip"
    if about.unit == "degrees" and (side := re.search(r"[(\[]°? ?([NSEW])[)\]]$", header)):
        return f"side:{side[1]}"
    if (table, field) == ("links", "in_service"):
        return _TO_BUILD.get(squeezed(header), "")
    if field == "status":
        return next((m for words, m in _IMPLIED_WORDS.items() if mentions(header, words)), "")
    if about.kind not in ("number", "count") or field in FORECAST:
        return ""
    if is_volume(unit) and not without_period(unit)[1] and (years := without_period(header)[1]):
        return f"{unit} {period_named(years)}"
    if not unit and not about.unit and (small := MILLICORES.search(header)):
        return small[0]
    return unit or _IMPLIED_UNITS.get(squeezed(header), "")


def readings(header: str) -> list[tuple[str, str, bool]]:
    """Ways to part a header into a name and a unit, and whether brackets mark the unit."""
    header = unicodedata.normalize("NFKC", header)
    found = [(header, "", False)]
    if match := _BRACKETS.match(header):
        found.insert(0, (match[1], match[2].strip(), True))
    elif match := _LAST_WORD.match(header):
        found.append((match[1] or match[3], match[2] or match[4], False))
    return found
