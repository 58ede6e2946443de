"""Where a study's `-o` leads: a table, a chart, or a folder for everything."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

import attrs

from edgeon._model.atomic import atomically
from edgeon._model.errors import EdgeonError, InputError, unknown_name
from edgeon._output.drawing import EXTENSIONS
from edgeon._output.rescue import raise_together, rescued
from edgeon._output.save import check_destination
from edgeon._output.scenario_tables import Table
from edgeon._output.terminal import note, safe
from edgeon._output.writers.spreadsheets import write_csv, write_workbook

_TABLES = ".csv", ".xlsx"


@attrs.frozen
class Destinations:
    files: tuple[Path, ...]
    folder: Path | None
    inputs: tuple[Path, ...]

    @classmethod
    def of(
        cls, given: Iterable[str], inputs: Iterable[object], *, has_chart: bool
    ) -> "Destinations":
        """Refuses now what could not be saved after the work."""
        kept = tuple(path for path in inputs if isinstance(path, Path))
        known, files, folders = (*_TABLES, *EXTENSIONS * has_chart), [], []
        for name in given:
            check_destination(name, kept)
            if (path := Path(name)).is_dir() or name.endswith("/") or not path.suffix:
                check_destination(f"{name}/", kept)
                folders.append(path)
            elif path.suffix.lower() in known:
                files.append(path)
            else:
                error = unknown_name("extension", path.suffix, known)
                raise InputError(f"Cannot write {path}. {error} A folder's name ends in /.")
        if len(folders) > 1:
            raise InputError("Give at most one folder with -o.")
        return cls(tuple(files), next(iter(folders), None), kept)

    def save(self, tables: Mapping[str, Table], draw: Callable[[Path], None] | None = None) -> None:
        """A single CSV file gets the first table, and the chart in a folder gets its name."""
        first, files = next(iter(tables)), dict.fromkeys(self.files, "")
        if self.folder is not None:
            # If it cannot be made, each file says so and is saved elsewhere.
            with suppress(OSError):
                self.folder.mkdir(exist_ok=True)
            files |= {self.folder / f"{name}.csv": name for name in tables}
            files |= {self.folder / f"{first}{ending}": "" for ending in (".png", ".svg") if draw}

        def write(name: str, path: Path) -> None:
            with atomically(path, self.inputs) as draft:
                if path.suffix.lower() == ".csv":
                    write_csv(tables[name or first], draft)
                elif path.suffix.lower() == ".xlsx":
                    write_workbook({key: _names_first(rows) for key, rows in tables.items()}, draft)
                elif draw:
                    draw(draft)

        failures = []
        for path, name in files.items():
            try:
                write(name, path)
            except EdgeonError as error:
                forms = [(extension, partial(write, name)) for extension in (None, ".csv")]
                failures.append(rescued(path, error, forms))
            else:
                note(f"Saved {safe(path)}")
        raise_together(failures)


def _names_first(table: Table) -> Table:
    """For people. In a CSV file each column stays where programs have always found it."""
    order = sorted(range(len(table[0])), key=lambda column: table[0][column] != "name")
    return [[row[column] for column in order] for row in table]
