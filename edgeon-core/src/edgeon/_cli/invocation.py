"""What a command knows about how it was called. It is the context's `obj`."""

import time
from typing import NamedTuple

INTERRUPTED = 130


class Invocation(NamedTuple):
    command: tuple[str, ...]
    started: float
    """By `time.monotonic`."""

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def left_of(self, time_limit: float | None) -> float | None:
        return None if time_limit is None else max(0.0, time_limit - self.elapsed())
