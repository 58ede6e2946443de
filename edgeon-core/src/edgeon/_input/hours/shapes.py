"""A planner's table of profiles: a column for each, a row for each, or a row for each factor."""

import re
from typing import NamedTuple

import numpy as np

from edgeon._input.hours.gaps import warn_of_gaps, without_gaps
from edgeon._input.hours.joining import chosen
from edgeon._input.hours.labels import crossed, in_order, steps_of
from edgeon._input.hours.value import Series, span
from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.figures import figure_in
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.sheets.coded import Coded, Floats, count_of
from edgeon._input.vocabulary.cells import cell_text
from edgeon._input.vocabulary.headers import GROUP_MARK, field_of
from edgeon._input.vocabulary.moments import are_variants, hour_columns, is_moment
from edgeon._input.vocabulary.parts import part_of
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.synonyms import HOURS, PROFILES, TOTALS
from edgeon._model.errors import InputError
from edgeon._model.profiles import Profiles

_IN_PERCENT = re.compile(r"\s*[(\[]?%[)\]]?$")
_LEAST_PERCENT, _LEAST_MARKED = 20, 2
"""Where every profile reaches this, none is a factor. The second holds under a percent sign."""


class Layout(NamedTuple):
    name: str | None
    """The header of the profiles' names, unless the headers are the names."""
    times: list[str]
    factors: dict[str, str]
    """By header, its hour or its profile's name. That is empty where the rows give both."""

    def names(self, table: Table) -> list[str]:
        cells = table.distinct(self.name) if self.name else self.factors.values()
        return [str(cell_text(cell)) for cell in cells]


def layout_of(table: Table) -> Layout | None:
    """None if it has no hours, as a catalogue of services has none."""
    cells = {header: own for header in table.headers if (own := sample(table, header))}
    across = max(hour_columns(list(cells), least=2).values(), key=len, default={})
    if all(h in across or _is_time(h, own) for h, own in cells.items()):
        across = {}  # Nothing names the rows, so the headers are names, such as low and high.
    times = [h for h in cells if h not in across and _is_time(h, cells[h])]
    if not times and not across and table.is_told:
        times = list(cells)[:1]
    rest = [header for header in cells if header not in (*times, *across)]
    figures = [h for h in rest if content_of([_bare(cell) for cell in cells[h]]) == "figures"]
    named = [header for header in rest if mentions(header, PROFILES) and len(figures) < 3]
    name = next(iter(named or [header for header in rest if header not in figures]), None)
    figures = [header for header in figures if header != name]
    if across:
        return Layout(name, times, across) if name else None
    if not times or not figures:
        return None
    if name and len(figures) == 1 and len(table.distinct(name)) < len(table.sheet.rows):
        return Layout(name, times, {figures[0]: ""})
    if name and count_of(table.groups(times)) < len(table.sheet.rows):
        times.append(name)  # Such as weekday and weekend.
    names = [_IN_PERCENT.sub("", header) or header for header in figures]
    own = [name.rpartition(GROUP_MARK)[2] for name in names]
    names = own if len(set(own)) == len(own) else names
    return Layout(None, times, dict(zip(figures, names, strict=True)))


def _is_time(header: str, cells: list[object]) -> bool:
    is_named = (match := field_of("demands", header)) is not None and match.field == "time"
    cells = [cell for cell in cells if not _is_no_hour(cell)] or cells
    return is_named or all(map(is_moment, cells)) or are_variants(header, cells)


def _bare(cell: object) -> object:
    return cell.rstrip("% \xa0\u202f") if isinstance(cell, str) else cell


def take_profiles(table: Table, reading: Reading) -> None:
    if table.sheet.series is None and not table.sheet.rows:
        return
    series = table.sheet.series or _series(table, reading)
    if series.hours or series.profiles:
        reading.series.append(series := chosen(series, reading))
        table.profiles = len(series.profiles)
        table.hours = f"{len(series.hours):,} hours, {span(series.hours)}" * bool(series.hours)
        if series.profiles and series.hours:
            factors = series.profiles.factors
            table.hours += f"; the factors run from {factors.min():.4g} to {factors.max():.4g}"


def _series(table: Table, reading: Reading) -> Series:
    source = table.sheet.source
    if (layout := layout_of(table)) is None:
        raise InputError(
            f"{source} is no table of profiles. Give it a column of hours and a column of factors "
            "for each profile, or a row for each profile and a column for each hour."
        )
    table.other_uses |= dict.fromkeys(layout.times, "time")
    table.other_uses |= dict.fromkeys(layout.factors, "factor")
    table.other_uses |= {layout.name: "profile"} if layout.name else {}
    for header in layout.times:
        table.leave_out(table.where(header, _is_no_hour), "no hour")
    names, hours, factors = _by_name_and_hour(table, layout, reading)
    for name in (name for name, own in zip(names, factors, strict=True) if np.isnan(own).all()):
        reading.refuse(f"{source}: the profile {name!r} has no factors.")
    reading.raise_problems()
    warn_of_gaps(source, np.isnan(factors), names, hours, reading)
    factors = without_gaps(factors)
    # A spreadsheet stores 80% as 0.8, so only the figures' size tells that they are percent.
    is_marked = "%" in " ".join([table.sheet.banner, *layout.factors])
    if factors.max(axis=1).min() >= (_LEAST_MARKED if is_marked else _LEAST_PERCENT):
        say = reading.note if is_marked else reading.assume
        say(f"{source}: its figures are too large for factors, so they are percent.")
        factors = factors / 100
    return Series(source, tuple(hours), Profiles(names, factors))


def _is_no_hour(cell: object) -> bool:
    return cell is None or mentions(str(cell), f"{TOTALS} average avg mean moyenne mittelwert")


def _by_name_and_hour(
    table: Table, layout: Layout, reading: Reading
) -> tuple[list[str], list[str], Floats]:
    """Each cell of factors has a profile and an hour, from its row or from its header."""
    kept, marks = table.positions(), list(layout.factors.values())
    rows, columns = np.tile(kept, len(marks)), np.arange(len(marks)).repeat(len(kept))

    def of_rows(header: str) -> Coded:
        return Coded(table.coded(header).cells, table.coded(header).codes[rows])

    ways = [steps_of(of_rows(h), counts_hours=mentions(h, HOURS)) for h in layout.times]
    names, owners = marks, columns
    if layout.name:
        for at in table.where(layout.name, lambda cell: cell is None):
            reading.refuse(f"{table.sheet.where(at)}: {layout.name!r} must name the profile.")
        names, owners, _ = in_order(of_rows(layout.name))
        ways += [steps_of(Coded(marks, columns.astype(np.int32)), counts_hours=True)] * any(marks)
    hours, times, _ = crossed(ways)
    is_first = np.unique(owners * len(hours) + times, return_index=True)[1]
    for at in np.delete(np.arange(len(rows)), is_first)[:1]:
        reading.refuse(
            f"{table.sheet.where(int(rows[at]))}: the profile {names[owners[at]]!r} has a second "
            f"factor for {hours[times[at]]!r}."
        )
    factors = np.full((len(names), len(hours)), np.nan)
    factors[owners, times] = np.concatenate([_factors(table, h, reading) for h in layout.factors])
    return names, hours, factors


def _factors(table: Table, header: str, reading: Reading) -> Floats:
    kept, column = table.positions(), table.coded(header)
    found: Floats = column.by_row(lambda cell: figure_in(cell, part_of), float)[kept]
    for at in kept[np.isinf(found) | (found < 0)].tolist():
        reading.refuse(
            f"{table.sheet.where(at)}: a factor (column {header!r}) must be a number of at least "
            f"0, not {table.sheet.rows[at][header]!r:.60}."
        )
    return found
