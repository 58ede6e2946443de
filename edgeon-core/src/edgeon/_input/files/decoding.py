"""Text from bytes, however it was saved."""

import codecs
import re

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
_CODE_PAGES = "cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 gb18030 big5 cp932 cp949 mac_roman cp850"
# What text in another code page looks like when it is read as Western.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[A-Za-z][¹³¿¥£¯¾Ÿ‚„†‡‰ˆ˜ƒ]|[¹³¿¥£¯¾Ÿ][a-z]{2}")
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")


def read_text(path: File, reading: Reading) -> str:
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or an archive: give it its own extension.")
    encoding = _marked(data) or reading.option("encoding") or _unmarked(path, data, reading)
    try:
        # DOS tools end a file with Ctrl-Z.
        return data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path}, line {line}: this is not {encoding} text. Save it as UTF-8, or name its "
            "encoding with --set input.encoding=NAME."
        ) from None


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
        data.decode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def _unmarked(path: File, data: bytes, reading: Reading) -> str:
    if _decodes(data, "utf-8"):
        return "utf-8"
    if (declared := _DECLARED.match(data)) and _decodes(data, declared[1].decode()):
        return declared[1].decode()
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
        from charset_normalizer import from_bytes

        sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:2000])
        best = from_bytes(sample, cp_isolation=["cp1252", *_CODE_PAGES.split()]).best()
        encoding = best.encoding if best else encoding
    reading.assume(
        f"{path.name} is not UTF-8, and was read as {encoding}. If its names look wrong, use "
        "--set input.encoding=NAME."
    )
    return encoding
