"""Loads by the hour. A demand's own load is its peak, and its profile is each hour's part of it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeon._input.hours.choosing import picked, trimmed
from edgeon._input.hours.gaps import gaps_named, warn_of_gaps, without_gaps
from edgeon._input.hours.labels import Steps, crossed, steps_of
from edgeon._input.hours.value import Counted, Series, span
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.rows.merging import loads_of
from edgeon._input.rows.records import Record, gather
from edgeon._input.sheets.coded import Coded, Floats, Ints, count_of, firsts
from edgeon._input.vocabulary.cells import cell_text
from edgeon._input.vocabulary.moments import moment_in
from edgeon._input.vocabulary.resources import RESOURCE
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.synonyms import HOURS
from edgeon._input.vocabulary.years import dated, undated
from edgeon._model.profiles import Profiles

_FULL = 0.5
"""With fewer of all pairs of a demand and an hour, the rows are no series."""


class _Rows(NamedTuple):
    members: Ints
    things: Ints
    """By member, its demand."""
    moments: Ints
    """By member, equal for those that add up."""
    times: list[Steps]
    """By moment."""


def take_counters(table: Table, records: list[Record], reading: Reading) -> None:
    """Gives each record its peaks and the name of its profile."""
    asked, grain = reading.overrides, table.grain
    is_plain_peak = table.at_peaks and asked.hours is None and asked.percentile is None
    is_hourly = bool(records) and (grain.way == "peak" if grain.way else bool(table.hourly))
    # One year's dates are no hours of another, so each year takes its peak.
    if is_plain_peak or not is_hourly or reading.problems or table.header_of("year") in grain.times:
        return
    rows, by_year = _rows(table), defaultdict[int | None, dict[str, list[Floats]]](dict)
    for field, columns in _columns(table):
        by_year[undated(field)[1]][field] = columns
        for column, at in np.argwhere(np.array(columns)[:, rows.members] < 0).tolist():
            where = table.sheet.where(int(rows.members[at]))
            header = table.headers_of(field)[column]
            reading.refuse(f"{where}: {field} (column {header!r}) must be at least 0.")
    reading.raise_problems()
    for year, fields in by_year.items():
        if found := _by_hour(table, rows, fields, reading):
            _take(table, records, rows, year, *found, reading)


def _rows(table: Table) -> _Rows:
    grain = table.grain
    if grain.members is None or grain.things is None or grain.moments is None:
        kept = table.positions()
        return _Rows(kept, np.arange(len(kept)), np.arange(len(kept)), [])
    heads = grain.members[firsts(grain.moments)]
    times = [
        steps_of(Coded(cells, codes[heads]), counts_hours=mentions(header, HOURS))
        for header in grain.times
        for cells, codes in [table.coded(header)]
    ]
    return _Rows(grain.members, grain.things, grain.moments, times)


def _columns(table: Table) -> Iterator[tuple[str, list[Floats]]]:
    """Beside loads with a column for each hour, any other is the one at the peak."""
    for field in table.hourly:
        yield field, list(table.terms(field))
    for field, figures in () if table.hourly else loads_of(table):
        if undated(field)[0] != "penalty" and np.isfinite(figures).any():
            yield field, [figures]


def _by_hour(
    table: Table, rows: _Rows, fields: dict[str, list[Floats]], reading: Reading
) -> tuple[list[str], dict[str, Floats], NDArray[np.bool_]] | None:
    """The hours; each load by demand and hour; and where some of a demand's cells are missing."""
    owners, first = rows.things[firsts(rows.moments)], next(iter(fields))
    moments = {field: [moment_in(h)[0] for h in table.headers_of(field)] for field in table.hourly}
    across = steps_of(Coded.of(moments.get(first, [""])), counts_hours=True)
    down = crossed(rows.times) if rows.times else Steps([""], np.zeros(len(owners), np.int64))
    shape = count_of(owners), len(down.labels), len(across.labels)
    is_uneven = any(moments.get(field) != moments.get(first) for field in fields)
    if is_uneven or len(owners) < _FULL * shape[0] * shape[1]:
        if not table.at_peaks:
            reading.warn(
                f"{table.sheet.source}: its {'loads' if is_uneven else 'demands'} are given for "
                "different times, so each demand takes its peak in every hour. --peaks confirms "
                "that."
            )
        return None
    loads, cells = {}, np.zeros(shape)
    for field, columns in fields.items():
        loads[field] = np.full(shape, np.nan)
        for column, figures in zip(across.codes.tolist(), columns, strict=True):
            own = figures[rows.members]
            given = np.bincount(rows.moments, np.isfinite(own))
            sums = np.bincount(rows.moments, np.where(np.isfinite(own), own, 0))
            at = np.ravel_multi_index((owners, down.codes, column), shape)
            # Two readings within one minute are one hour, which takes the larger.
            np.fmax.at(loads[field].reshape(-1), at, np.where(given > 0, sums, np.nan))
            if field == first:
                cells.reshape(-1)[at] = given
    hours = [f"{one} {other}".strip() for one in down.labels for other in across.labels]
    is_short = (cells > 0) & (cells < cells.max(axis=(1, 2), keepdims=True))
    flat = {field: own.reshape(shape[0], -1) for field, own in loads.items()}
    return hours, flat, is_short.reshape(shape[0], -1)


def _take(
    table: Table,
    records: list[Record],
    rows: _Rows,
    year: int | None,
    all_hours: list[str],
    given: dict[str, Floats],
    is_short: NDArray[np.bool_],
    reading: Reading,
) -> None:
    source, heads = table.sheet.source, rows.members[firsts(rows.things)]
    names, is_kept = _names(table, heads, year, reading), picked(all_hours, source, reading)
    hours = [hour for hour, kept in zip(all_hours, is_kept, strict=True) if kept]
    loads, changes = {}, dict[str, dict[str, float]]()
    is_gap = np.zeros((len(heads), len(hours)), bool)
    for field, own in given.items():
        kept, whole = own[:, is_kept], without_gaps(own)[:, is_kept]
        is_gap |= np.isnan(kept) & ~np.isnan(whole)
        loads[field] = trimmed(whole, names, f"{source}, {field}", reading)
        steps = np.diff([np.nansum(stage) for stage in (own, kept, whole, loads[field])])
        causes = "outside --hours", "filled into gaps", "above the percentile"
        changes[field] = dict(zip(causes, steps.tolist(), strict=True))
    warn_of_gaps(source, is_gap, names, hours, reading)
    if is_short[:, is_kept].any():
        reading.warn(
            f"{source}: in some hours a demand lacks some of the rows that add up to it: "
            f"{gaps_named(is_short[:, is_kept], names, hours)}. It has the sum of the others."
        )
    factors = _factors(table, loads, names, reading)
    has_hours = not table.at_peaks and bool((factors < 1).any())
    thing = dict(zip(heads.tolist(), range(len(heads)), strict=True))
    for field, own in loads.items():
        peaks = own.max(axis=1)
        sums = peaks * factors.sum(axis=1) if has_hours else peaks
        cause = "by sharing one profile" if has_hours else "besides the peak"
        changes[field][cause] = float(np.nansum(sums) - np.nansum(own))
        table.counted[field] = Counted(heads, peaks, sums, changes[field])
        for _, position, values in records:
            if np.isfinite(peak := peaks[thing[position]]):
                values[field] = float(peak)
                gather(values, [field] * (field.startswith(RESOURCE) and year is None))
    if has_hours:
        reading.series.append(Series(source, tuple(hours), Profiles(names, factors)))
        for _, position, values in records:
            values[dated("profile", year)] = names[thing[position]]
        _say_how(table, hours, loads, reading)


def _names(table: Table, heads: Ints, year: int | None, reading: Reading) -> list[str]:
    """Of the profiles: what each demand is known by, and its year."""
    headers = [*table.grain.key, *table.headers_of("year")]
    taken, names = {name for series in reading.series for name in series.profiles}, []
    for at in heads.tolist():
        row = table.sheet.rows[at]
        words = [str(cell_text(row[h])) for h in headers if row.get(h) not in (None, "")]
        words += [str(own) for own in (year or table.year,) if own]
        name = " ".join(words) or f"row {table.sheet.number(at)}"
        while name in taken:
            name += f"#{table.sheet.number(at)}"
        taken.add(name)
        names.append(name)
    return names


def _factors(table: Table, loads: dict[str, Floats], names: list[str], reading: Reading) -> Floats:
    """One profile multiplies all of a demand's loads, so it must cover each of them."""
    with np.errstate(invalid="ignore"):
        parts = {field: own / own.max(axis=1, keepdims=True) for field, own in loads.items()}
    leading = [own for field, own in parts.items() if undated(field)[0] == reading.option("shape")]
    factors: Floats = np.nan_to_num(np.fmax.reduce(leading or list(parts.values())), nan=1.0)
    excess = np.fmax.reduce([(factors - own).max(axis=1) for own in parts.values()])
    if not leading and not table.at_peaks and (odd := np.flatnonzero(excess > 0.05)).size:
        reading.tell(
            f"{table.sheet.source}: {' and '.join(loads)} rise and fall differently for "
            f"{len(odd):,} of its demands, such as {names[odd[0]]!r}. A demand has one profile, so "
            "each hour takes the larger factor. --set input.shape=network follows the traffic."
        )
    return factors


def _say_how(table: Table, hours: list[str], loads: dict[str, Floats], reading: Reading) -> None:
    field = next((f for f in loads if undated(f)[0] == "network"), next(iter(loads)))
    totals, peaks = np.nansum(loads[field], axis=0), np.nansum(loads[field].max(axis=1))
    table.hours = f"{len(hours):,} hours, {span(hours)}"
    if "year" not in table.fields:
        table.hours += (
            f"; the demands' peaks of {field} add up to {peaks:,.7g}, and the busiest hour, "
            f"{hours[totals.argmax()]!r}, has {totals.max():,.7g}"
        )
    reading.note(
        f"{table.sheet.source}: sites and links are sized for each of its {len(hours):,} hours. A "
        "demand's network and compute are those of its own peak, at which its traffic is priced. "
        "--peaks plans for all peaks at once."
    )
