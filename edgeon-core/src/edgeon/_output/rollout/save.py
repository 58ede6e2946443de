"""Saving a rollout as a folder, a workbook or a report."""

import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

import attrs

from edgeon._input.rollout_file import NAME, file_stems, rollout_text
from edgeon._model.atomic import atomically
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
    names = _period_files([period.id for period in rollout.periods])
    for (scenario, plan), period in zip(names, rollout.periods, strict=True):
        JsonWriter().write_scenario(period.scenario, folder / scenario)
        JsonWriter().write_plan(period.scenario, period.plan, folder / plan)


def _period_files(ids: Sequence[str]) -> list[tuple[str, str]]:
    return [(f"{stem}-scenario.json", f"{stem}-plan.json") for stem in file_stems(ids)]


_FILES = {".xlsx": _workbook, ".html": _report, ".htm": _report}
_IN_A_FOLDER = {"schedule.xlsx": _workbook, "report.html": _report}


def _folder(rollout: Rollout, folder: Path) -> None:
    bare_folder(rollout, folder)
    for name, write in _IN_A_FOLDER.items():
        write(rollout, folder / name)


@attrs.frozen
class Destination:
    path: Path
    write: Callable[[Rollout, Path], None]
    inputs: tuple[Path, ...] = ()

    @property
    def formats(self) -> int:
        """How many times it writes each row."""
        return 1 + len(_IN_A_FOLDER) * (self.write is _folder)

    def refuse_clashes(self, ids: Sequence[str]) -> None:
        """Raise unless every file of a rollout over these periods can take its place."""
        if self.write is _folder and self.path.is_dir():
            for name in NAME, *_IN_A_FOLDER, *chain(*_period_files(ids)):
                if (file := self.path / name).is_dir():
                    raise InputError(f"Cannot write {file}: a folder of that name is in the way.")
                check_destination(file, self.inputs)

    def save(self, rollout: Rollout) -> None:
        with atomically(self.path, self.inputs) as draft:
            self.write(rollout, draft)


def write_rollout(path: FilePath, rollout: Rollout) -> None:
    """Save a rollout's schedule as .xlsx or .html, or all of it in a folder."""
    for destination in destinations([path]):
        destination.refuse_clashes([period.id for period in rollout.periods])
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
        found.append(Destination(path, _folder if is_folder else _FILES[path.suffix.lower()], kept))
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
            likes = [file, attrs.evolve(file, write=bare_folder)][: 1 + (file.write is _folder)]
            failures.append(rescued(file.path, error, [(None, partial(save_as, d)) for d in likes]))
        else:
            note(f"Saved {safe(file.path)}")
            if file.write is _folder and (left := _left_over(file.path, rollout)):
                warn(safe(f"{file.path} also holds {few(left)}, which this rollout did not make."))
    raise_together(failures)


def _left_over(folder: Path, rollout: Rollout) -> list[str]:
    """The plans of an earlier rollout's other periods would pass for this one's."""
    own = {plan for _, plan in _period_files([period.id for period in rollout.periods])}
    return sorted({file.name for file in folder.glob("*-plan.json")} - own)
