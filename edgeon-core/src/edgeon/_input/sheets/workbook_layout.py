"""What calamine leaves out of an ods or an xls: merged cells, hidden rows and errors."""

import html
import io
import re
import zipfile
from contextlib import suppress
from itertools import pairwise

from edgeon._input.files import limits
from edgeon._input.files.limits import File
from edgeon._input.sheets.workbook_repairs import too_far
from edgeon._input.sheets.workbook_styles import Styled

# calamine drops any further ones.
_ODS_ROWS = 1_048_576
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[ />])([^>]*)>")
_ODS_NEEDS_A_LOOK = re.compile(rb'-repeated="\d{3}|rows-spanned="(?!1")|table:visibility=')
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')
_ODS_SPAN = re.compile(rb'number-rows-spanned="(\d+)"')
_ODS_HIDDEN = re.compile(rb'table:visibility="(?:collapse|filter)"')
_ODS_NAME = re.compile(rb'table:name="([^"]*)"')
# A BOOLERR record, or a formula whose result is an error.
_XLS_ERROR = re.compile(rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.{8}\x02.{5}\xff\xff", re.DOTALL)
# A ROW record with the bit that hides it.
_XLS_HIDDEN = re.compile(rb"\x08\x02\x10\x00.{12}[ -?`-\x7f\xa0-\xbf\xe0-\xff]", re.DOTALL)


def ods_layout(path: File, data: bytes) -> dict[str, Styled]:
    """By sheet. It refuses far cells, as a few bytes can repeat a row or a cell a million times."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    starts = [table.start() for table in re.finditer(rb"<table:table[ >]", content)]
    for start, end in pairwise([*starts, len(content)]):
        if content.count(b"</table:table-row>", start, end) > _ODS_ROWS:
            raise limits.too_large(path, "rows in a sheet", _ODS_ROWS)
    found: dict[str, Styled] = {}
    sheet, top, bottom, column, width, hides = Styled(), 0, 0, 0, 0, False
    for tag in _ODS_TAG.finditer(content) if _ODS_NEEDS_A_LOOK.search(content) else ():
        kind, attributes = tag.groups()
        count = int(repeat[1]) if (repeat := _ODS_REPEAT.search(attributes)) else 1
        if kind == b"-row":
            top, bottom, column = bottom, bottom + count, 0
            hides = bool(_ODS_HIDDEN.search(attributes))
        elif kind == b"-cell":
            if b"value-type" in attributes:
                if (width := max(width, column + count)) * bottom > limits.CELLS / 5:
                    raise too_far(path, width, bottom)
                if bottom > _ODS_ROWS:
                    raise limits.too_large(path, "rows in a sheet", _ODS_ROWS)
                sheet.hidden.update(range(top + 1, bottom + 1) if hides else ())
                hides = False
                if span := _ODS_SPAN.search(attributes):
                    sheet.merged.append(((top, column), (top + int(span[1]) - 1, column)))
            column += count
        else:
            name = (
                html.unescape(named[1].decode()) if (named := _ODS_NAME.search(attributes)) else ""
            )
            sheet, bottom, width = found.setdefault(name, Styled()), 0, 0
    return found


def xls_layout(data: bytes) -> dict[str, Styled]:
    """By sheet."""
    if _XLS_HIDDEN.search(data):
        # xlrd fails in many ways on the formats of other tools. The values can still be read.
        with suppress(Exception):
            return _xls_sheets(data, with_formats=True)
    return _xls_sheets(data, with_formats=False) if _XLS_ERROR.search(data) else {}


def _xls_sheets(data: bytes, *, with_formats: bool) -> dict[str, Styled]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=with_formats
    )
    return {
        sheet.name: Styled(
            hidden={row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
            errors={
                (row, column): xlrd.error_text_from_code.get(cell.value, "#ERROR")
                for row, cells in enumerate(sheet.get_rows())
                for column, cell in enumerate(cells)
                if cell.ctype == xlrd.XL_CELL_ERROR
            },
        )
        for sheet in book.sheets()
    }
