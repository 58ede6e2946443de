"""Figures that are for one item, beside the count of the items."""

import re

from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.table import Table
from edgeon._input.vocabulary.fields import is_load
from edgeon._input.vocabulary.headers import Match
from edgeon._input.vocabulary.spelling import squeezed, words_in
from edgeon._input.vocabulary.units import without_period

EACH = re.compile(r"(?:\b(?:per|par|pro|por) |/ ?)(?!s\b|sec\b|с\b)([^\W\d]{2,})", re.IGNORECASE)
_CAPACITIES = "bandwidth", "compute_capacity", "network_capacity"


def counting(table: Table, header: str) -> str | None:
    """The column that counts what a figure is for one of: `Cameras` for `Mbps per camera`."""
    if not (found := EACH.search(without_period(header)[0])):
        return None
    item = squeezed(found[1])
    others = (h for h in (*table.free, *table.headers_of("count")) if not EACH.search(h))
    named = (h for h in others if any(word.startswith(item) for word in words_in(h)))
    return next((h for h in named if content_of(sample(table, h)) == "figures"), None)


def find_counts(table: Table) -> None:
    """A count that `--column` names alone multiplies the loads and capacities of its row."""
    told = [header for header in table.headers_of("count") if header not in table.factors.values()]
    for header, about in table.about.items():
        field = table.columns[header].field
        if header in table.factors or about.kind != "number" or field in ("count", "cost_per_km"):
            continue
        is_counted = bool(told) and (is_load(field) or field in _CAPACITIES)
        if count := counting(table, header) or (told[0] if is_counted else None):
            table.factors[header] = count
            table.columns.setdefault(count, Match("count", 0))
