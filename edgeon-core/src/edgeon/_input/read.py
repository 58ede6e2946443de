"""`edgeon.read`, `edgeon.read_periods` and `edgeon.interpret`."""

import gc
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs

from edgeon._input.assemble import assemble, reviewed, warnings_issued
from edgeon._input.document import FORMAT
from edgeon._input.files.sidecars import without_sidecars
from edgeon._input.folders import is_written_by_edgeon
from edgeon._input.forecast.periods import periods_of
from edgeon._input.interpretation.interpret import tables_of
from edgeon._input.interpretation.own_role import first_role
from edgeon._input.interpretation.value import Interpretation
from edgeon._input.overrides import Overrides
from edgeon._input.readers import name_of
from edgeon._input.reading import InputProblems, Reading
from edgeon._input.sheets.ofds import unflattened
from edgeon._input.sources import scenario_as_sheets, sheets_of
from edgeon._model.errors import InputError
from edgeon._model.period import Period
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario
from edgeon._plugins.registry import Registry


def read(
    *paths: Any,
    set: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    strict: bool = False,
    plugins: Iterable[object] = (),
    overrides: Overrides | None = None,
    year: int | None = None,
) -> Scenario:
    """One scenario from files, folders and data frames. The keywords are the flags.

    Frames in a mapping go by their keys, as sheets go by their names. What had to be assumed is
    in `Scenario.assumptions`; doubts are `InputWarning`s.
    """
    with warnings_issued(reading := Reading.of(set, columns, overrides, year)):
        return read_with(reading, paths, plugins, strict=strict)


def read_periods(
    *paths: Any,
    set: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    strict: bool = False,
    plugins: Iterable[object] = (),
    overrides: Overrides | None = None,
    year: int | None = None,
    years: int | None = None,
    growth: float = 1.0,
    start: int | None = None,
) -> tuple[Period, ...]:
    """A scenario for each of `years` years, by default those of the input's forecast.

    Between two figures a demand grows at a constant rate, and after its last by its own rate or
    else `growth`. `start` picks among the input's years, or names them if it has none. `year` means
    the same.
    """
    with warnings_issued(reading := Reading.of(set, columns, overrides, year)):
        scenario = read_all_years(reading, paths, plugins, strict=strict)
        start = reading.overrides.year if start is None else start
        return periods_of(scenario, years, growth, start, reading.forecast)


def read_all_years(
    reading: Reading, sources: Sequence[Any], plugins: Iterable[object], *, strict: bool = False
) -> Scenario:
    """With every demand of `reading.forecast`, so only `periods_of` should plan it."""
    reading.keeps_all_years = True
    return read_with(reading, sources, plugins, strict=strict)


def interpret(
    *paths: Any,
    set: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    plugins: Iterable[object] = (),
    overrides: Overrides | None = None,
    year: int | None = None,
) -> Interpretation:
    """How `read` takes the same arguments, also where it would refuse them."""
    reading, errors = Reading.of(set, columns, overrides, year), []
    try:
        read_with(reading, paths, plugins)
    except InputError as error:
        errors = error.problems if isinstance(error, InputProblems) else [str(error)]
    return Interpretation(
        sheets=reading.interpreted,
        assumptions=reading.assumptions,
        warnings=tuple(doubt.message for doubt in reading.doubts),
        errors=tuple(errors),
        years=tuple(reading.forecast.years),
    )


def read_with(
    reading: Reading, sources: Sequence[Any], plugins: Iterable[object], *, strict: bool = False
) -> Scenario:
    if not sources:
        raise InputError("Name at least one file to read.")
    sources = without_sidecars(sources)
    name = name_of(Path(sources[0])) if isinstance(sources[0], str | os.PathLike) else "scenario"
    with _collector_paused():
        scenario = assemble(sheets_of(sources, Registry.discover(plugins), reading), name, reading)
        return reviewed(scenario, reading, strict=strict)


def roles_in(path: Path, plugins: Iterable[object], reading: Reading) -> frozenset[str]:
    """What one input holds, taken by itself."""
    if path.is_dir() or is_written_by_edgeon(path, FORMAT):
        return frozenset(TABLES)
    sheets = sheets_of([path], Registry.discover(plugins), reading)
    tables = tables_of(unflattened(sheets, reading), reading)
    for table in tables:
        first_role(table, reading)
    roles = frozenset("links" if table.role == "matrix" else table.role for table in tables)
    return roles - {"settings", "periods", "profiles", "skip", ""}


def adjusted(scenario: Scenario, sets: Mapping[str, Any]) -> Scenario:
    """A scenario with `--set` values applied. A field at its default counts as not given."""
    with warnings_issued(reading := Reading.of(sets, None)):
        sheets = scenario_as_sheets(attrs.evolve(scenario, warnings=()), scenario.name, reading)
        changed = assemble(sheets, scenario.name, reading)
    return attrs.evolve(changed, warnings=scenario.warnings)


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
