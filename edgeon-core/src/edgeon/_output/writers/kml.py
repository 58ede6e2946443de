"""A plan for Google Earth."""

import html
import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement

from edgeon._model.errors import InputError
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.plan_tables import PlanView, Row
from edgeon._output.writers.geopackage import as_text
from edgeon._output.xml_text import spelled_out

_HIDDEN_AT_FIRST = "node", "route"
# Colour, size, and the size of the label.
_STYLES = {
    "new": ("#e07b1f", 1.2, 0.9),
    "enlarged": ("#7b4fb0", 1.2, 0.9),
    "existing": ("#ffffff", 1.0, 0.9),
    "demand": ("#45aee0", 0.5, 0),
    "unserved": ("#d7191c", 0.9, 0),
    "node": ("#aab2bb", 0.5, 0),
    "built": ("#e07b1f", 4, 0),
    "used": ("#45aee0", 2, 0),
    "unused": ("#aab2bb", 1, 0),
    "route": ("#009e73", 2, 0),
}


class KMLWriter:
    """The folders sites, nodes, links, routes and demands."""

    extensions = (".kml",)

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        from edgeon._output.maps.features import LAYERS, LINES, features
        from edgeon._output.maps.layout import layout_of

        if layout_of(scenario).lon_lat is None:
            raise InputError(
                "KML needs latitudes and longitudes, and the scenario has none. "
                "Save the plan as .gpkg or .geojson."
            )
        root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
        document = _add(root, "Document", name=scenario.name)
        for name, (colour, size, label) in _STYLES.items():
            style = SubElement(document, "Style", id=name)
            backwards = f"ff{colour[5:]}{colour[3:5]}{colour[1:3]}"
            _add(style, "IconStyle", color=backwards, scale=size)
            _add(style, "LabelStyle", scale=label)
            _add(style, "LineStyle", color=backwards, width=size)
        folders = {
            layer: _add(
                document, "Folder", name=f"{layer}s", visibility=int(layer not in _HIDDEN_AT_FIRST)
            )
            for layer in LAYERS
        }
        for layer, row, shape in features(PlanView.of(scenario, solution)):
            style_name = _style_of(layer, row)
            is_shown = layer not in _HIDDEN_AT_FIRST and style_name is not None
            mark = _add(
                folders[layer],
                "Placemark",
                name=row.pop("name"),
                visibility=int(is_shown),
                styleUrl=f"#{style_name or 'unused'}",
            )
            data = SubElement(mark, "ExtendedData")
            for name, value in row.items():
                if value is not None:
                    _add(data, "Data", value=value).set("name", _text(name))
            if layer not in LINES:
                _add(mark, "Point", coordinates=_points([shape]))
                continue
            holder = SubElement(mark, "MultiGeometry") if len(shape) > 1 else mark
            for part in shape:
                _add(holder, "LineString", tessellate=1, coordinates=_points(part))
        ElementTree(root).write(path, "utf-8", xml_declaration=True)


def _style_of(layer: str, row: Row) -> str | None:
    """None for a link that cannot be used."""
    if layer == "site":
        return str(row["change"])
    if layer != "link":
        return "unserved" if layer == "demand" and row["copies_unserved"] else layer
    if row["link_status"] != "existing":
        return "built" if row["built"] else None
    return "used" if row["load_a_to_b"] or row["load_b_to_a"] else "unused"


def _add(parent: Element, tag: str, **children: Any) -> Element:
    made = SubElement(parent, tag)
    for name, value in children.items():
        SubElement(made, name).text = _text(value)
    return made


def _text(value: Any) -> str:
    """Viewers show text as HTML, so what could be a tag is escaped once more."""
    text = spelled_out(as_text(value))
    return html.escape(text, quote=False) if re.search("<[A-Za-z/!]", text) else text


def _points(points: list[list[float]]) -> str:
    return " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in points)
