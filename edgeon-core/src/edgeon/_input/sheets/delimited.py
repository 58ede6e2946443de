"""CSV and TSV, with any usual separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from edgeon._input.files.counting import vet_table
from edgeon._input.files.decoding import Blocks, read_text
from edgeon._input.files.limits import File
from edgeon._input.reading import Reading
from edgeon._input.sheets.grid import grid_sheets
from edgeon._input.sheets.header_rows import HEADER_ROWS, header_strength
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError

_DELIMITERS = ",;\t|"


def delimited_sheets(path: File, reading: Reading) -> Iterator[Sheet]:
    def vet(blocks: Blocks) -> None:
        head = next(blocks, "")
        vet_table(chain([head], blocks), path, _delimiter(head, reading))

    text = read_text(path, reading, vet)
    delimiter = _delimiter(text, reading)
    return grid_sheets(_rows(text, delimiter, path), str(path), "", reading, delimiter)


def _delimiter(text: str, reading: Reading) -> str:
    stated = re.match(r'"?sep=(.)"?[\r\n]', text)
    return stated[1] if stated else max(_DELIMITERS, key=lambda d: _fit(text, d, reading))


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    # A cell may hold a whole geometry.
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _fit(text: str, delimiter: str, reading: Reading) -> tuple[int, int]:
    rows = list(islice(_reader(text[:100_000], delimiter), HEADER_ROWS))
    strength = max((header_strength(row, reading) for row in rows if len(row) > 1), default=0)
    # Decimal commas part some rows, but not the header with them.
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return strength, max(widths.values(), default=0)


def _rows(text: str, delimiter: str, path: File) -> list[list[str]]:
    # The closing mark comes back as a row of its own unless a quote was left open.
    rows = list(_reader(text + "\n\x00", delimiter))
    if rows.pop() != ["\x00"]:
        raise InputError(f"{path}, row {len(rows) + 1}: a quotation mark is never closed.")
    return rows
