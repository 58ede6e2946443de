"""KML. Each of GDAL's two readers takes some usual spellings of coordinates for other places."""

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element

from edgeon._input.files.limits import File
from edgeon._input.files.structured import xml_elements
from edgeon._input.reading import Reading
from edgeon._input.sheets.features import Feature, Shape, feature_sheets, shape_of
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError

_COMMA = re.compile(r"\s*,\s*")
# ArcGIS writes a feature's attributes as a table in its description.
_ATTRIBUTE = re.compile(r"<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>", re.IGNORECASE)
# People type them a line each: "Capacity: 10 Gbps".
_BREAK = re.compile(r"<(?:br|/p|/div|/li)[^<>]*>|\n", re.IGNORECASE)
_LABELLED = re.compile(r"([^\W\d][^:=]{0,39})[:=](?!//)(.+)")


def kml_sheets(path: File, reading: Reading) -> Iterator[Sheet]:
    features: list[Feature] = []
    folders: list[Element] = []
    tags = {"Folder", "Placemark", "NetworkLink"}
    for event, element in xml_elements(path, reading, tags, rows=["Placemark"]):
        if element.tag == "Folder":
            folders = [*folders, element] if event == "start" else folders[:-1]
        elif event == "end" and element.tag == "NetworkLink":
            name = element.findtext("name") or element.findtext(".//href")
            reading.warn(
                f"{path}: the network link {name!r:.80} is not followed. Give its file too."
            )
        elif event == "end":
            shape = _shape(element, f"{path}, feature {len(features) + 1}")
            features.append((_attributes(element, folders), shape))
            element.clear()
    if not features:
        raise InputError(f"{path} has no placemarks.")
    return feature_sheets(features, str(path), "", reading, crs="EPSG:4326", style="cells")


def _shape(mark: Element, where: str) -> Shape:
    found = [
        {"type": kind, "coordinates": coordinates}
        for kind, coordinates in _geometries(mark, where)
        if coordinates
    ]
    if len(found) == 1:
        return shape_of(found[0], where)
    return shape_of({"type": "GeometryCollection", "geometries": found}, where) if found else {}


def _geometries(parent: Element, where: str) -> Iterator[tuple[str, Any]]:
    """In GeoJSON's terms."""

    def positions(holder: Element) -> list[list[float]]:
        return _positions(holder.findtext("coordinates") or "", where)

    for child in parent:
        if child.tag in ("MultiGeometry", "MultiTrack"):
            yield from _geometries(child, where)
        elif child.tag == "Polygon":
            rings = [*child.iterfind("outerBoundaryIs/*"), *child.iterfind("innerBoundaryIs/*")]
            yield "Polygon", [ring for ring in map(positions, rings) if len(ring) > 2]
        elif child.tag == "Point":
            yield "Point", next(iter(positions(child)), None)
        elif child.tag in ("LineString", "LinearRing", "Track"):
            track = " ".join(",".join((c.text or "").split()) for c in child.iter("coord"))
            line = _positions(track, where) or positions(child)
            yield "LineString", line if len(line) > 1 else None


def _positions(text: str, where: str) -> list[list[float]]:
    """Files also have spaces after the commas of a position, or commas between positions."""
    for spelling in text, _COMMA.sub(",", text):
        tuples = [word.removesuffix(",").split(",") for word in spelling.split()]
        if len(tuples) == 1 and len(run := tuples[0]) % 3 == 0 and len(set(run[2::3])) == 1:
            tuples = [run[at : at + 3] for at in range(0, len(run), 3)]
        if all(len(figures) in (2, 3) for figures in tuples):
            with suppress(ValueError):
                return [[float(x), float(y)] for x, y, *_ in tuples]
    raise InputError(
        f"{where}: {text.strip()!r:.60} are no coordinates. KML has longitude,latitude for each "
        "position, and a space between positions."
    )


def _labelled(description: str) -> dict[str, str]:
    lines = (html.unescape(re.sub(r"<[^<>]*>", "", line)) for line in _BREAK.split(description))
    pairs = (found for line in lines if (found := _LABELLED.fullmatch(line.strip())))
    labelled = {pair[1].strip(): pair[2].strip() for pair in pairs}
    return {key: text for key, text in labelled.items() if key.lower() not in ("name", "folder")}


def _attributes(mark: Element, folders: list[Element]) -> dict[str, Any]:
    description = mark.findtext("description") or ""
    table = {html.unescape(k).strip(): html.unescape(v) for k, v in _ATTRIBUTE.findall(description)}
    row = {
        "name": mark.findtext("name"),
        "folder": "/".join((folder.findtext("name") or "").strip() for folder in folders),
        **(table or {"description": description} | _labelled(description)),
        **{data.get("name", ""): data.findtext("value") for data in mark.iter("Data")},
        **{data.get("name", ""): data.text for data in mark.iter("SimpleData")},
    }
    return {key: text for key, text in row.items() if text and text.strip() not in ("", "<Null>")}
