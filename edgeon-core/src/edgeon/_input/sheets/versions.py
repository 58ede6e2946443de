"""The version that a file states holds for all its sheets."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from edgeon._input.sheets.sheet import Sheet
from edgeon._input.vocabulary.cells import cell_tag

_OF_FOLDERS = ".csv", ".tsv"


def stated_version(value: Any) -> int | None:
    version = cell_tag(value, ".")
    return int(version) if type(version) in (int, float) and 1 <= version < 1000 else None


def spread_versions(sheets: Sequence[Sheet]) -> None:
    """From a table of settings to its workbook, or to the tables in its folder."""
    stating = {
        sheet: stated_version(row.get("value"))
        for sheet in sheets
        if sheet.table == "settings" and sheet.style == "cells"
        for row in sheet.rows
        if row.get("setting") == "version"
    }
    stated = {_home(sheet): version for sheet, version in stating.items()}
    for sheet in sheets:
        # A planner's own file beside those that EdgeON wrote states nothing.
        if sheet.version is None and (
            sheet.is_own or sheet in stating or _home(sheet) == sheet.file
        ):
            sheet.version = stated.get(_home(sheet))


def _home(sheet: Sheet) -> str:
    is_in_folder = sheet.file.lower().removesuffix(".gz").endswith(_OF_FOLDERS)
    return str(PurePath(sheet.file).parent) if is_in_folder else sheet.file
