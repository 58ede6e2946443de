"""A planned link is a candidate only if it has a cost. Otherwise it would be built for free."""

from typing import Any

from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.vocabulary.cells import NOTHING
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.spelling import squeezed
from edgeon._input.vocabulary.states import state_of
from edgeon._input.vocabulary.values import parser

LINK_COSTS = "fixed_cost", "cost_per_km"


def find_candidate_links(table: Table, reading: Reading) -> None:
    if table.role != "links" or table.sheet.is_verbatim or "status" in table.fields:
        return
    given = reading.sets.get("links", {})
    costs = [header for header, match in table.columns.items() if match.field in LINK_COSTS]
    is_set = any(field in given for field in LINK_COSTS)
    if not costs and not is_set:
        return
    if status := table.header_of("in_service"):
        about = fields_of("links")["in_service"]
        parse = parser("in_service", about, table.columns[status].unit, None)
        for at, row in enumerate(table.sheet.rows):
            state = parse(row.get(status))
            is_priced = is_set or any(_is_a_cost(row.get(header)) for header in costs)
            # The model's own words mean what they mean in the model.
            is_ours = state == squeezed(str(row.get(status))) != "existing"
            if state in about.choices and (is_ours or (state == "candidate" and is_priced)):
                table.statuses[at] = state
    elif state_of(table.name) == "candidate" and "status" not in given:
        table.status = "candidate"
        reading.assume(
            f"{table.sheet.source}: by its name, its links are candidates, used only if built. If "
            "they are in service, use --set links.status=existing."
        )
    has_candidates = "candidate" in (table.status, given.get("status"), *table.statuses.values())
    for header in () if has_candidates else costs:
        _set_aside(table, header, reading)


def _is_a_cost(cell: Any) -> bool:
    """Spreadsheets show 0 for a sum that nobody has worked out yet."""
    text = "" if cell is None else str(cell).strip().lower()
    return text not in NOTHING and any(digit in text for digit in "123456789")


def _set_aside(table: Table, header: str, reading: Reading) -> None:
    del table.columns[header]
    table.other_uses[header] = ""
    if any(map(_is_a_cost, table.distinct(header))):
        reading.warn(
            f"{table.sheet.source}: {header!r} is unused: as the cost of building a link it has no "
            "effect, since no link is a candidate. Give those to build the status 'planned'. If "
            f"it is the cost per Mbit/s, use {table.column_flag('unit_cost', header)}; "
            f"{flag('unused', f'{table.label}:{header}')} confirms that it is neither."
        )
