"""`--workers`. Unlike multiprocessing, loky does not run the user's script again in each worker."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from typing import Any

import loky

from edgeon._parallel.executor import Executor, Result, Task, WorkersLost, as_finished

_MOST_RESTARTS = 3


class LocalProcesses(Executor):
    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._pool: Any = None

    def run(
        self, tasks: Sequence[Task[Result]], should_stop: Callable[[], bool] = bool
    ) -> Iterator[tuple[int, Result]]:
        left = dict(enumerate(tasks))
        return self._results(left, self._submit(left), should_stop)

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None

    def _submit(self, tasks: dict[int, Task[Result]]) -> dict[int, Any]:
        self._pool = self._pool or loky.ProcessPoolExecutor(
            min(self.workers, max(len(tasks), os.cpu_count() or 1)),
            initializer=_serve,
            initargs=(os.getpid(),),
            env={"OPENBLAS_NUM_THREADS": "1"},
        )
        return {position: self._pool.submit(task) for position, task in tasks.items()}

    def _results(
        self,
        left: dict[int, Task[Result]],
        futures: dict[int, Any],
        should_stop: Callable[[], bool],
    ) -> Iterator[tuple[int, Result]]:
        for _ in range(_MOST_RESTARTS):
            for position in as_finished(futures, should_stop):
                if not isinstance(futures[position].exception(), BrokenExecutor):
                    del left[position]
                    yield position, futures[position].result()
            if not left or should_stop():
                return
            # One dead worker breaks the whole pool.
            self.close()
            futures = self._submit(left)
        raise WorkersLost("Workers keep dying, perhaps for lack of memory. Try fewer --workers.")


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
