"""Workbooks: xlsx, xls and ods."""

import datetime
import io
from collections.abc import Iterator
from typing import Any

from edgeon._input.files import limits
from edgeon._input.files.limits import File
from edgeon._input.reading import Reading
from edgeon._input.sheets.grid import grid_sheets
from edgeon._input.sheets.sheet import Sheet, is_called
from edgeon._input.sheets.workbook_layout import ods_layout, xls_layout
from edgeon._input.sheets.workbook_repairs import repaired
from edgeon._input.sheets.workbook_styles import Styled, styled_sheets
from edgeon._model.errors import InputError

_TIMES = datetime.date, datetime.time, datetime.timedelta


def workbook_sheets(path: File, reading: Reading) -> Iterator[Sheet]:
    for name, is_shown, rows, styled in _grids(path, reading):
        if is_shown or any(is_called(str(path), name, told) for told in reading.overrides.roles):
            for sheet in grid_sheets(rows, str(path), name, reading):
                yield _with_styles(sheet, styled, len(rows[0]))
        else:
            yield Sheet(file=str(path), part=name, rows=[], style="cells", is_hidden=True)


def _with_styles(sheet: Sheet, styled: Styled, width: int) -> Sheet:
    first = width - len(sheet.headers) if sheet.part.endswith(", right") else 0
    headers, numbers = dict(enumerate(sheet.headers, first)), set(sheet.numbers)
    units: dict[str, list[str]] = {}
    for (number, column), unit in styled.units.items():
        if number in numbers and column in headers:
            own = units.setdefault(headers[column], [])
            own += [unit] * (unit not in own)
    sheet.shown_units, sheet.struck = units, frozenset(styled.struck & numbers)
    sheet.hidden_rows = frozenset(styled.hidden & numbers)
    return sheet


def _grids(path: File, reading: Reading) -> Iterator[tuple[str, bool, list[list[Any]], Styled]]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    data = limits.read_bytes(path)
    try:
        if data.startswith(b"PK"):
            data = repaired(path, data, reading)
            styles = styled_sheets(data) | ods_layout(path, data)
        else:
            styles = xls_layout(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = {s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible}
        grids = [
            (sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or ())
            for sheet in map(book.get_sheet_by_name, book.sheet_names)
        ]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in the library's Rust is no Exception.
        raise InputError(
            f"{path} is damaged, locked by a password, or no workbook: {error}."
        ) from None
    for name, (grid, merged) in zip(book.sheet_names, grids, strict=True):
        if len(grid) > limits.ROWS:
            raise limits.too_large(path, "rows", limits.ROWS)
        rows = [[cell if type(cell) is str else _plain(cell) for cell in row] for row in grid]
        styled = styles.get(name, Styled())
        for (row, column), text in styled.errors.items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = text
        for (top, column), (bottom, _) in (*merged, *styled.merged):
            _fill_down(rows[top : bottom + 1], column)
        yield name, name in shown, rows, styled


def _fill_down(rows: list[list[Any]], column: int) -> None:
    """A merged cell holds its value in its first row alone."""
    for row in rows[1:]:
        if column < len(row) and any(cell != "" for cell in row):
            row[column] = rows[0][column]


def _plain(cell: Any) -> Any:
    if isinstance(cell, _TIMES):
        return str(cell)
    return int(cell) if type(cell) is float and cell.is_integer() and abs(cell) < 2**53 else cell
