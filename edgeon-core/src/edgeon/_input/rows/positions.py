"""Turn every way of giving a place into latitude and longitude, or km on a plane."""

from typing import Any

import numpy as np

from edgeon._input.interpretation.coordinates import LON_FIRST
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.rows.records import Record
from edgeon._input.vocabulary.places import is_negative
from edgeon._input.vocabulary.systems import in_degrees
from edgeon._input.vocabulary.units import factor
from edgeon._input.vocabulary.values import O_IS_EAST
from edgeon._model.errors import InputError

_INDIRECT = {"position", "geometry", "lat_side", "lon_side", "a_lat"}


def place(table: Table, records: list[Record], reading: Reading) -> None:
    """A line's `parts` become rows of longitude and latitude."""
    unit = {match.field: match.unit for match in table.columns.values()}
    has_sides = any(own.startswith("side:") for own in unit.values())
    if not (table.sheet.shape or table.crs or table.fields & _INDIRECT or has_sides):
        return
    for record in records:
        _gather(record.values, unit, bool(table.crs))
    pointed = [record for record in records if "point" in record.values]
    spread = sum(bool(record.values.get("is_spread")) for record in pointed)
    spread *= table.role != "areas"
    reading.assume("A polygon, or a group of points, stands for one point inside it.", spread)
    lined = [record for record in records if "parts" in record.values]
    arrays = [np.array([r.values.pop("point") for r in pointed], np.float64).reshape(-1, 2)]
    arrays += [part for record in lined for part in record.values["parts"]]
    owners = [*pointed, *(record for record in lined for _ in record.values["parts"])]
    sizes = [1] * len(pointed) + [len(part) for part in arrays[1:]]
    points = np.concatenate(arrays)
    if table.crs not in ("", "EPSG:4326") and len(points):
        points = in_degrees(points, table.crs, table.sheet.source)
    if (odd := np.flatnonzero(~(np.abs(points) <= (360, 90)).all(axis=1))).size:
        owner = owners[int(np.searchsorted(np.cumsum(sizes), odd[0], side="right"))]
        raise _not_degrees(owner, np.concatenate(arrays)[odd[0]].tolist())
    points[:, 0] = np.where(
        np.abs(points[:, 0]) > 180, (points[:, 0] + 180) % 360 - 180, points[:, 0]
    )
    for record, (lon, lat) in zip(pointed, points[: len(pointed)].tolist(), strict=True):
        record.values.update(lat=lat, lon=lon)
    parts = iter(
        np.split(points[len(pointed) :], np.cumsum(sizes[len(pointed) :])[:-1].astype(int))
    )
    for record in lined:
        record.values["parts"] = [next(parts) for _ in record.values["parts"]]
    for shape in table.sheet.known:
        shape.pop("parts", None)  # The records have their own now, and lines are large.
    if lined and table.role != "links":
        reading.refuse(f"{lined[0].where}: a line is no place for one of the {table.role}.")


def _gather(values: dict[str, Any], unit: dict[str, str], has_system: bool) -> None:
    if isinstance(shape := values.pop("geometry", None), dict):
        values |= shape
    for axis in "lat", "lon":
        side = values.pop(f"{axis}_side", None) or unit.get(axis, "").partition("side:")[2]
        if side and _are_figures(values, axis):
            is_minus = is_negative(str(side), unit.get("lon") == O_IS_EAST)
            values[axis] = -abs(values[axis]) if is_minus else values[axis]
    if isinstance(both := values.pop("position", None), tuple):
        if km := factor("km", unit["position"]):
            values.update(x_km=float(both[0] * km), y_km=float(both[1] * km))
        else:
            values["point"] = both if unit["position"] == LON_FIRST else both[::-1]
    if _are_figures(values, "a_lon", "a_lat", "b_lon", "b_lat"):
        ends = [[values.pop(f"{end}_lon"), values.pop(f"{end}_lat")] for end in "ab"]
        values.setdefault("parts", [np.array(ends, np.float64)])
        values["is_straight"] = True
    for x, y in (("lon", "lat"), ("x_km", "y_km")) if has_system else ():
        if _are_figures(values, x, y):
            values.setdefault("point", (values.pop(x), values.pop(y)))


def _are_figures(values: dict[str, Any], *fields: str) -> bool:
    return all(type(values.get(field)) in (int, float) for field in fields)


def _not_degrees(record: Record, point: list[float]) -> InputError:
    (x, y), table = point, record.table
    if table.crs not in ("", "EPSG:4326"):
        return InputError(f"{record.where}: {point} lies outside {table.crs:.60}.")
    if 90 < abs(y) <= 180 and abs(x) <= 90:
        return InputError(
            f"{record.where}: {point} has a latitude of {y}, so its coordinates look swapped. A "
            "geometry puts the longitude first."
        )
    scope = f"{table.label}=" * bool(table.crs)
    return InputError(
        f"{record.where}: it has the position {point}, so its coordinates are projected, not "
        f"degrees. Name their system, as in {flag('crs', f'{scope}EPSG:25832')}."
    )
