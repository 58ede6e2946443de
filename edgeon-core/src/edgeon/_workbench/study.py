"""A study's folder. Every change is on disk, whole, before the page hears of it.

study.json            the files in use and the question as it stands
inputs/N/             a set of input files, which never changes
runs/N/               run.json and edgeon.toml; then outcome.json, with the scenario and plan
"""

import json
import os
import shutil
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import attrs

from edgeon._input.solution_file import refuse_newer
from edgeon._model.atomic import atomically
from edgeon._model.errors import InputError
from edgeon._workbench.question import Question, question_from

FORMAT, VERSION = "edgeon-study", 1


@attrs.frozen(kw_only=True)
class Draft:
    """A question, and the files that it is about."""

    question: Question = attrs.Factory(Question)
    inputs: int = attrs.field(default=0, converter=int)
    files: tuple[str, ...] = attrs.field(default=(), converter=tuple[str, ...])

    @classmethod
    def of(cls, document: Mapping[str, Any]) -> "Draft":
        files = document["files"]
        if any(Path(name).name != name or name == ".." for name in files):
            raise ValueError("it names a file outside the study")
        question = question_from(document["question"])
        return cls(question=question, inputs=document["inputs"], files=files)


def save_json(path: Path, document: object) -> None:
    with atomically(path) as draft:
        draft.write_text(json.dumps(document, indent=1), "ascii")


def load_json(path: Path) -> dict[str, Any]:
    """Empty if there is no such file."""
    try:
        return dict(json.loads(path.read_bytes()))
    except FileNotFoundError:
        return {}
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {error}.") from None


class Study:
    def __init__(self, folder: Path) -> None:
        self.folder, self._file = folder, folder / "study.json"
        self.draft, self.given = Draft(), ""
        """`given` is a digest of what the command line last brought."""
        if document := load_json(self._file):
            refuse_newer(document.get("version"), VERSION, str(self._file))
            self.draft, self.given = _draft_in(document, self._file), document.get("given", "")
        self.change()
        for name in "inputs", "runs":
            (folder / name).mkdir(exist_ok=True)

    def change(self, **fields: Any) -> None:
        draft = attrs.evolve(self.draft, **fields)
        head = {"format": FORMAT, "version": VERSION, "given": self.given}
        save_json(self._file, head | attrs.asdict(draft))
        self.draft = draft

    def inputs_of(self, draft: Draft) -> Path:
        return self.folder / "inputs" / str(draft.inputs)

    def change_files(self, added: Mapping[str, Path], dropped: Collection[str] = ()) -> None:
        """Makes a new set, so that earlier runs keep theirs. `added` are moved into it."""
        old, number = self.inputs_of(self.draft), _next_number(self.folder / "inputs")
        (new := old.with_name(str(number))).mkdir()
        # Names that differ in case alone are one file on some systems.
        gone = {name.casefold() for name in (*added, *dropped)}
        # An earlier GeoPackage's log would undo the edits of the one that takes its place.
        gone |= {name + log for name in gone for log in ("-wal", "-shm", "-journal")}
        for name in (kept := [name for name in self.draft.files if name.casefold() not in gone]):
            copy = shutil.copytree if (old / name).is_dir() else _link_or_copy
            copy(old / name, new / name)
        for name, path in added.items():
            path.replace(new / name)
        self.change(inputs=number, files=[*kept, *added])
        used = (load_json(self.run_folder(n) / "run.json").get("inputs") for n in self.runs())
        if old.name not in map(str, used):
            shutil.rmtree(old, ignore_errors=True)

    def runs(self) -> list[int]:
        found = (file.parent.name for file in self.folder.glob("runs/*/run.json"))
        return sorted(int(name) for name in found if name.isdecimal())

    def run_folder(self, number: int) -> Path:
        return self.folder / "runs" / str(number)

    def run(self, number: int) -> tuple[Draft, dict[str, Any]]:
        """What it was asked, and all of its run.json."""
        if not (document := load_json(file := self.run_folder(number) / "run.json")):
            raise InputError(f"The study has no run {number}.")
        return _draft_in(document, file), document

    def add_run(self, draft: Draft, config: str, **more: object) -> int:
        number = _next_number(self.folder / "runs")
        (folder := self.run_folder(number)).mkdir()
        (folder / "edgeon.toml").write_text(config, "utf-8", errors="backslashreplace")
        save_json(folder / "run.json", attrs.asdict(draft) | more)
        return number


def _draft_in(document: Mapping[str, Any], file: Path) -> Draft:
    try:
        return Draft.of(document)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file} is damaged: {error}") from None


def _next_number(folder: Path) -> int:
    return 1 + max((int(p.name) for p in folder.iterdir() if p.name.isdecimal()), default=0)


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
