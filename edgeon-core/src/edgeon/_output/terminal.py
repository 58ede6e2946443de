"""The terminal. Whatever is printed through here is plain text: no markup, no escape sequences."""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout

from rich.console import Console
from rich.table import Table
from rich.text import Text

from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario
from edgeon._model.wording import amount as amount
from edgeon._model.wording import counted as counted

# Control characters but the line break, marks that reorder text, and lone surrogates.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def safe(value: object, *, lines: bool = False) -> str:
    """Text with its control characters spelt out. Line breaks stay only if `lines`."""
    shown = _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], str(value))
    return shown if lines else shown.replace("\n", "\\n")


def text(value: object, style: str = "") -> Text:
    return Text(safe(value), style=style)


def console(*, stderr: bool = False) -> Console:
    """Results go to standard output; progress, warnings and errors to standard error."""
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not made.is_terminal:
        made.width = max(made.width, 160)
    return made


def say(message: object = "", style: str = "", *, stderr: bool = False) -> None:
    """Print a message, and leave it to the terminal to wrap, so that it can be copied."""
    console(stderr=stderr).print(Text(safe(message, lines=True), style=style), soft_wrap=True)


def note(message: object) -> None:
    say(message, stderr=True)


def warn(message: object) -> None:
    say(f"Warning: {message}", "yellow", stderr=True)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], *, left: int = 1) -> Table:
    """A table whose first `left` columns are aligned left and the others, figures, right."""
    made = Table(box=None, pad_edge=False, show_header=any(headers), header_style="bold")
    for position, header in enumerate(headers):
        made.add_column(
            text(header), justify="left" if position < left else "right", overflow="fold"
        )
    for row in rows:
        made.add_row(*(cell if isinstance(cell, Text) else text(cell) for cell in row))
    return made


@contextmanager
def prints_aside(is_wanted: bool) -> Iterator[None]:
    """Keeps what plugins print out of the JSON on standard output, also from other processes."""
    if not is_wanted:
        yield
        return
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)


def size_of(scenario: Scenario) -> str:
    counts = (counted(len(getattr(scenario, table)), table[:-1]) for table in TABLES)
    return f"{safe(scenario.name)}: {', '.join(counts)}"
