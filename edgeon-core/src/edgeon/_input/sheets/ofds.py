"""The Open Fibre Data Standard, as JSON, as GeoJSON and flattened into tables."""

import re
from collections.abc import Iterator
from typing import Any

from edgeon._input.reading import Reading
from edgeon._input.sheets.features import (
    Feature,
    Shape,
    feature_sheets,
    from_text,
    shape_from,
    shape_of,
)
from edgeon._input.sheets.scenario_file import objects
from edgeon._input.sheets.sheet import Sheet, stem_of
from edgeon._model.errors import InputError

_UNITS = {"capacity": "Gbit/s", "fibreLength": "km"}
_NOT_FIELDS = frozenset({"fibreCount", "directed", "darkFibre", "accessPoint", "power"})
_GEOMETRY = {"nodes": "location", "spans": "route"}
_FLATTENED = re.compile(r"(\w+)/0/(.+)")


def is_feature(properties: dict[str, Any]) -> bool:
    nested = (isinstance(properties.get(key), dict) for key in ("start", "end", "network"))
    return properties.get("featureType") in ("node", "span") or any(nested)


def ofds_sheets(
    features: list[Feature], file: str, reading: Reading, crs: str = ""
) -> Iterator[Sheet]:
    for row, shape in features:
        for end in "start", "end":
            if isinstance(row.get(end), dict):
                row[end] = row[end].get("id")
        if isinstance(row.get("network"), dict):
            shape["network_id"] = str(row["network"].get("id"))
    for sheet in feature_sheets(features, file, "", reading, crs=crs, units=_UNITS):
        sheet.table, sheet.reason = sheet.table or "nodes", "the Open Fibre Data Standard"
        sheet.not_fields |= _NOT_FIELDS | {"network", "type"}
        yield sheet


def network_sheets(networks: list[dict[str, Any]], file: str, reading: Reading) -> Iterator[Sheet]:
    features = []
    for network in networks:
        own = {key: network[key] for key in ("id", "name") if key in network}
        for table, key in _GEOMETRY.items():
            for number, row in enumerate(objects(network.get(table) or [], f"{file}: {table}"), 1):
                shape = shape_of(row.pop(key, None) or {}, f"{file}, {table} row {number}")
                features.append((row | {"network": own}, shape))
    return ofds_sheets(features, file, reading)


def unflattened(sheets: list[Sheet], reading: Reading) -> list[Sheet]:
    """Tables with headers such as `spans/0/start` become those of the standard's other forms."""
    if not any(map(_flat_table, sheets)):
        return sheets
    found: list[Sheet] = []
    for sheet in sheets:
        if table := _flat_table(sheet):
            features = [_feature(row, table, sheet.where(i)) for i, row in enumerate(sheet.rows)]
            for made in ofds_sheets(features, sheet.file, reading):
                made.part, made.noun, made.style, made.delimiter = sheet.part, "row", "cells", ","
                made.numbers = [sheet.number(number - 1) for number in made.numbers]
                made.overfull = sheet.overfull
                found.append(made)
            continue
        is_networks = (sheet.part or stem_of(sheet.file)) == "networks"
        if is_networks or any(map(_FLATTENED.fullmatch, sheet.headers)):
            sheet.table, sheet.reason = "skip", "a table of the standard without nodes or spans"
        found.append(sheet)
    return found


def _flat_table(sheet: Sheet) -> str | None:
    """The tables of a node's or span's own lists have its id, and nothing else of it."""
    paths = [found.groups() for found in map(_FLATTENED.fullmatch, sheet.headers) if found]
    own = (table for table, rest in paths if rest != "id" and "/0/" not in rest)
    return next((table for table in own if table in _GEOMETRY), None)


def _feature(flat: dict[str, Any], table: str, where: str) -> Feature:
    row, key = (
        {h.removeprefix(f"{table}/0/"): v for h, v in flat.items() if h != "id"},
        _GEOMETRY[table],
    )
    row.pop(f"{key}/type", None)
    text = str(row.pop(f"{key}/coordinates", None) or row.pop(key, ""))
    shape = _shape(text, table, where) if text else {}
    return row, shape | {"network_id": str(flat.get("id"))}


def _shape(text: str, table: str, where: str) -> Shape:
    """Early versions write `x;y` and `x,y;x,y`, and later ones well-known text."""
    try:
        if text[0].isalpha() and (geometry := from_text(text)) is not None:
            return shape_from(geometry)
        if table == "nodes":
            point = [float(number) for number in re.split("[;,]", text)]
            return shape_of({"type": "Point", "coordinates": point}, where)
        line = [[float(number) for number in pair.split(",")] for pair in text.split(";")]
        return shape_of({"type": "LineString", "coordinates": line}, where)
    except ValueError:
        raise InputError(f"{where}: {text!r:.60} is no geometry, or was cut short.") from None
