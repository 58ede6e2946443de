"""Coordinates that show by their values: `52N13'48"`, or degrees, minutes and seconds apart."""

import re
from itertools import pairwise, takewhile

from edgeon._input.interpretation.contents import sample
from edgeon._input.interpretation.table import Table
from edgeon._input.vocabulary.fields import PLACE, ROW_TABLES
from edgeon._input.vocabulary.headers import GUESSED, Match, field_of, units_in
from edgeon._input.vocabulary.places import angle
from edgeon._input.vocabulary.spelling import words_in

ANGLE_UNITS = "", "arcmin", "arcsec"
_WIDEST = 30
_AXES = {"lat": ("NS", "lat(it.*)?", 90), "lon": ("EWO", "lng|lon(g(it.*)?)?", 180)}


def angles_in(table: Table) -> dict[str, Match]:
    """Both axes or neither."""
    if table.sheet.is_own or table.sheet.shape or table.sheet.table:
        return {}
    found = [_apart(table, axis) or _whole(table, axis) for axis in _AXES]
    if all(found) and found[0].keys().isdisjoint(found[1]):
        return found[0] | found[1]
    is_known = any((m := field_of("nodes", h)) and m.field in PLACE for h in table.headers)
    return {} if is_known else _nameless(table)


def _nameless(table: Table) -> dict[str, Match]:
    """Two neighbours in unknown words, with fine figures that lie as close as places do."""
    pairs = [pair for pair in pairwise(table.headers) if all(_is_an_axis(table, h) for h in pair)]
    if len(pairs) != 1:
        return {}
    lat, lon = sorted(pairs[0], key=lambda header: max(map(abs, _angles(table, header))) > 90)
    is_on_earth = max(map(abs, _angles(table, lat))) <= 90
    return {lat: Match("lat", GUESSED), lon: Match("lon", GUESSED)} if is_on_earth else {}


def _is_an_axis(table: Table, header: str) -> bool:
    sizes = _angles(table, header)
    if len(sizes) < 2 or units_in(header) or any(field_of(role, header) for role in ROW_TABLES):
        return False
    is_fine = 2 * sum(size != round(size, 2) for size in sizes) >= len(sizes)
    return is_fine and max(map(abs, sizes)) <= 180 and max(sizes) - min(sizes) <= _WIDEST


def _is_named(header: str, axis: str) -> bool:
    return any(re.fullmatch(_AXES[axis][1], word) for word in words_in(header))


def _angles(table: Table, header: str) -> list[float]:
    """None unless all its cells are."""
    found = [angle(str(cell)) for cell in sample(table, header)[:50]]
    return [] if None in found else [size for size in found if size is not None]


def _is_side(table: Table, header: str, axis: str) -> bool:
    letters = {str(cell).strip().upper() for cell in sample(table, header)}
    return bool(letters) and letters <= set(_AXES[axis][0])


def _apart(table: Table, axis: str) -> dict[str, Match]:
    """Neighbours that all name the axis, or that a column of its letters follows."""
    for at in range(len(table.headers)):
        if not (degrees := _angles(table, table.headers[at])):
            continue
        if max(map(abs, degrees)) > _AXES[axis][2] or not all(map(float.is_integer, degrees)):
            continue
        after = table.headers[at + 1 : at + 3]
        run = [table.headers[at], *takewhile(lambda h: _is_sixtieths(table, h), after)]
        side = [h for h in table.headers[at + len(run) :][:1] if _is_side(table, h, axis)]
        named = list(takewhile(lambda header: _is_named(header, axis), run))
        if not side or len(run) < 3:
            run = named
        if len(run) > 1:
            side += [
                h
                for h in table.headers[:at][-1:]
                if _is_side(table, h, axis) and _is_named(h, axis)
            ]
            parts = {h: Match(axis, unit=unit) for h, unit in zip(run, ANGLE_UNITS, strict=False)}
            return parts | dict.fromkeys(side[:1], Match(f"{axis}_side"))
    return {}


def _is_sixtieths(table: Table, header: str) -> bool:
    return bool(own := _angles(table, header)) and 0 <= min(own) <= max(own) < 60


def _whole(table: Table, axis: str) -> dict[str, Match]:
    """The only column that names the axis among other words, or has its letters in its cells."""
    letters, _, limit = _AXES[axis]
    found = [
        header
        for header in table.headers
        if (sizes := _angles(table, header))
        and max(map(abs, sizes)) <= limit
        and not all(map(float.is_integer, sizes))
        and (
            _is_named(header, axis)
            or all({*letters} & {*str(cell)} for cell in sample(table, header)[:50])
        )
    ]
    is_known = any((m := field_of("nodes", h)) and m.field == axis for h in table.headers)
    return {found[0]: Match(axis, 60)} if len(found) == 1 and not is_known else {}
