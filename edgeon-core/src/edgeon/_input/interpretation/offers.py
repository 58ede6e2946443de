"""Whether the compute in a table of nodes is needed or on offer."""

from edgeon._input.interpretation.columns import unit_fault
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary import synonyms
from edgeon._input.vocabulary.headers import field_of
from edgeon._input.vocabulary.spelling import mentions


def find_offers(table: Table, tables: list[Table], reading: Reading) -> None:
    """Rooms that cost money offer their CPUs, if the traffic is in another table."""
    header = table.header_of("compute")
    if table.role != "nodes" or not header or table.columns[header].rank < 0:
        return
    others = (
        other for other in tables if other is not table and other.role in ("nodes", "demands")
    )
    if table.fields & {"network", "compute_capacity"} or mentions(header, synonyms.LOAD):
        return
    if not any({"network", "compute"} & other.fields for other in others):
        return
    if not table.fields & {"fixed_cost", "running_cost", "network_capacity"}:
        reading.warn(
            f"{table.sheet.source}: {header!r} is read as a demand, as are the loads of another "
            f"table. If it is a capacity, use {table.column_flag('compute_capacity', header)}."
        )
        return
    offers = {h: m for h in (header, *table.free) if (m := field_of("sites", h))}
    table.columns |= {
        h: match
        for h, match in reversed(offers.items())
        if match.field in ("compute_capacity", "network_capacity")
        and match.field not in table.fields
        and not unit_fault(table, match)
    }
    for status in table.headers_of("in_service"):
        table.columns[status] = table.columns[status]._replace(field="status")
    reading.assume(f"{table.sheet.source}: its rows cost money, so {header!r} is what they offer.")
