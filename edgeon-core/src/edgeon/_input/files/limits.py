"""The most that EdgeON reads. A network of 200,000 nodes stays far below each."""

import os
import stat
import zlib
from pathlib import Path

import attrs

from edgeon._model.errors import InputError

FILE_BYTES = 1_000_000_000
UNPACKED_BYTES = 1_000_000_000
ROWS = 5_000_000
TIMED_ROWS = 20_000_000
"""In a CSV with times, whose rows are combined before they become records."""
CELLS = 100_000_000
NESTING = 64
MEMBERS = 10_000


@attrs.frozen
class Member:
    """A file in an archive. It is only ever in memory."""

    archive: str
    name: str
    data: bytes

    def __str__(self) -> str:
        return f"{self.archive}/{self.name}"


File = Path | Member


def too_large(source: object, what: str, limit: int) -> InputError:
    return InputError(f"{source} has more than {limit:,} {what}, which is the most EdgeON reads.")


def read_bytes(path: File) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    data = stored_bytes(path)
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(path, data)
    if not data or data.isspace():
        raise InputError(f"{path} is empty.")
    return data


def stored_bytes(path: File) -> bytes:
    if isinstance(path, Member):
        return path.data
    try:
        with path.open("rb") as file:
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode) and status.st_size > FILE_BYTES:
                raise too_large(path, "bytes", FILE_BYTES)
            data = file.read() if stat.S_ISREG(status.st_mode) else file.read(FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > FILE_BYTES:
        raise too_large(path, "bytes", FILE_BYTES)
    return data


def _gunzip(path: File, data: bytes) -> bytes:
    import gzip
    import io

    try:
        # Measured before it is kept, so that a bomb costs no memory.
        with gzip.open(io.BytesIO(data)) as file:
            while file.read(1 << 22):
                if file.tell() > UNPACKED_BYTES:
                    raise too_large(path, "bytes when unpacked", UNPACKED_BYTES)
            size = file.tell()
            file.seek(0)
            return file.read(size)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} is a damaged gzip file: {error}.") from None
