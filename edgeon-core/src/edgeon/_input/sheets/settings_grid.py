"""Settings in a grid: down a column, with or without a header, or across a row."""

from typing import Any

from edgeon._input.sheets.header_rows import HEADER_ROWS, Grid, filled, is_figure
from edgeon._input.sheets.sheet import Sheet
from edgeon._input.vocabulary.settings import setting_named
from edgeon._input.vocabulary.spelling import by_word, squeezed
from edgeon._input.vocabulary.units import dimensions_of
from edgeon._model.errors import InputError

_HEADERS = by_word(
    {
        "setting": "setting settings parameter key name paramètre parámetro einstellung 参数",
        "value": "value valeur wert valor 值 取值 数值",
        "unit": "unit units unité einheit unidad unidade 单位",
    }
)
_OF_OTHER_TABLES = {"id", "node", "lat", "latitude", "xkm"}
_Lines = dict[int, list[Any]]


def settings_in(sheet: Sheet, grid: Grid, is_asked: bool, is_named: bool) -> bool:
    """Fills the sheet if the grid holds settings: by its header, its name or the user's word."""
    top = next((at for at, row in enumerate(grid[:HEADER_ROWS]) if _is_header(row)), None)
    if top is None and not (is_asked or is_named):
        return False
    lines = {number: list(row) for number, row in enumerate(grid, 1) if filled(row)}
    if top is not None:
        names = [_HEADERS.get(squeezed(str(cell))) for cell in grid[top]]
        at = {name: names.index(name) for name in ("setting", "value", "unit") if name in names}
        rows: list[tuple[int, dict[str, Any]]] = [
            (number, {name: row[i] for name, i in at.items() if filled(row[i : i + 1])})
            for number, row in lines.items()
            if number > top + 1
        ]
    elif is_asked or _OF_OTHER_TABLES.isdisjoint(map(squeezed, map(str, _widest(lines)))):
        rows = _across(lines, sheet.source) or _down(lines)
    else:
        return False
    rows = [(number, row) for number, row in rows if "value" in row]
    sheet.table, sheet.rows = "settings", [row for _, row in rows]
    sheet.numbers = [number for number, _ in rows]
    return True


def _is_header(row: Any) -> bool:
    words = {squeezed(str(cell)) for cell in row[:50]}
    return {"setting", "value"} <= set(map(_HEADERS.get, words)) and not words & _OF_OTHER_TABLES


def _widest(lines: _Lines) -> list[Any]:
    return max(lines.values(), key=lambda row: len(filled(row)))


def _across(lines: _Lines, source: str) -> list[tuple[int, dict[str, Any]]]:
    top = next((n for n, row in lines.items() if any(map(setting_named, row))), None)
    below = [number for number in lines if number > (top or 0)]
    if top is None or not below or setting_named(filled(lines[below[0]])[0]):
        return []
    if any(map(is_figure, lines[top])) or (
        len(filled(lines[top])) > 1 and sum(bool(setting_named(c)) for c in lines[top]) < 2
    ):
        return []
    units = (
        lines[below.pop(0)] if all(dimensions_of(str(c)) for c in filled(lines[below[0]])) else []
    )
    if len(below) != 1:
        raise InputError(f"{source}: settings across a row take one row of values, not more.")
    cells = zip(lines[top], lines[below[0]], [*units, *[""] * len(lines[top])], strict=False)
    return [(below[0], {"setting": n, "value": v, "unit": u}) for n, v, u in cells if v != ""]


def _down(lines: _Lines) -> list[tuple[int, dict[str, Any]]]:
    """A name, its value, and its unit on either side of that. Anything further is a remark."""
    found = []
    for number, row in lines.items():
        left = next((at for at, cell in enumerate(row) if setting_named(cell)), None)
        name, *rest = filled(row) if left is None else [row[left], *row[left + 1 : left + 3]]
        units = [cell for cell in rest[:2] if type(cell) is str and dimensions_of(cell)]
        values = filled([cell for cell in rest[:2] if cell not in units][:1])
        if values:
            found.append((number, {"setting": name, "value": values[0], "unit": [*units, ""][0]}))
    return found
