"""The system, order and unit of a table's coordinates."""

import re
from itertools import pairwise

from edgeon._input.interpretation.contents import sample
from edgeon._input.interpretation.table import PLACING, Table
from edgeon._input.reading import Reading, flag
from edgeon._input.vocabulary.cells import CellError, cell_tag
from edgeon._input.vocabulary.headers import Match
from edgeon._input.vocabulary.places import WKT, pair
from edgeon._input.vocabulary.spelling import mentions, squeezed
from edgeon._input.vocabulary.systems import system_named
from edgeon._input.vocabulary.values import O_IS_EAST

LON_FIRST, LAT_FIRST = "lon lat", "lat lon"
_SIDES = {"lat": "NS", "lon": "EWO"}
_BEYOND_KM = 20_000


def find_system(table: Table, reading: Reading) -> None:
    table.crs = table.sheet.crs
    if header := table.header_of("geometry"):
        code = next((found[1] for c in sample(table, header)[:1] if (found := WKT.match(c))), None)
        table.crs = f"EPSG:{code}" if code else ""
    if table.sheet.is_own:
        return
    _drop_second_positions(table)
    _find_sides(table)
    _follow_flag(table, reading)
    _settle_plane(table, reading)
    _settle_pairs(table, reading)
    header = table.header_of("lon")
    cells = table.distinct(table.header_of("lon_side") or header) if header else []
    has_o = any(type(c) is str and re.search(r"^O|O(st|uest|este)?$", c.strip()) for c in cells)
    if header and has_o and ":" not in table.columns[header].unit:
        if mentions(header, "länge längengrad") or "Ost" in cells:
            table.columns[header] = table.columns[header]._replace(unit=O_IS_EAST)
        else:
            east = table.unit_flag(header, O_IS_EAST)
            reading.assume(f"{table.sheet.source}: O means west. If it is Ost, use {east}.")


def _drop_second_positions(table: Table) -> None:
    """A layer's geometry wins over its columns, and degrees win over a grid."""
    fields = table.fields
    beaten = {"position"} if "lat" in fields else set()
    if table.sheet.shape or fields & {"lat", "geometry", "position"}:
        beaten |= {"x_km", "y_km"}
    for header, match in list(table.columns.items()):
        if match.field in beaten and match.rank > 0 and match.unit != "km":
            del table.columns[header]
            table.other_uses[header] = ""


def _find_sides(table: Table) -> None:
    """A column of N and S, or of E and W, right after a coordinate."""
    for axis, header in pairwise(table.headers):
        field = table.columns[axis].field if axis in table.columns else ""
        is_free = header not in table.columns and header not in table.other_uses
        if field in _SIDES and is_free and f"{field}_side" not in table.fields:
            letters = {str(cell).strip().upper() for cell in table.distinct(header)}
            if letters and letters <= set(_SIDES[field]):
                table.columns[header] = Match(f"{field}_side")


def _follow_flag(table: Table, reading: Reading) -> None:
    if not table.is_placed:
        return
    for given in reading.overrides.crs:
        name, _, system = ("", "", given) if given.startswith("+") else given.partition("=")
        name, system = (name, system) if system else ("", given)
        is_open = table.crs in ("", "an unknown system")
        if table.answers_to(name) and (name or is_open):
            reading.followed.add(("crs", given))
            # One system for all files is not meant for those that plainly hold degrees.
            if name or not _is_in_degrees(table) or _is_geographic(system):
                table.crs = system


def _is_geographic(system: str) -> bool:
    return bool(system_named(system, "--crs").is_geographic)


def _is_in_degrees(table: Table) -> bool:
    if table.sheet.shape:
        firsts = [
            s.get("point") or s["parts"][0][0]
            for s in table.sheet.known
            if {"point", "parts"} & s.keys()
        ]
        return all(abs(x) <= 360 and abs(y) <= 180 for x, y in firsts[:100])
    headers = [h for h, m in table.columns.items() if m.field in PLACING]
    texts = (str(cell) for header in headers for cell in sample(table, header))
    return not any(re.search(r"(?<![\d.,=])\d{4}|\d[ ,.]\d{3}[.,]\d", text) for text in texts)


def _settle_plane(table: Table, reading: Reading) -> None:
    """X and Y may be degrees, metres or pixels."""
    headers = [h for h, match in table.columns.items() if match.field in ("x_km", "y_km")]
    if table.crs:
        table.columns |= {header: table.columns[header]._replace(unit="") for header in headers}
        return
    bare = [h for h in headers if not table.columns[h].unit and "km" not in squeezed(h)]
    figures = [cell_tag(cell, ",") for header in bare for cell in sample(table, header)]
    is_in_metres = any(type(f) in (int, float) and abs(f) > _BEYOND_KM for f in figures)
    for header in bare:
        if is_in_metres:
            table.columns[header] = table.columns[header]._replace(unit="m")
        elif table.columns[header].rank >= 0:
            del table.columns[header]
    if any(table.columns[h].unit == "m" for h in headers if h in table.columns):
        reading.assume(
            f"{table.sheet.source}: its positions are metres on a plane. To put them on the map, "
            f"name their system, as in {flag('crs', 'EPSG:25832')}."
        )


def _settle_pairs(table: Table, reading: Reading) -> None:
    if not (header := table.header_of("position")) or table.columns[header].unit:
        return
    cells = sample(table, header)
    try:
        pairs = list(map(pair, cells))
    except CellError:
        pairs = []
    is_list = any(type(cell) is not str for cell in cells)
    size = max((abs(n) for both in pairs for n in both), default=90)
    if (
        not table.crs
        and table.columns[header].rank >= 0
        and (size > 180 or (is_list and size <= 1))
    ):
        del table.columns[header]  # A drawing's layout.
        return
    words = re.findall("lat|lon|lng|经|纬", header.lower())
    is_x_first = words[0] not in ("lat", "纬") if words else is_list or bool(table.crs)
    is_x_first |= any(abs(first) > 90 for first, _ in pairs)
    order, other = (LON_FIRST, LAT_FIRST) if is_x_first else (LAT_FIRST, LON_FIRST)
    table.columns[header] = table.columns[header]._replace(unit=order)
    if not words:
        reading.assume(
            f"{table.sheet.source}: {header!r} holds {order.replace(' ', ' and then ')}. If not, "
            f"use {table.unit_flag(header, other)}."
        )
