"""What an xlsx says by its formats alone: rows struck through or hidden, and units shown."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, fromstring

import attrs

from edgeon._input.vocabulary.units import dimensions_of

# Patterns, as a second parse of the XML would take longer than reading the values.
_FILLED = re.compile(rb"<(?:\w+:)?c(\s[^>]*)(?<!/)>(?!\s*</)")
_PLACE = re.compile(rb"""\sr=["']([A-Z]+)(\d+)""")
_NO_FIGURE = re.compile(rb"""\st=["'](?!n["'])""")
_ROW = re.compile(rb"""<(?:\w+:)?row(?=\s)[^>]*?\br=["'](\d+)""")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)["']""")


@attrs.frozen
class Styled:
    """What a sheet holds beside the values that calamine reads."""

    struck: set[int] = attrs.Factory(set)
    """The numbers of the rows, as for `hidden`."""
    hidden: set[int] = attrs.Factory(set)
    units: dict[tuple[int, int], str] = attrs.Factory(dict)
    """By row number and column index."""
    errors: dict[tuple[int, int], str] = attrs.Factory(dict)
    """By row index and column index."""
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = attrs.Factory(list)
    """The indices of each range's first and last cell."""


def styled_sheets(data: bytes) -> dict[str, Styled]:
    """By sheet. `data` has passed the checks for bombs and entities."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        try:
            has_styles = "xl/styles.xml" in archive.namelist()
            struck, units = _styles(
                fromstring(archive.read("xl/styles.xml") if has_styles else "<_/>")
            )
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
    found = Styled()
    for hidden in _HIDDEN.finditer(content):
        if number := _ROW.match(content, content.rfind(b"<", 0, hidden.start())):
            found.hidden.add(int(number[1]))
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
