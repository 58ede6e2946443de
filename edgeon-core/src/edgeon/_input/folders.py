"""Which files of a folder are read. The others are named, with the reason."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from edgeon._input.files.sidecars import SIDECARS
from edgeon._input.readers import SheetReader
from edgeon._input.reading import Reading, some
from edgeon._input.sheets.delimited import delimited_sheets
from edgeon._input.sheets.header_rows import header_strength
from edgeon._input.sheets.json_file import json_sheets
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError
from edgeon._model.rows import TABLES

_TABLES = ".csv", ".tsv", ".geojson", ".xlsx", ".xlsm", ".xls", ".ods"
IN_FOLDERS = *_TABLES, ".kml", ".kmz", ".shp", ".gpkg"
# These may as well be a plan, a report or a note.
_ON_TRIAL = ".json", ".txt", ".tab"
_MAY_BE_DATA, _NO_TABLE = "in a folder, only tables and maps are read", "it is no table"


def folder_sheets(
    folder: Path, named: set[Path], read: Callable[[Path], list[Sheet]], reading: Reading
) -> list[Sheet]:
    """Files among `named` are read by themselves."""
    sheets, unread = list[Sheet](), dict[Path, str]()
    files = [file for file in sorted(folder.iterdir()) if not file.name.startswith((".", "~$"))]
    for file in sorted(files, key=lambda file: not _ends(file, _TABLES)):
        if file in named or _ends(file, SIDECARS):
            continue
        if not file.is_file():
            unread[file] = "it is no file"
        elif _ends(file, IN_FOLDERS):
            if _ends(file, _TABLES) or not any(sheet.is_own for sheet in sheets):
                sheets += read(file)
            else:
                is_saved = sum(sheet.is_own for sheet in sheets) >= len(TABLES)
                unread[file] = "it is a map beside a saved scenario" if is_saved else _MAY_BE_DATA
        elif isinstance(found := _tried(file, reading), str):
            unread[file] = found
        else:
            sheets += found
    if not sheets and named.isdisjoint(files):
        raise InputError(f"The folder {folder} holds no tables ({', '.join(IN_FOLDERS)}).")
    if data := [file.name for file, why in unread.items() if why == _MAY_BE_DATA]:
        reading.warn(f"{folder}: these were not read: {some(data)}. To read one, name it too.")
    return sheets + [
        Sheet(file=str(file), rows=[], table="skip", reason=why, style="exact", is_unread=True)
        for file, why in unread.items()
    ]


def is_read_in_a_folder(file: Path) -> bool:
    if _ends(file, _ON_TRIAL) and file.is_file():
        return not isinstance(_tried(file, Reading()), str)
    return _ends(file, IN_FOLDERS)


def _tried(file: Path, reading: Reading) -> list[Sheet] | str:
    """Its tables, or why it is passed over."""
    if not _ends(file, _ON_TRIAL):
        is_known = any(_ends(file, reader.extensions) for reader in SheetReader.__subclasses__())
        return _MAY_BE_DATA if is_known else _NO_TABLE
    if is_written_by_edgeon(file):
        return "it is a scenario or a plan of its own"
    is_json = _ends(file, (".json",))
    # A reading of its own, so that a note leaves no remark about its encoding.
    trial = Reading(sets=reading.sets, columns=reading.columns, overrides=reading.overrides)
    try:
        sheets = list((json_sheets if is_json else delimited_sheets)(file, trial))
    except InputError:
        return _MAY_BE_DATA if is_json else _NO_TABLE
    if is_json and any(sheet.table == "nodes" and not sheet.shape for sheet in sheets):
        return _MAY_BE_DATA  # A whole network, which would clash with the rest.
    if not any(_has_columns(sheet, reading) for sheet in sheets):
        return _MAY_BE_DATA if any(len(sheet.headers) != 1 for sheet in sheets) else _NO_TABLE
    reading.take(trial)
    return sheets


def _has_columns(sheet: Sheet, reading: Reading) -> bool:
    headers = sheet.headers or [header for row in sheet.rows[:1] for header in row]
    return bool(sheet.shape or sheet.table or header_strength(headers, reading) > 1)


def is_written_by_edgeon(path: Path, kind: str = "edgeon-") -> bool:
    """At a glance, as a large one takes seconds to read."""
    with suppress(OSError), path.open("rb") as file:
        return kind.encode() in file.read(100)
    return False


def _ends(file: Path, endings: tuple[str, ...]) -> bool:
    return file.name.lower().removesuffix(".gz").endswith(endings)
