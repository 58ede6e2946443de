"""The one search that runs at a time, as the page follows it."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from edgeon._model.errors import EdgeonError, InputError
from edgeon._workbench.jobs import searching
from edgeon._workbench.order import Order
from edgeon._workbench.study import load_json, save_json
from edgeon._workbench.worker import Worker

_SECONDS_TO_WIND_UP = 10
_DOUBLE_CLICK_SECONDS = 1.5
_MOST_POINTS = 400


class Searches:
    def __init__(self) -> None:
        self._worker, self._busy = Worker(searching.warm_up), threading.Lock()
        self._stopped_at = 0.0
        self.live: dict[str, Any] | None = None
        """`run` is None while the search answers a question about a plan."""
        self.latest: tuple[int, bytes] | None = None
        """The last run, and the view of its best plan."""

    def start(
        self, register: Callable[[], tuple[int, Path]], order: Order, start: Path | None
    ) -> int:
        """`register` makes the run's folder, once it is sure that the run may begin."""
        self._claim()
        try:
            number, folder = register()
        except BaseException:
            self._release()
            raise
        self._note({"run": number})
        threading.Thread(target=self._run, args=(order, folder, start), daemon=True).start()
        return number

    def ask(self, job: Callable[..., Any], *arguments: object) -> Any:
        self._claim()
        with self._released_after():
            return self._worker.call(job, *arguments, on_news=self._note)

    def stop(self) -> None:
        """Asked twice, it ends the process. The last plan that it showed is kept."""
        if (live := self.live) is None:
            return
        if not live["stopping"]:
            live["stopping"], self._stopped_at = True, time.monotonic()
            self._worker.stop()
        elif time.monotonic() > self._stopped_at + _DOUBLE_CLICK_SECONDS:
            self._worker.kill()

    def close(self) -> None:
        if self.live is not None:
            self.stop()
            self._busy.acquire(timeout=_SECONDS_TO_WIND_UP)
        self._worker.close()

    def _claim(self) -> None:
        if not self._busy.acquire(blocking=False):
            raise InputError("A search is running. Stop it first, or wait for it.")
        self.live = {"run": None, "stage": "starting", "stopping": False, "views": 0, "history": []}

    def _release(self) -> None:
        self.live = None
        self._busy.release()

    @contextmanager
    def _released_after(self) -> Iterator[None]:
        try:
            yield
        finally:
            self._release()

    def _run(self, order: Order, folder: Path, start: Path | None) -> None:
        with self._released_after():
            live, failure, doubts = self.live or {}, None, []
            try:
                doubts = self._worker.call(searching.run, order, folder, start, on_news=self._note)
            except EdgeonError as error:
                failure = str(error)
            outcome = load_json(file := folder / "outcome.json")
            if failure and live["stopping"]:
                reason = None if outcome else "That was before it had a plan."
                outcome |= {"state": "stopped", "reason": reason}
            elif failure:
                outcome = {"state": "failed"} | outcome | {"reason": failure}
            save_json(file, outcome | {"history": live["history"], "warnings": doubts})

    def _note(self, news: dict[str, Any]) -> None:
        live = self.live
        assert live is not None
        if not news and live["stopping"]:
            self._worker.stop()  # The first may have come before the job.
        if (view := news.pop("view", None)) is not None:
            self.latest, news["views"] = (live["run"], view), live["views"] + 1
        history = live["history"]
        if (point := news.pop("point", None)) and (not history or history[-1][1:] != point):
            kept = history if len(history) < _MOST_POINTS else history[::2]
            news["history"] = [*kept, (news["seconds"], *point)]
        live.update(news)
