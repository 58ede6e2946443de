"""What a row is about: its key, its time, and how the rows that share a key become one."""

from collections.abc import Sequence

import numpy as np

from edgeon._input.interpretation.contents import content_of, is_decimal, sample
from edgeon._input.interpretation.repeats import leave_out_other_steps, leave_out_repeats
from edgeon._input.interpretation.steps import find_steps, year_or_0
from edgeon._input.interpretation.table import BY_POSITION, Grain, Table
from edgeon._input.reading import Reading, flag
from edgeon._input.sheets.coded import Coded, Ints, count_of, firsts, grouped
from edgeon._input.vocabulary.fields import PLACE, is_load
from edgeon._input.vocabulary.spelling import folded, mentions
from edgeon._input.vocabulary.synonyms import SERVICES
from edgeon._input.vocabulary.years import undated
from edgeon._model.errors import InputError

WAYS = "peak", "mean", "sum"
_TERMS = "max_delay_ms", "ultra_low_latency", "backups", "protection"


def find_grains(tables: list[Table], reading: Reading) -> None:
    """Those with loads come first, as the others follow their first year."""
    years: set[int] = set()
    for table in sorted(tables, key=lambda table: not _has_loads(table)):
        key = _key(table)
        if table.role == "periods":
            table.grain = Grain(tuple(table.headers_of("year")))
            continue
        steps, key = find_steps(table, key, reading)
        table.grain = Grain(tuple(key), steps=tuple(steps))
        leave_out_repeats(table, reading)
        if _has_loads(table):
            years |= {year_or_0(c) for h in table.headers_of("year") for c in table.distinct(h)}
            years |= {table.year or 0, *(undated(field)[1] or 0 for field in table.fields)}
        elif steps:
            leave_out_other_steps(table, min(years - {0}, default=0), reading)
        if table.role in ("nodes", "demands"):
            _combine(table, key, steps if _has_loads(table) else [], reading)


def _has_loads(table: Table) -> bool:
    return table.role == "demands" or (table.role == "nodes" and any(map(is_load, table.fields)))


def _key(table: Table) -> list[str]:
    if table.merge_by and table.merge_by != (BY_POSITION,):
        return list(table.merge_by)
    if table.role == "links":
        return table.headers_of("id") or table.headers_of("a", "b")
    own = table.headers_of("id") or table.headers_of("name")
    key = [*own, *table.headers_of("node"), *table.headers_of("size") * (table.role == "sites")]
    key += [table.area] if table.area and table.role == "demands" else []
    return key if key and not table.merge_by else table.headers_of(*PLACE)


def _combine(table: Table, key: list[str], steps: list[str], reading: Reading) -> None:
    year = next((header for header in steps if header == table.header_of("year")), "")
    dates = table.distinct(year) if year else []
    # A column of years may be finer than that, as with quarters or dates.
    times = [h for h in steps if h != year or len(dates) > len(set(map(year_or_0, dates)))]
    is_named = bool({*key} & {*table.headers_of("id", *["name"] * _has_loads(table))})
    has_hours = bool(times or (table.role == "demands" and table.hourly and not table.at_peaks))
    is_over_time = bool(steps or table.year or has_hours)
    if table.role == "demands" and is_over_time and not is_named and not table.merge_by:
        key = [*key, *(header for header in table.free if mentions(header, SERVICES))]
        key += _telling(table, [*key, *steps], table.headers_of(*_TERMS)) if has_hours else []
        key += [] if has_hours else _telling(table, [*key, *steps], _labels(table, numbers=False))
    is_series = bool(has_hours or table.merge_by)
    if not is_series and (table.role == "demands" or not is_named or table.sheet.is_own):
        table.grain = Grain(tuple(key), steps=table.grain.steps)
        return
    kept, things = table.positions(), _things(table, key, year)
    moments = grouped([things, table.groups(times)], len(kept))
    parts = _telling(table, [*key, *steps], _labels(table, numbers=True))
    # Two places of one name are no parts of each other. Their ids are refused later.
    if count_of(things) == len(kept) or not (is_series or (parts and _is_in_one_place(table, key))):
        return
    way = _way(table, times[0]) if times else ""
    table.other_uses |= dict.fromkeys(parts, "adds up")
    table.grain = Grain(
        tuple(key), tuple(parts), table.grain.steps, way, kept, things, moments, tuple(times)
    )
    _say_how(table, times, count_of(moments) < len(kept), reading)


def _things(table: Table, key: list[str], year: str) -> Ints:
    """A row without a key stays by itself."""
    kept, labels = table.positions(), [_codes(table, header) for header in key]
    if table.sheet.shape and (table.merge_by == (BY_POSITION,) or not key):
        labels = [_points(table)]
    is_keyed = np.any([np.zeros(len(table.sheet.rows)), *labels], axis=0)
    labels.append(np.where(is_keyed, 0, np.arange(1, len(is_keyed) + 1)))
    labels += [table.coded(year).labels(year_or_0)] if year else []
    return grouped((own[kept] for own in labels), len(kept))


def _codes(table: Table, header: str) -> Ints:
    """0 for an empty cell. A coordinate goes by its value, as 50 and 50.0 are one place."""
    if header not in table.headers_of("lat", "lon", "x_km", "y_km"):
        return table.coded(header).labels(folded)
    figures = table.figures(header)
    return np.where(np.isnan(figures), 0, np.unique(figures, return_inverse=True)[1] + 1)


def _points(table: Table) -> Ints:
    return Coded.of([shape.get("point") for shape in table.sheet.known]).labels(tuple)


def _labels(table: Table, *, numbers: bool) -> list[str]:
    """The free columns that may name something: words first, and then whole numbers."""
    cells = {header: sample(table, header) for header in table.free}
    words = [header for header in cells if content_of(cells[header]) != "figures"]
    whole = [h for h in cells if numbers and h not in words and not any(map(is_decimal, cells[h]))]
    return words + sorted(whole, key=lambda header: len(table.distinct(header)))


def _telling(table: Table, known: list[str], headers: list[str]) -> list[str]:
    """Those that tell apart rows which agree in the known columns."""
    found, groups = [], table.groups(known)
    for header in headers:
        if count_of(groups) == len(groups):
            break
        finer = grouped([groups, table.groups([header])], len(groups))
        if count_of(finer) > count_of(groups):
            found.append(header)
            groups = finer
    return found


def _is_in_one_place(table: Table, key: list[str]) -> bool:
    if table.sheet.shape:
        groups = table.groups(key)
        places = grouped([groups, _points(table)[table.positions()]], len(groups))
        return count_of(places) == count_of(groups)
    return table.is_placed and not _telling(table, key, table.headers_of(*PLACE))


def _way(table: Table, header: str) -> str:
    units = [table.columns[h].unit for h in table.headers_of("time") if table.columns[h].unit]
    if units and units[0] not in WAYS:
        raise InputError(
            f"{table.sheet.source}: the rows of each {header!r} become one by their "
            f"{', '.join(WAYS)}, and not by {units[0]!r}."
        )
    return units[0] if units else "peak"


def _say_how(table: Table, times: list[str], has_parts: bool, reading: Reading) -> None:
    grain, source, noun = table.grain, table.sheet.source, table.role[:-1]
    assert grain.members is not None and grain.things is not None and grain.moments is not None
    first = table.sheet.rows[int(grain.members[0])]

    def only(headers: Sequence[str]) -> str:
        return " ".join(flag("where", f"{table.label}:{h}={first.get(h, '')}") for h in headers)

    added = ""
    if has_parts and not table.merge_by and grain.parts:
        added = (
            f" The rows for each {' and '.join(map(repr, grain.parts))} of a {noun} add up; "
            f"{only(grain.parts)} takes one of them."
        )
    elif has_parts and not table.merge_by:
        later = np.delete(grain.members, firsts(grain.moments)).tolist()
        reading.warn(
            f"{source}: rows with the {noun} and time of an earlier one were added to it, though "
            f"no column tells them apart: {table.rows_named(later)}."
        )
    if times and not any(table.columns[h].unit for h in table.headers_of("time")):
        unused = " ".join(flag("unused", f"{table.label}:{header}") for header in times)
        # Where each has a row for every time, and no id of its own, nothing else can be meant.
        is_full = count_of(grain.moments) == count_of(grain.things) * count_of(table.groups(times))
        is_plain = is_full and {*table.headers_of("id")} <= {*grain.key} and not added
        is_peak = table.at_peaks or table.header_of("year") in times
        how = "takes its peak" if is_peak else "has a load at each of these times"
        (reading.note if is_plain else reading.tell)(
            f"{source}: it has rows for each {' and '.join(map(repr, times))}. Each {noun} "
            f"{how}, and not their sum. {only(times)} takes one of them"
            + f", and {unused} makes each row a demand" * (table.role == "demands")
            + f".{added}"
        )
    elif added:
        reading.tell(f"{source}:{added}")
