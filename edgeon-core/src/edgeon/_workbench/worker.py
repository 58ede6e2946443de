"""A process that does one job at a time. If it dies, the next job gets another."""

import multiprocessing
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from edgeon._model.errors import EdgeonError
from edgeon._workbench.jobs import loop

_Result = TypeVar("_Result")
# Pyomo makes a lock, which Python removes after a killed worker, and then calls leaked.
_NO_WORD_OF_LOCKS = "ignore::UserWarning:multiprocessing.resource_tracker"


class Worker:
    def __init__(self, warm_up: Callable[[], None]) -> None:
        self._warm_up, self._is_closed = warm_up, False
        self._turn, self._sending = threading.Lock(), threading.Lock()
        self._start()

    def _start(self) -> None:
        if _NO_WORD_OF_LOCKS not in sys.warnoptions:
            sys.warnoptions.append(_NO_WORD_OF_LOCKS)
        context = multiprocessing.get_context("spawn")
        their_in, self._out = context.Pipe(duplex=False)
        self._in, their_out = context.Pipe(duplex=False)
        self._process = context.Process(target=loop.work, args=(their_in, their_out, self._warm_up))
        self._process.start()
        their_in.close()
        their_out.close()

    def call(
        self,
        job: Callable[..., _Result],
        *arguments: object,
        on_news: Callable[[Any], None] = lambda _: None,
    ) -> _Result:
        """Waits for its turn, and then for the result. The first news is an empty dict."""
        with self._turn:
            if not self._process.is_alive() and not self._is_closed:
                self._start()
            try:
                self._send((job, arguments))
                on_news({})
                while (message := self._in.recv())[0] == "news":
                    on_news(message[1])
            except (EOFError, OSError):
                self._process.join()
                code = self._process.exitcode
                if not self._is_closed:
                    self._start()
                raise EdgeonError(f"The process that did the work ended (code {code}).") from None
        if message[0] == "error":
            raise EdgeonError(message[1])
        result: _Result = message[1]
        return result

    def stop(self) -> None:
        """What Ctrl-C is to a command."""
        with suppress(OSError):
            self._send(loop.STOP)

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self._is_closed = True
        self.kill()
        self._process.join()

    def _send(self, message: object) -> None:
        with self._sending:
            self._out.send(message)
