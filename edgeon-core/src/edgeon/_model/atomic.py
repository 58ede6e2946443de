"""Writing files so that a failure or Ctrl-C leaves the old ones whole."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from edgeon._model.errors import InputError


class _Stranded(InputError):
    """Old files were set aside and cannot return, so their staging folder must stay."""


@contextmanager
def atomically(path: Path, keep: Collection[Path] = ()) -> Iterator[Path]:
    """Gives a path to write in place of `path`: a file, a folder, or the first of several files.

    All the files written get to their places, or none does. None may replace a file in `keep`.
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
                if final.is_dir():
                    raise InputError(f"Cannot write {final}: a folder of that name is in the way.")
            _install(moves)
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


def _install(moves: Mapping[Path, Path]) -> None:
    """All that needs room on the disk comes first. Then only names change, which can be undone."""
    with ExitStack() as undo:
        homes = dict.fromkeys(final.parent for final in moves.values())
        for folder in sorted({f for home in homes for f in (home, *home.parents)}):
            if not folder.exists():
                folder.mkdir()
                undo.callback(folder.rmdir)
        with ExitStack() as cleanup:
            # A link may lead to another file system, which a rename cannot reach.
            near = {home: cleanup.enter_context(staging_folder(home)) for home in homes}
            ready = {f: _on_disk(draft, near[f.parent] / "new", f) for draft, f in moves.items()}
            try:
                _swap(ready)
            except _Stranded:
                cleanup.pop_all()
                undo.pop_all()
                raise
        undo.pop_all()


def _on_disk(draft: Path, folder: Path, final: Path) -> Path:
    folder.mkdir(exist_ok=True)
    shutil.move(draft, moved := folder / final.name)
    with moved.open("rb+") as file:
        os.fsync(file.fileno())
    if final.exists():
        shutil.copymode(final, moved)
    return moved


def _swap(drafts: Mapping[Path, Path]) -> None:
    """Of several files the old ones all go first, so that not even a crash mixes old and new."""
    renames = [(draft, final) for final, draft in drafts.items()]
    if len(drafts) > 1:
        aside = [(f, draft.parent.parent / "old" / f.name) for draft, f in renames if f.exists()]
        for _, old in aside:
            old.parent.mkdir(exist_ok=True)
        renames = aside + renames
    done = []
    try:
        for source, target in renames:
            done.append((source, target))
            source.replace(target)
    except BaseException:
        try:
            for source, target in reversed(done if len(drafts) > 1 else []):
                if not source.exists():
                    target.replace(source)
        except (OSError, KeyboardInterrupt) as error:
            raise _Stranded(
                f"Cannot put the old files back ({error!r}). They are in a folder .edgeon-* beside "
                "their places."
            ) from error
        raise
