"""GeoPackages, cut down to their plain tables before GDAL sees them."""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path

from edgeon._input.files import limits
from edgeon._input.files.limits import File
from edgeon._input.files.sidecars import sidecars_of
from edgeon._input.reading import Reading
from edgeon._input.sheets.features import feature_sheets
from edgeon._input.sheets.layers import copy_of, read_layers
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError

MAGIC = b"SQLite format 3\0"
_WITH_A_LOG, _UNFINISHED = b"\x02\x02", bytes.fromhex("d9d505f920a163d7")
# SQLite acts on the statement alone, and spells the first words of each in this way.
_PLAIN = "CREATE TABLE ", "CREATE INDEX ", "CREATE UNIQUE INDEX "
_SURFACES = (
    "SELECT table_name FROM gpkg_geometry_columns "
    "WHERE upper(geometry_type_name) IN ('TIN', 'POLYHEDRALSURFACE', 'TRIANGLE')"
)


def geopackage_sheets(
    path: File, reading: Reading, sidecars: Mapping[str, File] | None = None
) -> Iterator[Sheet]:
    with copy_of(path, _contents(path, sidecars, reading)) as copy:
        for step in _drop_programs, _flatten:
            # SQLite sees a changed schema only when it opens the file again.
            with closing(sqlite3.connect(copy, isolation_level=None)) as database:
                database.executescript("PRAGMA writable_schema = ON; PRAGMA synchronous = OFF")
                step(database, path, reading)
        layers = read_layers(copy, path, reading)
    for layer in layers:
        if any(shape for _, shape in layer.features):
            yield from feature_sheets(layer.features, str(path), layer.name, reading, crs=layer.crs)
        elif layer.name != "layer_styles":
            rows = [row for row, _ in layer.features]
            yield Sheet(file=str(path), part=layer.name, rows=rows, style="graph")


def _contents(
    path: File, sidecars: Mapping[str, File] | None, reading: Reading
) -> dict[str, bytes]:
    """With its log, in which a GIS keeps saved edits for as long as it has the file open."""
    changed_at = _changed_at(path)
    files = {".gpkg": limits.read_bytes(path)}
    if not files[".gpkg"].startswith(MAGIC):
        raise InputError(f"{path} is no GeoPackage.")
    if sidecars is None:
        sidecars = sidecars_of(path.resolve() if isinstance(path, Path) else path)
    log, journal = sidecars.get(".gpkg-wal"), sidecars.get(".gpkg-journal")
    if files[".gpkg"][18:20] == _WITH_A_LOG and log:
        files[".gpkg-wal"] = limits.stored_bytes(log)
    elif files[".gpkg"][18:20] == _WITH_A_LOG:
        reading.warn(
            f"{path} may have been copied while a GIS had it open. Its latest edits are then in "
            f"{Path(path.name).name}-wal: give that file too, or close the GIS and copy it again."
        )
    # A journal is never played back, since it can name other files for SQLite to delete.
    is_unfinished = journal and limits.stored_bytes(journal).startswith(_UNFINISHED)
    if is_unfinished or _changed_at(path) != changed_at:
        raise InputError(f"{path} is in the middle of a change. Open it in a GIS, and close it.")
    return files


def _changed_at(path: File) -> int:
    return path.stat().st_mtime_ns if isinstance(path, Path) and path.is_file() else 0


def _drop_programs(database: sqlite3.Connection, path: File, reading: Reading) -> None:
    """Views, triggers and virtual tables can name other files, or never end."""
    # With its triggers goes the table in which they count features: pyogrio would trust it.
    database.execute("DELETE FROM sqlite_master WHERE tbl_name = 'gpkg_ogr_contents'")
    listed = "SELECT rowid, CAST(name AS TEXT), CAST(sql AS TEXT) FROM sqlite_master"
    for row, name, statement in database.execute(listed).fetchall():
        if statement and not statement.startswith(_PLAIN):
            database.execute("DELETE FROM sqlite_master WHERE rowid = ?", [row])
            is_index = str(name).startswith("rtree_")
            if not is_index and not statement.upper().startswith("CREATE TRIGGER "):
                reading.warn(
                    f"Skipped: {path} [{name}] is a view or virtual table. Export it as a layer."
                )


def _flatten(database: sqlite3.Connection, path: File, reading: Reading) -> None:
    """pyogrio opens no file that has such a layer, or one of mixed shapes with heights."""
    if database.execute("PRAGMA table_info(gpkg_geometry_columns)").fetchall():
        database.execute("UPDATE gpkg_geometry_columns SET z = 0, m = 0")
        for (name,) in database.execute(_SURFACES).fetchall():
            database.execute("DELETE FROM sqlite_master WHERE tbl_name = ? COLLATE NOCASE", [name])
            reading.warn(f"Skipped: {path} [{name}] holds 3D surfaces.")
