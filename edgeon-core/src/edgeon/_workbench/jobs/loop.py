"""A worker's own side. Stop is raised inside it, as Windows cannot send a process SIGINT."""

import _thread
import gc
import os
import queue
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from edgeon._model.errors import EdgeonError, InputWarning

STOP = "stop"

_asked_to_stop, _may_stop = threading.Event(), threading.Event()
# A thread sends these, so that a stop cannot cut a message in two.
_outbox: "queue.SimpleQueue[tuple[str, Any]]" = queue.SimpleQueue()


def tell(**news: Any) -> None:
    _outbox.put(("news", news))


@contextmanager
def stoppable() -> Iterator[None]:
    """In here Stop is Ctrl-C. Elsewhere it waits, so that it never costs a plan being saved."""
    _may_stop.set()
    try:
        if _asked_to_stop.is_set():
            raise KeyboardInterrupt
        yield
    finally:
        _may_stop.clear()


@contextmanager
def doubts_into(messages: list[str]) -> Iterator[None]:
    """For the page, what a command would print as warnings."""
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def note(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
            if not issubclass(category, InputWarning):
                usual(message, category, *where, **more)
            elif str(message) not in messages:
                messages.append(str(message))

        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = note
        yield


def work(incoming: Any, outgoing: Any, warm_up: Callable[[], None]) -> None:
    if sys.platform != "win32":
        os.setsid()  # The terminal's Ctrl-C is for the server, which then stops the search.
    signal.signal(signal.SIGINT, _on_interrupt)
    gc.set_threshold(200_000)
    warnings.simplefilter("ignore", InputWarning)
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, jobs), daemon=True).start()
    threading.Thread(target=_send, args=(outgoing,), daemon=True).start()
    # What fails here fails again in a job, where the user sees it.
    with suppress(EdgeonError):
        warm_up()
    while True:
        job, arguments = jobs.get()
        _outbox.put(_outcome(job, arguments))


def _outcome(job: Callable[..., object], arguments: tuple[object, ...]) -> tuple[str, Any]:
    try:
        return "result", job(*arguments)
    except EdgeonError as error:
        return "error", str(error)
    except KeyboardInterrupt:
        return "error", "Stopped before there was an answer."
    except MemoryError:
        return "error", "Out of memory."
    except Exception as error:
        traceback.print_exc()
        return "error", f"Internal error: {type(error).__name__}: {error}"


def _on_interrupt(*_: object) -> None:
    if _may_stop.is_set():
        raise KeyboardInterrupt


def _listen(incoming: Any, jobs: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            if (message := incoming.recv()) != STOP:
                _asked_to_stop.clear()
                jobs.put(message)
            elif not _asked_to_stop.is_set():
                _asked_to_stop.set()
                if _may_stop.is_set():
                    _thread.interrupt_main()
    finally:
        os._exit(1)  # The server is gone. The best plan so far is on disk.


def _send(outgoing: Any) -> None:
    with suppress(OSError):
        while True:
            outgoing.send(_outbox.get())
