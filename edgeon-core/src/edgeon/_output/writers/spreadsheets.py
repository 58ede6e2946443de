"""Workbooks and CSV files, in which text stays text."""

import csv
import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from edgeon._input.vocabulary.cells import is_altered, needs_mark
from edgeon._model.errors import InputError
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.plan_sheets import plan_tables
from edgeon._output.scenario_tables import Table, scenario_tables

_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_576, 16_384, 32_767


class WorkbookWriter:
    """A workbook with a sheet for each table."""

    extensions = (".xlsx",)

    def write_scenario(self, scenario: Scenario, path: Path) -> None:
        write_workbook(scenario_tables(scenario), path)

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        write_workbook(plan_tables(scenario, solution, names_first=True), path)


class FolderWriter:
    """A folder with a CSV file for each table."""

    extensions = ("/",)

    def write_scenario(self, scenario: Scenario, path: Path) -> None:
        _write_folder(scenario_tables(scenario), path)

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        _write_folder(plan_tables(scenario, solution, names_first=False), path)


class CsvWriter:
    """The open sites in NAME.csv, and the other tables in NAME-TABLE.csv beside it."""

    extensions = (".csv",)

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        for name, table in plan_tables(scenario, solution, names_first=False).items():
            write_csv(table, path if name == "sites" else path.with_stem(f"{path.stem}-{name}"))


def _write_folder(tables: Mapping[str, Table], folder: Path) -> None:
    folder.mkdir()
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")


def write_csv(table: Table, path: Path) -> None:
    # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
    with path.open("w", newline="", encoding="utf-8-sig", errors="backslashreplace") as file:
        csv.writer(file).writerows([_csv_cell(cell) for cell in row] for row in table)


def _csv_cell(cell: Any) -> Any:
    if isinstance(cell, str):
        return f"'{cell}" if needs_mark(cell) else cell
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15 else cell


@contextmanager
def new_workbook(path: Path) -> Iterator[Any]:
    """Packed in memory, as xlsxwriter hides a full disk behind errors of its own."""
    import xlsxwriter

    yield (book := xlsxwriter.Workbook(packed := io.BytesIO(), {"in_memory": True}))
    book.close()
    path.write_bytes(packed.getbuffer())


def write_workbook(
    tables: Mapping[str, Table], path: Path, formats: Mapping[str, str] | None = None
) -> None:
    """`formats` has number formats by header."""
    with new_workbook(path) as book:
        bold = book.add_format({"bold": True})
        shown = {h: book.add_format({"num_format": own}) for h, own in (formats or {}).items()}
        for name, table in tables.items():
            if len(table) > _SHEET_ROWS or len(table[0]) > _SHEET_COLUMNS:
                what = "rows" if len(table) > _SHEET_ROWS else "columns"
                raise InputError(
                    f"{name} has more {what} than a sheet holds. Write a folder of CSVs."
                )
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_row(0, None, bold)
            for column, header in enumerate(table[0]):
                sheet.set_column(
                    column,
                    column,
                    max(16 if header in shown else 12, len(header) + 3),
                    shown.get(header),
                )
            for row, cells in enumerate(table):
                for column, cell in enumerate(cells):
                    _write_cell(sheet, row, column, cell)


class _Exact(float):
    """xlsxwriter keeps 16 digits, and a float can need 17."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).upper().removesuffix(".0")


def _write_cell(sheet: Any, row: int, column: int, cell: Any) -> None:
    if isinstance(cell, str):
        if len(cell) >= _CELL_CHARACTERS:
            raise InputError(f"The text {cell[:30]!r}… is longer than a cell holds. Write JSON.")
        text = cell.encode(errors="backslashreplace").decode()
        if text.startswith("<r>") and text.endswith("</r>"):
            # xlsxwriter would take this for markup of its own.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            sheet.write_string(row, column, f"'{text}" if is_altered(text) else text)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif cell is not None:
        sheet.write_number(row, column, _Exact(cell))
