"""Which fields an unused column may hold."""

import difflib
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from edgeon._input.interpretation.candidate_links import LINK_COSTS
from edgeon._input.interpretation.contents import (
    content_of,
    dimensions_in,
    names_in,
    referring,
    sample,
)
from edgeon._input.interpretation.dimensions import has_planned_links
from edgeon._input.interpretation.own_role import named_role
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.cells import cell_tag
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.headers import (
    CAPACITIES,
    field_of,
    is_part_of_capacity,
    spellings,
)
from edgeon._input.vocabulary.spelling import mentions, squeezed, words_in
from edgeon._input.vocabulary.states import state_of
from edgeon._input.vocabulary.synonyms import COMPUTE, IDENTIFIERS, INSTALLED
from edgeon._input.vocabulary.units import without_period

_OF_SITES = "compute_capacity", "network_capacity", "fixed_cost"
_FIGURES = {
    "links": ("length_km", "delay_ms", "bandwidth", "unit_cost"),
    "sites": _OF_SITES,
    "sizes": _OF_SITES,
    "periods": ("budget",),
    "demands": ("compute", "network", "max_delay_ms", "backups"),
}
# By what a column holds, and then by table.
_FIELDS: dict[str, dict[str, tuple[str, ...]]] = {
    "figures": _FIGURES,
    "states": {"links": ("in_service",), "sites": ("status",), "nodes": ("in_service",)},
    "flags": {
        "links": ("in_service",),
        "sites": ("status",),
        "demands": ("ultra_low_latency", "backups"),
    },
    "pairs": {"nodes": ("position",)},
    "points": {"nodes": ("geometry",)},
    "lines": {"links": ("geometry",)},
}
_RUNNING = "opex rent rental lease fee maintenance operating running loyer miete"
_MONEY = f"{_RUNNING} cost price penalty tariff coût kosten coste costo custo"
_FOREIGN = re.compile(r"%|°|\b(?:[kM]?Wh?|k?VA|dBm?|[kMG]Hz|m[2²]|sq ?(?:m|ft)|kg|RU)\b")
_WORDS = {"redundancy": "backups", "capacity": "bandwidth", "bandwidth": "bandwidth"}
_WORDS |= {"latency": "delay_ms", "delay": "delay_ms"}


class Candidates(NamedTuple):
    content: str
    fields: list[str]
    """Those that are assumed or at their defaults, and that the column could fill."""
    likely: str | None
    """The one that its spelling, unit or values point to."""


def candidates(table: Table, header: str, roles: set[str], reading: Reading) -> Candidates:
    """`roles` are those of all the input's tables."""
    cells = sample(table, header)
    content = content_of(cells)
    fields, dimensions = _defaulted(table, content, roles, reading), dimensions_in(header, cells)
    if content == "figures" and dimensions:
        fields = [field for field in fields if fields_of(table.role)[field].unit in dimensions]
    elif is_harmless(table, header, cells, content):
        fields = []
    elif content == "figures":
        fields = [field for field in fields if _suits(table, field, header, cells)]
        is_priced = "sizes" in roles and table.role == "nodes" and not mentions(header, _MONEY)
        fields = [field for field in fields if field != "fixed_cost" or not is_priced]
    if content == "figures" and (dimensions == {"money"} or mentions(header, _MONEY)):
        if without_period(header)[1]:
            fields = [field for field in fields if field == "running_cost"]
        elif dimensions and not mentions(header, _RUNNING):
            fields = [field for field in fields if field != "running_cost"]
    likely = _misspelt(table, header, content)
    likely = likely or next(
        (f for w, f in _WORDS.items() if w in header.lower() and f in fields), None
    )
    is_telling = content != "figures" or dimensions or fields == ["running_cost"]
    if not likely and len(fields) == 1 and is_telling:
        likely = fields[0]
    is_unlinked = content == "text" and not roles & {"links", "matrix"}
    if not likely and is_unlinked and _names_other_nodes(table, header):
        likely = "uplink"
    if is_part_of_capacity(header) and _has_installed(table, header):
        fields = [field for field in fields if field not in CAPACITIES]
        likely = None if likely in CAPACITIES else likely
    return Candidates(content, fields, likely)


def _has_installed(table: Table, header: str) -> bool:
    others = (h for h in table.headers if h != header and mentions(h, INSTALLED))
    return any(content_of(sample(table, h)) == "figures" for h in others)


def _defaulted(table: Table, content: str, roles: set[str], reading: Reading) -> list[str]:
    owners = [table.role]
    if table.role == "nodes":
        owners += [role for role in ("demands", "sites") if role not in roles]
    by_role, given = _FIELDS.get(content, {}), table.fields
    fields = [f for r in owners for f in by_role.get(r, ()) if f not in reading.sets.get(r, {})]
    if table.is_placed:
        given |= {"position", "geometry", "length_km"}
    elif content == "figures" and table.role == "nodes":
        fields += ["lat", "lon"]
    if content == "figures" and table.role == "demands":
        fields += ["penalty"]
    if content == "figures" and table.role in ("nodes", "sites", "sizes"):
        fields += ["running_cost"] * ("running_cost" not in reading.sets.get("sites", {}))
    if content == "figures" and table.role == "links" and has_planned_links(table):
        fields += ["fixed_cost"] * {*given, *reading.sets.get("links", {})}.isdisjoint(LINK_COSTS)
    if "delay_ms" in given:
        given.add("length_km")
    if "sizes" in roles and table.role != "sizes":
        given |= {"compute_capacity", "network_capacity"}
    return [field for field in fields if field not in given]


def _suits(table: Table, field: str, header: str, cells: list[Any]) -> bool:
    """Whether figures that state no unit of a field could be that field's."""
    sizes = [abs(f) for cell in cells if type(f := cell_tag(cell, ",")) in (int, float)]
    largest, is_whole = max(sizes, default=0), all(size == int(size) for size in sizes)
    if _FOREIGN.search(header) and field not in ("lat", "lon"):
        return False
    if mentions(header, COMPUTE) and not mentions(header, _MONEY):
        return field.startswith("compute")
    if field in ("unit_cost", "penalty", "running_cost"):
        # Where nothing names a table, it may be one of sites, and these their costs.
        return mentions(header, _MONEY) or (field == "penalty" and not named_role(table))
    if field in ("lat", "lon"):
        return not sizes or (largest <= 180 and not is_whole)
    return {"backups": is_whole and largest <= 3, "max_delay_ms": largest <= 100}.get(field, True)


def is_harmless(table: Table, header: str, cells: Sequence[Any], content: str) -> bool:
    """Row numbers and codes are no quantities, and links are in service by default."""
    if content == "states":
        return table.role == "links" and all(state_of(c) in ("existing", None) for c in cells)
    if content != "figures":
        return False
    if all(re.fullmatch(r"0\d+", str(cell)) for cell in cells):
        return True
    figures, match = [cell_tag(cell, ".") for cell in cells], field_of(table.role, header)
    counts = (list(range(first, first + len(figures))) for first in (0, 1))
    if len(figures) > 3 and figures in counts and table.headers.index(header) < 2:
        return True
    first, *_, last = (words_in(header) or [""]) * 2
    is_code = mentions(last, IDENTIFIERS) or first in ("id", "code", "codigo")
    is_code &= not mentions(header, "per par pro por") and not any(map(str.isdigit, header))
    return is_code or (match is not None and match.field in ("id", "name"))


def _misspelt(table: Table, header: str, content: str) -> str | None:
    """Among typed headers only those of figures are near enough to a synonym to tell."""
    plain, fields = squeezed(header.partition("(")[0]), fields_of(table.role)
    is_typed = table.sheet.style == "cells"
    free = {
        word: match.field
        for word, match in spellings(table.role).items()
        if word[0] == plain[:1]
        and (len(word) > 4 or word == plain)
        and not match.is_weak
        and (table.role != "links" or match.field not in LINK_COSTS)
        and not (is_typed and match.field in table.fields)
        and match.field not in ("x_km", "y_km", "in_service")
        and (fields[match.field].kind in ("number", "count")) == (content == "figures")
        and (content == "figures" or word == squeezed(match.field))
    }
    return next((free[word] for word in difflib.get_close_matches(plain, free, 1, 0.8)), None)


def _names_other_nodes(table: Table, header: str) -> bool:
    own = table.header_of("id") or table.header_of("name")
    if table.role != "nodes" or own is None or "uplink" in table.fields:
        return False
    differs = any(row.get(header, row.get(own)) != row.get(own) for row in table.sheet.rows[:300])
    return differs and header in referring(table, names_in(table, own))
