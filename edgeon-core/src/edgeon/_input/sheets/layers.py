"""Shapefiles and GeoPackages.

GDAL tells formats by their content, and some of its formats open other files or addresses. So it
only sees copies in an empty folder, which begin as the format that their extension names.
"""

import contextlib
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from edgeon._input.files import limits
from edgeon._input.files.limits import File
from edgeon._input.reading import Reading
from edgeon._input.sheets.features import Feature, feature_sheets, shape_from
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError

SIDECARS = ".shx", ".dbf", ".prj", ".cpg"
_CANNOT_BE_A_TABLE = (
    "SELECT name FROM sqlite_master WHERE type = 'view' OR (sql LIKE 'CREATE%VIRTUAL%TABLE%' "
    "AND type = 'table' AND sql NOT LIKE '%USING rtree%')"
)


class Layer(NamedTuple):
    name: str
    features: list[Feature]
    crs: str


def geopackage_sheets(path: File, reading: Reading) -> Iterator[Sheet]:
    data = limits.read_bytes(path)
    if not data.startswith(b"SQLite format 3\0"):
        raise InputError(f"{path} is no GeoPackage.")
    for layer in read_layers(path, {".gpkg": data}, reading):
        if any(shape for _, shape in layer.features):
            yield from feature_sheets(layer.features, str(path), layer.name, reading, crs=layer.crs)
        elif layer.name != "layer_styles":
            rows = [row for row, _ in layer.features]
            yield Sheet(file=str(path), part=layer.name, rows=rows, style="graph")


def shapefile_sheets(
    path: File, reading: Reading, sidecars: Mapping[str, File] | None = None
) -> Iterator[Sheet]:
    if sidecars is None and isinstance(path, Path):
        sidecars = {f.suffix.lower(): f for f in path.parent.iterdir() if f.stem == path.stem}
    files = {".shp": limits.read_bytes(path)}
    if not files[".shp"].startswith(b"\0\0\x27\x0a"):
        raise InputError(f"{path} is no Shapefile.")
    for ending, file in (sidecars or {}).items():
        if ending in SIDECARS and (not isinstance(file, Path) or file.stat().st_size):
            files[ending] = limits.read_bytes(file)
    if missing := [ending for ending in (".shx", ".dbf") if ending not in files]:
        raise InputError(f"{path} needs its {' and '.join(missing)} file beside it.")
    if ".cpg" not in files:
        files[".cpg"] = _code_page(path, files[".dbf"], reading)
    for layer in read_layers(path, {k: data for k, data in files.items() if data}, reading):
        yield from feature_sheets(layer.features, str(path), "", reading, crs=layer.crs)


def _code_page(path: File, table: bytes, reading: Reading) -> bytes:
    """Empty where GDAL is to go by the table's own mark."""
    if stated := reading.option("encoding"):
        return str(stated).encode()
    records = table[int.from_bytes(table[8:10], "little") :]
    with contextlib.suppress(UnicodeError):
        records.decode()
        return b"UTF-8"
    if table[29:30] in (b"\0", b"\x57"):
        reading.assume(
            f"{path.name} has no .cpg file, and was read as Latin-1. If its names look wrong, use "
            "--set input.encoding=NAME."
        )
    return b""


def read_layers(path: File, files: dict[str, bytes], reading: Reading) -> list[Layer]:
    """`files` are contents by extension, the main one first."""
    import pyogrio

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for ending, data in files.items():
            Path(folder, f"layers{ending}").write_bytes(data)
        copy = Path(folder, f"layers{next(iter(files))}")
        try:
            if copy.suffix == ".gpkg":
                _drop_all_but_tables(copy, path, reading)
            return [_layer(copy, name, path) for name, _ in pyogrio.list_layers(copy)]
        except InputError:
            raise
        except (RuntimeError, ValueError, LookupError, sqlite3.Error) as error:
            reason = str(error).replace(str(copy), path.name).rstrip(".")
            raise InputError(f"{path} cannot be read: {reason}.") from None


def _drop_all_but_tables(copy: Path, path: File, reading: Reading) -> None:
    """Views and virtual tables are programs: they can name other files, or never end."""
    with contextlib.closing(sqlite3.connect(copy)) as database:
        database.execute("PRAGMA writable_schema = ON")
        for (name,) in database.execute(_CANNOT_BE_A_TABLE).fetchall():
            database.execute("DELETE FROM sqlite_master WHERE tbl_name = ?", [name])
            reading.warn(
                f"Skipped: {path} [{name}] is a view or virtual table. Export it as a layer."
            )
        database.commit()


def _layer(copy: Path, name: str, path: File) -> Layer:
    import shapely
    from pyogrio.raw import read

    about, _, shapes, columns = read(
        copy, layer=name, force_2d=True, datetime_as_string=True, max_features=limits.ROWS + 1
    )
    count = len(shapes if shapes is not None else columns[0] if len(columns) else ())
    if count > limits.ROWS:
        raise limits.too_large(path, "rows", limits.ROWS)
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for header, column in zip(about["fields"], columns, strict=True):
        for row, value in zip(rows, column.tolist(), strict=True):
            value = value.tolist() if hasattr(value, "tolist") else value
            if value is not None and value == value and type(value) is not bytes:
                row[str(header)] = value
    geometries = [None] * count if shapes is None else shapely.from_wkb(shapes, on_invalid="ignore")
    return Layer(
        name, list(zip(rows, map(shape_from, geometries), strict=True)), about["crs"] or ""
    )
