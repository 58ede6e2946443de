"""GeoJSON."""

import re
from collections.abc import Iterator
from typing import Any

from edgeon._input.reading import Reading
from edgeon._input.sheets import ofds
from edgeon._input.sheets.features import Feature, feature_sheets, shape_of
from edgeon._input.sheets.scenario_file import objects
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError


def geojson_sheets(document: dict[str, Any], source: str, reading: Reading) -> Iterator[Sheet]:
    listed = [document] if document["type"] == "Feature" else document.get("features")
    features: list[Feature] = []
    for number, feature in enumerate(objects(listed, f"{source}: features"), start=1):
        where, properties = f"{source}, feature {number}", feature.get("properties") or {}
        if not isinstance(properties, dict):
            raise InputError(f"{where}: its properties must be an object.")
        row = {"id": feature["id"]} if feature.get("id") is not None else {}
        # Scripts write an empty cell as NaN.
        row |= {k: value for k, value in properties.items() if value is not None and value == value}
        features.append((row, shape_of(feature.pop("geometry", None) or {}, where)))
    crs = _crs(document.get("crs"))
    if any(ofds.is_feature(row) for row, _ in features):
        return ofds.ofds_sheets(features, source, reading, crs)
    return feature_sheets(features, source, "", reading, crs=crs)


def _crs(stated: Any) -> str:
    """Only a code is taken from it, as the old standard also let it link to a file."""
    if not stated or "CRS84" in str(stated):
        return ""
    code = re.search(r"(EPSG|ESRI)\D.*?(\d{4,6})", str(stated), re.IGNORECASE)
    return f"{code[1].upper()}:{code[2]}" if code else "an unknown system"
