"""Decide, once for a sheet, which column holds each field."""

import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import groupby, pairwise
from operator import itemgetter

from edgeon._input.interpretation.angles import ANGLE_UNITS
from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.nested import field_in
from edgeon._input.interpretation.suitability import is_of_the_node, suits
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.headers import GUESSED, Match, field_of, is_addition, unit_in
from edgeon._input.vocabulary.moments import hour_columns, is_moment, step_of
from edgeon._input.vocabulary.resources import OFFERED, RESOURCE, is_resource, resource_name
from edgeon._input.vocabulary.spelling import mentions, squeezed
from edgeon._input.vocabulary.synonyms import HOURS
from edgeon._input.vocabulary.units import FACTORS, factor, is_volume, without_period
from edgeon._input.vocabulary.values import parser
from edgeon._input.vocabulary.years import dated, undated, without_year
from edgeon._model.errors import InputError
from edgeon._model.fields import described
from edgeon._model.rows import TABLES

_UNIT = re.compile(r"(.*)(?:units?|unite|einheit|unidad|unidade|单位)")
COURSE_HEADER = "geometry, part "
"""A cell holds only so much of a link's geometry, so EdgeON writes it in numbered columns."""
_HOSTED = described(TABLES["sites"]) | described(TABLES["demands"])


def map_columns(table: Table, reading: Reading) -> None:
    for wanted in reading.overrides.unused:
        if header := table.find(wanted):
            reading.followed.add(("unused", wanted))
            table.other_uses[header] = ""
    for key, asked in groupby(asked_for(table, table.role, reading), itemgetter(0)):
        reading.followed.add(("column", key))
        is_peak = "|" in reading.columns[key] or ".." in reading.columns[key]
        _follow(table, terms := [(header, match) for _, header, match in asked], reading)
        table.peaks |= {terms[0][1].field} if terms[1:] and is_peak else set()
    for axis in "lat", "lon":
        own = {h: match for h, match in table.angles.items() if match.field.startswith(axis)}
        if (
            axis in fields_of(table.role)
            and axis not in table.fields
            and own.keys() <= {*table.free}
        ):
            table.columns |= own
            table.guessed += [header for header, match in own.items() if match.rank == GUESSED]
    units = dict(table.sheet.units)
    for wanted, unit in reading.overrides.units.items():
        if header := table.find(wanted):
            units |= dict.fromkeys(_years_of(table, header), unit) | {header: unit}
    for first, *others in map(table.headers_of, table.hourly):
        units = dict.fromkeys(others, units[first]) | units if first in units else units
    table.columns = {h: _in_unit(table, h, m, units) for h, m in table.columns.items()}
    table.stated_units = units
    if table.role == "links" and table.sheet.is_own and table.sheet.style == "cells":
        table.columns |= {h: Match("course") for h in table.headers if h.startswith(COURSE_HEADER)}
    matches = [(_in_unit(table, h, m, units), h) for h in table.free if (m := _match(table, h))]
    for match, header in sorted(matches, key=lambda pair: pair[0].rank):
        # A unit that the user gave is an error if it is wrong, and no reason to pass a column by.
        if header in units or not unit_fault(table, match):
            _offer(table, header, match, reading)
    over_step = cache(partial(over_its_step, table))
    for header, match in list(table.columns.items()):
        is_traffic = undated(match.field)[0] == "network"
        if is_traffic and is_volume(match.unit) and not without_period(match.unit)[1]:
            table.columns[header] = match = match._replace(unit=over_step(match.unit))
        if reason := unit_fault(table, match):
            likely = f"{match.unit}/h" if is_traffic and is_volume(match.unit) else "UNIT"
            raise InputError(
                f"{table.sheet.source}: the column {header!r} {reason}. To name its unit, use "
                f"{table.unit_flag(header, likely)}."
            )
    table.unit_columns = _unit_columns(table)


def _follow(table: Table, asked: list[tuple[str, Match]], reading: Reading) -> None:
    """One `--column`, which may add several columns and multiply each by a count."""
    (header, match), *more = asked
    if match.field != "risks":
        table.columns = {h: m for h, m in table.columns.items() if m.field != match.field}
    table.columns |= dict(asked) if more else _with_other_years(table, header, match, reading)
    for (each, _), (count, own) in pairwise(asked):
        if own.field == "count":
            table.factors[each] = count


def over_its_step(table: Table, volume: str) -> str:
    """An amount of data in a row for each hour is the amount of that hour."""
    moments = [h for h in table.headers if (c := sample(table, h)) and all(map(is_moment, c))]
    hours = [h for h in table.headers if mentions(h, HOURS) and field_of("demands", h)]
    steps = [step_of(table.distinct(header)) for header in moments] + ["h"] * bool(hours)
    steps += [step_of(own.values()) for own in hour_columns(table.headers).values()]
    if not (step := min(filter(None, steps), key=lambda s: without_period(f"/{s}")[1], default="")):
        return volume
    return f"{volume}/{step}"


def asked_of(table: Table, field: str, reading: Reading) -> list[str]:
    """The headers that `--column` names for something that is no field of a role."""
    found = []
    for key, wanted in reading.columns.items():
        name, own = scope_and_field(key)
        if own == field and table.answers_to(name) and (header := table.find(wanted)):
            reading.followed.add(("column", key))
            found.append(header)
    return found


def asked_for(table: Table, role: str, reading: Reading) -> Iterator[tuple[str, str, Match]]:
    """Each `--column` that would apply in this role, with its header. The narrower come last."""
    for key in sorted(reading.columns, key=len):
        name, field = scope_and_field(key)
        if is_resource(field):
            is_offer = field.startswith(OFFERED) or name == "sites"
            kind = OFFERED if is_offer and role == "nodes" else RESOURCE
            resource, year = undated(field.partition(".")[2])
            field = dated(kind + resource_name(resource), year)
        elif (role, field) == ("links", "status") and not table.sheet.is_verbatim:
            field = "in_service"
        is_hosted = role == "nodes" and name in TABLES and field not in described(TABLES["nodes"])
        is_meant = name == role or is_hosted or table.answers_to(name)
        if is_meant and field in fields_of(role):
            for header, match in _terms(table, role, field, reading.columns[key]):
                yield key, header, match


def _terms(table: Table, role: str, field: str, wanted: str) -> list[tuple[str, Match]]:
    """Of a header, `DL+UL`, `Noon|Evening`, `00:00..23:00`, `Each*Count` or `Deg+Min+Sec`."""
    is_sum = not table.find(wanted) and fields_of(role)[field].kind == "number"
    names = re.split(r"\s*([+*|])\s*", wanted) if is_sum else [wanted]
    ends = [table.find(end.strip()) for end in wanted.split("..") if is_sum]
    if len(ends) == 2 and ends[0] and ends[1]:
        run = table.headers[table.headers.index(ends[0]) : table.headers.index(ends[1]) + 1]
        return [(header, Match(field, unit=unit_in(header, role, field))) for header in run]
    found: list[tuple[str, Match]] = []
    for sign, name in zip(["", *names[1::2]], names[::2], strict=True):
        if not (header := table.find(name)) or (sign == "*" and "count" not in fields_of(role)):
            return []
        unit = unit_in(header, role, field)
        unit = ANGLE_UNITS[min(len(found), 2)] if sign and field in ("lat", "lon") else unit
        found.append((header, Match("count") if sign == "*" else Match(field, unit=unit)))
    return found


def _years_of(table: Table, header: str) -> dict[str, int]:
    """The headers that differ from this one only in their years."""
    own = without_year(header)
    others = ((other, *without_year(other)) for other in table.headers if own[1] is not None)
    return {other: year for other, name, year in others if name == own[0] and year is not None}


def _with_other_years(
    table: Table, header: str, match: Match, reading: Reading
) -> dict[str, Match]:
    """Naming one year's column names the others too, and chooses that year."""
    years = {h: y for h, y in _years_of(table, header).items() if h not in table.other_uses}
    if len(years) < 2 or dated(match.field, 1) not in fields_of(table.role):
        return {header: match}
    reading.named_years.append(years.get(header, 0))
    return {other: match._replace(field=dated(match.field, year)) for other, year in years.items()}


def scope_and_field(key: str) -> tuple[str, str]:
    """Of `FIELD`, `SHEET:FIELD` or `TABLE.FIELD`."""
    found = re.fullmatch(
        r"(?:(.*?)[.:])??((?:site_)?resources\..+|\w+(?: in \d+)?)", key, re.DOTALL
    )
    return (found[1] or "", found[2]) if found else ("", key)


def unit_fault(table: Table, match: Match) -> str:
    about = fields_of(table.role)[match.field]
    try:
        if about.kind in ("number", "count"):
            parser(match.field, about, match.unit, None)
    except CellError as error:
        return str(error)
    return ""


def _in_unit(table: Table, header: str, match: Match, units: dict[str, str]) -> Match:
    if header not in units:
        return match
    is_halved = match.unit.endswith("round trip") and not re.search("trip|way", units[header])
    return match._replace(unit=units[header] + " round trip" * is_halved, is_weak=False)


def _match(table: Table, header: str) -> Match | None:
    sheet = table.sheet
    if header in sheet.not_fields:
        return None
    if added := addition_in(table, header):
        return added if is_taken(table, header, added) else None
    if sheet.is_own:
        if header in described(TABLES.get(table.role, TABLES["sites"]), 1):
            return Match(header, 0) if header in fields_of(table.role) else None
        if table.role == "links" and header == "geometry" and sheet.style != "cells":
            return Match("course", 0, is_weak=True)
        match = field_of("nodes", header) if table.role == "nodes" else None
        # A planner may add a load or a capacity to the nodes. A tag never has a field's name.
        return (
            match
            if match and match.field == header and sheet.style != "exact" and header in _HOSTED
            else None
        )
    if content_of(sample(table, header)[:5]) in ("points", "lines") and not sheet.shape:
        return Match("geometry", 0) if "geometry" in fields_of(table.role) else None
    return field_in(table, table.role, header)


def addition_in(table: Table, header: str) -> Match | None:
    """The field that the header names, if version 1 lacks it."""
    role, is_own = table.role, table.sheet.is_own
    is_exact = table.sheet.is_verbatim and (header.startswith(RESOURCE) or undated(header)[1])
    if is_exact and header in fields_of(role):
        return Match(header, 0)
    if is_own and header in described(TABLES.get(role, TABLES["sites"])):
        match: Match | None = Match(header, 0) if header in fields_of(role) else None
    else:
        match = field_of(role, header)
    return match if match and is_addition(role, match) else None


def is_taken(table: Table, header: str, added: Match) -> bool:
    """EdgeON's files keep their meaning, whichever words it learns later."""
    since = max(fields_of(table.role)[added.field].since, 2)
    return table.newest >= since and (header == added.field or not table.sheet.is_verbatim)


def _offer(table: Table, header: str, match: Match, reading: Reading) -> None:
    if table.role == "nodes" and match.field == "status" and is_of_the_node(table, header, match):
        match = match._replace(field="in_service")
    if (table.role, match.field) == ("links", "status") and not table.sheet.is_verbatim:
        words = set(map(str, table.distinct(header)))
        match = match if words <= {*fields_of("links")["status"].choices} else Match("in_service")
    told = {undated(own.field)[0] for own in table.columns.values() if own.rank < 0}
    is_held = table.header_of(match.field) is not None and match.field != "risks"
    if is_held or {match.field, undated(match.field)[0]} & told - {"risks"}:
        return
    if not match.is_weak or suits(table, header, match, reading):
        table.columns[header] = match


def _unit_columns(table: Table) -> dict[str, str]:
    """Columns such as `Capacity unit` or `Unit`."""
    found: dict[str, str] = {}
    fields = fields_of(table.role)
    for left, header in pairwise(("", *table.sheet.headers)):
        named = _UNIT.fullmatch(squeezed(header.partition(" #")[0]))
        if not named or header in table.columns or header in table.other_uses:
            continue
        units = set(map(str, table.distinct(header)))
        owners = [
            owner
            for owner, match in table.columns.items()
            if named[1] in ("", squeezed(owner))
            and (dimension := fields[match.field].unit) in FACTORS
            and any(factor(dimension, unit) for unit in units)
        ]
        if owners:
            owner = left if left in owners else owners[0]
            found |= dict.fromkeys([owner, *(_years_of(table, owner).keys() & owners)], header)
    return found
