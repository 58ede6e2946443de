"""A run's time, less the one-off compilation, and Ctrl-C."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class Clock(event.Listener):
    """Seconds since the run began. It stands still while numba compiles."""

    def __init__(self, on_compile: Callable[[], None], on_interrupt: Callable[[], None]) -> None:
        self.interrupted = False
        self.has_compiled = False
        self.can_wind_up = False
        """Whether a search is under way that will notice `interrupted` soon."""
        self._start, self._on_compile = time.monotonic(), on_compile
        self._on_interrupt = on_interrupt
        self._thread, self._depth, self._stopped_at = threading.get_ident(), 0, 0.0

    def seconds(self) -> float:
        return (self._stopped_at if self._depth else time.monotonic()) - self._start

    def on_start(self, event: Any) -> None:
        if threading.get_ident() == self._thread:
            self._depth, self.has_compiled = self._depth + 1, True
            if self._depth == 1:
                self._stopped_at = time.monotonic()
                self._on_compile()

    def on_end(self, event: Any) -> None:
        if threading.get_ident() == self._thread:
            self._depth -= 1
            if self._depth == 0:
                self._start += time.monotonic() - self._stopped_at

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """For work that is done only to compile."""
        self.on_start(None)
        try:
            yield
        finally:
            self.on_end(None)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Watch the compiler, and turn the first Ctrl-C of a search into a request to stop."""
        ours = threading.current_thread() is threading.main_thread()
        previous = signal.getsignal(signal.SIGINT)
        ours = ours and callable(previous)

        def on_interrupt(number: int, frame: Any) -> None:
            patient = self.can_wind_up and not self._depth and not self.interrupted
            self.interrupted = True
            if not patient:
                assert callable(previous)
                previous(number, frame)
            self._on_interrupt()

        if ours:
            signal.signal(signal.SIGINT, on_interrupt)
        try:
            with event.install_listener("numba:compile", self):
                yield
        finally:
            if ours:
                signal.signal(signal.SIGINT, previous)
