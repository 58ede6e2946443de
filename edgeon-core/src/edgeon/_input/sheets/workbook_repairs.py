"""Make up for habits of calamine: it reads an error cell as empty, takes a formula's placeholder
for its result, and lays a sheet out densely, so that one far cell can take all memory."""

import io
import re
import zipfile

from edgeon._input.files import limits
from edgeon._input.files.archives import opened, unpacked_size
from edgeon._input.files.limits import File
from edgeon._input.reading import Reading, some
from edgeon._model.errors import InputError

_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR = re.compile(rb'(<(?:\w+:)?c [^>]*?t=")e"')
# A formula whose result is an empty text has t="str".
_FORMULA = (
    rb'<(\w+:|)c (?![^>]*t="str")[^>]*?(r="[A-Z]{1,3}\d+")[^>]*><\1f\b[^>]*>(?:[^<]*</\1f>)?'
    rb"%b</\1c>"
)
# Scripts write formulas without results, or with 0 and a request to calculate them on opening.
_UNCALCULATED = re.compile(_FORMULA % rb"(?:<\1v ?/>|<\1v></\1v>)?")
_ZERO = re.compile(_FORMULA % rb"<\1v>0</\1v>")
_CALCULATED = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)<(?:\w+:)?v>(?!0?<)")
_ASKS_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_NO_RESULT = (
    rb'<\1c \2 t="str"><\1v>#FORMULA with no result: open and save it, recalculated</\1v></\1c>'
)
_ODS_ERROR = re.compile(rb'<table:table-cell [^>]*calcext:value-type="error"[^>]*>')
_ODS_VALUE = re.compile(rb' (?:office|calcext):[\w-]*value[\w-]*="[^"]*"')
_SPARSE_CELLS, _MOST_STRAYS = 2_000_000, 20
_SAMPLE = 500_000


def repaired(path: File, data: bytes, reading: Reading) -> bytes:
    """An xlsx or ods with its errors as text, and without stray cells. Refuses bombs."""
    changed = {}
    with opened(path, data) as archive:
        unpacked_size(path, archive)
        names = [name for name in archive.namelist() if name.endswith(".xml")]
        is_stale = "xl/workbook.xml" in names and bool(
            _ASKS_TO_CALCULATE.search(archive.read("xl/workbook.xml"))
        )
        for name in names:
            content = new = archive.read(name)
            if b"<!ENTITY" in content:
                raise InputError(f"{path} declares XML entities, which EdgeON refuses.")
            if "worksheets/" in name:
                new = _without_strays(content, path, reading)
                new = _ERROR.sub(rb'\1str"', new) if b't="e"' in new else new
                if re.search(rb"[<:]f[ >]", new):
                    new = _UNCALCULATED.sub(_NO_RESULT, new)
                    new = _without_placeholders(new, path, reading) if is_stale else new
            elif name == "content.xml" and b'value-type="error"' in content:
                new = _ODS_ERROR.sub(lambda cell: _as_text(cell[0]), content)
            if new != content:
                changed[name] = new
        if not changed:
            return data
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
            for name in dict.fromkeys(archive.namelist()):
                copy.writestr(name, changed.get(name) or archive.read(name))
    return packed.getvalue()


def _without_placeholders(content: bytes, path: File, reading: Reading) -> bytes:
    """Beside formulas that do have results, a 0 may be one."""
    if not _CALCULATED.search(content):
        return _ZERO.sub(_NO_RESULT, content)
    if cells := [place[3:-1].decode() for _, place in _ZERO.findall(content)]:
        reading.warn(
            f"{path}: the formulas in {some(cells)} are read as 0, and may never have been "
            "calculated. Recalculate the workbook, and save it."
        )
    return content


def _without_strays(content: bytes, path: File, reading: Reading) -> bytes:
    _refuse_vast(content, path)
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
        raise too_far(path, width, height)
    if strays:
        names = some([name.decode() for name in strays])
        reading.warn(f"{path}: cells far from all others were left out: {names}.")
        wanted = rb'<(\w+:|)c [^>]*?r="(?:%b)"[^>]*(?<!/)>.*?</\1c>' % b"|".join(strays)
        content = re.sub(wanted, b"", content, flags=re.DOTALL)
    return content


def _refuse_vast(content: bytes, path: File) -> None:
    """By its first and last cells, which are too many to be strays. Listing all takes minutes."""
    ends = _CELL.findall(content[:_SAMPLE]), _CELL.findall(content[-_SAMPLE:])
    if len(content) > 2 * _SAMPLE and min(map(len, ends)) > _MOST_STRAYS:
        cells = [*ends[0], *ends[1]]
        width = sorted(_column(letters) for letters, _ in cells)[-_MOST_STRAYS - 1]
        height = sorted(int(row) for _, row in cells)[-_MOST_STRAYS - 1]
        if width * height > limits.CELLS:
            raise too_far(path, width, height)
        if height > limits.ROWS:
            raise limits.too_large(path, "rows", limits.ROWS)


def _before_gap(numbers: set[int], gap: int) -> int:
    last = 0
    for number in sorted(numbers):
        if last and number - last > gap:
            break
        last = number
    return last


def _as_text(cell: bytes) -> bytes:
    return _ODS_VALUE.sub(b"", cell).replace(b"-cell", b'-cell office:value-type="string"', 1)


def too_far(path: File, column: int, row: int) -> InputError:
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
