"""Ctrl-C between the end of a search and its files."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def finishing_first(is_wanted: bool) -> Iterator[None]:
    """The first Ctrl-C is answered, and costs nothing. The second one counts."""
    from edgeon._output.progress_bar import SAVING
    from edgeon._output.terminal import note

    previous = signal.getsignal(signal.SIGINT)
    if (
        not (is_wanted and callable(previous))
        or threading.current_thread() is not threading.main_thread()
    ):
        yield
        return

    def answer(*_: object) -> None:
        signal.signal(signal.SIGINT, previous)
        note(SAVING)

    signal.signal(signal.SIGINT, answer)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
