"""Workbooks: xlsx, xls and ods."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from edgeon._input.files import limits
from edgeon._input.formats.grid import NotATable, grid_sheets
from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet
from edgeon._model.errors import InputError

_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR = re.compile(rb'<(?:\w+:)?c (?=[^>]*t="e")[^>]*?r="([A-Z]{1,3})(\d+)".*?v>(#[^<]*)<', re.S)
# Scripts write formulas without results. One whose result is an empty text has t="str".
_UNCALCULATED = re.compile(
    rb'<(?:\w+:)?c (?![^>]*t="str")[^>]*?r="([A-Z]{1,3})(\d+)"[^>]*><(?:\w+:)?f\b[^>]*>'
    rb"(?:[^<]*</(?:\w+:)?f>)?(?!<(?:\w+:)?v>[^<])(?=</?(?:\w+:)?[vc]\b)"
)
_TIMES = datetime.date, datetime.time, datetime.timedelta
_NO_RESULT = b"#FORMULA with no result: open and save the workbook"


def workbook_sheets(path: Path, reading: Reading) -> list[Sheet]:
    sheets: list[Sheet] = []
    skipped = []
    for name, rows in _grids(path, reading):
        try:
            sheets += grid_sheets(rows, f"{path} [{name}]", name, reading)
        except NotATable as error:
            skipped.append(str(error))
    if not sheets:
        raise NotATable(skipped[0] if skipped else f"{path} has no rows.")
    for reason in skipped:
        reading.warn(f"Skipped: {reason}")
    return sheets


def _grids(path: Path, reading: Reading) -> Iterator[tuple[str, list[list[Any]]]]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    data = limits.read_bytes(path)
    try:
        errors = _inspect_archive(path, data) if data.startswith(b"PK") else {}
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
    for number, (name, (grid, merged)) in enumerate(zip(book.sheet_names, grids, strict=True), 1):
        if name not in shown:
            reading.warn(f"Skipped: {path} [{name}] is hidden.")
            continue
        if len(grid) > limits.ROWS:
            raise limits.too_large(path, "rows", limits.ROWS)
        rows = [[cell if type(cell) is str else _plain(cell) for cell in row] for row in grid]
        for row, column, text in errors.get(f"xl/worksheets/sheet{number}.xml", ()):
            if row < len(rows) and column < len(rows[row]) and rows[row][column] == "":
                rows[row][column] = text
        for (top, column), (bottom, _) in merged:
            _fill_down(rows[top : bottom + 1], column)
        if any(cell != "" for row in rows for cell in row):
            yield name, rows


def _fill_down(rows: list[list[Any]], column: int) -> None:
    """A merged cell holds its value in its first row alone."""
    for row in rows[1:]:
        if column < len(row) and any(cell != "" for cell in row):
            row[column] = rows[0][column]


def _inspect_archive(path: Path, data: bytes) -> dict[str, list[tuple[int, int, str]]]:
    """Refuse bombs. Returns the cells such as #REF!, which the library would read as empty."""
    errors: dict[str, list[tuple[int, int, str]]] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise limits.too_large(path, "bytes when unpacked", limits.UNPACKED_BYTES)
        for name in (name for name in archive.namelist() if name.endswith(".xml")):
            content = archive.read(name)
            if b"<!ENTITY" in content:
                raise InputError(f"{path} declares XML entities, which EdgeON refuses.")
            if "worksheets/" not in name:
                continue
            # The library lays a sheet out densely, so one far cell can take all memory.
            cells = _CELL.findall(content)
            width = max(map(_column, {letters for letters, _ in cells}), default=0) + 1
            if cells and width * max(int(row) for _, row in cells) > limits.CELLS:
                raise limits.too_large(path, "cells in a sheet's used range", limits.CELLS)
            found = _ERROR.findall(content) if b't="e"' in content else []
            if b"f>" in content:
                found += [(c, r, _NO_RESULT) for c, r in _UNCALCULATED.findall(content)]
            errors[name] = [(int(r) - 1, _column(c), text.decode()) for c, r, text in found]
    return errors


def _column(letters: bytes) -> int:
    places = enumerate(reversed(letters))
    return int(sum((letter - 64) * 26**power for power, letter in places)) - 1


def _plain(cell: Any) -> Any:
    if isinstance(cell, _TIMES):
        return str(cell)
    return int(cell) if type(cell) is float and cell.is_integer() and abs(cell) < 2**53 else cell
