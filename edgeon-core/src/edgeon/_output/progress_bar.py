"""A run's progress on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import progress

from edgeon._model.wording import in_its_unit
from edgeon._output.terminal import console

if TYPE_CHECKING:
    from edgeon._solve.progress import Progress

_SECONDS_BETWEEN_LOG_LINES = 10
SAVING = "Saving the best plan so far. Another Ctrl-C would abandon it."


@contextmanager
def progress_bar() -> Iterator[Callable[["Progress"], None]]:
    """An observer for `solve`. Where there is no terminal it prints a line now and then."""
    screen = console(stderr=True)
    columns = progress.BarColumn(), progress.TimeElapsedColumn(), "{task.description}"
    has_said_compiling, has_said_saving, logged_at = False, False, 0.0
    with progress.Progress(
        *columns,
        console=screen,
        transient=True,
        disable=not screen.is_terminal,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("starting", total=1.0)

        def observe(now: "Progress") -> None:
            nonlocal has_said_compiling, has_said_saving, logged_at
            if now.stage == "interrupted" and now.score is not None and not has_said_saving:
                has_said_saving = True
                screen.print(SAVING)
            if now.stage == "compiling" and not has_said_compiling:
                has_said_compiling = True
                screen.print("Compiling the search. That takes half a minute, and happens once.")
            words = _in_words(now)
            bar.update(task, completed=now.fraction, description=words)
            if not screen.is_terminal and now.seconds > logged_at + _SECONDS_BETWEEN_LOG_LINES:
                logged_at = now.seconds
                screen.print(f"{now.seconds:.0f} s: {words}")

        yield observe


def _in_words(now: "Progress") -> str:
    best = "best " + {"paper": "score", "sites": "with"}.get(now.objective, now.objective)
    figures = (best, now.score), ("bound", now.bound)
    shown = (f"{name} {in_its_unit(now.objective, v)}" for name, v in figures if v is not None)
    return ", ".join([now.stage, *shown])


@contextmanager
def count_bar(things: str) -> Iterator[Callable[[int, int], None]]:
    """Shows how many things of how many are done."""
    screen = console(stderr=True)
    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        things,
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns,
        console=screen,
        transient=True,
        disable=not screen.is_terminal,
        redirect_stdout=False,
    ) as bar:
        task, logged_at = bar.add_task("", total=None), time.monotonic()

        def observe(done: int, total: int) -> None:
            nonlocal logged_at
            bar.update(task, completed=done, total=total)
            if not screen.is_terminal and time.monotonic() > logged_at + _SECONDS_BETWEEN_LOG_LINES:
                logged_at = time.monotonic()
                screen.print(f"{done} of {total} {things} done")

        yield observe
