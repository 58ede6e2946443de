"""`--scheduler`. Dask itself runs a task again when its worker dies."""

import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import metadata
from typing import Any

import cloudpickle

from edgeon._model.errors import EdgeonError, InputError, PluginError
from edgeon._parallel.executor import Executor, Result, Task, as_finished

_SECONDS_TO_CONNECT = 10


class Cluster(Executor):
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
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # As bytes, which Dask does not search for things of its own.
            self._futures = [
                self._client.submit(_call, cloudpickle.dumps(task), pure=False) for task in tasks
            ]
        futures = dict(enumerate(self._futures))
        return ((at, self._result(futures[at])) for at in as_finished(futures, should_stop))

    def close(self) -> None:
        self._client.close()

    def _result(self, future: Any) -> Any:
        try:
            return future.result()
        except self._dask.KilledWorker:
            raise EdgeonError(
                "One run killed several workers, perhaps for lack of memory."
            ) from None
        except (OSError, self._dask.client.FutureCancelledError) as error:
            raise EdgeonError(f"The scheduler at {self._address} was lost: {error}") from None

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
    return pickle.loads(task)()
