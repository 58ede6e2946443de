"""Make up for two habits of calamine: it reads an error cell as empty, and it lays a sheet out
densely, so that one far cell can take all memory."""

import io
import re
import zipfile

from edgeon._input.files import limits
from edgeon._input.files.archives import unpacked_size
from edgeon._input.files.limits import File
from edgeon._input.reading import Reading, some
from edgeon._model.errors import InputError

_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR = re.compile(rb'(<(?:\w+:)?c [^>]*?t=")e"')
# Scripts write formulas without results. One whose result is an empty text has t="str".
_UNCALCULATED = re.compile(
    rb'<(\w+:|)c (?![^>]*t="str")[^>]*?(r="[A-Z]{1,3}\d+")[^>]*><\1f\b[^>]*>(?:[^<]*</\1f>)?'
    rb"(?:<\1v ?/>|<\1v></\1v>)?</\1c>"
)
_NO_RESULT = (
    rb'<\1c \2 t="str"><\1v>#FORMULA with no result: open and save the workbook</\1v></\1c>'
)
_ODS_ERROR = re.compile(rb'<table:table-cell [^>]*calcext:value-type="error"[^>]*>')
_ODS_VALUE = re.compile(rb' (?:office|calcext):[\w-]*value[\w-]*="[^"]*"')
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[ />])([^>]*)>")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')
# A BOOLERR record, or a formula whose result is an error.
_XLS_ERROR = re.compile(rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.{8}\x02.{5}\xff\xff", re.DOTALL)
_SPARSE_CELLS, _MOST_STRAYS = 2_000_000, 20


def repaired(path: File, data: bytes, reading: Reading) -> bytes:
    """An xlsx or ods with its errors as text, and without stray cells. Refuses bombs."""
    changed = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked_size(path, archive)
        for name in (name for name in archive.namelist() if name.endswith(".xml")):
            content = new = archive.read(name)
            if b"<!ENTITY" in content:
                raise InputError(f"{path} declares XML entities, which EdgeON refuses.")
            if "worksheets/" in name:
                new = _without_strays(content, path, reading)
                new = _ERROR.sub(rb'\1str"', new) if b't="e"' in new else new
                new = _UNCALCULATED.sub(_NO_RESULT, new) if re.search(rb"[<:]f[ >]", new) else new
            elif name == "content.xml":
                _refuse_far_cells(content, path)
                new = _ODS_ERROR.sub(lambda cell: _as_text(cell[0]), content)
            if new != content:
                changed[name] = new
        if not changed:
            return data
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
            for name in dict.fromkeys(archive.namelist()):
                copy.writestr(name, changed.get(name) or archive.read(name))
    return packed.getvalue()


def xls_errors(data: bytes) -> dict[str, list[tuple[int, int, str]]]:
    """By sheet, the row, column and text of each error cell."""
    if not _XLS_ERROR.search(data):
        return {}
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    return {
        sheet.name: [
            (row, column, xlrd.error_text_from_code.get(cell.value, "#ERROR"))
            for row, cells in enumerate(sheet.get_rows())
            for column, cell in enumerate(cells)
            if cell.ctype == xlrd.XL_CELL_ERROR
        ]
        for sheet in book.sheets()
    }


def _without_strays(content: bytes, path: File, reading: Reading) -> bytes:
    cells = _CELL.findall(content)
    column = {letters: _column(letters) for letters in {letters for letters, _ in cells}}
    rows = set(map(int, {row for _, row in cells}))
    width, height = max(column.values(), default=0), max(rows, default=0)
    if width * height <= min(max(_SPARSE_CELLS, 20 * len(cells)), limits.CELLS):
        return content
    right, bottom = _before_gap(set(column.values()), 200), _before_gap(rows, 5000)
    strays = [c + r for c, r in cells if column[c] > right or int(r) > bottom]
    if not 0 < len(strays) <= _MOST_STRAYS:
        right, bottom, strays = width, height, []
    if right * bottom > limits.CELLS:
        raise _too_far(path, width, height)
    if strays:
        names = some([name.decode() for name in strays])
        reading.warn(f"{path}: cells far from all others were left out: {names}.")
        wanted = rb'<(\w+:|)c [^>]*?r="(?:%b)"[^>]*(?<!/)>.*?</\1c>' % b"|".join(strays)
        content = re.sub(wanted, b"", content, flags=re.DOTALL)
    return content


def _before_gap(numbers: set[int], gap: int) -> int:
    last = 0
    for number in sorted(numbers):
        if last and number - last > gap:
            break
        last = number
    return last


def _refuse_far_cells(content: bytes, path: File) -> None:
    """A few bytes of ods can repeat a row or a cell a million times."""
    if not re.search(rb'-repeated="\d{3}', content):
        return
    row = column = width = 0
    for kind, attributes in _ODS_TAG.findall(content):
        count = int(repeat[1]) if (repeat := _ODS_REPEAT.search(attributes)) else 1
        if kind == b"-cell":
            column += count
            if (
                b"value-type" in attributes
                and (width := max(width, column)) * row > limits.CELLS / 5
            ):
                raise _too_far(path, width, row)
        else:
            row, column, width = (row + count, 0, width) if kind else (0, 0, 0)


def _as_text(cell: bytes) -> bytes:
    return _ODS_VALUE.sub(b"", cell).replace(b"-cell", b'-cell office:value-type="string"', 1)


def _too_far(path: File, column: int, row: int) -> InputError:
    letters = ""
    while column:
        column, rest = divmod(column - 1, 26)
        letters = chr(65 + rest) + letters
    return InputError(
        f"{path}: a sheet reaches to the cell {letters}{row}, which is more than EdgeON reads. If "
        "that cell is a stray, delete its row."
    )


def _column(letters: bytes) -> int:
    return int(sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))))
