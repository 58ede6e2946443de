"""Settings from files and from `--set`, and the `--set` values of the four tables."""

from collections.abc import Iterable
from typing import Any

import attrs

from edgeon._input.document import VERSION
from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet
from edgeon._input.solution_file import refuse_newer
from edgeon._input.tables.cells import CellError, as_text, cell_tag, cell_text, parser
from edgeon._input.tables.columns import find_decimal
from edgeon._input.tables.headers import squeezed
from edgeon._model.errors import InputError, unknown_name
from edgeon._model.fields import FieldError, described
from edgeon._model.rows import TABLES
from edgeon._model.settings import Settings, Weights

SETTINGS = described(Settings) | {f"weights.{n}": a for n, a in described(Weights).items()}
_BY_SPELLING = {squeezed(name): name for name in SETTINGS}


def setting_named(cell: object) -> str | None:
    return _BY_SPELLING.get(squeezed(str(cell)))


def read_settings(sheets: Iterable[Sheet], reading: Reading) -> tuple[str | None, Settings]:
    """The scenario's name, if it states one, and its settings."""
    name, settings = None, Settings()
    for sheet in sheets:
        decimal = find_decimal(sheet, {}, reading)
        for position, row in enumerate(sheet.rows):
            key, value = str(row.get("setting", "")).strip(), row.get("value")
            unit = row.get("unit", row.get("units", ""))
            where = sheet.where(position) if sheet.style == "cells" else f"{sheet.source}, settings"
            if value is None or squeezed(key) == "format":
                continue
            if squeezed(key) == "version":
                refuse_newer(cell_tag(value, "."), VERSION, sheet.source)
            elif squeezed(key) == "name":
                name = name or str(cell_text(value) if sheet.style == "cells" else as_text(value))
            else:
                try:
                    settings = _changed(settings, key, value, decimal, str(unit))
                except InputError as error:
                    reading.refuse(f"{where}: {error}")
    for key, value in reading.sets.get("settings", {}).items():
        try:
            settings = _changed(settings, key, value, ".")
        except InputError as error:
            raise InputError(f"--set settings.{key}: {error}") from None
    return name, settings


def _changed(
    settings: Settings, key: str, value: Any, decimal: str | None, unit: str = ""
) -> Settings:
    if (field := setting_named(key)) is None:
        raise unknown_name("setting", key, SETTINGS)
    try:
        change: dict[str, Any] = {
            field.rpartition(".")[2]: parser(field, SETTINGS[field], unit, decimal)(value)
        }
        if field.startswith("weights."):
            change = {"weights": attrs.evolve(settings.weights, **change)}
        return attrs.evolve(settings, **change)
    except (CellError, FieldError) as error:
        raise InputError(f"{field} {getattr(error, 'reason', error)}.") from None


def defaults_of(table: str, reading: Reading) -> dict[str, Any]:
    """The checked `--set` values of a table. `TABLE.tags.NAME` gives a tag."""
    fields = {n: a for n, a in described(TABLES[table]).items() if a.kind not in ("text", "tags")}
    converters = {field.name: field.converter for field in attrs.fields(TABLES[table])}
    found: dict[str, Any] = {}
    for field, value in reading.sets.get(table, {}).items():
        if field.startswith("tags."):
            tag = cell_tag(value, ".") if value != "" else value
            found.setdefault("tags", {})[field.removeprefix("tags.")] = tag
            continue
        if field not in fields:
            raise InputError(f"--set {table}.{field}: {unknown_name('field', field, fields)}")
        try:
            found[field] = converters[field](parser(field, fields[field], "", ".")(value))
        except (CellError, FieldError) as error:
            raise InputError(f"--set {table}.{field} {getattr(error, 'reason', error)}.") from None
    return found
