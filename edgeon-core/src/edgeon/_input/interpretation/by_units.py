"""A column in unknown words is read if its unit suits one missing field, and no other does."""

import math
import re
from collections import defaultdict
from statistics import median

from edgeon._input.interpretation.columns import over_its_step, unit_fault
from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.counts import EACH, counting, find_counts
from edgeon._input.interpretation.dimensions import (
    OF_NO_FIELD,
    has_planned_links,
    kind_of_figures,
    load_of_hours,
)
from edgeon._input.interpretation.figures import figure_in
from edgeon._input.interpretation.offers import find_offers
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.vocabulary import synonyms
from edgeon._input.vocabulary.cells import cell_tag
from edgeon._input.vocabulary.fields import fields_of, is_load
from edgeon._input.vocabulary.headers import GUESSED, Match, field_of, unit_in, units_in
from edgeon._input.vocabulary.moments import hour_columns, moment_in
from edgeon._input.vocabulary.spelling import mentions, words_in
from edgeon._input.vocabulary.units import is_volume, without_period
from edgeon._input.vocabulary.values import parser
from edgeon._input.vocabulary.years import dated, undated, without_year

_OFFER = {
    "compute": "compute_capacity",
    "Mbit/s": "network_capacity",
    "money": "fixed_cost",
    "money a year": "running_cost",
}
_FIELDS = {
    "links": {"km": "length_km", "ms": "delay_ms", "Mbit/s": "bandwidth", "money": "fixed_cost"},
    "sites": _OFFER,
    "sizes": _OFFER,
    "demands": {
        "compute": "compute",
        "Mbit/s": "network",
        "ms": "max_delay_ms",
        "spares": "backups",
    },
    "periods": {"money": "budget"},
}
_PREFERRED = "total", "dl downlink download downstream", "peak busy max", synonyms.INSTALLED
_CLOCK = re.compile(r"\d\d?(?::\d\d|h(?:\d\d)?)")
_MOST_NAMED = 6
_HIGHEST_MAST_M = 200
_TRIED = 20_000


def read_by_units(tables: list[Table], reading: Reading) -> None:
    roles = {table.role for table in tables}
    for table in (table for table in tables if not table.sheet.is_own):
        # Published graphs and maps have speeds in their labels and notes, and plans rest on them.
        if table.sheet.style == "cells" or not table.sheet.table:
            find_offers(table, tables, reading)
            _read_hours(table, reading)
            _read(table, roles, reading)
            _read_counters(table)
        find_counts(table)
        _say_of_volumes(table, reading)
    _warn_of_guesses([table for table in tables if table.guessed], reading)


def _read_hours(table: Table, reading: Reading) -> None:
    free = table.free if table.role in ("nodes", "demands") else []
    free = [h for h in free if table.newest >= 3 or _CLOCK.fullmatch(moment_in(h)[0])]
    for name, alike in hour_columns(free).items():
        headers = [h for h in alike if content_of(sample(table, h)[:20] or [0]) == "figures"]
        if not (match := load_of_hours(name)) or len(headers) < 2:
            continue
        if used := table.header_of(match.field):
            table.other_uses |= dict.fromkeys(headers, "")
            reading.warn(
                f"{table.sheet.source}: {match.field} is {used!r}, and the columns {headers[0]!r} "
                f"to {headers[-1]!r} are unused. To plan for each of them, use "
                f"{table.column_flag(match.field, _in_turn(table, headers))}."
            )
        elif match.field not in table.fields:
            unit = table.stated_units.get(headers[0], match.unit)
            if is_volume(unit) and not without_period(unit)[1]:
                unit = over_its_step(table, unit)
            own, tried = match._replace(rank=GUESSED, unit=unit), headers[:_MOST_NAMED]
            # Among many hours, a bad cell is an error in the file and no sign of another meaning.
            if 2 * sum(_is_readable(table, header, own) for header in tried) >= len(tried):
                table.columns |= dict.fromkeys(headers, own)
                table.peaks.add(match.field)
                table.guessed.append(headers[0])


def _in_turn(table: Table, headers: list[str]) -> str:
    """As `--column` takes them."""
    at = table.headers.index(headers[0])
    is_run = len(headers) > _MOST_NAMED and table.headers[at : at + len(headers)] == headers
    return f"{headers[0]}..{headers[-1]}" if is_run else "|".join(headers)


def _read_counters(table: Table) -> None:
    """The only figures of a table that was taken for its areas or hours are its traffic."""
    if table.role != "demands" or any(map(is_load, table.fields)) or not table.has_counters:
        return
    unknown = (header for header in table.free if not field_of("demands", header))
    figures = [header for header in unknown if content_of(sample(table, header)) == "figures"]
    if len(figures) == 1 and _is_readable(
        table, figures[0], own := _match(table, figures[0], "network")
    ):
        table.columns[figures[0]] = own
        table.guessed.append(figures[0])


def _read(table: Table, roles: set[str], reading: Reading) -> None:
    """Columns that differ only in their years count as one."""
    rivals: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for header in table.free:
        if (field := _field(table, header, roles)) and _is_open(table, field, reading):
            rivals[field][without_year(header)[0]].append(header)
    for field, columns in rivals.items():
        names = list(columns)
        for words in _PREFERRED:
            names = [name for name in names if mentions(name, words)] or names
        if len(names) > 1:
            continue
        years = {header: without_year(header)[1] for header in columns[names[0]]}
        if dated(field, 1) not in fields_of(table.role):
            wanted = reading.overrides.year or 0
            years = {min(years, key=lambda header: abs((years[header] or 0) - wanted)): None}
        found = {
            header: _match(table, header, dated(field, year)) for header, year in years.items()
        }
        if all(_is_readable(table, header, match) for header, match in found.items()):
            table.columns |= found
            if len(columns) > 1 or not _is_plain_compute(names[0], field):
                table.guessed.append(next(iter(found)))


def _is_plain_compute(header: str, field: str) -> bool:
    """`CPU cores` and `Capacity (vCPU)` have no word that could mean anything else."""
    known = f"{synonyms.COMPUTE} {synonyms.LOAD if field == 'compute' else synonyms.CAPACITY}"
    is_known = all(word.isascii() and mentions(word, known) for word in words_in(header))
    return field.startswith("compute") and is_known


def _is_readable(table: Table, header: str, match: Match) -> bool:
    """A guess must not have a file refused."""
    if unit_fault(table, match):
        return False
    about, cells = fields_of(table.role)[match.field], table.distinct(header)[:_TRIED]
    parsers = [parser(match.field, about, match.unit, mark) for mark in ".,"]
    return any(
        not any((own := figure_in(cell, parse)) < 0 or own == math.inf for cell in cells)
        for parse in parsers
    )


def _match(table: Table, header: str, field: str) -> Match:
    unit = table.stated_units.get(header) or unit_in(header, table.role, field)
    if undated(field)[0] == "network" and is_volume(unit) and not without_period(unit)[1]:
        unit = over_its_step(table, unit)
    return Match(field, GUESSED, unit=unit)


def _field(table: Table, header: str, roles: set[str]) -> str:
    kind, named = kind_of_figures(table, header), field_of(table.role, header)
    is_spoken_for = named and not named.is_weak and not is_volume(named.unit)
    is_uncounted = EACH.search(without_period(header)[0]) and not counting(table, header)
    if not kind or is_spoken_for or is_uncounted or mentions(header, OF_NO_FIELD):
        return ""
    role = _owner(table, header, kind, roles) if table.role == "nodes" else table.role
    is_use = mentions(header, f"{synonyms.IN_USE} {synonyms.LOAD}") and "money" not in kind
    if role == "demands":
        is_unfit = mentions(header, synonyms.MEASURED if kind == "ms" else "capacity")
    elif role == "links" and kind == "money":
        is_unfit = table.role == "nodes" or not has_planned_links(table)
    else:
        is_unfit = is_use or (kind == "km" and _may_be_heights(table, header))
    field = "" if is_unfit else _FIELDS.get(role, {}).get(kind, "")
    return f"uplink_{field}" if field and (table.role, role) == ("nodes", "links") else field


def _owner(table: Table, header: str, kind: str, roles: set[str]) -> str:
    """A node's row may describe its demand, its site and its uplink."""
    is_need = mentions(header, synonyms.LOAD)
    is_capacity = mentions(header, synonyms.CAPACITY) and not is_need
    is_limit = kind == "ms" and mentions(header, "max sla limit budget")
    is_of_a_link = kind in ("km", "ms") or (is_capacity and kind == "Mbit/s")
    if "uplink" in table.fields and is_of_a_link and not is_limit:
        return "links"
    is_port = kind == "Mbit/s" and not is_need and "compute_capacity" in table.fields
    if is_port or kind == "money a year" or (is_capacity and kind == "compute"):
        return "sites"
    return "demands" if "demands" not in roles and (is_limit or not is_of_a_link) else ""


def _may_be_heights(table: Table, header: str) -> bool:
    cells = (cell_tag(cell, ".") for cell in sample(table, header))
    figures = [figure for figure in cells if type(figure) in (int, float)]
    is_in_metres = units_in(header)[:1] in (["m"], ["ft"])
    return is_in_metres and bool(figures) and median(figures) < _HIGHEST_MAST_M


def _is_open(table: Table, field: str, reading: Reading) -> bool:
    is_by_km = field == "fixed_cost" and "cost_per_km" in table.fields
    is_set = any(field in reading.sets.get(role, {}) for role in (table.role, "sites", "demands"))
    return field not in table.fields and not is_by_km and not is_set


def _warn_of_guesses(tables: list[Table], reading: Reading) -> None:
    """One warning for all, as most are right."""
    if not tables:
        return
    said = [f"{t.sheet.source}: {', '.join(_said(t, h) for h in t.guessed)}" for t in tables]
    table, header = tables[0], tables[0].guessed[0]
    field = undated(table.columns[header].field)[0]
    own = table.headers_of(field) or [header]
    confirm = table.column_flag(field, _in_turn(table, own))
    aside = " ".join(flag("unused", f"{table.label}:{h}") for h in own)
    reading.warn(
        f"{'; '.join(said)}. That is a guess from units and values. {confirm} confirms one"
        + ("." if len(own) > _MOST_NAMED else f", and {aside} sets it aside.")
    )


def _said(table: Table, header: str) -> str:
    field = undated(table.columns[header].field)[0]
    if field in table.peaks:
        return f"{header!r} and the columns like it are read as {field}, each at its own time"
    return f"{header!r} is read as {field}"


def _say_of_volumes(table: Table, reading: Reading) -> None:
    """The mean of a day or a month lies far below its peak."""
    later = {header for field in table.hourly for header in table.headers_of(field)[1:]}
    for header, match in (pair for pair in table.columns.items() if pair[0] not in later):
        years = without_period(match.unit)[1]
        if years and is_volume(match.unit) and header not in table.stated_units:
            (reading.warn if years > without_period("/h")[1] else reading.assume)(
                f"{table.sheet.source}: {header!r} is read in {match.unit}, as the mean rate over "
                f"that time. {table.unit_flag(header, 'UNIT')} names another, such as "
                f"'x2 {match.unit}' for a peak of twice the mean."
            )
