"""Data frames of pandas, GeoPandas and polars, known by their methods and never imported."""

from collections.abc import Iterator
from typing import Any

from edgeon._input.files import limits
from edgeon._input.reading import Reading
from edgeon._input.sheets.features import feature_sheets, shape_from
from edgeon._input.sheets.grid import grid_sheets
from edgeon._input.sheets.header_rows import distinct
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError

_FILE = "frame"


def frame_sheets(frame: Any, name: str, reading: Reading) -> Iterator[Sheet]:
    if not hasattr(frame, "iter_rows") and not hasattr(frame, "itertuples"):
        raise InputError(f"A {type(frame).__name__} is neither a path nor a data frame.")
    if len(frame) > limits.ROWS:
        raise limits.too_large(f"The frame {name!r}", "rows", limits.ROWS)
    if hasattr(frame, "iter_rows"):
        headers, rows = list(frame.columns), frame.iter_rows()
    else:
        frame = _with_index(frame)
        cells = frame.astype(object).where(frame.notna(), None)
        headers, rows = list(frame.columns), cells.itertuples(index=False, name=None)
    if shapes := getattr(frame, "active_geometry_name", None):
        names = distinct(headers)
        properties = (
            {h: c for h, c in zip(names, map(_plain, row), strict=True) if c != "" and h != shapes}
            for row in rows
        )
        features = zip(properties, map(shape_from, frame.geometry), strict=True)
        crs = frame.crs.to_string() if frame.crs else ""
        return feature_sheets(features, _FILE, name, reading, crs=crs)
    grid = [list(map(_plain, row)) for row in (headers, *rows)]
    return grid_sheets(grid, _FILE, name, reading)


def _with_index(frame: Any) -> Any:
    """An index of names holds the ids. One that only counts rows does not."""
    is_counter = frame.index.names == [None] and frame.index.dtype.kind in "iu"
    is_matrix = len(frame) > 1 and list(frame.index) == list(frame.columns)
    if (is_counter and not is_matrix) or set(frame.index.names) <= set(frame.columns):
        return frame
    return frame.rename_axis(
        "id" if frame.index.names == [None] else frame.index.names
    ).reset_index(allow_duplicates=True)


def _plain(cell: Any) -> Any:
    cell = cell.tolist() if hasattr(cell, "tolist") else cell
    if cell is None or (type(cell) is float and cell != cell):
        return ""
    if type(cell) is float and cell.is_integer() and abs(cell) < 2**53:
        return int(cell)
    return cell if type(cell) in (str, int, float, bool, list, tuple, dict) else str(cell)
