"""No field is left to a default in silence while a column that may hold it goes unused."""

from edgeon._input.interpretation.columns import unit_fault
from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.counts import EACH
from edgeon._input.interpretation.dimensions import OF_NO_FIELD, kind_of_figures
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.review.candidates import candidates
from edgeon._input.review.groups import warn_of_groups
from edgeon._input.review.prose import warn_of_prose
from edgeon._input.review.remarks import warn_of_remarks
from edgeon._input.review.unused_additions import warn_of_addition
from edgeon._input.review.words import warn_of_words
from edgeon._input.sheets.grid_rows import MANY
from edgeon._input.vocabulary.cells import NOTHING
from edgeon._input.vocabulary.fields import ROW_TABLES, is_load
from edgeon._input.vocabulary.headers import CAPACITIES, field_of, is_part_of_capacity
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.states import state_of
from edgeon._input.vocabulary.synonyms import CAPACITY, MEASURED
from edgeon._input.vocabulary.units import is_volume, without_period

_HELD = {"figures": "figures", "states": "status words", "flags": "yes and no", "text": "text"}
_EXPLAINED = {
    "unit_cost": "the cost per Mbit/s",
    "penalty": "the cost of leaving it unserved",
    "running_cost": "what a site costs a year while open",
    "uplink": "the node that each is linked to",
}
_MOST_NAMED = 30
_SUMS = {"network": "Mbit/s", "fixed_cost": "money", "running_cost": "money a year"}
_BLANKS = (
    ("bandwidth", "links", "unlimited"),
    ("fixed_cost", "sites", "0"),
    ("running_cost", "sites", "0"),
)


def warn_of_unused_columns(tables: list[Table], reading: Reading) -> None:
    roles = {table.role for table in tables if table.sheet.rows}
    for table in (table for table in tables if table.role in ROW_TABLES):
        sheet = table.sheet
        unused = [h for h in table.free if h not in sheet.not_fields and sample(table, h)]
        unused = [
            header for header in unused if not warn_of_addition(table, header, tables, reading)
        ]
        if sheet.is_own and sheet.style != "exact":
            # Its tags were seen when it was first read. Only a planner adds one named like a field.
            unused = [header for header in unused if field_of(table.role, header)]
        unused = [
            header
            for header in _without_plane(table, unused, reading)
            if not _is_rival(table, header, reading) and not _has_bad_unit(table, header, reading)
        ]
        _warn(table, unused, roles, reading)
        _warn_of_further_parts(table, unused, reading)
        _warn_of_blanks(table, reading)
        warn_of_words(table, reading)
        warn_of_remarks(table, unused, reading)
        warn_of_prose(table, unused, reading)
        warn_of_groups(table, unused, reading)


def _warn(table: Table, unused: list[str], roles: set[str], reading: Reading) -> None:
    vague: dict[str, dict[str, list[str]]] = {}
    rivals: dict[str, list[str]] = {}
    for header in unused:
        content, fields, likely = candidates(table, header, roles, reading)
        held = _HELD.get(content, "positions")
        if likely and content == "figures":
            rivals.setdefault(likely, []).append(header)
        elif likely:
            unit = "yes:existing,no:candidate" * ((likely, content) == ("status", "flags"))
            reversal = table.unit_flag(header, "yes:forbidden,no:existing")
            more = f" If yes means out of service, add {reversal}." * (
                (likely, content) == ("in_service", "flags")
            )
            reading.warn(
                f"{table.sheet.source}: {header!r} holds {held} and is unused, while {likely} is "
                f"assumed or left at its default. If it is {_EXPLAINED.get(likely, likely)}, use "
                f"{table.column_flag(likely, header, unit)}.{more}"
            )
        elif fields:
            vague.setdefault(held, {})[header] = fields
    for field, headers in rivals.items():
        _offer(table, field, headers, reading)
    for held, columns in vague.items():
        names = _listed(headers := list(columns))
        missing = ", ".join(dict.fromkeys(field for own in columns.values() for field in own))
        reading.warn(
            f"{table.sheet.source}: unused columns hold {held} ({names}), while these are assumed "
            f"or left at their defaults: {missing}. {table.column_flag('FIELD', headers[0])} reads "
            f"one, and {flag('unused', f'{table.label}:{headers[0]}')} confirms that it is none."
        )


def _offer(table: Table, field: str, headers: list[str], reading: Reading) -> None:
    first, *others = headers
    count = "*HEADER" * bool(is_load(field) and EACH.search(without_period(first)[0]))
    ways = f"use {table.column_flag(field, first + count)}{', with the count' * bool(count)}."
    if others and len(headers) <= _MOST_NAMED and (is_load(field) or field in _SUMS):
        ways += f" If they are its parts, use {table.column_flag(field, '+'.join(headers))}"
        times = f"; if they are its times, {table.column_flag(field, '|'.join(headers))}"
        ways += times * is_load(field) + "."
    reading.warn(
        f"{table.sheet.source}: {_listed(headers)} "
        f"{'hold figures and are' if others else 'holds figures and is'} unused, while {field} is "
        f"assumed or left at its default. If {'the first' if others else 'it'} is "
        f"{_EXPLAINED.get(field, field)}, {ways}"
    )


def _listed(headers: list[str]) -> str:
    return ", ".join(map(repr, headers[:_MOST_NAMED])) + ", …" * (len(headers) > _MOST_NAMED)


def _warn_of_further_parts(table: Table, unused: list[str], reading: Reading) -> None:
    """The other direction may belong to the traffic, and the rent to the running cost."""
    for field, kind in () if table.role == "links" else _SUMS.items():
        used = table.headers_of(field)
        others = (h for h in unused if used and not mentions(h, f"{MEASURED} {OF_NO_FIELD}"))
        more = [header for header in others if kind_of_figures(table, header) == kind]
        more = [header for header in more if field != "network" or not mentions(header, CAPACITY)]
        if more and table.columns[used[0]].rank >= 0 and not mentions(used[0], "total"):
            reading.warn(
                f"{table.sheet.source}: {field} is {used[0]!r} alone, without {_listed(more)}. "
                f"{table.column_flag(field, '+'.join([*used, *more]))} adds them up."
            )


def _is_rival(table: Table, header: str, reading: Reading) -> bool:
    """Whether it names a field that another column holds."""
    match = field_of(table.role, header.rpartition(" #")[0] or header)
    if match is None or (used := table.header_of(match.field)) is None:
        return False
    is_part = match.field in CAPACITIES and is_part_of_capacity(header)
    if is_part and not is_part_of_capacity(used):
        return True
    is_guess = table.columns[used].rank >= 0 and table.about[used].kind in ("number", "choice")
    rows = table.sheet.rows[:MANY]
    differs = any(row.get(header, row.get(used)) != row.get(used) for row in rows)
    if is_guess and differs and content_of(sample(table, header)) != "text":
        reading.warn(
            f"{table.sheet.source}: both {used!r} and {header!r} could be {match.field}. The first "
            f"is used; {table.column_flag(match.field, header)} takes the second."
        )
    return True


def _has_bad_unit(table: Table, header: str, reading: Reading) -> bool:
    if not (match := field_of(table.role, header)) or not (fault := unit_fault(table, match)):
        return False
    unit = "UNIT"
    if is_volume(match.unit):
        unit = f"{match.unit}/h" if is_load(match.field) else f"{match.unit[0]}bit/s"
    way = f"If it means {unit}" if is_volume(match.unit) else "To name its unit"
    reading.warn(
        f"{table.sheet.source}: {header!r} {fault}. It is unused, and {match.field} is assumed or "
        f"left at its default. {way}, use {table.unit_flag(header, unit)}."
    )
    return True


def _without_plane(table: Table, unused: list[str], reading: Reading) -> list[str]:
    """X and Y only help together."""
    axes = {match.field: header for header in unused if (match := field_of(table.role, header))}
    if not (x := axes.get("x_km")) or not (y := axes.get("y_km")):
        return unused
    if not table.is_placed:
        reading.warn(
            f"{table.sheet.source}: {x!r} and {y!r} state no unit and are unused, so its rows have "
            f"no lat and lon. If they are degrees, use {flag('crs', f'{table.label}=EPSG:4326')}. "
            f"If they are km, use {table.unit_flag(x, 'km')} {table.unit_flag(y, 'km')}."
        )
    return [header for header in unused if header not in (x, y)]


def _warn_of_blanks(table: Table, reading: Reading) -> None:
    """An empty cell makes the widest link and the cheapest site."""
    status = table.header_of("status") or ""
    capacity = table.header_of("compute_capacity") if table.role == "nodes" else None
    for field, role, default in _BLANKS:
        header = table.header_of(field) if (role == "links") == (table.role == "links") else None
        if not header or table.sheet.is_own or field in reading.sets.get(role, {}):
            continue
        empty = table.where(header, lambda c: c is None or str(c).strip().lower() in NOTHING)
        blank = [
            at
            for at, row in zip(empty, map(table.sheet.rows.__getitem__, empty), strict=True)
            if (capacity is None or capacity in row)
            and (field == "running_cost" or state_of(row.get(status)) in (None, "candidate"))
        ]
        if blank and table.distinct(header):
            reading.warn(
                f"{table.sheet.source}: {header!r} is empty, so {field} is {default}, in "
                f"{table.rows_named(blank)}. --set {role}.{field}=VALUE fills such cells."
            )
