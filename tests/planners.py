"""Files as planners write them, from a few lines of text."""

import json
import re
import shlex
from pathlib import Path

import openpyxl

NODES = "Name|Lat|Lon\nAro|50|8\nBel|50.3|8\nCor|50|8.5"
LINKS = "From|To|km\nAro|Bel|41\nAro|Cor|52"


def _cell(text):
    return json.loads(text) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", text) else text or None


def save_workbook(sheets, name="net.xlsx"):
    """Each sheet is lines of cells parted by |."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([_cell(cell) for cell in line.split("|")])
    book.save(name)
    return name


def save_text(name, text):
    Path(name).write_text(text, "utf-8")
    return name


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def point(name, lon, lat, **properties):
    return feature("Point", [lon, lat], id=name, **properties)


def line(*coordinates, **properties):
    return feature("LineString", coordinates, **properties)


def save_map(*features, name="net.geojson", **more):
    return save_text(name, json.dumps({"type": "FeatureCollection", "features": features, **more}))


def hint(output, after):
    """The flags that follow some words of a message, as a shell would take them."""
    rest = output[re.search(after, output).end() :]
    flags = re.search(r"(--[a-z-]+ ('[^']*'|\S*[^\s.,;])( (?=--))?)+", rest)
    return shlex.split(flags[0])
