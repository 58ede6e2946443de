"""What an xlsx says by its formats alone: rows struck through, and units shown beside figures."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring

from edgeon._input.vocabulary.units import dimensions_of

# Patterns, as a second parse of the XML would take longer than reading the values.
_FILLED = re.compile(rb"<(?:\w+:)?c(\s[^>]*)(?<!/)>(?!\s*</)")
_PLACE = re.compile(rb"""\sr=["']([A-Z]+)(\d+)""")
_NO_FIGURE = re.compile(rb"""\st=["'](?!n["'])""")
_ROW = re.compile(rb"""<(?:\w+:)?row(?=\s)[^>]*?\br=["'](\d+)""")


class Styled(NamedTuple):
    struck: set[int]
    """The numbers of the rows."""
    units: dict[tuple[int, int], str]
    """By row number and column index."""


def styled_sheets(data: bytes) -> dict[str, Styled]:
    """By sheet. `data` has passed the checks for bombs and entities."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        try:
            struck, units = _styles(fromstring(archive.read("xl/styles.xml")))
            if not struck and not units:
                return {}
            return {name: _styled(archive.read(at), struck, units) for name, at in _parts(archive)}
        except (KeyError, ValueError, ParseError):
            return {}  # An ods, or formats that are broken. The values can still be read.


def _styles(root: Element) -> tuple[set[str], dict[str, str]]:
    """By the number of a style, those that strike through and those that show a unit."""
    fonts = {
        str(at)
        for at, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(s.get("val") not in ("0", "false") for s in font.iterfind("{*}strike"))
    }
    formats = {
        form.get("numFmtId"): _unit(form.get("formatCode", ""))
        for form in root.iterfind("{*}numFmts/{*}numFmt")
    }
    styles = {str(at): style for at, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))}
    return (
        {at for at, style in styles.items() if style.get("fontId") in fonts},
        {at: unit for at, style in styles.items() if (unit := formats.get(style.get("numFmtId")))},
    )


def _unit(code: str) -> str:
    code = code.partition(";")[0]
    unit = "".join(a + b for a, b in re.findall(r'"([^"]*)"|\\(.)', code)).strip()
    # A comma after the digits shows the figure in thousands, so the unit is not the value's.
    is_scaled = re.search(r"[0#],(?![0#])", code)
    is_plain = unit in ("€", "$", "£")
    return unit if unit and dimensions_of(unit) and not is_scaled and not is_plain else ""


def _parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    relations = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        for target in (targets[id_] for key, id_ in sheet.items() if key.endswith("}id")):
            yield sheet.get("name", ""), target[1:] if target[:1] == "/" else f"xl/{target}"


def _styled(content: bytes, struck: set[str], units: dict[str, str]) -> Styled:
    found = Styled(set(), {})
    for style in _mark(set(units)).finditer(content) if units else ():
        cell = _FILLED.match(content, content.rfind(b"<", 0, style.start()))
        if cell and not _NO_FIGURE.search(cell[1]) and (place := _PLACE.search(cell[1])):
            found.units[int(place[2]), _column(place[1])] = units[style[1].decode()]
    if struck and (mark := _mark(struck)).search(content):
        for row in filter(mark.search, content.split(b"row>")):
            cells, numbers = _FILLED.findall(row), _ROW.findall(row)
            # A remark on why it was struck is seldom struck itself.
            if numbers and 2 * sum(bool(mark.search(cell)) for cell in cells) > len(cells):
                found.struck.add(int(numbers[-1]))  # Any before it are of empty rows.
    return found


def _mark(styles: set[str]) -> re.Pattern[bytes]:
    return re.compile(f' s="({"|".join(styles)})"'.encode())


def _column(letters: bytes) -> int:
    return int(sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1]))) - 1
