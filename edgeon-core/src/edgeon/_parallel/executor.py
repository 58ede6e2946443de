"""What every way of running tasks looks like."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from edgeon._model.errors import EdgeonError

Result = TypeVar("Result")
Task = Callable[[], Result]

_POLL_SECONDS = 0.02


class WorkersLost(EdgeonError):
    """The scheduler or the last worker is gone. What was returned before still stands."""


class Executor(ABC):
    workers: int
    is_local = True
    """Whether this process counts as one of the workers."""

    @abstractmethod
    def run(
        self, tasks: Sequence[Task[Result]], should_stop: Callable[[], bool] = bool
    ) -> Iterator[tuple[int, Result]]:
        """Start the tasks, and give each one's position and result as it finishes."""

    @abstractmethod
    def close(self) -> None:
        """Abandon whatever still runs."""


class InThisProcess(Executor):
    workers = 1

    def run(
        self, tasks: Sequence[Task[Result]], should_stop: Callable[[], bool] = bool
    ) -> Iterator[tuple[int, Result]]:
        return ((at, task()) for at, task in enumerate(tasks) if not should_stop())

    def close(self) -> None:
        pass


def as_finished(futures: dict[int, Any], should_stop: Callable[[], bool]) -> Iterator[int]:
    """Polls, so that Ctrl-C and time limits are seen in time."""
    waiting = dict(futures)
    while waiting:
        is_last_look = should_stop()
        for position in [position for position, future in waiting.items() if future.done()]:
            del waiting[position]
            yield position
        if is_last_look:
            return
        time.sleep(_POLL_SECONDS)
