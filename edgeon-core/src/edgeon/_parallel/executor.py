"""What every way of running tasks looks like."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from numbers import Integral
from typing import Any, TypeVar

from edgeon._model.errors import InputError

Result = TypeVar("Result")
Task = Callable[[], Result]

_POLL_SECONDS = 0.02


class Executor(ABC):
    workers: int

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


def check_workers(workers: object) -> None:
    if not isinstance(workers, Integral) or int(workers) < 1:
        raise InputError(f"workers must be a whole number of at least 1, not {workers!r}.")


def executor_for(
    workers: int, scheduler: str | None, packages: Iterable[str]
) -> "closing[Executor]":
    """`packages` are those that a cluster's workers need."""
    check_workers(workers)
    executor: Executor = InThisProcess()
    if scheduler is not None:
        from edgeon._parallel.cluster import Cluster

        executor = Cluster(scheduler, packages)
    elif workers > 1:
        from edgeon._parallel.processes import LocalProcesses

        executor = LocalProcesses(workers)
    return closing(executor)
