"""Another place for the result of long work, when its own file cannot be written."""

import contextlib
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from pathlib import Path

from edgeon._model.errors import EdgeonError

Form = tuple[str | None, Callable[[Path], None]]
"""An extension, or None for the file's own, and what saves the result in that format."""


def rescued(path: Path, error: EdgeonError, forms: Sequence[Form]) -> EdgeonError:
    """Save it under a new name in the first form that works. Gives `error`, saying where."""
    stem, dot, own = (path.name or "plan").partition(".")
    for home in _homes(path):
        for extension, save in forms:
            with contextlib.suppress(EdgeonError, OSError):
                other = home / (_unused(home, stem) + (extension or dot + own))
                save(other)
                told = type(error)(f"{error} It was saved as {other} instead.")
                told.__cause__ = error.__cause__
                return told
    return error


def raise_together(errors: Sequence[EdgeonError]) -> None:
    if errors:
        raise type(errors[0])("\n".join(map(str, errors))) from errors[0].__cause__


def _homes(path: Path) -> Iterator[Path]:
    yield path.parent
    yield Path()
    with contextlib.suppress(OSError):
        yield Path(tempfile.gettempdir())


def _unused(home: Path, stem: str) -> str:
    """No file starts with it, since a writer may make several."""
    taken = [name.casefold() for name in os.listdir(home)]  # noqa: PTH208
    stems = (f"{stem}-{number}" for number in count(2))
    return next(s for s in stems if not any(name.startswith(s.casefold()) for name in taken))
