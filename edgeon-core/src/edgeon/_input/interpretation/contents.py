"""What a column's values say of it, whatever the language of its header."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from edgeon._input.interpretation.table import Table
from edgeon._input.vocabulary.cells import NOTHING, CellError
from edgeon._input.vocabulary.figures import QUANTITY, TO_ASCII
from edgeon._input.vocabulary.headers import units_in
from edgeon._input.vocabulary.places import WKT, angle, pair
from edgeon._input.vocabulary.spelling import folded, mentions, squeezed
from edgeon._input.vocabulary.states import flag_of, state_of
from edgeon._input.vocabulary.synonyms import IDENTIFIERS
from edgeon._input.vocabulary.units import carrier_rate, dimensions_of, is_volume, without_period

SAMPLE = 300
_GENERATION = re.compile("[2-5]G")


def sample(table: Table, header: str) -> list[Any]:
    cells = table.cells(header, SAMPLE) or table.distinct(header)[:SAMPLE]
    return [c for c in cells if type(c) is not str or c.strip().lower() not in NOTHING]


def content_of(cells: Sequence[Any]) -> str:
    """`figures`, `points`, `lines`, `pairs`, `states`, `flags` or `text`: what most are."""
    kinds = [_content(cell) for cell in cells]
    best = max(sorted(set(kinds) - {"text"}), key=kinds.count, default="text")
    # EdgeON knows only some of the words for a state.
    return best if kinds.count(best) >= len(kinds) / (5 if best == "states" else 2) > 0 else "text"


def _content(cell: Any) -> str:
    if type(cell) in (int, float):
        return "figures"
    if type(cell) is str:
        if shape := WKT.match(cell[:100]):
            return "lines" if shape[3].upper() == "LINESTRING" else "points"
        if unit_of_cell(cell) is not None or ("°" in cell and angle(cell) is not None):
            return "figures"
        if state_of(cell):
            return "states"
    if type(cell) is bool or (type(cell) is str and flag_of(cell) is not None):
        return "flags"
    try:
        pair(cell)
    except CellError:
        return "text"
    return "pairs" if type(cell) is not str or set(cell) & set(".°;") else "text"


def unit_of_cell(cell: Any) -> str | None:
    """None if the cell is no figure."""
    text = str(cell).strip().translate(TO_ASCII).lstrip("<≤~ ")
    if text[:1] in "SsOo" and carrier_rate(text):
        return "Mbit/s"
    found = QUANTITY.fullmatch(text[2:] if text[1:2] in ("x", "×") else text)
    if not found or ", " in found[2]:
        return None
    if found[2].count(".") > 1 and any(len(part) != 3 for part in found[2].split(".")[1:-1]):
        return None
    unit = found[1] + found[4]
    is_known = dimensions_of(unit) or is_volume(unit) or squeezed(unit) in ("vcpu", "cores")
    return unit if not unit or is_known else None


def dimensions_in(header: str, cells: Sequence[Any]) -> set[str]:
    """Those that the unit in its header, or else in its cells, may be of."""
    units = (units_in(header) or units_in(without_period(header)[0]))[:1]
    if not units and not all(_GENERATION.fullmatch(str(cell)) for cell in cells):
        units = [unit for cell in cells[:20] if (unit := unit_of_cell(cell))]
    if units[:1] == ["m"]:
        return {"km"}  # Not millions, and not Mbit/s.
    return {d for unit in units for d in (["Mbit/s"] if is_volume(unit) else dimensions_of(unit))}


def names_in(table: Table, header: str) -> set[str]:
    return {folded(cell) for cell in table.distinct(header) if type(cell) in (str, int, float)}


def keys_of(table: Table) -> dict[str, set[str]]:
    """By header, the columns whose values could be the names of the rows."""
    found = {}
    for header in (header for header in table.headers if header not in table.many_hours):
        cells = table.cells(header, SAMPLE)
        is_measure = any(map(is_decimal, cells))
        if cells and not is_measure and len(set(map(str, cells))) >= 0.7 * len(cells):
            found[header] = names_in(table, header)
    return found


def is_decimal(cell: Any) -> bool:
    if type(cell) is float:
        return True
    return type(cell) is str and ("." in cell or "," in cell) and unit_of_cell(cell) is not None


def referring(table: Table, names: set[str], *, numbers: bool = False) -> list[str]:
    """The columns that mostly hold these names. Small figures look like numbered nodes."""
    found = []
    for header in (header for header in table.headers if header not in table.many_hours):
        cells = [folded(cell) for cell in table.cells(header, SAMPLE)]
        is_counter = len(cells) > 2 and cells == [str(n + 1) for n in range(len(cells))]
        takes_numbers = numbers or (mentions(header, IDENTIFIERS) and not is_counter)
        hits = [cell for cell in cells if cell in names and (takes_numbers or not cell.isdigit())]
        if len(hits) > 0.6 * len(cells):
            found.append(header)
    return found


def two_ends(table: Table, names: set[str], *, numbers: bool) -> tuple[str, str] | None:
    rows = table.sheet.rows[:SAMPLE]
    found = referring(table, names, numbers=numbers)
    # A column that numbers the links looks like one of numbered nodes.
    if len(found) > 2 and len(names_in(table, found[0])) == len(table.sheet.rows):
        found = found[1:] if str(rows[0].get(found[0])).isdigit() else found
    for a, b in combinations(found, 2):
        if sum(a in row and b in row and row[a] != row[b] for row in rows) > len(rows) / 2:
            return a, b
    return None
