"""What an xlsx says by its formats alone: rows struck through, and units shown beside figures."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

from edgeon._input.vocabulary.units import dimensions_of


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
    if not re.search(f' s="(?:{"|".join({*struck, *units})})"'.encode(), content):
        return found
    for _, row in iterparse(io.BytesIO(content)):
        if row.tag.rpartition("}")[2] != "row":
            continue
        number, cells = int(row.get("r", 0)), [cell for cell in row if len(cell)]
        # A remark on why it was struck is seldom struck itself.
        if 2 * sum(cell.get("s") in struck for cell in cells) > len(cells):
            found.struck.add(number)
        for cell in cells:
            if cell.get("t", "n") == "n" and (unit := units.get(cell.get("s", ""))):
                letters = cell.get("r", "").rstrip("0123456789")[::-1]
                column = sum((ord(letter) - 64) * 26**at for at, letter in enumerate(letters))
                found.units[number, column - 1] = unit
        row.clear()
    return found
