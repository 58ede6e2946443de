"""The files that belong to a Shapefile or a GeoPackage, and are no inputs of their own."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from edgeon._input.files.limits import File

_BY_MAIN_FILE = {
    ".shp": ".shx .dbf .prj .cpg .shp.xml .sbn .sbx .qix .fix .qpj .qmd .qml .fbn .fbx .ain .aih",
    ".gpkg": ".gpkg-wal .gpkg-shm .gpkg-journal .gpkg.aux.xml",
}
SIDECARS = tuple(ending for endings in _BY_MAIN_FILE.values() for ending in endings.split())
_Source = TypeVar("_Source")


def sidecars_of(main: File, files: Iterable[File] | None = None) -> dict[str, File]:
    """By ending. They are among `files`, or else beside it on disk."""
    stem, dot, kind = main.name.removesuffix(".gz").rpartition(".")
    endings = _BY_MAIN_FILE.get(dot + kind.lower(), "").split()
    if files is None:
        files = _beside(main, stem, endings) if isinstance(main, Path) and endings else ()
    # Windows ignores case, so the parts may differ in it. Those that do not differ win.
    near = [file for file in files if file.name[: len(stem)].lower() == stem.lower()]
    near.sort(key=lambda file: file.name.startswith(stem))
    return {end: file for file in near if (end := file.name[len(stem) :].lower()) in endings}


def _beside(main: Path, stem: str, endings: Sequence[str]) -> list[Path]:
    try:
        return list(main.parent.iterdir())
    except OSError:
        return [file for ending in endings if (file := main.with_name(stem + ending)).exists()]


def without_sidecars(sources: Iterable[_Source]) -> list[_Source]:
    """Those whose main file is given too, as by `masts.*`."""
    sources = list(sources)
    paths = {at: Path(s) for at, s in enumerate(sources) if isinstance(s, str | os.PathLike)}
    parts: set[File] = set()
    for main in (path for path in paths.values() if path.suffix.lower() in _BY_MAIN_FILE):
        beside = (path for path in paths.values() if path.parent == main.parent)
        parts.update(sidecars_of(main, beside).values())
    return [source for at, source in enumerate(sources) if paths.get(at) not in parts]
