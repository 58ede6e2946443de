"""Shapefiles. Python decodes their text, as GDAL knows few of the names that a .cpg may hold."""

import codecs
import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from edgeon._input.files import limits
from edgeon._input.files.decoding import guessed_encoding
from edgeon._input.files.limits import File
from edgeon._input.files.sidecars import sidecars_of
from edgeon._input.reading import Reading
from edgeon._input.sheets.features import Feature, feature_sheets
from edgeon._input.sheets.layers import copy_of, read_layers
from edgeon._input.sheets.sheet import Sheet
from edgeon._model.errors import InputError

# The marks that tools put in a table whatever its code page.
_NO_CODE_PAGE = b"\0", b"\x57"


def shapefile_sheets(
    path: File, reading: Reading, sidecars: Mapping[str, File] | None = None
) -> Iterator[Sheet]:
    files = {".shp": limits.read_bytes(path)}
    if not files[".shp"].startswith(b"\0\0\x27\x0a"):
        raise InputError(f"{path} is no Shapefile.")
    for ending, file in (sidecars_of(path) if sidecars is None else sidecars).items():
        if ending in (".shx", ".dbf", ".prj", ".cpg") and (data := limits.stored_bytes(file)):
            files[ending] = data
    if missing := [ending for ending in (".shx", ".dbf") if ending not in files]:
        raise InputError(f"{path} needs its {' and '.join(missing)} file beside it.")
    if encoding := _encoding(path, files[".dbf"], files.pop(".cpg", b""), reading):
        files[".cpg"] = b"ISO-8859-1"  # Which keeps every byte.
    with copy_of(path, files) as copy:
        (layer,) = read_layers(copy, path, reading)
    features = layer.features
    if encoding:
        features = [
            _decoded(f, encoding, f"{path}, feature {n}") for n, f in enumerate(features, 1)
        ]
    return feature_sheets(features, str(path), "", reading, crs=layer.crs)


def _encoding(path: File, table: bytes, cpg: bytes, reading: Reading) -> str | None:
    """None where GDAL is to go by the table's own mark."""
    if told := reading.option("encoding"):
        return str(told)
    text = _sample(table)
    is_utf8 = "\ufffd" not in (decoded := text.decode(errors="replace"))
    if (stated := _code_page(cpg)) and stated != "utf-8":
        return stated
    # Tools write UTF-8 into a .cpg whatever the table holds, and seldom mark a table as UTF-8.
    if stated or table[29:30] in _NO_CODE_PAGE or (is_utf8 and not text.isascii()):
        has_letters = re.search("[^\0-\x7f\ufffd]", decoded)
        return stated if stated and has_letters else guessed_encoding(path, text, reading)
    return None


def _sample(table: bytes) -> bytes:
    """The headers, and records that are not all ASCII, with a line to each value."""
    start = int.from_bytes(table[8:10], "little")
    step = 100 * int.from_bytes(table[10:12], "little") or 1000
    headers = [table[at : at + 11].partition(b"\0")[0] for at in range(32, start - 32, 32)]
    blocks = (table[at : at + step] for at in range(start, len(table), step))
    records = islice((block for block in blocks if not block.isascii()), 100)
    return re.sub(rb"[ \0]{2,}", b"\n", b"\n".join([*headers, *records]))


def _code_page(cpg: bytes) -> str | None:
    """ArcGIS writes `ANSI 1250`, `OEM 866`, `88592` or a bare number."""
    name = cpg.decode("ascii", "ignore").replace("\0", "").strip()
    if iso := re.fullmatch(r"(?:ISO)?\W*_?8859\W*_?(\d+)", name, re.IGNORECASE):
        name = f"iso8859-{iso[1]}"
    elif page := re.fullmatch(r"(?:ANSI|OEM|CP|WIN|WINDOWS)?[\W_]*(\d+)", name, re.IGNORECASE):
        number = int(page[1])
        name = f"iso8859-{number - 28590}" if 28590 < number < 28607 else f"cp{number}"
    try:
        b"x".decode(name, errors="ignore")
    except (LookupError, ValueError):
        return None
    return codecs.lookup(name).name


def _decoded(feature: Feature, encoding: str, where: str) -> Feature:
    def text(value: Any) -> Any:
        if type(value) is not str or value.isascii():
            return value
        try:
            # A field's width may have cut its last letter short.
            return codecs.getincrementaldecoder(encoding)().decode(value.encode("latin-1"))
        except UnicodeError:
            raise InputError(
                f"{where}: {value!r:.60} is not {encoding} text. Name its encoding with "
                "--set input.encoding=NAME."
            ) from None

    row, shape = feature
    return {text(header): text(value) for header, value in row.items()}, shape
