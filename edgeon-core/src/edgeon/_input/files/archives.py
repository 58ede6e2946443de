"""The members of a zip archive."""

import io
import zipfile
import zlib

from edgeon._input.files import limits
from edgeon._input.files.limits import File, Member
from edgeon._model.errors import InputError

_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError


def members(path: File) -> list[Member]:
    """In order of name. The limit on unpacked bytes holds for all together, at every depth."""
    found = []
    try:
        with opened(path, limits.read_bytes(path)) as archive:
            total = unpacked_size(path, archive)
            for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                name = entry.filename.replace("\\", "/")
                if entry.file_size and not name.rpartition("/")[2].startswith((".", "~$")):
                    found.append(member := Member(str(path), name, archive.read(entry)))
                    if (total := total + _packed_within(member)) > limits.UNPACKED_BYTES:
                        raise limits.too_large(path, "bytes when unpacked", limits.UNPACKED_BYTES)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged, locked, or no zip archive: {error}.") from None
    return found


def opened(path: File, data: bytes) -> zipfile.ZipFile:
    """zipfile takes minutes to list millions. A rough count also finds those of inner archives."""
    if data.count(b"PK\x01\x02") > 30 * limits.MEMBERS:
        raise limits.too_large(path, "members", limits.MEMBERS)
    return zipfile.ZipFile(io.BytesIO(data))


def unpacked_size(path: File, archive: zipfile.ZipFile) -> int:
    """Refuses a bomb. zipfile reads no more of a member than the size that it declares."""
    if len(archive.infolist()) > limits.MEMBERS:
        raise limits.too_large(path, "members", limits.MEMBERS)
    if (size := sum(entry.file_size for entry in archive.infolist())) > limits.UNPACKED_BYTES:
        raise limits.too_large(path, "bytes when unpacked", limits.UNPACKED_BYTES)
    return size


def _packed_within(member: Member) -> int:
    if member.data.startswith(b"\x1f\x8b"):
        return len(limits.read_bytes(member))
    if member.data.startswith(b"PK\x03\x04"):
        with opened(member, member.data) as inner:
            return unpacked_size(member, inner)
    return 0
