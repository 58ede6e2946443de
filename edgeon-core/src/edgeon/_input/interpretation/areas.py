"""Loads by area, and the stations that lie in or name an area."""

from edgeon._input.interpretation.columns import asked_of
from edgeon._input.interpretation.contents import keys_of, names_in, referring, sample
from edgeon._input.interpretation.own_role import NEEDS, fields_as, is_placed, link_ends, named_role
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.headers import Match, field_of
from edgeon._input.vocabulary.moments import hour_columns, is_moment
from edgeon._input.vocabulary.spelling import mentions, squeezed
from edgeon._model.errors import InputError

_AREAS = (
    "area zone block square grid tile district postcode quartier gebiet zona distrito 区域 网格"
)


def find_areas(tables: list[Table], reading: Reading) -> None:
    for table in (t for t in tables if t.role in ("", "demands", "nodes")):
        table.area = next(iter(asked_of(table, "area", reading)), "")
    for table in (t for t in tables if t.role in ("", "demands") and not t.sheet.is_own):
        if table.area or (table.newest >= 3 and _may_be_by_area(table, tables, reading)):
            _join(table, tables, reading)
    is_by_area = any(table.area and table.role == "demands" for table in tables)
    for table in tables:
        if table.area:
            table.other_uses[table.area] = "area"
        for header in asked_of(table, "weight", reading) if table.role == "nodes" else ():
            table.weight, table.other_uses[header] = header, "weight in its area"
        if not is_by_area and (table.role == "areas" or table.weight or table.area):
            raise InputError(
                f"{table.sheet.source}: no table gives loads by area. Name that table's column of "
                "areas with --column SHEET:area=HEADER."
            )


def _may_be_by_area(table: Table, tables: list[Table], reading: Reading) -> bool:
    """A summary by region, beside the loads of its masts, must not count again."""
    nodes = [t for t in tables if t.role == "nodes"]
    fields = [(t, fields_as(t, "nodes", reading)) for t in nodes]
    known = [names_in(t, own[f]) for t, own in fields for f in ("id", "name") if f in own]
    if is_placed(table, reading) or any(referring(table, names) for names in known):
        return False
    if any(other.role == "areas" for other in tables):
        return True
    has_others = any(own.keys() & NEEDS for _, own in fields)
    has_others |= any(t.role == "demands" for t in tables if t is not table)
    if table.role == "demands":
        return not fields_as(table, "demands", reading).keys() & {"id", "node"}
    return not has_others and _has_hours(table)


def _has_hours(table: Table) -> bool:
    named = (field_of("demands", header) for header in table.headers)
    return bool(
        hour_columns(table.headers)
        or any(match and match.field == "time" for match in named)
        or any((own := sample(table, h)) and all(map(is_moment, own)) for h in table.headers)
    )


def _join(table: Table, tables: list[Table], reading: Reading) -> None:
    nodes = [t for t in tables if t.role == "nodes"]
    for other in [t for t in tables if t.role == "areas"] or nodes:
        if not (pair := _shared(table, other)):
            continue
        header, key = pair
        is_a_list = len(names_in(other, key)) == len(other.sheet.rows)
        if len(nodes) > 1 and is_a_list and _may_be_areas(other, key, table, tables, reading):
            other.role, other.reason = "areas", f"{table.label} names its rows"
        if other.role == "areas":
            other.columns[key] = Match("id")
        # Otherwise its rows are nodes, which the shared column joins.
        if other.role == "areas" or other.area or not is_a_list:
            table.area = header
        table.has_counters = bool(table.area or not table.role)
        if not table.role:
            table.role, table.reason = "demands", f"it has loads for each {header!r}"
        break
    for other in (t for t in nodes if table.area and t.role == "nodes" and not t.area):
        other.area = (_shared(table, other) or ("", ""))[1]


def _may_be_areas(
    table: Table, key: str, loads: Table, tables: list[Table], reading: Reading
) -> bool:
    """Whether a table that was taken for further nodes only says where the loads are."""
    if table.role != "nodes" or table.is_told or table.area or named_role(table):
        return False
    is_linked = not link_ends(tables, reading).isdisjoint(names_in(table, key))
    is_meant = not loads.role or loads.area or (mentions(key, _AREAS) and _has_hours(loads))
    return bool(is_meant) and is_placed(table, reading) and not is_linked


def _shared(table: Table, other: Table) -> tuple[str, str] | None:
    """A header of each, under which they name the same areas."""
    own = [table.area] if table.area else [h for h in table.headers if not _is_a_step(h)][:3]
    keys = [other.area] if other.area else list(keys_of(other)) if other.role == "areas" else []
    pairs = [(h, key) for h in own for key in other.headers if squeezed(key) == squeezed(h)]
    pairs = [pair for pair in pairs if other.area in ("", pair[1])]
    for header, key in (*pairs, *((h, key) for h in own for key in keys)):
        names, known = names_in(table, header), names_in(other, key)
        if 2 * len(names & known) > min(len(names), len(known)):
            return header, key
    return None


def _is_a_step(header: str) -> bool:
    match = field_of("demands", header)
    return match is not None and match.field in ("time", "year", *NEEDS)
