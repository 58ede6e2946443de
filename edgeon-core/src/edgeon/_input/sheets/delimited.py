"""CSV and TSV, with any usual separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from edgeon._input.files import limits
from edgeon._input.files.counting import vet_table
from edgeon._input.files.decoding import Blocks, read_text
from edgeon._input.files.limits import File
from edgeon._input.reading import Reading
from edgeon._input.sheets.grid import grid_sheets
from edgeon._input.sheets.grid_rows import grid_of
from edgeon._input.sheets.header_rows import HEADER_ROWS, header_strength
from edgeon._input.sheets.profile_grid import HOUR_HEADER, profile_grid
from edgeon._input.sheets.sheet import Sheet
from edgeon._input.vocabulary.moments import is_moment
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.synonyms import HOURS
from edgeon._model.errors import InputError

_DELIMITERS = ",;\t|"


def delimited_sheets(path: File, reading: Reading) -> Iterator[Sheet]:
    def vet(blocks: Blocks) -> None:
        head = next(blocks, "")
        delimiter = _delimiter(head, reading)
        most = limits.TIMED_ROWS if _is_timed(head, delimiter) else limits.ROWS
        vet_table(chain([head], blocks), path, delimiter, most)

    text = read_text(path, reading, vet)
    delimiter = _delimiter(text, reading)
    if text.startswith(f"{HOUR_HEADER}{delimiter}"):
        return iter([profile_grid(_rows(text, delimiter, path), str(path), "")])
    return grid_sheets(grid_of(_rows(text, delimiter, path)), str(path), "", reading, delimiter)


def _delimiter(text: str, reading: Reading) -> str:
    stated = re.match(r'"?sep=(.)"?[\r\n]', text)
    return stated[1] if stated else max(_DELIMITERS, key=lambda d: _fit(text, d, reading))


def _is_timed(head: str, delimiter: str) -> bool:
    cells = [
        cell for row in islice(_reader(head[:100_000], delimiter), HEADER_ROWS) for cell in row
    ]
    return any(is_moment(cell) or mentions(cell[:50], HOURS) for cell in cells[:1000])


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    # A cell may hold a whole geometry.
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    return csv.reader(
        chain.from_iterable(_pieces(text)), delimiter=delimiter, skipinitialspace=True
    )


def _pieces(text: str) -> Iterator[io.StringIO]:
    """One StringIO of it all would take four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**20) + 1 or len(text)
        yield io.StringIO(text[start:end], newline="")
        start = end


def _fit(text: str, delimiter: str, reading: Reading) -> tuple[int, int]:
    rows = list(islice(_reader(text[:100_000], delimiter), HEADER_ROWS))
    strength = max((header_strength(row, reading) for row in rows if len(row) > 1), default=0)
    # Decimal commas part some rows, but not the header with them.
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return strength, max(widths.values(), default=0)


def _rows(text: str, delimiter: str, path: File) -> Iterator[list[str]]:
    # The closing mark comes back as a row of its own unless a quote was left open.
    def closed(rows: Iterator[list[str]]) -> Iterator[list[str]]:
        last, count = next(rows), 1
        for row in rows:
            yield last
            last, count = row, count + 1
        if last != ["\x00"]:
            raise InputError(f"{path}, row {count}: a quotation mark is never closed.")

    return closed(_reader(text + "\n\x00", delimiter))
