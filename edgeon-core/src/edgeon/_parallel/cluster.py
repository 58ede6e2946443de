"""`--scheduler`. Dask itself runs a task again when its worker dies."""

import contextlib
import logging
import math
import pickle
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import metadata
from typing import Any

import cloudpickle

from edgeon._model.errors import InputError, PluginError
from edgeon._parallel.abandonment import is_abandoned
from edgeon._parallel.executor import Executor, Result, Task, WorkersLost, as_finished

_SECONDS_TO_CONNECT = 10
_SECONDS_TO_ANSWER, _SECONDS_BETWEEN_COUNTS = 10, 1
# For a worker that died to be started again.
_SECONDS_TO_RETURN = 15


class Cluster(Executor):
    is_local = False

    def __init__(self, address: str, packages: Iterable[str]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
        self._address = address
        self._dask: Any = distributed
        self._futures: list[Any] = []
        try:
            self._client = self._dask.Client(
                address, timeout=_SECONDS_TO_CONNECT, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            self.workers = self._count_workers()
            for package in sorted({"edgeon-core", *packages}):
                self._require(package)
        except BaseException:
            self.close()
            raise

    def run(
        self, tasks: Sequence[Task[Result]], should_stop: Callable[[], bool] = bool
    ) -> Iterator[tuple[int, Result]]:
        # As bytes, which Dask does not search for things of its own.
        packed = [cloudpickle.dumps(task) for task in tasks]
        with warnings.catch_warnings(), self._reaching_the_scheduler():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._futures = [self._client.submit(_call, task, pure=False) for task in packed]
        return self._results(dict(enumerate(self._futures)), should_stop)

    def close(self) -> None:
        # Closing releases the tasks, which is their sign to stop.
        log = logging.getLogger("distributed.client")
        # A client that is closed while it tries to reconnect would log a traceback.
        was_disabled, log.disabled = log.disabled, True
        try:
            with contextlib.suppress(OSError):
                self._client.close(timeout=_SECONDS_TO_ANSWER)
        finally:
            log.disabled = was_disabled

    def _results(
        self, futures: dict[int, Any], should_stop: Callable[[], bool]
    ) -> Iterator[tuple[int, Any]]:
        asked_at, gone_since = time.monotonic(), math.inf

        def is_over() -> bool:
            nonlocal asked_at, gone_since
            is_last_look, now = should_stop(), time.monotonic()
            is_due = is_last_look or now > asked_at + _SECONDS_BETWEEN_COUNTS
            if is_due and not any(future.done() for future in waiting.values()):
                with self._reaching_the_scheduler():
                    workers = self._client.nthreads(callback_timeout=_SECONDS_TO_ANSWER)
                asked_at, gone_since = now, math.inf if workers else min(gone_since, now)
                if not workers and (is_last_look or now > gone_since + _SECONDS_TO_RETURN):
                    raise WorkersLost(f"The last worker has left the scheduler at {self._address}.")
            return is_last_look

        waiting = dict(futures)
        for position in as_finished(futures, is_over):
            yield position, self._result(waiting.pop(position))

    def _result(self, future: Any) -> Any:
        try:
            return future.result()
        except self._dask.KilledWorker:
            raise WorkersLost(
                "One run killed several workers, perhaps for lack of memory."
            ) from None
        except (OSError, self._dask.client.FutureCancelledError):
            raise self._lost() from None

    @contextlib.contextmanager
    def _reaching_the_scheduler(self) -> Iterator[None]:
        try:
            yield
        # A client that has lost its scheduler raises all kinds of error, a bare Exception too.
        except Exception as error:
            if isinstance(error, OSError) or self._client.status != "running":
                raise self._lost() from None
            raise

    def _lost(self) -> WorkersLost:
        return WorkersLost(f"The scheduler at {self._address} was lost.")

    def _count_workers(self) -> int:
        try:
            self._client.wait_for_workers(1, timeout=_SECONDS_TO_CONNECT)
        except TimeoutError:
            raise InputError(f"The scheduler at {self._address} has no workers.") from None
        return len(self._client.nthreads())

    def _require(self, package: str) -> None:
        # The standard library's function, since a worker may lack EdgeON itself.
        ours = metadata.version(package)
        for worker, version in self._client.run(
            metadata.version, package, on_error="return"
        ).items():
            if version != ours and not isinstance(version, OSError):
                has = f"has {package} {version}" if isinstance(version, str) else f"lacks {package}"
                raise PluginError(f"The worker {worker} {has}. Install {package} {ours} there.")


def _call(task: bytes) -> Any:
    import distributed

    worker = distributed.get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    token = is_abandoned.set(
        lambda: state.state == "cancelled" or worker.status.name.startswith("clos")
    )
    try:
        return pickle.loads(task)()
    finally:
        is_abandoned.reset(token)
