"""What a column's figures measure, by the unit in its header or its cells."""

import re

from edgeon._input.interpretation.contents import content_of, dimensions_in, sample
from edgeon._input.interpretation.table import Table
from edgeon._input.vocabulary import synonyms
from edgeon._input.vocabulary.fields import is_load
from edgeon._input.vocabulary.headers import Match, field_of, units_in
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.states import flag_of, state_of
from edgeon._input.vocabulary.units import without_period
from edgeon._input.vocabulary.values import ONE_SPARE

OF_NO_FIELD = "jitter height altitude elevation radius revenue income arpu penalty each"


def kind_of_figures(table: Table, header: str) -> str:
    """Its dimension, `compute`, `spares` or `money a year`; empty if that is in doubt."""
    cells = sample(table, header)
    words = {str(cell).strip().lower() for cell in cells}
    if words & ONE_SPARE and all(word in ONE_SPARE or flag_of(word) is False for word in words):
        return "spares"
    if content_of(cells) != "figures" or "%" in header or header in table.sheet.not_fields:
        return ""
    stated = table.stated_units.get(header)
    found = dimensions_in(header := f"{header} ({stated})" if stated else header, cells)
    # On a mast's row, 800M and 2.6G are bands; and `Phase B` and `Rack units` state no rate.
    is_band = table.role != "links" and all(str(cell)[-1] in "MG" for cell in cells)
    if is_band or any(re.fullmatch("(?i:units?)|[A-Za-ln-z]", u) for u in units_in(header)[:1]):
        found = set()
    if not found:
        is_count = mentions(header, synonyms.COMPUTE) and not mentions(header, "ghz model gen type")
        return "compute" * is_count
    if found == {"money"} and without_period(header)[1]:
        return "money a year"
    return found.pop() if len(found) == 1 else ""


def is_priced(table: Table) -> bool:
    """Whether its rows cost money, which sites do and demands do not."""
    sums = (h for h in table.headers if kind_of_figures(table, h).startswith("money"))
    return any(not mentions(header, OF_NO_FIELD) for header in sums)


def has_planned_links(table: Table) -> bool:
    words = map(str, table.distinct(table.header_of("in_service") or ""))
    return "candidate" in map(state_of, (table.name, *words))


def load_of_hours(name: str) -> Match | None:
    """Columns that differ only in their hour hold traffic, unless the rest of them says more."""
    match = field_of("demands", name if re.match(r"\w", name) else f"traffic {name}".strip())
    return match if match and is_load(match.field) else None
