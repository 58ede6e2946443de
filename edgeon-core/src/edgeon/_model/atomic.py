"""Writing files so that a failure or Ctrl-C leaves the old ones whole."""

import errno
import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from edgeon._model.errors import InputError


@contextmanager
def atomically(path: Path, keep: Collection[Path] = ()) -> Iterator[Path]:
    """Gives a path to write in place of `path`: a file, a folder, or the first of several files.

    On success each file written is moved to its place. None may replace a file in `keep`.
    """
    try:
        home = path if path.is_dir() else path.parent
        with staging_folder(home) as staging:
            draft = staging / (path.name or "folder")
            yield draft
            source, target = (draft, path) if draft.is_dir() else (staging, path.parent)
            drafts = sorted(file for file in source.rglob("*") if file.is_file())
            if not drafts:
                raise InputError(f"Cannot write {path}: its writer made no file.")
            moves = {file: (target / file.relative_to(source)).resolve() for file in drafts}
            for final in moves.values():
                if any(same_file(final, kept) for kept in keep):
                    raise InputError(f"Cannot write {final}: it is an input.")
            for file, final in moves.items():
                _move(file, final)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


@contextmanager
def staging_folder(home: Path) -> Iterator[Path]:
    """A new folder in `home`, removed afterwards.

    Not `tempfile`'s. On Windows that is for its owner alone, as its files stay after a rename, and
    where access is denied it takes the name for taken, and tries others for hours.
    """
    folder = home / f".edgeon-{secrets.token_hex(6)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def same_file(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else False


def _move(draft: Path, final: Path) -> None:
    final.parent.mkdir(parents=True, exist_ok=True)
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    if final.exists():
        shutil.copymode(final, draft)
    try:
        draft.replace(final)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        # A link leads to another file system, which a rename cannot reach.
        with atomically(final) as nearer:
            shutil.copyfile(draft, nearer)
