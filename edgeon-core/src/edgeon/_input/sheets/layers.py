"""The layers of a file that GDAL reads.

GDAL tells formats by their content, and some of its formats open other files or addresses. So it
only sees copies in an empty folder, which begin as the format that their extension names.
"""

import re
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from edgeon._input.files import limits
from edgeon._input.files.gdal import gdal_folder
from edgeon._input.files.limits import File
from edgeon._input.reading import Reading
from edgeon._input.sheets.features import Feature, shape_from
from edgeon._model.errors import InputError

# What GIS tools call the numbers that they give to features themselves.
_NUMBERINGS = {"fid", "gid", "oid", "ogc_fid", "objectid"}
_CODE = re.compile(r'AUTHORITY\["(EPSG|ESRI)","(\d+)"\]\]$')


class Layer(NamedTuple):
    name: str
    features: list[Feature]
    crs: str


@contextmanager
def copy_of(path: File, files: Mapping[str, bytes]) -> Iterator[Path]:
    """`files` are contents by extension, the main one first."""
    with gdal_folder() as folder:
        copy = folder / f"layers{next(iter(files))}"
        try:
            for ending, data in files.items():
                (folder / f"layers{ending}").write_bytes(data)
            yield copy
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"Cannot copy {path} to {folder.parent}: {error.strerror}.") from None
        except (RuntimeError, ValueError, LookupError, sqlite3.Error) as error:
            reason = str(error).replace(str(copy), path.name).rstrip(".")
            raise InputError(f"{path} cannot be read: {reason}.") from None


def read_layers(copy: Path, path: File, reading: Reading) -> list[Layer]:
    import pyogrio

    infos = [pyogrio.read_info(copy, layer=name) for name, _ in pyogrio.list_layers(copy)]
    if any(info["features"] > limits.ROWS for info in infos):
        raise limits.too_large(path, "features", limits.ROWS)
    if any(info["features"] * len(info["fields"]) > limits.CELLS for info in infos):
        raise limits.too_large(path, "cells", limits.CELLS)
    return [_layer(copy, info["layer_name"], info["fid_column"], reading) for info in infos]


def _layer(copy: Path, name: str, key: str, reading: Reading) -> Layer:
    import shapely
    from pyogrio.raw import read

    about, keys, shapes, values = read(
        copy, layer=name, force_2d=True, datetime_as_string=True, return_fids=True
    )
    asked = {str(header).rpartition(":")[2].lower() for header in reading.columns.values()}
    columns = {key: keys} if key and key.lower() not in _NUMBERINGS - asked else {}
    columns |= zip(about["fields"], values, strict=True)
    rows: list[dict[str, Any]] = [{} for _ in keys]
    for header, column in columns.items():
        for row, value in zip(rows, column.tolist(), strict=True):
            value = value.tolist() if hasattr(value, "tolist") else value
            if value is not None and value == value and type(value) is not bytes:
                row[str(header)] = value
    drawn = [None] * len(rows) if shapes is None else shapely.from_wkb(shapes, on_invalid="ignore")
    return Layer(name, list(zip(rows, map(shape_from, drawn), strict=True)), _system(about["crs"]))


def _system(stated: str | None) -> str:
    """A GeoPackage has stand-ins for no system. One that names files goes by its code."""
    if not stated or stated.partition('"')[2].startswith("Undefined "):
        return ""
    code = _CODE.search(stated)
    return f"{code[1]}:{code[2]}" if code and "grids" in stated.lower() else stated
