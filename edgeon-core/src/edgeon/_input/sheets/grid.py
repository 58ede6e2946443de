"""The tables in a grid of cells."""

from array import array
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, permutations
from typing import Any

import numpy as np

from edgeon._input.reading import Reading
from edgeon._input.sheets.grid_rows import CodedGrid, GridRows, unusual_lines
from edgeon._input.sheets.header_rows import (
    HEADER_ROWS,
    Grid,
    distinct,
    filled,
    find_header,
    header_strength,
    is_figure,
    joined_header,
)
from edgeon._input.sheets.profile_grid import HOUR_HEADER, profile_grid
from edgeon._input.sheets.settings_grid import settings_in
from edgeon._input.sheets.sheet import Sheet, is_called, stem_of
from edgeon._input.vocabulary.headers import field_of
from edgeon._input.vocabulary.settings import setting_named
from edgeon._input.vocabulary.spelling import folded, mentions
from edgeon._input.vocabulary.synonyms import SHEET_NAMES
from edgeon._model.fields import described
from edgeon._model.rows import TABLES

_OWN_HEADERS = {t: [f for f in described(row, 1) if f != "tags"] for t, row in TABLES.items()}
_OPENCELLID = "radio mcc net area cell unit lon lat range samples changeable created updated signal"
_RADIOS = "GSM", "UMTS", "LTE", "NR", "CDMA"


def grid_sheets(
    grid: Grid, file: str, part: str, reading: Reading, delimiter: str = ""
) -> Iterator[Sheet]:
    if not any(map(filled, grid)):
        return
    if list(grid[0][:1]) == [HOUR_HEADER]:
        yield profile_grid(grid, file, part)
        return
    sheet = Sheet(file=file, part=part, rows=[], style="cells", delimiter=delimiter)
    roles = [r for name, r in reading.overrides.roles.items() if is_called(file, part, name)]
    asked, first = roles[-1] if roles else "", list(grid[0])
    own = [table for table, fields in _OWN_HEADERS.items() if first[: len(fields)] == fields]
    is_named_settings = mentions(part or stem_of(file), SHEET_NAMES["settings"])
    pairs = (cells for row in grid[:HEADER_ROWS] if len(cells := filled(row)) > 1)
    is_named_settings |= sum(is_figure(c[1]) and bool(setting_named(c[0])) for c in pairs) > 1
    if own:
        sheet.table, sheet.is_own = own[0], True
        yield _with_rows(sheet, grid, distinct(first), 0, len(grid))
    elif asked in ("", "settings") and settings_in(sheet, grid, bool(asked), is_named_settings):
        yield sheet
    elif len(first) == len(_OPENCELLID.split()) and first[0] in _RADIOS:
        sheet.reason = "the columns of OpenCelliD"
        yield _with_rows(sheet, grid, _OPENCELLID.split(), -1, len(grid))
    elif asked in ("", "matrix") and (top := _matrix_header(grid, bool(asked))) is not None:
        sheet.table = "matrix"
        sheet.reason = " ".join(str(c) for row in grid[:top] for c in filled(row))[:200]
        yield _with_rows(sheet, grid, distinct(grid[top]), top, len(grid))
    else:
        yield from _tables(sheet, grid, reading)


def _tables(sheet: Sheet, grid: Grid, reading: Reading) -> Iterator[Sheet]:
    """One, unless another header follows an empty row, or links stand beside nodes."""
    start = next(at for at, row in enumerate(grid) if filled(row))
    top = start + find_header(grid[start : start + HEADER_ROWS], reading)
    if spacer := _spacer(grid, top):
        yield from _tables(sheet, [row[:spacer] for row in grid], reading)
        yield from _tables(_further(sheet, "right", ""), [row[spacer:] for row in grid], reading)
        return
    tops = [(0, top), *_further_headers(grid, top, reading), (len(grid), 0)]
    for count, ((start, top), (end, _)) in enumerate(pairwise(tops), start=1):
        headers, first, last = joined_header(grid, top)
        above = [at for at in range(start, first) if filled(grid[at])]
        title = " ".join(str(cell) for at in above for cell in filled(grid[at]))
        table = sheet if count == 1 else _further(sheet, f"table {count}", title)
        if above:
            table.banner = title
            table.left_out["above the header"] = [at + 1 for at in above]
        if data := [at for at in above if sum(map(is_figure, grid[at])) > 1]:
            reading.warn(
                f"{table.source}, row {data[0] + 1}: it holds figures, but is above the header in "
                f"row {top + 1}, and was left out."
            )
        yield _with_rows(table, grid, headers, last, end)


def _further(sheet: Sheet, name: str, title: str) -> Sheet:
    part = f"{sheet.part}, {name}".removeprefix(", ")
    return Sheet(
        file=sheet.file, part=part, title=title, rows=[], style="cells", delimiter=sheet.delimiter
    )


def _spacer(grid: Grid, top: int) -> int | None:
    """An empty column with the ends of links on one side, and positions on the other."""

    def fields(role: str, cells: Sequence[Any]) -> set[str]:
        return {match.field for cell in cells if (match := field_of(role, str(cell)))}

    header = grid[top]
    for at in (at for at, cell in enumerate(header[:200]) if cell == ""):
        for links, nodes in permutations((header[:at], header[at:])):
            is_both = {"a", "b"} <= fields("links", links) and {"lat", "lon"} <= fields(
                "nodes", nodes
            )
            if is_both and not any(filled(row[at : at + 1]) for row in islice(grid, top, None)):
                return at
    return None


def _further_headers(grid: Grid, top: int, reading: Reading) -> Iterator[tuple[int, int]]:
    """The row where each table starts, and its header's."""
    gap = 0
    unusual = unusual_lines(grid, (), len(grid[top]))
    for at in sorted({at + after for at in unusual for after in (0, 1)}):
        if not top < at < len(grid) - 1:
            continue
        if not any(row := grid[at]):
            gap = at
        elif gap and len(cells := filled(row)) > 1:
            words = [cell for cell in cells if len(str(cell)) > 1]
            is_new = cells != filled(grid[top]) and not any(map(is_figure, cells))
            if is_new and header_strength(words, reading) >= max(2, len(cells) / 2):
                yield gap, at
            gap = 0


def _with_rows(sheet: Sheet, grid: Grid, headers: list[str], top: int, end: int) -> Sheet:
    width, header = len(headers), grid[top] if top >= 0 else ()
    is_data = np.arange(end) > top
    for at in (at for at in unusual_lines(grid, header, width) if top < at < end):
        count = len(filled(cells := grid[at]))
        if len(cells) > width and filled(cells[width:]):
            sheet.overfull.append(at + 1)
        elif count and (cells == header or _is_remark(cells, count, width)):
            sheet.left_out.setdefault("a remark or repeated header", []).append(at + 1)
        elif count:
            continue
        is_data[at] = False
    rows = GridRows(headers, grid, lines := np.flatnonzero(is_data))
    sheet.rows = rows if isinstance(grid, CodedGrid) else rows[:]
    sheet.headers, sheet.numbers = headers, array("q", (lines + 1).tobytes())
    return sheet


def _is_remark(cells: Sequence[Any], count: int, width: int) -> bool:
    return count == 1 and width > 1 and str(cells[0]).startswith(("# ", "```"))


def _matrix_header(grid: Grid, is_asked: bool) -> int | None:
    """The row of names, if the same names run down the first column with figures beside them."""
    top = next((at for at, row in enumerate(grid[:HEADER_ROWS]) if len(filled(row)) > 2), None)
    if top is None or is_asked:
        wide = (at for at, row in enumerate(grid) if len(filled(row)) > 1)
        return (next(wide, 0) if top is None else top) if is_asked else None
    rows = [cells for row in grid[top + 1 : top + 2 + len(grid[top])] if (cells := filled(row))]
    rows = [cells for cells in rows if cells[0] not in ("-", "```")]
    lefts = (row.index(filled(row)[0]) for row in grid[top + 1 : top + 4] if filled(row))
    corner = min(lefts, default=0)
    across = set(map(folded, filled(grid[top][corner + 1 :])))
    down = {folded(cells[0]) for cells in rows}
    inner = [cell for cells in rows[:20] for cell in cells[1:20]]
    is_square = len(across & down) >= max(2, 0.6 * len(across), 0.6 * len(down))
    return top if is_square and sum(str(c)[0].isdigit() for c in inner) > len(inner) / 2 else None
