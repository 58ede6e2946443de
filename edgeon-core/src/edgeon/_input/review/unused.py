"""No field is left to a default in silence while a column that may hold it goes unused."""

from edgeon._input.interpretation.columns import unit_fault
from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.table import Table
from edgeon._input.overrides import Condition
from edgeon._input.reading import Reading, flag
from edgeon._input.review.candidates import PLACES, defaulted_fields, fitting_fields, likely_field
from edgeon._input.vocabulary.cells import NOTHING
from edgeon._input.vocabulary.headers import ROW_TABLES, field_of, fields_of
from edgeon._input.vocabulary.states import state_of
from edgeon._input.vocabulary.units import is_volume

_HELD = {"figures": "figures", "states": "status words", "flags": "yes and no"}


def warn_of_unused_columns(tables: list[Table], reading: Reading) -> None:
    roles = {table.role for table in tables if table.sheet.rows}
    choosing = [
        Condition.of(t).column for t in (*reading.overrides.host_at, *reading.overrides.demand_at)
    ]
    for table in (table for table in tables if table.role in ROW_TABLES):
        for header in filter(None, map(table.find, choosing if table.role == "nodes" else ())):
            table.other_uses[header] = "chooses nodes"
        used = {
            *table.columns,
            *table.other_uses,
            *table.unit_columns.values(),
            *table.sheet.not_fields,
        }
        unused = [
            header for header in table.headers if header not in used and sample(table, header)
        ]
        if table.sheet.is_own and table.sheet.style != "exact":
            # Its tags were seen when it was first read. Only a planner adds one named like a field.
            unused = [header for header in unused if field_of(table.role, header)]
        _warn(table, _without_plane(table, unused, reading), roles, reading)
        _warn_of_blanks(table, reading)


def _warn(table: Table, unused: list[str], roles: set[str], reading: Reading) -> None:
    vague: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for header in unused:
        cells = sample(table, header)
        content = content_of(cells)
        if _is_rival(table, header, reading) or _has_unusable_unit(table, header, reading):
            continue
        fields = defaulted_fields(table, content, roles, reading)
        likely = likely_field(table, header, cells, content, fields, roles)
        if likely:
            held = f"holds {_HELD.get(content, 'positions')} and " * (content != "text")
            meaning = fields_of(table.role)[likely]
            what = (
                f"{likely} ({meaning.meaning.split(';')[0].lower()})"
                if likely in ("unit_cost", "penalty")
                else likely
            )
            unit = "yes:existing,no:candidate" if (likely, content) == ("status", "flags") else ""
            reading.warn(
                f"{table.sheet.source}: {header!r} {held}is unused, while {likely} is assumed or "
                f"left at its default. If it is {what}, use {table.column_flag(likely, header, unit)}."
            )
        elif fields := fitting_fields(table, header, cells, content, fields):
            vague.setdefault((_HELD.get(content, "positions"), tuple(fields)), []).append(header)
    for (held, missing), headers in vague.items():
        reading.warn(
            f"{table.sheet.source}: unused columns hold {held} ({', '.join(map(repr, headers[:30]))}"
            f"{', …' * (len(headers) > 30)}), while these are assumed or left at their defaults: "
            f"{', '.join(missing)}. {table.column_flag('FIELD', headers[0])} reads one, and "
            f"{flag('unused', f'{table.label}:{headers[0]}')} confirms that it is none."
        )


def _is_rival(table: Table, header: str, reading: Reading) -> bool:
    """Whether it names a field that another column holds."""
    match = field_of(table.role, header.rpartition(" #")[0] or header)
    used = table.header_of(match.field) if match else None
    if match is None or used is None:
        return False
    differs = any(row.get(header, row.get(used)) != row.get(used) for row in table.sheet.rows)
    is_guess = table.columns[used].rank >= 0 and table.about[used].kind in ("number", "choice")
    if (
        differs
        and is_guess
        and not (
            match.is_weak
            and table.about[used].kind == "choice"
            and content_of(sample(table, header)) == "text"
        )
    ):
        reading.warn(
            f"{table.sheet.source}: both {used!r} and {header!r} could be {match.field}. The first "
            f"is used; {table.column_flag(match.field, header)} takes the second."
        )
    return True


def _has_unusable_unit(table: Table, header: str, reading: Reading) -> bool:
    if not (match := field_of(table.role, header)) or not (fault := unit_fault(table, match)):
        return False
    unit = fields_of(table.role)[match.field].unit
    unit = match.unit[0].upper() + "bit/s" if is_volume(match.unit) else unit
    reading.warn(
        f"{table.sheet.source}: {header!r} {fault}. It is unused, and {match.field} is assumed or "
        f"left at its default. If it is in {unit}, use {table.unit_flag(header, unit)}."
    )
    return True


def _without_plane(table: Table, unused: list[str], reading: Reading) -> list[str]:
    """X and Y only help together."""
    axes = {
        m.field: h for h in unused if (m := field_of(table.role, h)) and m.field in ("x_km", "y_km")
    }
    if len(axes) == 2 and not table.sheet.shape and not table.fields & PLACES:
        x, y = axes["x_km"], axes["y_km"]
        reading.warn(
            f"{table.sheet.source}: {x!r} and {y!r} state no unit and are unused, so its rows have "
            f"no lat and lon. If they are degrees, use {flag('crs', f'{table.label}=EPSG:4326')}. If "
            f"they are km, use {table.unit_flag(x, 'km')} {table.unit_flag(y, 'km')}."
        )
    return [header for header in unused if len(axes) < 2 or header not in axes.values()]


def _warn_of_blanks(table: Table, reading: Reading) -> None:
    """An empty cell makes the widest link and the cheapest site."""
    for field, role, default in ("bandwidth", "links", "unlimited"), ("fixed_cost", "sites", "0"):
        header = table.header_of(field)
        if not header or table.sheet.is_own or field in reading.sets.get(role, {}):
            continue
        status = table.header_of("status")
        hosts = [
            h
            for f in ("compute_capacity", "network_capacity")
            if (h := table.header_of(f)) and table.role == "nodes"
        ]
        blank = [
            at
            for at, row in table.kept()
            if str(row.get(header, "")).strip().lower() in NOTHING
            and (not hosts or hosts[0] in row)
            and not (status and (state_of(row.get(status)) or "candidate") != "candidate")
        ]
        if blank and table.cells(header):
            reading.warn(
                f"{table.sheet.source}: {header!r} is empty, so {field} is {default}, in "
                f"{table.rows_named(blank)}. --set {role}.{field}=VALUE fills such cells."
            )
