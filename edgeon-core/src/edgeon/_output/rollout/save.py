"""Saving a rollout as a folder, a workbook or a report."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import attrs

from edgeon._input.rollout_file import NAME, file_stems, rollout_text
from edgeon._model.atomic import atomically, same_file
from edgeon._model.errors import EdgeonError, InputError
from edgeon._model.rollout import Rollout
from edgeon._model.wording import few
from edgeon._output.rescue import raise_together, rescued
from edgeon._output.rollout.tables import FORMATS, rollout_tables
from edgeon._output.save import check_destination
from edgeon._output.terminal import note, safe, warn
from edgeon._output.writers.json_file import JsonWriter
from edgeon._output.writers.spreadsheets import write_workbook
from edgeon._plugins.components import FilePath


def _workbook(rollout: Rollout, path: Path) -> None:
    write_workbook(rollout_tables(rollout), path, FORMATS)


def _report(rollout: Rollout, path: Path) -> None:
    from edgeon._output.rollout.page import rollout_page

    path.write_text(rollout_page(rollout), "utf-8", errors="backslashreplace")


def bare_folder(rollout: Rollout, folder: Path) -> None:
    folder.mkdir()
    (folder / NAME).write_text(rollout_text(rollout), "ascii")
    stems = file_stems([period.id for period in rollout.periods])
    for stem, period in zip(stems, rollout.periods, strict=True):
        JsonWriter().write_scenario(period.scenario, folder / f"{stem}-scenario.json")
        JsonWriter().write_plan(period.scenario, period.plan, folder / f"{stem}-plan.json")


_FILES = {".xlsx": _workbook, ".html": _report, ".htm": _report}
_IN_A_FOLDER = "schedule.xlsx", "report.html"


@attrs.frozen
class Destination:
    path: Path
    write: Callable[[Rollout, Path], None]
    inputs: tuple[Path, ...] = ()

    def save(self, rollout: Rollout) -> None:
        with atomically(self.path, self.inputs) as draft:
            self.write(rollout, draft)


def write_rollout(path: FilePath, rollout: Rollout) -> None:
    """Save a rollout's schedule as .xlsx or .html, or all of it in a folder."""
    for destination in destinations([path]):
        destination.save(rollout)


def destinations(paths: Iterable[FilePath], inputs: Iterable[object] = ()) -> list[Destination]:
    """Refuse now, before any long work, what could not be saved afterwards."""
    kept, found = tuple(Path(p) for p in inputs if isinstance(p, str | os.PathLike)), []
    for given in dict.fromkeys(paths):
        path = Path(given)
        is_folder = path.is_dir() or str(given).endswith(("/", os.sep)) or not path.suffix
        if not is_folder and path.suffix.lower() not in _FILES:
            raise InputError(
                f"Cannot write {path}. A rollout is saved as .xlsx, as .html, or in a folder: "
                "end a folder's name with /."
            )
        check_destination(f"{path}/" if is_folder else path, kept)
        if not is_folder:
            found.append(Destination(path, _FILES[path.suffix.lower()], kept))
            continue
        for name in (NAME, *_IN_A_FOLDER):
            if any(same_file(path / name, file) for file in kept):
                raise InputError(f"Cannot write {path / name}: it is an input.")
        found.append(Destination(path, bare_folder, kept))
        found += (Destination(path / n, _FILES[Path(n).suffix], kept) for n in _IN_A_FOLDER)
    return found


def save_all(files: Iterable[Destination], rollout: Rollout) -> None:
    """A file that fails does not cost the user the others, nor the rollout."""

    def save_as(like: Destination, path: Path) -> None:
        attrs.evolve(like, path=path).save(rollout)

    failures = []
    for file in files:
        try:
            file.save(rollout)
        except EdgeonError as error:
            failures.append(rescued(file.path, error, [(None, partial(save_as, file))]))
        else:
            note(f"Saved {safe(file.path)}")
            if file.write is bare_folder and (left := _left_over(file.path, rollout)):
                warn(safe(f"{file.path} also holds {few(left)}, which this rollout did not make."))
    raise_together(failures)


def _left_over(folder: Path, rollout: Rollout) -> list[str]:
    """The plans of an earlier rollout's other periods would pass for this one's."""
    own = {f"{stem}-plan.json" for stem in file_stems([period.id for period in rollout.periods])}
    return sorted({file.name for file in folder.glob("*-plan.json")} - own)
