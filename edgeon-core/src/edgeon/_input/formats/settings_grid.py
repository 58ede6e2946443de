"""Settings typed without the headers `setting` and `value`: down a column, or across a row."""

from collections.abc import Sequence
from typing import Any

from edgeon._input.sheet import Sheet
from edgeon._input.tables.headers import squeezed
from edgeon._input.tables.settings import setting_named
from edgeon._model.errors import InputError

_OF_OTHER_TABLES = {"id", "node", "value"}


def bare_settings(grid: Sequence[Sequence[Any]], source: str, delimiter: str) -> Sheet | None:
    """None if the grid names no setting, or has a header of its own."""
    lines = {n: list(row) for n, row in enumerate(grid, 1) if any(str(c).strip() for c in row)}
    top = next((n for n, row in lines.items() if any(map(_is_name, row))), None)
    heads = (squeezed(str(c)) for n, row in lines.items() if n <= (top or 0) for c in row)
    if top is None or not _OF_OTHER_TABLES.isdisjoint(heads):
        return None
    lines = {number: row for number, row in lines.items() if number >= top}
    left = next(at for at, cell in enumerate(lines[top]) if _is_name(cell))
    beside = [*lines[top][left + 1 :], ""][0]
    if len(lines) > 1 and (beside == "" or sum(map(_is_name, lines[top])) > 1):
        headers, values, *more = lines.values()
        if more:
            raise InputError(f"{source}: settings across a row take one row of values, not more.")
        pairs = [([*lines][1], list(pair)) for pair in zip(headers, values, strict=False)]
    else:
        pairs = [(number, row[left : left + 2]) for number, row in lines.items()]
    pairs = [(number, pair) for number, pair in pairs if len(pair) == 2 and pair[1] != ""]
    return Sheet(
        source=source,
        rows=[{"setting": name, "value": value} for _, (name, value) in pairs],
        numbers=[number for number, _ in pairs],
        table="settings",
        style="cells",
        delimiter=delimiter,
    )


def _is_name(cell: Any) -> bool:
    return setting_named(cell) is not None
