"""A workbook to fill in. Its units, limits and lists come from the fields' declarations."""

import os
from pathlib import Path
from typing import Any

from edgeon._input.sheets.profile_grid import HOUR_HEADER
from edgeon._input.vocabulary.settings import SETTINGS
from edgeon._model.atomic import atomically
from edgeon._model.errors import InputError
from edgeon._model.fields import LARGEST_NUMBER, About, described
from edgeon._model.rows import TABLES
from edgeon._output.save import check_destination
from edgeon._output.writers.spreadsheets import new_workbook
from edgeon._plugins.components import FilePath

_ROWS = 100_000
_OF_ASSETS = "max_usage", "availability", "first_year", "last_year"
# The fields of each sheet, and a small network to write over.
_EXAMPLE: dict[str, list[tuple[Any, ...]]] = {
    "nodes": [
        (
            *("id", "name", "kind", "lat", "lon", "processing_delay_ms", "transit_capacity"),
            *("risks", "availability"),
        ),
        ("CO1", "Central office", "pop", 48.11, -1.68, 0.05),
        ("EX1", "North exchange", "router", 48.25, -1.62, 0.05),
        ("M1", "Harbour mast", "ran", 48.16, -1.82, 0.05),
        ("M2", "Hill mast", "ran", 48.31, -1.55, 0.05),
    ],
    "links": [
        (
            *("id", "a", "b", "length_km", "delay_ms", "bandwidth", "unit_cost", "status"),
            *("fixed_cost", "risks", *_OF_ASSETS),
        ),
        ("L1", "CO1", "EX1", 20, 0.1, 100_000, 1, "existing"),
        ("L2", "CO1", "M1", 14, 0.07, 10_000, 1, "existing"),
        ("L3", "EX1", "M2", 10, 0.05, 10_000, 1, "existing"),
        ("L4", "EX1", "M1", 22, 0.11, 10_000, 1, "candidate", 90_000),
    ],
    "sites": [
        (
            *("id", "node", "compute_capacity", "network_capacity", "fixed_cost", "running_cost"),
            *("status", "replaces", "risks", *_OF_ASSETS),
        ),
        ("CO1-hall", "CO1", 128, 8000, 0, 0, "existing"),
        ("EX1-small", "EX1", 64, 4000, 40_000, 0, "candidate"),
        ("EX1-large", "EX1", 256, 16_000, 100_000, 0, "candidate"),
    ],
    "demands": [
        (
            *("id", "node", "compute", "network", "max_delay_ms", "backups", "protection"),
            *("penalty", "backup_mode", "home", "move_cost", "profile"),
        ),
        ("M1-video", "M1", 24, 900, 2.5, 0),
        ("M2-video", "M2", 16, 600, 2.5, 0),
        ("M2-factory", "M2", 8, 50, 0.5, 1, "site"),
    ],
}
_SETTINGS = {
    "max_delay_ms": 5,
    "compute_price": 300,
    "network_price": 1,
    "split": "yes",
    "max_sites": None,
    "budget": None,
    "currency": None,
    "max_site_usage": None,
    "max_link_usage": None,
    "move_cost": None,
}
_NAMES_A_ROW = dict.fromkeys(("a", "b", "node", "home"), "Nodes") | {"replaces": "Sites"}
_OF_PROFILES = (
    "Optional. Give each hour a row, and each profile a column of factors under its name. Then "
    "name a profile in the column profile of the demands."
)


def write_template(path: FilePath) -> None:
    """Save a workbook with the sheets that `read` takes, and a small network to write over.

    It never replaces a file, which may be a template that has been filled in.
    """
    if (path := Path(path)).suffix.lower() != ".xlsx":
        raise InputError(f"Cannot write {path}: a template is an .xlsx workbook.")
    if os.path.lexists(path):
        raise InputError(f"Cannot write {path}: it exists, and may be filled in. Name another.")
    check_destination(path)
    with atomically(path) as draft, new_workbook(draft) as book:
        for table, (fields, *rows) in _EXAMPLE.items():
            _add_table(book, table, fields, rows)
        _add_settings(book)
        _add_profiles(book)


def _add_sheet(book: Any, name: str, headers: list[str]) -> Any:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, headers, book.add_format({"bold": True, "bg_color": "#e4e9ee"}))
    return sheet


def _add_table(book: Any, table: str, fields: tuple[str, ...], rows: list[tuple[Any, ...]]) -> None:
    about = described(TABLES[table])
    headers = [_header(field, about[field]) for field in fields]
    sheet = _add_sheet(book, table.title(), headers)
    # A spreadsheet would turn the id 007 into 7, and 1-2 into a date.
    as_text = book.add_format({"num_format": "@"})
    for column, (field, header) in enumerate(zip(fields, headers, strict=True)):
        is_text = about[field].kind in ("text", "names")
        sheet.set_column(column, column, max(16, len(header) + 3), as_text if is_text else None)
        sheet.data_validation(1, column, _ROWS, column, _validation(field, about[field]))
    for number, row in enumerate(rows, start=1):
        sheet.write_row(number, 0, row)


def _add_settings(book: Any) -> None:
    sheet = _add_sheet(book, "Settings", ["setting", "value", "unit"])
    sheet.set_column(0, 2, 18)
    for number, (name, value) in enumerate(_SETTINGS.items(), start=1):
        sheet.write_row(number, 0, [name, value, _unit(SETTINGS[name])])
        sheet.data_validation(number, 1, number, 1, _validation(name, SETTINGS[name]))


def _add_profiles(book: Any) -> None:
    sheet = _add_sheet(book, "Profiles", [HOUR_HEADER, "business", "residential"])
    sheet.set_column(0, 0, 18, book.add_format({"num_format": "@"}))
    sheet.set_column(1, 2, 18)
    tip = {"validate": "any", "input_title": "profiles", "input_message": _OF_PROFILES}
    sheet.data_validation(0, 0, _ROWS, 2, tip)


def _unit(about: About) -> str:
    """Sums are in the currency of the settings."""
    return "" if about.unit == "money" else about.unit


def _header(field: str, about: About) -> str:
    unit = _unit(about)
    return f"{field} ({unit})" if unit and not field.endswith(f"_{unit}") else field


def _validation(field: str, about: About) -> dict[str, Any]:
    """What a cell takes, and the tip that it shows when it is chosen."""
    meaning = about.meaning.replace("`", "") + f" ({about.unit})" * bool(about.unit)
    rule: dict[str, Any] = {"validate": "any", "input_title": field, "input_message": meaning}
    if sheet := _NAMES_A_ROW.get(field):
        return rule | {"validate": "list", "source": f"={sheet}!$A$2:$A${_ROWS + 1}"}
    if about.kind in ("choice", "flag"):
        return rule | {"validate": "list", "source": list(about.choices or ("yes", "no"))}
    if about.kind not in ("number", "count"):
        return rule
    rule["validate"] = "decimal" if about.kind == "number" else "integer"
    if about.high < LARGEST_NUMBER:
        return rule | {"criteria": "between", "minimum": about.low, "maximum": about.high}
    return rule | {"criteria": ">" if about.positive else ">=", "value": about.low}
