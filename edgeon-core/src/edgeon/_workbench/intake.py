"""How files get into a study: from the page, and from the command line."""

import hashlib
import json
import re
import shutil
from collections.abc import AsyncIterator, Iterable, Sequence
from pathlib import Path

import attrs
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from edgeon._input.files.sidecars import SIDECARS, sidecars_of, without_sidecars
from edgeon._input.folders import IN_FOLDERS
from edgeon._model.atomic import staging_folder
from edgeon._model.errors import InputError
from edgeon._workbench.question import Question
from edgeon._workbench.study import Study

MOST_FILES = 200
_LONGEST_NAME = 200
_IN_A_FOLDER = *IN_FOLDERS, *SIDECARS, ".json", ".txt", ".tab"
_UNFIT = re.compile(r"[\x00-\x1f\x7f/\\:]|^[.~]|^(con|prn|aux|nul|com\d|lpt\d)\s*\.", re.IGNORECASE)


def check_name(name: str, extensions: Iterable[str]) -> None:
    """Only a plain name of a kind of data, so that it leads nowhere and is never run."""
    if not name or _UNFIT.search(name) or len(name.encode(errors="replace")) > _LONGEST_NAME:
        raise HTTPException(400, f"{name!r:.80} is no plain file name. Rename the file.")
    known = sorted({*map(str.lower, extensions)} - {".py"})
    if not name.lower().removesuffix(".gz").endswith((*known, *SIDECARS)):
        raise HTTPException(400, f"{name} is no kind of data that EdgeON reads: {' '.join(known)}")


async def within(limit: int, stated: str, chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    """A request's body. It is refused by its stated length, or else as soon as it is too long."""
    size, refusal = 0, HTTPException(413, f"That is more than the limit of {limit / 1e6:,g} MB.")
    if stated.isdecimal() and int(stated) > limit:
        raise refusal
    try:
        async for chunk in chunks:
            if (size := size + len(chunk)) > limit:
                raise refusal
            yield chunk
    except ClientDisconnect:
        raise HTTPException(400, "The request was broken off.") from None


def take_over(study: Study, paths: Sequence[Path], question: Question) -> None:
    """The same command again leaves the study as the page left it."""
    if not paths and question == Question():
        return
    with staging_folder(study.folder) as staging:
        given = without_sidecars(dict.fromkeys(paths))
        names = [name for path in given for name in _copied(path, staging)]
        digest = hashlib.sha256(json.dumps([names, question.as_digested()]).encode())
        for file in sorted(file for file in staging.rglob("*") if file.is_file()):
            digest.update(file.read_bytes())
        if digest.hexdigest() == study.given:
            return
        is_other_network = bool(names) and not set(names) <= set(study.draft.files)
        if names:
            dropped = study.draft.files if is_other_network else ()
            study.change_files({name: staging / name for name in names}, dropped)
    study.given = digest.hexdigest()
    study.change(question=question if is_other_network else _over(study.draft.question, question))


def _over(old: Question, new: Question) -> Question:
    usual = attrs.asdict(Question(), recurse=False)
    changes = {
        name: getattr(old, name) | value if isinstance(value, dict) else value
        for name, value in attrs.asdict(new, recurse=False).items()
        if value != usual[name]
    }
    return attrs.evolve(old, **changes)


def _copied(path: Path, folder: Path) -> list[str]:
    name = path.resolve().name if path.is_dir() else path.name
    if (folder / name).exists():
        raise InputError(f"Two inputs are named {name}, and a study keeps them side by side.")
    try:
        if path.is_dir():
            (folder / name).mkdir()
            for file in filter(Path.is_file, path.iterdir()):
                if file.name.lower().removesuffix(".gz").endswith(_IN_A_FOLDER):
                    shutil.copyfile(file, folder / name / file.name)
            return [name]
        # A GeoPackage's log lies beside the file that a link leads to.
        main = path.resolve() if path.suffix.lower() == ".gpkg" else path
        files = {name: path} | {
            path.stem + end: Path(str(f)) for end, f in sidecars_of(main).items()
        }
        for own, file in files.items():
            shutil.copyfile(file, folder / own)
        return list(files)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
