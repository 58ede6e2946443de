"""Unused columns that may hold ceilings or homes."""

from collections.abc import Sequence
from typing import Any

from edgeon._input.interpretation.contents import dimensions_in, names_in, referring
from edgeon._input.interpretation.figures import figure_in
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.headers import field_of
from edgeon._input.vocabulary.parts import HEADROOM, part_of
from edgeon._input.vocabulary.settings import setting_named
from edgeon._input.vocabulary.spelling import mentions

_USAGE = "utilisation utilization util usage occupancy fill auslastung utilización utilização"
_LIMIT = "max maximum maximal maximale máxima limit cap ceiling target threshold allowed"
_KEPT_FREE = "headroom margin reserve marge"
_SERVING = "serving served home homed hosted"


def as_ceiling(table: Table, header: str, cells: Sequence[Any]) -> str:
    if table.newest < 3 or "max_usage" not in fields_of(table.role) or field_of(table.role, header):
        return ""
    is_usage = mentions(header, _USAGE) or (mentions(header, "load") and "%" in f"{header}{cells}")
    if is_usage and mentions(header, _LIMIT):
        meaning, unit = "the most of each capacity that a plan may use", ""
    elif mentions(header, _KEPT_FREE):
        meaning, unit = "the part of each capacity that must stay free", HEADROOM
    else:
        return ""
    parts = [0 <= figure_in(cell, lambda own: part_of(own, 1)) <= 1 for cell in cells]
    if dimensions_in(header, cells) or 2 * sum(parts) <= len(parts):
        return ""
    way = table.column_flag("max_usage", header, unit)
    return f"is unused, so it sets no ceiling. If it is {meaning}, use {way}."


def as_home(table: Table, header: str, tables: list[Table], reading: Reading) -> str:
    """Regions and uplinks name nodes too, so it takes a move cost or a telling header."""
    role = "demands" if any(other.role == "demands" for other in tables) else "nodes"
    has_homes = "home" in table.fields or "home" in reading.sets.get("demands", {})
    if table.role != role or table.newest < 3 or has_homes:
        return ""
    is_telling = role == "demands" and mentions(header, _SERVING)
    if not is_telling and not _has_move_cost(tables, reading):
        return ""
    places = (other for other in tables if other.role in ("nodes", "sites"))
    names = (names_in(t, h) for t in places for h in t.headers_of("id", "name", "node"))
    if header not in referring(table, set[str]().union(*names), numbers=mentions(header, _SERVING)):
        return ""
    way = table.column_flag("home", header)
    return f"is unused and names nodes or sites. If they serve the demands today, use {way}."


def _has_move_cost(tables: list[Table], reading: Reading) -> bool:
    stated = (row.get("setting") for t in tables if t.role == "settings" for row in t.sheet.rows)
    keys = (*stated, *reading.sets.get("settings", {}), *reading.sets.get("demands", {}))
    given = {known[0] for key in keys if (known := setting_named(str(key)))}
    return "move_cost" in given.union(*(table.fields for table in tables))
