"""The scenario file. Version 1 must stay readable for ever."""

from collections.abc import Iterator
from typing import Any

from edgeon._input.document import FORMAT, VERSION
from edgeon._input.hours.value import Series
from edgeon._input.reading import Reading
from edgeon._input.sheets.sheet import Sheet, profiles_sheet, settings_sheet
from edgeon._input.sheets.versions import stated_version
from edgeon._input.solution_file import refuse_newer
from edgeon._model.errors import InputError, unknown_name
from edgeon._model.rows import TABLES

KEYS = "format", "version", "name", "settings", "hours", "profiles", *TABLES


def scenario_sheets(document: dict[str, Any], source: str, reading: Reading) -> Iterator[Sheet]:
    if document.get("format", FORMAT) != FORMAT:
        is_plan = document["format"] == "edgeon-solution"
        what = "a plan" if is_plan else f"of format {document['format']!r}"
        raise InputError(f"{source} is {what}, where a scenario is needed.")
    refuse_newer(document.get("version", VERSION), VERSION, source)
    for key in sorted(document.keys() - set(KEYS)):
        error = unknown_name("key", key, KEYS)
        if isinstance(document[key], list | dict) and "Did you mean" in str(error):
            raise InputError(f"{source}: {error}")
        reading.warn(f"{source}: the key {key!r} is not part of a scenario, and was ignored.")
    settings = document.get("settings") or {}
    if not isinstance(settings, dict):
        raise InputError(f"{source}: settings must be an object, not {settings!r:.40}.")
    yield from stated_hours(document, source, stated_version(document.get("version")), reading)
    yield settings_sheet(source, settings | {"name": document.get("name")})
    for table in TABLES:
        rows = document.get(table)
        if rows is not None or table == "links":
            rows = objects([] if rows is None else rows, f"{source}: {table}")
            yield exact_sheet(source, table, rows, stated_version(document.get("version")))


def stated_hours(
    holder: dict[str, Any], source: str, version: int | None, reading: Reading
) -> Iterator[Sheet]:
    hours, profiles = holder.get("hours"), holder.get("profiles")
    if not hours and not profiles:
        return
    if (version or VERSION) >= 3:
        try:
            yield profiles_sheet(source, "", Series.stated(source, hours, profiles))
            return
        except InputError as error:
            if version:
                raise
            why = f"they cannot be read: {str(error).removeprefix(f'{source}: ').rstrip('.')}"
    else:
        why = f"it says that it is version {version}, and they came with version 3"
    reading.warn(f"{source}: its hours and profiles were ignored, as {why}.")


def exact_sheet(file: str, table: str, rows: list[dict[str, Any]], version: int | None) -> Sheet:
    noun = f"{table} row"
    return Sheet(
        file=file, rows=rows, table=table, style="exact", noun=noun, is_own=True, version=version
    )


def objects(rows: Any, where: str) -> list[dict[str, Any]]:
    if not isinstance(rows, list):
        raise InputError(f"{where} must be a list, not {rows!r:.40}.")
    for number, row in enumerate(rows, start=1):
        if not isinstance(row, dict):
            raise InputError(f"{where} row {number} must be an object, not {row!r:.40}.")
    return rows
