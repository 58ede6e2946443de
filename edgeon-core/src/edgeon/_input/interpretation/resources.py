"""Whose a node's resources are, and the one unit that each resource is read in."""

from collections import defaultdict

from edgeon._input.interpretation.own_role import NEEDS, OFFERS
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.resources import (
    OFFERED,
    RESOURCE,
    is_resource,
    resource_name,
    size_of,
    unit_of_amount,
)
from edgeon._input.vocabulary.years import undated


def settle_resources(tables: list[Table], reading: Reading) -> None:
    columns: dict[str, list[tuple[Table, str]]] = defaultdict(list)
    for table in tables:
        for header in [h for h, match in table.columns.items() if is_resource(match.field)]:
            _find_owner(table, header, tables)
            field = undated(table.columns[header].field)[0]
            columns[field.partition(".")[2]].append((table, header))
    offered = {resource_name(key.removeprefix(RESOURCE)) for key in reading.sets.get("sites", {})}
    for name, own in columns.items():
        _find_unit(name, own, reading)
        if name not in offered and all(_is_guessed_need_of_node(*column) for column in own):
            for table, header in own:
                _set_aside(table, header, name, reading)


def _find_owner(table: Table, header: str, tables: list[Table]) -> None:
    """A node without a load has no demand that could need anything."""
    match = table.columns[header]
    is_dated = undated(match.field)[1] is not None
    hosts = table.fields & {*OFFERS, "size"} or any(t.role == "demands" for t in tables)
    if (
        table.role == "nodes"
        and match.rank >= 0
        and hosts
        and not (is_dated or table.fields & NEEDS)
    ):
        table.columns[header] = match._replace(field=OFFERED + match.field.partition(".")[2])


def _is_guessed_need_of_node(table: Table, header: str) -> bool:
    match = table.columns[header]
    return table.role == "nodes" and match.is_weak and match.field.startswith(RESOURCE)


def _set_aside(table: Table, header: str, name: str, reading: Reading) -> None:
    """It may describe a router, and as a need it would leave no plan at all."""
    del table.columns[header]
    table.other_uses[header] = ""
    reading.warn(
        f"{table.sheet.source}: {header!r} is unused, as no site offers {name}. If demands need "
        f"it, give the sites a column of it or use --set sites.{RESOURCE}{name}=VALUE. If sites "
        f"offer it, use {table.column_flag(OFFERED + name, header)}."
    )


def _find_unit(name: str, columns: list[tuple[Table, str]], reading: Reading) -> None:
    """Sites may state TB where demands state GB. Then all are read in the smallest."""
    stated = {
        (table, header): {table.columns[header].unit, *map(unit_of_amount, table.distinct(header))}
        for table, header in columns
    }
    sizes = {
        size: unit for own in stated.values() for unit in sorted(own) if (size := size_of(unit))
    }
    if len(sizes) < 2:
        return
    common = sizes[min(sizes)]
    for (table, header), units in stated.items():
        match = table.columns[header]
        if match.unit != common:
            table.columns[header] = match._replace(unit=f"{match.unit or common} as {common}")
        if units == {""}:
            reading.warn(
                f"{table.sheet.source}: {header!r} states no unit, and is read in {common} like "
                f"the other {name}. To name its unit, use {table.unit_flag(header, 'UNIT')}."
            )
