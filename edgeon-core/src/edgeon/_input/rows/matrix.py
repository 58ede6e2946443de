"""A matrix of delays or distances as links."""

from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, some
from edgeon._input.rows.records import Record, parser_of
from edgeon._input.vocabulary.cells import CellError, cell_text
from edgeon._input.vocabulary.spelling import folded


def matrix_records(table: Table, reading: Reading) -> list[Record]:
    """An empty cell is no link. Nor is a 0 whose mirror image has a figure."""
    first, *others = table.columns
    parse, found = parser_of(table, others[0]) if others else float, {}
    for position, row in table.kept():
        for header in (header for header in others if header in row and first in row):
            ends = cell_text(row[first]), cell_text(header)
            try:
                if folded(ends[0]) != folded(ends[1]) and (value := parse(row[header])) is not None:
                    found[ends] = position, value
            except CellError as error:
                reading.refuse(f"{table.sheet.where(position)}: the cell under {header!r} {error}.")
    field = table.columns[others[0]].field if others else ""
    figures = {(folded(a), folded(b)) for (a, b), (_, value) in found.items() if value}
    records = [
        Record(table, position, {"a": a, "b": b, field: value})
        for (a, b), (position, value) in found.items()
        if value or (folded(b), folded(a)) not in figures
    ]
    if zeros := [f"{r.values['a']}–{r.values['b']}" for r in records if not r.values[field]]:
        reading.warn(
            f"{table.sheet.source}: 0 is read as no distance, not as no link: {some(zeros)}."
        )
    if records and "transit_capacity" not in reading.sets.get("nodes", {}):
        reading.assume(
            f"{table.sheet.source}: each cell is a link, and a route may take several. If the "
            "cells are whole routes, use --set nodes.transit_capacity=0."
        )
    return records
