"""Which fields an unused column may hold."""

import difflib
from typing import Any

from edgeon._input.interpretation.contents import (
    keys_of,
    referring,
    unit_of_cell,
)
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.cells import cell_tag
from edgeon._input.vocabulary.headers import field_of, fields_of, spellings, units_in
from edgeon._input.vocabulary.spelling import mentions, squeezed
from edgeon._input.vocabulary.states import state_of
from edgeon._input.vocabulary.synonyms import IDENTIFIERS
from edgeon._input.vocabulary.units import dimensions_of, is_volume

_OF_SITES = "compute_capacity", "network_capacity", "fixed_cost"
_OF_DEMANDS = "compute", "network", "max_delay_ms", "backups"
_FIGURES = {
    "links": ("length_km", "delay_ms", "bandwidth", "unit_cost"),
    "sites": _OF_SITES,
    "sizes": _OF_SITES,
    "demands": (*_OF_DEMANDS, "penalty"),
}
_WORDS = {"links": ["in_service"], "sites": ["status"], "demands": ["ultra_low_latency", "backups"]}
PLACES = {"lat", "x_km", "position", "geometry", "a_lat"}
_HINTS = {"redundancy": "backups", "capacity": "bandwidth", "bandwidth": "bandwidth"}
_HINTS |= {"latency": "delay_ms", "delay": "delay_ms"}


def defaulted_fields(table: Table, content: str, roles: set[str], reading: Reading) -> list[str]:
    """The fields that nothing gives, and that such values could fill."""
    owners = [table.role]
    if table.role == "nodes":
        owners = [role for role in ("demands", "sites") if role not in roles]
    has_place = bool(table.sheet.shape or table.fields & PLACES)
    needs_place = not has_place and table.role in ("nodes", "links")
    if content in ("points", "lines", "pairs"):
        return (
            ["position" if content == "pairs" else "geometry"]
            if needs_place and (table.role == "nodes" or content == "lines")
            else []
        )
    known = _WORDS if content in ("states", "flags") else _FIGURES
    fields = [
        f for role in owners for f in known.get(role, ()) if f not in reading.sets.get(role, {})
    ]
    if known is _WORDS and table.role == "nodes":
        fields += ["in_service"]
    if known is _FIGURES and table.role == "nodes":
        fields = [
            f
            for f in fields
            if f != "penalty" and not ("sizes" in roles and f.endswith("capacity"))
        ]
        fields += ["lat", "lon"] * needs_place
    if table.role == "links" and (has_place or "delay_ms" in table.fields):
        fields = [field for field in fields if field != "length_km"]
    return [field for field in fields if field not in table.fields]


def _dimensions(header: str, cells: list[Any]) -> set[str]:
    units = units_in(header)[:1] or [unit for cell in cells[:20] if (unit := unit_of_cell(cell))]
    found = {
        "Mbit/s" if is_volume(unit) else d for unit in units for d in dimensions_of(unit) or [""]
    }
    # A lone m is metres, and a lone k is thousands.
    return {"km"} if units[:1] == ["m"] else found - {""}


def fitting_fields(
    table: Table, header: str, cells: list[Any], content: str, fields: list[str]
) -> list[str]:
    """Those of the fields that the column's unit and header do not rule out."""
    if content == "text":
        return []
    if content == "states":
        is_harmless = table.role == "links" and all(state_of(c) == "existing" for c in cells)
        return [] if is_harmless else [f for f in fields if f in ("status", "in_service")]
    if content != "figures":
        return fields
    if dimensions := _dimensions(header, cells):
        return [field for field in fields if fields_of(table.role)[field].unit in dimensions]
    figures = [cell_tag(cell, ".") for cell in cells]
    is_counter = len(figures) > 3 and any(
        figures == list(range(n, n + len(figures))) for n in (0, 1)
    )
    is_name = mentions(header, IDENTIFIERS) and not mentions(header, "of de")
    match = field_of(table.role, header)
    return [] if is_counter or is_name or (match and match.field in ("id", "name")) else fields


def likely_field(
    table: Table, header: str, cells: list[Any], content: str, fields: list[str], roles: set[str]
) -> str | None:
    """The one field that a column's spelling, unit or values point to."""
    plain, is_typed = squeezed(header.partition("(")[0]), table.sheet.style == "cells"
    free = {
        word: match.field
        for word, match in spellings(table.role).items()
        if (match.field not in table.fields or not is_typed)
        and not match.is_weak
        and (len(word) > 4 or word == plain)
        and (fields_of(table.role)[match.field].kind == "number") == (content == "figures")
        and (
            content == "figures"
            or table.sheet.style == "exact"
            or word == match.field.replace("_", "")
        )
    }
    fitting = fitting_fields(table, header, cells, content, fields)
    for word in difflib.get_close_matches(plain, free, n=1, cutoff=0.8):
        if (
            free[word] in fitting
            or (content != "figures" or not _dimensions(header, cells))
            and free[word] not in ("x_km", "y_km", "lat", "lon")
        ):
            return free[word]
    if hinted := [field for word, field in _HINTS.items() if word in plain and field in fitting]:
        return hinted[0]
    if table.role == "nodes" and not roles & {"links", "matrix"} and "uplink" not in table.fields:
        own = (
            [keys for h, keys in keys_of(table).items() if h in table.columns]
            if content == "text"
            else []
        )
        if any(header in referring(table, names) for names in own) and len(
            set(map(str, cells))
        ) < len(table.sheet.rows):
            return "uplink"
    is_telling = content != "figures" or _dimensions(header, cells)
    return fitting[0] if len(fitting) == 1 and is_telling else None
