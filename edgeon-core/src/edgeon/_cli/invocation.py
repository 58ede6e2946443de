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
