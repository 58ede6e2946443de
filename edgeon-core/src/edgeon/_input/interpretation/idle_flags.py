"""A flag that changes nothing was misspelt, and would leave the guess in place."""

from edgeon._input.interpretation.columns import scope_and_field
from edgeon._input.interpretation.table import Table
from edgeon._input.overrides import Condition
from edgeon._input.reading import Reading, some
from edgeon._input.sheets.sheet import is_called
from edgeon._input.vocabulary.fields import ROW_TABLES, fields_of
from edgeon._input.vocabulary.resources import is_resource
from edgeon._input.vocabulary.years import undated
from edgeon._model.errors import InputError, unknown_name


def refuse_idle_flags(tables: list[Table], reading: Reading) -> None:
    given, fields = reading.overrides, {f for role in ROW_TABLES for f in fields_of(role)}
    fields |= {"metric", "value", "area", "weight"}
    for name in (name for name in given.roles if ("role", name) not in reading.followed):
        if any(is_called(t.sheet.file, t.sheet.part, name) for t in tables):
            raise InputError(f"--role {name}: it cannot be {given.roles[name]}.")
        raise InputError(f"--role {name}: {unknown_name('sheet', name, {t.label for t in tables})}")
    for key in reading.columns:
        if (field := undated(scope_and_field(key)[1])[0]) not in fields and not is_resource(field):
            raise InputError(f"--column {key}: {unknown_name('field', field, fields - {'course'})}")
    wanted = [("column", key, header) for key, header in reading.columns.items()]
    wanted += [("where", text, Condition.of(text).column) for text in given.where]
    wanted += [
        (n, h, h)
        for n, hs in (("unit", given.units), ("unused", given.unused), ("merge", given.merge))
        for h in hs
    ]
    reading.followed |= {("unit", h) for h in given.units for t in tables if t.find(h) in t.columns}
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
