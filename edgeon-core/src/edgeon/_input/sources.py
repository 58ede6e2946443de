"""The sheets of a file, a folder or a data frame, through the reader that it needs."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs

from edgeon._input.document import scenario_document
from edgeon._input.interpretation.angles import angles_in
from edgeon._input.interpretation.table import Table
from edgeon._input.readers import SheetReader
from edgeon._input.reading import Reading, some
from edgeon._input.sheets.delimited import delimited_sheets
from edgeon._input.sheets.frames import frame_sheets
from edgeon._input.sheets.header_rows import header_strength
from edgeon._input.sheets.json_file import json_sheets
from edgeon._input.sheets.layers import SIDECARS
from edgeon._input.sheets.scenario_file import scenario_sheets
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError, PluginError, unknown_name
from edgeon._model.protocols import ScenarioLike, as_scenario
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario
from edgeon._plugins.blame import blaming
from edgeon._plugins.registry import Registry

# In a folder, anything else may be a plan, a report or a note.
_TABLES = ".csv", ".tsv", ".geojson", ".xlsx", ".xlsm", ".xls", ".ods"
_MAY_BE_DATA = "in a folder, only tables and maps are read"
IN_FOLDERS = *_TABLES, ".kml", ".kmz", ".shp", ".gpkg"


def sheets_of(sources: Iterable[Any], registry: Registry, reading: Reading) -> list[Sheet]:
    sheets: list[Sheet] = []
    seen = set()
    sources = list(sources)
    named = {Path(source) for source in sources if isinstance(source, str | os.PathLike)}
    for number, source in enumerate(sources, start=1):
        if isinstance(source, str | os.PathLike):
            if (path := Path(source)) not in seen:
                is_folder = path.is_dir()
                sheets += (
                    _folder(path, named, registry, reading)
                    if is_folder
                    else _file(path, registry, reading)
                )
            seen.add(path)
        else:
            frames = source if isinstance(source, Mapping) else {str(number): source}
            for name, frame in frames.items():
                sheets += frame_sheets(frame, str(name), reading)
    return sheets


def _folder(folder: Path, named: set[Path], registry: Registry, reading: Reading) -> list[Sheet]:
    sheets: list[Sheet] = []
    files = [file for file in sorted(folder.iterdir()) if not file.name.startswith((".", "~$"))]
    files, unread = [file for file in files if file not in named], []
    for file in sorted(files, key=lambda file: not _ends(file, _TABLES)):
        # A map beside a scenario that EdgeON wrote is no part of it.
        is_ours = any(sheet.is_own for sheet in sheets)
        if file.is_file() and _ends(file, _TABLES if is_ours else IN_FOLDERS):
            sheets += _file(file, registry, reading)
        elif not file.name.lower().endswith(SIDECARS):
            own, why = _if_tables(file, reading)
            sheets += own
            unread += [] if own else [(file, why)]
    if not sheets and not any(path.parent == folder for path in named):
        raise InputError(f"The folder {folder} holds no tables ({', '.join(IN_FOLDERS)}).")
    if data := [file.name for file, why in unread if why == _MAY_BE_DATA]:
        reading.warn(f"{folder}: these were not read: {some(data)}. To read one, name it too.")
    return sheets + [
        Sheet(file=str(file), rows=[], table="skip", reason=why, style="exact", is_unread=True)
        for file, why in unread
    ]


def _if_tables(file: Path, reading: Reading) -> tuple[list[Sheet], str]:
    """The tables of a file that may as well be a plan or a note; or why it is passed over."""
    if not file.is_file():
        return [], "it is a folder"
    if not _ends(file, (".json", ".txt", ".tab")):
        is_data = any(_ends(file, reader.extensions) for reader in SheetReader.__subclasses__())
        return [], _MAY_BE_DATA if is_data and not _ends(file, (".xml",)) else "it is no table"
    if is_written_by_edgeon(file):
        return [], "it is a scenario or a plan of its own"
    read = json_sheets if _ends(file, (".json",)) else delimited_sheets
    try:
        # On trial, so that a note leaves no remark about its encoding.
        trial = Reading.of(
            {f"input.{k}": v for k, v in reading.sets.get("input", {}).items()},
            reading.columns,
            reading.overrides,
        )
        sheets = list(read(file, trial))
    except InputError:
        return [], _MAY_BE_DATA if _ends(file, (".json",)) else "it is no table"
    if any(sheet.is_own and sheet.style != "cells" and sheet.table == "nodes" for sheet in sheets):
        return [], _MAY_BE_DATA
    if not any(_has_columns(sheet, reading) for sheet in sheets):
        return [], _MAY_BE_DATA if any(
            len(sheet.headers) != 1 for sheet in sheets
        ) else "it is no table"
    reading.take(trial)
    return sheets, ""


def _has_columns(sheet: Sheet, reading: Reading) -> bool:
    headers = sheet.headers or [header for row in sheet.rows[:1] for header in row]
    return bool(sheet.shape or sheet.table or header_strength(headers, reading) > 1)


def is_written_by_edgeon(path: Path, kind: str = "edgeon-") -> bool:
    """At a glance, as a large one takes seconds to read."""
    with suppress(OSError), path.open("rb") as file:
        return kind.encode() in file.read(100)
    return False


def _ends(file: Path, endings: tuple[str, ...]) -> bool:
    return file.name.lower().removesuffix(".gz").endswith(endings)


def _file(path: Path, registry: Registry, reading: Reading) -> list[Sheet]:
    if not path.exists():
        raise InputError(f"Cannot read {path}: there is no such file.")
    name, reader = _reader(path, registry, with_ours=True)
    if isinstance(reader, SheetReader):
        sheets = list(reader.sheets(path, reading))
        if any(_is_a_table(sheet, reading) for sheet in sheets):
            return sheets
        # A .txt file, say, may be in a plugin's format.
        try:
            name, reader = _reader(path, registry, with_ours=False)
        except InputError:
            return sheets
    with blaming(f"The reader {name!r}"):
        found: ScenarioLike = reader.read(path)
        return scenario_as_sheets(as_scenario(found), str(path), reading)


def _is_a_table(sheet: Sheet, reading: Reading) -> bool:
    is_typed = sheet.style == "cells" and not sheet.shape and sheet.table in ("", "matrix")
    is_known = not is_typed or header_strength(sheet.headers, reading) > 0
    return is_known or bool(angles_in(Table(sheet, "")))


def scenario_as_sheets(scenario: Scenario, source: str, reading: Reading) -> list[Sheet]:
    document = scenario_document(scenario)
    for table, row_type in TABLES.items():
        usual = {f.name: f.default for f in attrs.fields(row_type)}
        document[table] = [{k: v for k, v in r.items() if v != usual[k]} for r in document[table]]
    for assumption in scenario.assumptions:
        reading.assume(assumption.message, assumption.count)
    reading.doubts[:0] = scenario.warnings
    return list(scenario_sheets(document, source, reading))


def _reader(path: Path, registry: Registry, *, with_ours: bool) -> tuple[str, Any]:
    """The longest extension wins; then a plugin named with --plugin; then see `gives_way`."""
    readers, matches = registry.components("reader"), []
    for name, reader in readers.items():
        plugin, is_ours = registry.offer("reader", name).plugin, issubclass(reader, SheetReader)
        if is_ours and not with_ours:
            continue
        ending = path.name.lower().removesuffix(".gz" * is_ours)
        for extension in {e.lower() for e in reader.extensions if ending.endswith(e.lower())}:
            rank = -1 if is_ours and reader.gives_way else int(is_ours)
            matches.append(((len(extension), plugin in registry.requested, rank), name))
    if not matches:
        known = {extension for reader in readers.values() for extension in reader.extensions}
        error = unknown_name("extension", path.suffix, known)
        raise InputError("\n".join([f"Cannot read {path}. {error}", *registry.faults("reader")]))
    best = [name for rank, name in matches if rank == max(matches)[0]]
    if len(best) > 1:
        raise PluginError(f"The readers {' and '.join(best)} both claim {path}. Use --plugin NAME.")
    with blaming(f"The reader {best[0]!r}"):
        return best[0], readers[best[0]]()
