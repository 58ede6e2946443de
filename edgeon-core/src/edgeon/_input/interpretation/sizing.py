"""Columns of ceilings, availabilities, shared backups and profiles. Once they were only tags."""

import math
from collections.abc import Callable
from typing import Any

from edgeon._input.hours.shapes import layout_of
from edgeon._input.interpretation.contents import names_in, referring, sample
from edgeon._input.interpretation.figures import figure_in
from edgeon._input.interpretation.own_role import fields_as, is_placed
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.vocabulary.headers import Match, field_of
from edgeon._input.vocabulary.parts import PARTS, PERCENT, TYPED
from edgeon._input.vocabulary.spelling import folded, mentions, words_in
from edgeon._input.vocabulary.synonyms import PROFILES

_LEAST_AVAILABILITY = 0.5


def find_profiles(tables: list[Table], guessed: list[Table], reading: Reading) -> None:
    """A table of them says so and has hours. Counters have those too, but name their places."""
    for table in (t for t in guessed if t.newest >= 3 and not is_placed(t, reading)):
        is_called_so = mentions(f"{table.name} {' '.join(table.headers[:2])}", PROFILES)
        if is_called_so and "node" not in fields_as(table, "demands", reading):
            names = _profiles_in(table)
            others = (t for t in tables if t is not table and t.role in ("nodes", "demands"))
            columns = [h for t in others if names for h in referring(t, names, numbers=True)]
            is_used = not all(map(_names_places, columns))
            is_used |= folded(reading.sets.get("demands", {}).get("profile")) in names
            is_bare = len(words_in(table.name)) == 1 and mentions(table.name, PROFILES)
            if names and (is_used or (is_bare and not columns)):
                table.role, table.reason = "profiles", "its hours and names"
    for table in (t for t in tables if t.role == "profiles" and not t.is_told and t.newest < 3):
        table.role, table.reason = "skip", "profiles need version 3"


def _names_places(header: str) -> bool:
    matches = (field_of(role, header) for role in ("nodes", "demands"))
    return any(match and match.field in ("id", "name", "node") for match in matches)


def _profiles_in(table: Table) -> set[str]:
    if table.sheet.series:
        return set(map(folded, table.sheet.series.profiles))
    return set(map(folded, layout.names(table))) if (layout := layout_of(table)) else set()


def settle_sizing(tables: list[Table], reading: Reading) -> None:
    shapes = [table for table in tables if table.role == "profiles"]
    names = set[str]().union(*map(_profiles_in, shapes))
    for table in tables:
        for header, match in list(table.columns.items()):
            if match.field in PARTS and table.sheet.style != "exact" and not match.unit:
                unit = PERCENT if PERCENT in header else "" if table.sheet.is_verbatim else TYPED
                table.columns[header] = match._replace(unit=unit)
            if match.rank >= 0 and table.sheet.version is None:
                _doubt(table, header, bool(shapes), reading)
        if table.role in ("nodes", "demands") and table.newest >= 3 and not table.sheet.is_verbatim:
            _find_profile(table, names, reading)
    is_set = "profile" in reading.sets.get("demands", {})
    if not is_set and not any("profile" in table.fields for table in tables):
        for table in (table for table in shapes if table.sheet.rows):
            reading.warn(
                f"{table.sheet.source}: no demand has one of its profiles. Name the column that "
                "gives them with --column profile=HEADER, or use --set demands.profile=NAME."
            )


def _doubt(table: Table, header: str, has_profiles: bool, reading: Reading) -> None:
    """In a file that states no version, a column whose values do not suit stays a tag."""
    field, source = table.columns[header].field, table.sheet.source
    tests: dict[str, Callable[[Any], object]] = {
        "max_usage": lambda cell: 0 < figure_in(cell, table.parser(header)) <= 1,
        "availability": lambda c: _LEAST_AVAILABILITY <= figure_in(c, table.parser(header)) <= 1,
        "move_cost": lambda cell: figure_in(cell, table.parser(header)) < math.inf,
        "backup_mode": lambda cell: table.parser(header)(cell) in (None, "shared", "dedicated"),
        "home": lambda cell: type(cell) in (str, int, float),
        "profile": lambda _: has_profiles,
    }
    if field not in tests or not (cells := sample(table, header)):
        return
    unused = flag("unused", f"{table.label}:{header}")
    odd = [cell for cell in cells if not tests[field](cell)]
    if 2 * len(odd) > len(cells) or (odd and {*map(str, cells)} <= {"0", "1"}):
        del table.columns[header]
        table.other_uses[header] = ""
        if field != "profile":
            reading.tell(
                f"{source}: {header!r} is only a tag, as {odd[0]!r:.40} is no {field}. {unused} "
                "confirms that."
            )
    elif field == "max_usage" and header != field:
        reading.note(
            f"{source}: {header!r} is the most of each capacity that a plan may use. If it was "
            f"measured and is no limit, use {unused}."
        )


def _find_profile(table: Table, names: set[str], reading: Reading) -> None:
    """Whatever its header, as in `Land use`."""
    if not names or "profile" in table.fields:
        return
    found = [h for h in table.free if mentions(h, PROFILES) and names & names_in(table, h)]
    for header in [h for h in found or referring(table, names) if h in table.free][:1]:
        table.columns[header] = Match("profile", 0)
        reading.note(f"{table.sheet.source}: {header!r} names each demand's profile.")
