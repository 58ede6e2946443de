"""Text from bytes, however it was saved."""

import codecs
import re
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice

from edgeon._input.files.limits import File, read_bytes
from edgeon._input.reading import Reading
from edgeon._model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 mac_roman cp850"
# The bytes of each language's everyday letters. In a tie the first, narrower set wins.
_EVERYDAY = {
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "big5": rb"[\xa1\xa4-\xc6].",
}
# What text in another code page looks like when it is read as Western.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[A-Za-z][¹³¿¥£¯¾Ÿ‚„†‡‰ˆ˜ƒ]|[¹³¿¥£¯¾Ÿ][a-z]{2}")
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_BLOCK = 1 << 20

Blocks = Iterator[str]


def read_text(path: File, reading: Reading, vet: Callable[[Blocks], None] | None = None) -> str:
    """`vet` may refuse the text by the ASCII in its blocks, before it takes up memory."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or an archive: give it its own extension.")
    encoding = _marked(data) or reading.option("encoding") or guessed_encoding(path, data, reading)
    try:
        if vet:
            # Latin-1 leaves UTF-8's ASCII as it is, and costs nothing to decode.
            rough = "latin-1" if encoding == "utf-8" else encoding
            vet(codecs.iterdecode(_blocks(data), rough, "replace"))
        # DOS tools end a file with Ctrl-Z.
        return data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path}, line {line}: this is not {encoding} text. Save it as UTF-8, or name its "
            "encoding with --set input.encoding=NAME."
        ) from None


def _blocks(data: bytes) -> Iterator[bytes]:
    """They end with a line where they can."""
    start = 0
    while start < len(data):
        end = data.find(b"\n", start + _BLOCK, start + 2 * _BLOCK) + 1 or start + 2 * _BLOCK
        yield data[start:end]
        start = end


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, encoding in (head[1::2], "utf-16-le"), (head[0::2], "utf-16-be"):
        if zeros.count(0) > 0.4 * len(zeros) > 0:
            return encoding
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        b"x".decode(encoding, "ignore")  # Refuses codecs that give no text.
        deque(codecs.iterdecode(_blocks(data), encoding), maxlen=0)
    except (UnicodeError, LookupError):
        return False
    return True


def guessed_encoding(path: File, data: bytes, reading: Reading) -> str:
    if data.isascii() or _decodes(data, "utf-8"):
        return "utf-8"
    if (declared := _DECLARED.match(data)) and _decodes(data, declared[1].decode()):
        return declared[1].decode()
    data = b"".join(islice((block for block in _blocks(data) if not block.isascii()), 8))
    if len(data) >= 8 * _BLOCK:  # It may end within a letter.
        data = data.rstrip(bytes(range(128, 256)))
    as_utf8 = data.decode("utf-8", "replace")
    damaged, accented = (
        as_utf8.count("\ufffd"),
        len(as_utf8) - len(as_utf8.encode("ascii", "ignore")),
    )
    if accented - damaged > damaged or accented - damaged == damaged == 1:
        return (
            "utf-8"  # With a stray byte, which the caller reports. A code page would garble it all.
        )
    encoding = "cp1252"
    if not _decodes(data, encoding) or _NOT_WESTERN.search(data.decode(encoding)):
        lines = [line for line in data.splitlines() if not line.isascii()]
        encoding = _likeliest(b"\n".join(lines[:2000])) or encoding
    reading.assume(
        f"{path.name} is not UTF-8, and was read as {encoding}. If its names look wrong, use "
        "--set input.encoding=NAME."
    )
    return encoding


def _likeliest(sample: bytes) -> str | None:
    """charset-normalizer judges prose. In a few names, it takes rare letters for common ones."""
    from charset_normalizer import from_bytes

    pairs = re.findall(rb"[\x80-\xff].?", sample, re.DOTALL)
    # The accent of a Latin word also makes a pair, but seldom next to another.
    is_wide = sum(map(len, re.findall(rb"(?:[\x80-\xff].){2,}", sample))) > len(pairs)
    counts = {
        encoding: sum(bool(re.fullmatch(letter, pair)) for pair in pairs)
        for encoding, letter in _EVERYDAY.items()
        if is_wide and _decodes(sample, encoding)
    }
    if counts and max(counts.values()) >= 0.75 * len(pairs):
        return max(counts, key=counts.__getitem__)
    pages = [*_CODE_PAGES.split(), *(_EVERYDAY if len(pairs) > 20 else ())]
    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else None
