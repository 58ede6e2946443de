"""KML. Its placemarks' geometries go to GDAL without the rest, which may name other files."""

import html
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from edgeon._input.files.limits import File
from edgeon._input.files.structured import xml_elements
from edgeon._input.reading import Reading
from edgeon._input.sheets.features import feature_sheets
from edgeon._input.sheets.layers import read_layers
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError

_GEOMETRY = {"Point", "LineString", "LinearRing", "Polygon", "MultiGeometry"}
_WITHIN = {*_GEOMETRY, "outerBoundaryIs", "innerBoundaryIs"}
_COORDINATES = re.compile(r"[-+\d.,eE\s]*")
# ArcGIS writes a feature's attributes as a table in its description.
_ATTRIBUTE = re.compile(r"<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>", re.IGNORECASE)
# People type them a line each: "Capacity: 10 Gbps".
_BREAK = re.compile(r"<(?:br|/p|/div|/li)[^<>]*>|\n", re.IGNORECASE)
_LABELLED = re.compile(r"([^\W\d][^:=]{0,39})[:=](?!//)(.+)")


def kml_sheets(path: File, reading: Reading) -> Iterator[Sheet]:
    rows: list[dict[str, Any]] = []
    folders: list[Element] = []
    marks = []
    for event, element in xml_elements(path, reading, {"Folder", "Placemark", "NetworkLink"}):
        if element.tag == "Folder":
            folders = [*folders, element] if event == "start" else folders[:-1]
        elif event == "end" and element.tag == "NetworkLink":
            name = element.findtext("name") or element.findtext(".//href")
            reading.warn(
                f"{path}: the network link {name!r:.80} is not followed. Give its file too."
            )
        elif event == "end":
            geometry = _geometry(element, f"{path}, feature {len(rows) + 1}")
            marks.append(f"<Placemark><name>{len(rows)}</name>{geometry}</Placemark>")
            rows.append(_attributes(element, folders))
            element.clear()
    if not rows:
        raise InputError(f"{path} has no placemarks.")
    text = (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(marks)}</Document></kml>'
    )
    layers = read_layers(path, {".kml": text.encode()}, reading)
    shapes = {int(row["Name"]): shape for layer in layers for row, shape in layer.features}
    features = [(row, shapes.get(at, {})) for at, row in enumerate(rows)]
    return feature_sheets(features, str(path), "", reading, crs="EPSG:4326", style="cells")


def _geometry(element: Element, where: str) -> str:
    found = []
    for child in element:
        if child.tag == "coordinates":
            if not _COORDINATES.fullmatch(text := child.text or ""):
                raise InputError(f"{where}: {text.strip()!r:.60} are no coordinates.")
            found.append(f"<coordinates>{text}</coordinates>")
        elif child.tag == "Track":
            points = Element("coordinates")
            points.text = " ".join(",".join((c.text or "").split()) for c in child.iter("coord"))
            (line := Element("LineString")).append(points)
            found.append(f"<LineString>{_geometry(line, where)}</LineString>")
        elif child.tag in _WITHIN or child.tag == "MultiTrack":
            tag = child.tag if child.tag in _WITHIN else "MultiGeometry"
            found.append(f"<{tag}>{_geometry(child, where)}</{tag}>")
    return "".join(found)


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
