"""The sheets of a file, a folder or a data frame, through the reader that it needs."""

import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import attrs

from edgeon._input.document import scenario_document
from edgeon._input.folders import folder_sheets
from edgeon._input.interpretation.angles import angles_in
from edgeon._input.interpretation.table import Table
from edgeon._input.readers import SheetReader
from edgeon._input.reading import Reading
from edgeon._input.sheets.frames import frame_sheets
from edgeon._input.sheets.header_rows import header_strength
from edgeon._input.sheets.scenario_file import scenario_sheets
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError, PluginError, unknown_name
from edgeon._model.protocols import ScenarioLike, as_scenario
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario
from edgeon._plugins.blame import blaming
from edgeon._plugins.registry import Registry


def sheets_of(sources: Iterable[Any], registry: Registry, reading: Reading) -> list[Sheet]:
    sheets: list[Sheet] = []
    seen = set()
    sources = list(sources)
    named = {Path(source) for source in sources if isinstance(source, str | os.PathLike)}
    read = partial(_file, registry=registry, reading=reading)
    for number, source in enumerate(sources, start=1):
        if isinstance(source, str | os.PathLike):
            if (path := Path(source)) not in seen:
                sheets += folder_sheets(path, named, read, reading) if path.is_dir() else read(path)
            seen.add(path)
        else:
            frames = source if isinstance(source, Mapping) else {str(number): source}
            for name, frame in frames.items():
                sheets += frame_sheets(frame, str(name), reading)
    return sheets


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
