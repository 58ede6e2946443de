"""Dask lets a task run on after its client has left, so a task must look for itself."""

from collections.abc import Callable
from contextvars import ContextVar

from edgeon._model.errors import EdgeonError

is_abandoned: ContextVar[Callable[[], bool]] = ContextVar("is_abandoned", default=bool)
"""Set by the executor around each task."""


def stop_if_abandoned(_progress: object) -> None:
    """The observer of every search that runs as a task."""
    if is_abandoned.get()():
        raise EdgeonError("Nobody waits for this task any more.")
