"""From sheets to tables, and from those to the value that is shown."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from edgeon._input.interpretation.columns import map_columns
from edgeon._input.interpretation.coordinates import find_system
from edgeon._input.interpretation.left_out import leave_out_rows
from edgeon._input.interpretation.marks import find_decimal
from edgeon._input.interpretation.matrix import map_matrix
from edgeon._input.interpretation.references import find_references, referred_names
from edgeon._input.interpretation.roles import give_roles
from edgeon._input.interpretation.table import Table
from edgeon._input.interpretation.value import InterpretedColumn, InterpretedSheet
from edgeon._input.overrides import Condition
from edgeon._input.reading import Reading, some
from edgeon._input.sheets.sheet import Sheet, is_called
from edgeon._input.vocabulary.headers import ROW_TABLES, Match, fields_of
from edgeon._model.errors import InputError, unknown_name

BY_POSITION = "position"


def tables_of(sheets: Sequence[Sheet]) -> list[Table]:
    """Each with the shortest label that no sheet of another source answers to."""
    sources = {(sheet.file, sheet.part) for sheet in sheets}
    tables = []
    for sheet in sheets:
        file = PurePath(sheet.file).name
        names = [sheet.part, f"{file} [{sheet.part}]"] if sheet.part else [file]
        own = (n for n in names if sum(is_called(*source, n) for source in sources) == 1)
        tables.append(Table(sheet, next(own, sheet.source) if len(sources) < 200 else sheet.source))
    return tables


def interpret_tables(tables: list[Table], reading: Reading) -> None:
    give_roles(tables, reading)
    listing = [table for table in tables if table.role in ROW_TABLES]
    for table in listing:
        map_columns(table, reading)
        _find_merge(table, reading)
    ends = referred_names(tables)
    find_references(listing, ends, reading)
    for table in (table for table in tables if table.role != "skip"):
        if table.role == "matrix":
            map_matrix(table, reading)
        find_system(table, reading)
        find_decimal(table, reading)
        if table.role != "settings":
            leave_out_rows(table, ends, reading)
        for number in table.sheet.overfull:
            reading.refuse(
                f"{table.sheet.source}, row {number}: it has more cells than the header. Put text "
                f"or numbers that hold a {table.sheet.delimiter!r} in quotation marks."
            )
    _refuse_idle_flags(tables, reading)
    _report_skipped(tables, reading)


def _find_merge(table: Table, reading: Reading) -> None:
    for wanted in reading.overrides.merge if table.role in ("nodes", "demands") else ():
        if header := table.find(wanted):
            table.columns = {h: m for h, m in table.columns.items() if m.field != "id"}
            table.merge_by, table.columns[header] = header, table.columns.get(header, Match("id"))
        elif wanted == BY_POSITION and table.role == "nodes":
            table.merge_by = BY_POSITION
        else:
            continue
        reading.followed.add(("merge", wanted))


def _report_skipped(tables: list[Table], reading: Reading) -> None:
    messages = []
    for table in (
        t for t in tables if t.role == "skip" and not t.is_told and t.sheet.table != "skip"
    ):
        if table.sheet.is_hidden:
            messages.append(f"{table.sheet.source} is hidden.")
        elif table.sheet.rows or len(tables) == 1:
            is_pairs = "requests" in table.reason
            role = table.sheet.table or ("links" if is_pairs else "ROLE")
            messages.append(
                f"{table.sheet.source}: {table.reason}. {table.role_flag(role)} reads it"
                + (", with --column FIELD=HEADER for its columns." if role == "ROLE" else ".")
            )
    if all(table.role == "skip" for table in tables):
        raise InputError(messages[0] if messages else "The input has no table of nodes or links.")
    for message in messages:
        reading.warn(f"Skipped: {message}")


def _refuse_idle_flags(tables: list[Table], reading: Reading) -> None:
    """A flag that changes nothing was misspelt, and would leave the guess in place."""
    given, fields = reading.overrides, {f for role in ROW_TABLES for f in fields_of(role)}
    for name in (name for name in given.roles if ("role", name) not in reading.followed):
        if any(is_called(t.sheet.file, t.sheet.part, name) for t in tables):
            raise InputError(f"--role {name}: it cannot be {given.roles[name]}.")
        raise InputError(f"--role {name}: {unknown_name('sheet', name, {t.label for t in tables})}")
    for key in reading.columns:
        if (field := key.replace(":", ".").rpartition(".")[2]) not in fields:
            raise InputError(f"--column {key}: {unknown_name('field', field, fields - {'course'})}")
    wanted = [("column", key, header) for key, header in reading.columns.items()]
    wanted += [("where", text, Condition.of(text).column) for text in given.where]
    wanted += [
        (n, h, h)
        for n, hs in (("unit", given.units), ("unused", given.unused), ("merge", given.merge))
        for h in hs
    ]
    for name, argument, header in (w for w in wanted if w[:2] not in reading.followed):
        if holder := next((table for table in tables if table.find(header)), None):
            what = f"read as {holder.role}" if holder.role != "skip" else "skipped"
            raise InputError(
                f"--{name} {argument} does not apply to {holder.sheet.source}, which is {what}. "
                "--role SHEET=ROLE says what a sheet is, and --column FIELD=HEADER a column."
            )
        headers = {h for table in tables if table.role != "settings" for h in table.headers}
        raise InputError(f"--{name} {argument}: {unknown_name('header', header, headers)}")
    if idle := [system for system in given.crs if ("crs", system) not in reading.followed]:
        raise InputError(
            f"--crs {some(idle)}: no table has coordinates without a system. To replace a file's "
            "own, use --crs FILE=SYSTEM."
        )


def interpreted(tables: list[Table]) -> tuple[InterpretedSheet, ...]:
    counts = Counter(table.sheet.file for table in tables)
    shown = (
        t
        for t in tables
        if t.role and (t.sheet.rows or t.sheet.headers or counts[t.sheet.file] == 1)
    )
    return tuple(table.interpreted(_columns(table)) for table in shown)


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
        return InterpretedColumn(
            header,
            match.field[:1] if is_placed_by_crs else match.field,
            "" if is_placed_by_crs else unit,
        )
    if header in table.unit_columns.values():
        return InterpretedColumn(header, "units")
    return InterpretedColumn(header, table.other_uses.get(header) or None)
