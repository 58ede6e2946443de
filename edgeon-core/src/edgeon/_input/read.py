"""`edgeon.read`."""

import gc
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs

from edgeon._input.document import scenario_document
from edgeon._input.formats.grid import NotATable
from edgeon._input.formats.scenario_file import scenario_sheets
from edgeon._input.readers import SheetReader, name_of
from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet
from edgeon._input.tables.assemble import assemble
from edgeon._model.errors import InputError, PluginError, unknown_name
from edgeon._model.protocols import ScenarioLike, as_scenario
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario
from edgeon._plugins.blame import blaming
from edgeon._plugins.components import FilePath
from edgeon._plugins.registry import Registry

# In a folder, anything else may be a plan, a report or a note.
IN_FOLDERS = ".csv", ".tsv", ".geojson", ".xlsx", ".xls", ".ods"


def read(
    *paths: FilePath,
    set: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    strict: bool = False,
    plugins: Iterable[object] = (),
) -> Scenario:
    """One scenario from files or folders. The keywords are `--set`, `--column` and so on.

    What had to be assumed is in `Scenario.assumptions`; doubts are `InputWarning`s.
    """
    if not paths:
        raise InputError("Name at least one file to read.")
    reading, registry = Reading.of(set, columns), Registry.discover(plugins)
    with _collector_paused():
        sheets: list[Sheet] = []
        for path in dict.fromkeys(map(Path, paths)):
            sheets += (_folder if path.is_dir() else _file)(path, registry, reading)
        scenario = assemble(sheets, name_of(Path(paths[0])), reading)
    return refusing_assumptions(scenario) if strict else scenario


def adjusted(scenario: Scenario, sets: Mapping[str, Any]) -> Scenario:
    """A scenario with `--set` values applied. A field at its default counts as not given."""
    reading = Reading.of(sets, None)
    return assemble(_sheets_of(scenario, scenario.name, reading), scenario.name, reading)


def refusing_assumptions(scenario: Scenario) -> Scenario:
    if scenario.assumptions:
        listed = "".join(f"\n- {a.message} ({a.count:,}×)" for a in scenario.assumptions)
        raise InputError(f"--strict refuses to assume the following.{listed}")
    return scenario


@contextmanager
def _collector_paused() -> Iterator[None]:
    """It would walk all the rows again and again while they are made."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _folder(folder: Path, registry: Registry, reading: Reading) -> list[Sheet]:
    files = [
        file
        for file in sorted(folder.iterdir())
        if file.name.lower().removesuffix(".gz").endswith(IN_FOLDERS)
        and not file.name.startswith((".", "~$"))
    ]
    sheets: list[Sheet] = []
    for file in files:
        try:
            sheets += _file(file, registry, reading)
        except NotATable as error:
            reading.warn(f"Skipped: {error}")
    if not sheets:
        raise InputError(f"The folder {folder} holds no tables ({', '.join(IN_FOLDERS)}).")
    return sheets


def _file(path: Path, registry: Registry, reading: Reading) -> list[Sheet]:
    if not path.exists():
        raise InputError(f"Cannot read {path}: there is no such file.")
    name, reader = _reader(path, registry, with_ours=True)
    if isinstance(reader, SheetReader):
        try:
            return list(reader.sheets(path, reading))
        except NotATable as error:
            # A .txt file, say, may be in a plugin's format.
            try:
                name, reader = _reader(path, registry, with_ours=False)
            except InputError:
                raise error from None
    with blaming(f"The reader {name!r}"):
        found: ScenarioLike = reader.read(path)
        return _sheets_of(as_scenario(found), str(path), reading)


def _sheets_of(scenario: Scenario, source: str, reading: Reading) -> list[Sheet]:
    document = scenario_document(scenario)
    for table, row_type in TABLES.items():
        usual = {f.name: f.default for f in attrs.fields(row_type)}
        document[table] = [{k: v for k, v in r.items() if v != usual[k]} for r in document[table]]
    for assumption in scenario.assumptions:
        reading.assume(assumption.message, assumption.count)
    return list(scenario_sheets(document, source, reading))


def _reader(path: Path, registry: Registry, *, with_ours: bool) -> tuple[str, Any]:
    """The longest extension wins; then a plugin named with --plugin; then core's own reader."""
    readers, matches = registry.components("reader"), []
    for name, reader in readers.items():
        plugin, is_ours = registry.offer("reader", name).plugin, issubclass(reader, SheetReader)
        if is_ours and not with_ours:
            continue
        ending = path.name.lower().removesuffix(".gz" * is_ours)
        for extension in {e.lower() for e in reader.extensions if ending.endswith(e.lower())}:
            matches.append(((len(extension), plugin in registry.requested, is_ours), name))
    if not matches:
        known = {extension for reader in readers.values() for extension in reader.extensions}
        error = unknown_name("extension", path.suffix, known)
        raise InputError("\n".join([f"Cannot read {path}. {error}", *registry.faults("reader")]))
    best = [name for rank, name in matches if rank == max(matches)[0]]
    if len(best) > 1:
        raise PluginError(f"The readers {' and '.join(best)} both claim {path}. Use --plugin NAME.")
    with blaming(f"The reader {best[0]!r}"):
        return best[0], readers[best[0]]()
