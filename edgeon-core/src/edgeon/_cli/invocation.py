"""What a command knows about how it was called. It is the context's `obj`."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

import typer

from edgeon._cli.interrupts import finishing_first

if TYPE_CHECKING:
    from edgeon._model.solution import Run

INTERRUPTED = 130
# For the summary, and for each file.
_SECONDS_PER_ROW = 1e-5


class Invocation(NamedTuple):
    command: tuple[str, ...]
    started: float
    """By `time.monotonic`."""

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def left_of(self, time_limit: float | None, rows_to_write: int = 0) -> float | None:
        spent = self.elapsed() + _SECONDS_PER_ROW * rows_to_write
        return None if time_limit is None else max(0.0, time_limit - spent)

    @contextmanager
    def delivering(self, record: "Run", time_limit: float | None) -> Iterator["Run"]:
        """For saving a search's result. Gives its record as that of the whole command."""
        import attrs

        with finishing_first(record.ended_by != "interrupt"):
            yield attrs.evolve(record, time_limit=time_limit, command=self.command)
        if record.ended_by == "interrupt":
            raise typer.Exit(INTERRUPTED)
