"""What a command knows about how it was called. It is the context's `obj`."""

import time
from typing import NamedTuple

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
