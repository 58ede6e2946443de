"""The hours and profiles that EdgeON wrote. A year of them is millions of cells."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from edgeon._input.hours.value import Series
from edgeon._input.sheets.coded import Floats
from edgeon._input.sheets.header_rows import filled
from edgeon._input.sheets.sheet import Sheet, profiles_sheet
from edgeon._input.vocabulary.cells import CellError, cell_text
from edgeon._input.vocabulary.parts import part_of
from edgeon._model.errors import InputError

HOUR_HEADER = "load_case"
"""The first header of such a table. The others are the names of the profiles."""


def profile_grid(lines: Iterable[Sequence[Any]], file: str, part: str) -> Sheet:
    source = f"{file} [{part}]" if part else file
    head, rows = list(next(lines := iter(lines))[1:]), []
    while head and not filled(head[-1:]):
        head.pop()
    names = [str(cell_text(cell)) if cell != "" else "" for cell in head]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"{source}: the profile {twice!r} heads two columns.")
    hours: list[str] = []
    for number, line in enumerate(lines, start=2):
        if line and (line[0] != "" or filled(line)):
            hours.append(str(cell_text(line[0])) if line[0] != "" else "")
            rows.append(_factors(line[1:], names, f"{source}, row {number}"))
    profiles = dict(zip(names, np.array(rows).T, strict=True)) if rows else {}
    profiles = {name: own for name, own in profiles.items() if not np.isnan(own).all()}
    for name, own in ((name, own) for name, own in profiles.items() if np.isnan(own).any()):
        raise InputError(f"{source}: {name!r} has no factor for {hours[np.isnan(own).argmax()]!r}.")
    series = Series.stated(source, hours if hours != [""] else (), profiles)
    return profiles_sheet(file, part, series)


def _factors(cells: Sequence[Any], names: list[str], where: str) -> Floats:
    if filled(cells[len(names) :]):
        raise InputError(f"{where}: it has more cells than the header.")
    cells = [*cells[: len(names)], *[""] * (len(names) - len(cells))]
    with suppress(ValueError, TypeError):
        return np.array(cells, np.float64)
    return np.array([_factor(*pair, where) for pair in zip(cells, names, strict=True)])


def _factor(cell: Any, name: str, where: str) -> float:
    with suppress(CellError):
        if (factor := part_of(cell)) is None or type(factor) in (int, float):
            return math.nan if factor is None else float(factor)
    raise InputError(f"{where}: the factor of {name!r} must be a number, not {cell!r:.60}.")
