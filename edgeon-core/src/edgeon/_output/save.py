"""Saving scenarios and plans in the format that a file's extension names."""

import os
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import attrs

from edgeon._input.complete import complete
from edgeon._input.folders import is_read_in_a_folder
from edgeon._model.atomic import atomically, same_file, staging_folder
from edgeon._model.errors import EdgeonError, InputError, PluginError, unknown_name
from edgeon._model.protocols import ScenarioLike, SolutionLike, as_solution
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.rescue import raise_together, rescued
from edgeon._output.terminal import note, safe
from edgeon._output.writers.geopackage import GeoPackageWriter, carry_over, refuse_in_use
from edgeon._output.writers.json_file import JsonWriter
from edgeon._plugins.blame import blaming
from edgeon._plugins.components import FilePath
from edgeon._plugins.registry import Registry

FOLDER = "/"


@attrs.frozen
class Output:
    """A path that can be written, and the writer for it."""

    path: Path
    name: str
    writer: Any
    inputs: tuple[Path, ...] = ()

    def save(self, scenario: Scenario, solution: Solution | None = None) -> None:
        with blaming(f"The writer {self.name!r}"), atomically(self.path, self.inputs) as draft:
            if isinstance(self.writer, GeoPackageWriter):
                carry_over(self.path, draft)
            if solution is None:
                self.writer.write_scenario(scenario, draft)
            else:
                self.writer.write_plan(scenario, solution, draft)


def write(
    path: FilePath,
    scenario: ScenarioLike,
    solution: SolutionLike | None = None,
    *,
    plugins: Iterable[object] = (),
) -> None:
    """Save a plan or, without one, the scenario. The extension picks the format.

    A failure leaves any file that was there as it was. `plugins` may add writers.
    """
    (output,) = outputs([path], plan=solution is not None, plugins=plugins)
    output.save(complete(scenario), None if solution is None else as_solution(solution))


def outputs(
    paths: Iterable[FilePath],
    *,
    plan: bool,
    inputs: Iterable[object] = (),
    plugins: Iterable[object] = (),
) -> list[Output]:
    """Refuse now, before any long work, what could not be saved afterwards."""
    paths = list(dict.fromkeys(paths))
    if not paths:
        return []
    registry = Registry.discover(plugins)
    kept = _files([*inputs, *(getattr(p.given, "path", None) for p in registry.requested)])
    found = []
    for path in paths:
        check_destination(path, kept)
        name, writer = _writer(path, "write_plan" if plan else "write_scenario", registry)
        if issubclass(writer, GeoPackageWriter):
            refuse_in_use(Path(path))
        with blaming(f"The writer {name!r}"):
            found.append(Output(Path(path), name, writer(), kept))
    return found


def check_destination(given: FilePath, inputs: Iterable[object] = ()) -> None:
    """Raise unless the file or folder can be written, and is none of the inputs."""
    path = Path(given)
    try:
        kept = _files(inputs)
        if any(same_file(path, file) for file in kept):
            raise InputError(f"Cannot write {path}: it is an input. Choose another name.")
        home = path if path.is_dir() else path.parent
        if any(same_file(home, file) for file in kept) and is_read_in_a_folder(path):
            raise InputError(f"Cannot write {path}: the next run would read it as part of {home}.")
        if not home.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {home}.")
        if path.exists() and not (path.is_dir() or (path.is_file() and not _is_folder(given))):
            raise InputError(f"Cannot write {given}: something else of that name is in the way.")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"Cannot write {path}: it is read-only.")
        with staging_folder(home) as staging:
            (staging / (path.name or "folder")).touch()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _files(inputs: Iterable[object]) -> tuple[Path, ...]:
    """The inputs that are paths, with the files of those that are folders."""
    paths = [Path(given) for given in inputs if isinstance(given, str | os.PathLike)]
    # Plans may be kept beside the tables of a folder; the tables may not be replaced.
    tables = [f for p in paths if p.is_dir() for f in p.iterdir() if f.stem.lower() in TABLES]
    return (*paths, *tables)


def _is_folder(given: FilePath) -> bool:
    return str(given).endswith(("/", os.sep)) or Path(given).is_dir()


def _writer(path: FilePath, method: str, registry: Registry) -> tuple[str, type[Any]]:
    """The writer with the longest extension that fits; a plugin's comes before core's own."""
    able = {n: w for n, w in registry.components("writer").items() if hasattr(w, method)}
    ending = FOLDER if _is_folder(path) else Path(path).name.lower()
    matches = sorted(
        (len(extension), registry.offer("writer", name).plugin.package != "edgeon-core", name)
        for name, writer in able.items()
        for extension in {e.lower() or FOLDER for e in writer.extensions}
        if ending.endswith(extension) or (extension == FOLDER and not Path(path).suffix)
    )
    if not matches:
        what = "extension for a " + method.removeprefix("write_")
        known = {extension or FOLDER for writer in able.values() for extension in writer.extensions}
        error = unknown_name(what, FOLDER if _is_folder(path) else Path(path).suffix, known)
        raise InputError("\n".join([f"Cannot write {path}. {error}", *registry.faults("writer")]))
    best = [name for *rank, name in matches if rank == list(matches[-1][:2])]
    if len(best) > 1:
        raise PluginError(f"The writers {' and '.join(best)} both claim {path}. Remove one.")
    return best[0], able[best[0]]


def save_all(files: Iterable[Output], scenario: Scenario, solution: Solution | None = None) -> None:
    """A writer that fails does not cost the user the other files, nor the plan."""

    def save_as(like: Output, path: Path) -> None:
        attrs.evolve(like, path=path).save(scenario, solution)

    failures = []
    for file in files:
        try:
            file.save(scenario, solution)
        except EdgeonError as error:
            as_json = attrs.evolve(file, name="json", writer=JsonWriter())
            forms = (None, partial(save_as, file)), (".json", partial(save_as, as_json))
            failures.append(error if solution is None else rescued(file.path, error, forms))
        else:
            note(f"Saved {safe(file.path)}")
    raise_together(failures)
