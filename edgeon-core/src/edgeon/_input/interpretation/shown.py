"""From the working tables to the value that is shown."""

from collections.abc import Iterator

from edgeon._input.interpretation.table import Table
from edgeon._input.interpretation.value import InterpretedColumn, InterpretedSheet
from edgeon._input.vocabulary.fields import fields_of

_EXAMPLES = {"percent": 12, "fraction": 0.12, "factor": 1.12, "fraction or factor": "0.12 or 1.12"}


def interpreted(tables: list[Table]) -> tuple[InterpretedSheet, ...]:
    return tuple(table.interpreted(_columns(table)) for table in tables if _is_worth_showing(table))


def _is_worth_showing(table: Table) -> bool:
    """A graph's name comes as a table of settings, and so do tables that a file lacks."""
    if table.role == "settings":
        return any(row.get("setting") != "name" for row in table.sheet.rows)
    return bool(table.role and (table.sheet.rows or table.sheet.headers or table.sheet.is_hidden))


def _columns(table: Table) -> Iterator[InterpretedColumn]:
    if table.role == "settings":
        yield from (InterpretedColumn(key, *use) for key, use in table.settings.items())
    elif table.role == "matrix":
        for match in list(table.columns.values())[1:2]:
            yield InterpretedColumn("each cell", match.field, match.unit)
    elif table.role != "skip":
        yield from (
            _column(table, h) for h in table.headers if h in table.columns or table.cells(h)
        )


def _column(table: Table, header: str) -> InterpretedColumn:
    if match := table.columns.get(header):
        is_placed_by_crs = table.crs and match.field in ("x_km", "y_km")
        unit = match.unit or fields_of(table.role)[match.field].unit
        unit = f"by {table.unit_columns[header]}" if header in table.unit_columns else unit
        unit = f"{unit}: {_EXAMPLES[unit]} is 12% more a year" if unit in _EXAMPLES else unit
        return InterpretedColumn(
            header,
            match.field[:1] if is_placed_by_crs else match.field,
            "" if is_placed_by_crs else unit,
        )
    if header in table.unit_columns.values():
        return InterpretedColumn(header, "units")
    return InterpretedColumn(header, table.other_uses.get(header) or None)
