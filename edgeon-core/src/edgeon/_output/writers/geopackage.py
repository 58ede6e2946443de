"""A plan as a GeoPackage, the usual file of QGIS and ArcGIS."""

import errno
import json
import os
import shutil
import sqlite3
import warnings
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from edgeon._input.document import plain
from edgeon._input.files.gdal import gdal_folder
from edgeon._input.sheets.geopackage import MAGIC
from edgeon._model.errors import InputError, InputWarning
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.plan_tables import PlanView, Row

if TYPE_CHECKING:
    from edgeon._output.maps.features import Feature

_PLANE = 'LOCAL_CS["Plane",UNIT["metre",1]]'
# SQLite holds 2,000 columns.
_MOST_COLUMNS = 1900
# By layer, the columns that tell an earlier plan's from the user's own of that name.
_SIGNS = {
    "site": ("position_estimated", "change"),
    "node": ("position_estimated", "open_site"),
    "link": ("position_estimated", "load_a_to_b"),
    "route": ("position_estimated", "share"),
    "demand": ("position_estimated", "copies_unserved"),
}
_Tables = dict[str, set[str]]


class GeoPackageWriter:
    """The layers sites, nodes, links, routes and demands. The file's other layers stay."""

    extensions = (".gpkg",)

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        from pyogrio.errors import DataLayerError, DataSourceError

        from edgeon._output.maps.features import features
        from edgeon._output.maps.layout import layout_of

        crs = _PLANE if layout_of(scenario).lon_lat is None else "EPSG:4326"
        with gdal_folder() as folder:
            carry_over(path, copy := folder / "plan.gpkg")
            try:
                prefix = _add_layers(copy, features(PlanView.of(scenario, solution)), crs)
            except (DataLayerError, DataSourceError, sqlite3.Error) as error:
                reason = " ".join(str(error).replace(str(copy), path.name).split())
                raise OSError(errno.EIO, _shortage(folder) or reason[-200:].rstrip(".")) from None
            shutil.copyfile(copy, path)
        if prefix:
            warnings.warn(
                f"{path.name} has layers of its own by the names of a plan's. They stay, and the "
                f"plan's are {prefix}sites, {prefix}links and so on.",
                InputWarning,
                stacklevel=1,
            )


def refuse_in_use(path: Path) -> None:
    """The journal has edits that the file lacks, and would damage any file that took its place."""
    for ending in "-wal", "-journal":
        if path.exists() and os.path.lexists(journal := f"{path.resolve()}{ending}"):
            raise InputError(
                f"Cannot write {path}: {Path(journal).name} shows that a GIS has it open, or left "
                "it so. Close it there, or choose another name."
            )


def carry_over(old: Path, new: Path) -> None:
    """Start the new file as a copy of the old one, if that is a database."""
    if old.is_file():
        refuse_in_use(old)
        with old.open("rb") as file:
            if file.read(len(MAGIC)) == MAGIC:
                shutil.copyfile(old, new)


def _add_layers(file: Path, features: Iterable["Feature"], crs: str) -> str:
    """Gives the prefix that keeps their names clear of the user's layers."""
    layers: dict[str, list[Feature]] = {layer: [] for layer in _SIGNS}
    for feature in features:
        layers[feature.layer].append(feature)
    before, prefix = _tables(file), ""
    while not all(_is_free(f"{prefix}{layer}s", layer, before) for layer in layers):
        prefix += "plan_"
    # An earlier plan's layer is emptied if this plan has nothing for it.
    names = {k: n for k, own in layers.items() if (n := f"{prefix}{k}s") in before or own}
    for layer, name in names.items():
        _write_layer(file, name, layer, layers[layer], crs)
    # pyogrio starts afresh on a file that it cannot open, and passes over errors on closing.
    if {name for name, columns in before.items() if columns} - _tables(file).keys():
        raise sqlite3.DatabaseError("it is no GeoPackage to which layers can be added")
    with closing(sqlite3.connect(file)) as database:
        for layer, name in names.items():
            if database.execute(f"SELECT count(*) FROM {name}").fetchone()[0] != len(layers[layer]):
                raise sqlite3.DatabaseError(f"the layer {name} is incomplete")
    return prefix


def _is_free(name: str, layer: str, tables: _Tables) -> bool:
    return name not in tables or tables[name].issuperset(_SIGNS[layer])


def _tables(file: Path) -> _Tables:
    """The columns of each table, in lower case. Views, indexes and the like have only a name."""
    if not file.exists():
        return {}
    with closing(sqlite3.connect(file)) as database:
        listed = database.execute("SELECT name, sql LIKE 'CREATE TABLE %' FROM sqlite_master")
        columns = "SELECT lower(name) FROM pragma_table_info(?)"
        return {
            name.lower(): {c for (c,) in database.execute(columns, [name])} if is_table else set()
            for name, is_table in listed.fetchall()
        }


def _shortage(folder: Path) -> str:
    """GDAL reports a full disk as whichever step came next."""
    try:
        size = sum(file.stat().st_size for file in folder.iterdir())
        (folder / "probe").write_bytes(bytes(size + (1 << 20)))
    except OSError as error:
        return f"{error.strerror} in {folder.parent}"
    return ""


def _write_layer(
    file: Path, name: str, layer: str, features: Sequence["Feature"], crs: str
) -> None:
    import shapely
    from pyogrio.raw import write

    from edgeon._output.maps.features import LINES

    kind = shapely.MultiLineString if layer in LINES else shapely.Point
    columns = _columns([f.properties for f in features]) or {sign: [] for sign in _SIGNS[layer]}
    values, is_empty = zip(*map(_typed, columns.values()), strict=True)
    write(
        str(file),
        shapely.to_wkb([kind(feature.coordinates) for feature in features]),
        values,
        list(columns),
        is_empty,
        layer=name,
        driver="GPKG",
        geometry_type=kind.__name__,
        crs=crs,
        # Later versions make older releases of QGIS warn.
        dataset_options={"VERSION": "1.2"},
    )


def _columns(rows: Sequence[Row]) -> dict[str, list[Any]]:
    """Names that differ only in case are one name to SQLite, so the later ones get a mark."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    columns, taken = {}, set()
    for name in names[:_MOST_COLUMNS]:
        header = as_text(name) or "_"
        while header.lower() in taken:
            header += "_"
        taken.add(header.lower())
        columns[header] = [row.get(name) for row in rows]
    if rest := set(names[_MOST_COLUMNS:]):
        columns["more columns"] = [{k: v for k, v in row.items() if k in rest} for row in rows]
    return columns


def _typed(values: list[Any]) -> tuple[Any, Any]:
    """The column in the narrowest type that loses nothing, and where it is empty."""
    import numpy as np

    is_empty = np.array([value is None for value in values], bool)
    kinds = {type(value) for value in values if value is not None}
    is_exact = all(abs(value) < 2**53 for value in values if type(value) is int)
    if is_exact and (kinds in ({bool}, {int}, {float}, {int, float})):
        kind = float if float in kinds else kinds.pop()
        return np.array([value or 0 for value in values], kind), is_empty
    return np.array([None if v is None else as_text(v) for v in values], object), is_empty


def as_text(value: Any) -> str:
    if not isinstance(value, str):
        value = json.loads(json.dumps(value, default=plain))
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.replace("\0", "\\x00").encode(errors="backslashreplace").decode()
