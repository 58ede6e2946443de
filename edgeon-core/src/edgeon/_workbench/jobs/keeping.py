"""Keep: a run's files, to hand over."""

import zipfile
from collections.abc import Iterable
from pathlib import Path

import edgeon
from edgeon._input.rollout_file import file_stems
from edgeon._model.atomic import staging_folder
from edgeon._model.errors import InputError
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.rollout.year import as_it_stands
from edgeon._workbench.jobs.loop import doubts_into
from edgeon._workbench.jobs.saved import PLAN, ROLLOUT, Result, result_in
from edgeon._workbench.order import Order

_OF_A_ROLLOUT = "rollout.html", "rollout.xlsx"
REPEATING = "edgeon.toml", "run.zip"


def names(endings: Iterable[str]) -> list[str]:
    """All that the page may ask for."""
    plans = [f"plan{ending}" for ending in endings]
    return [*plans, *_OF_A_ROLLOUT, "scenario.json", "scenario.xlsx", *REPEATING]


def export(
    order: Order, folder: Path, year: int, name: str, is_continued: bool
) -> tuple[str, bytes, list[str]]:
    """The file's name and content, and what its writer warns of. Several files come zipped."""
    config = order.config(is_continued=is_continued)
    if name == "edgeon.toml":
        return name, config.encode(errors="backslashreplace"), []
    notes: list[str] = []
    with staging_folder(folder) as staging:
        if name == "run.zip":
            files = _all_of(order, folder, staging, is_continued)
        elif name in _OF_A_ROLLOUT:
            _write_rollout(folder, staging / name)
            files = {name: staging / name}
        else:
            name, scenario, own = _of_the_year(result_in(folder), year, name)
            with doubts_into(notes):
                edgeon.write(staging / name, scenario, own, plugins=order.plugins.values())
            files = _under(staging, staging)
        if len(files) > 1:
            name = f"{name.removesuffix('.zip').replace('.', '-')}.zip"
            with zipfile.ZipFile(staging / name, "w", zipfile.ZIP_DEFLATED) as archive:
                for member, file in files.items():
                    archive.write(file, member)
        return name, (staging / name).read_bytes(), notes


def template(folder: Path) -> tuple[str, bytes, list[str]]:
    with staging_folder(folder) as staging:
        edgeon.write_template(file := staging / "network.xlsx")
        return file.name, file.read_bytes(), []


def _of_the_year(result: Result, year: int, name: str) -> tuple[str, Scenario, Solution | None]:
    """`plan.json` belongs to `scenario.json`, so that `edgeon check` takes the two."""
    (scenario, plan), (stem, _, ending) = result.at(year), name.partition(".")
    if rollout := result.rollout:
        at = result.place_of(year)
        name = f"{stem}-{file_stems([period.id for period in rollout.periods])[at]}.{ending}"
        if stem == "plan" and ending != "json":
            scenario, plan = as_it_stands(rollout, at)
    return name, scenario, plan if stem == "plan" else None


def _all_of(order: Order, folder: Path, staging: Path, is_continued: bool) -> dict[str, Path]:
    config = staging / "edgeon.toml"
    config.write_text(order.config("inputs", is_continued=is_continued), "utf-8")
    inputs = {f"inputs/{name}": file for name, file in _under(order.folder, order.folder).items()}
    plan = {PLAN: folder / PLAN} if (folder / PLAN).exists() else {}
    if (folder / ROLLOUT).exists():
        _write_rollout(folder, staging / ROLLOUT)
    return {config.name: config} | inputs | plan | _under(staging / ROLLOUT, staging)


def _write_rollout(folder: Path, path: Path) -> None:
    if (rollout := result_in(folder).rollout) is None:
        raise InputError(f"Run {folder.name} is no rollout.")
    edgeon.write_rollout(path, rollout)


def _under(folder: Path, root: Path) -> dict[str, Path]:
    files = sorted(file for file in folder.rglob("*") if file.is_file() and not file.is_symlink())
    return {file.relative_to(root).as_posix(): file for file in files}
