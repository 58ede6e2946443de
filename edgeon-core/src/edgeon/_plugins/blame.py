"""Turning what a plugin's code raises into an error that names the plugin."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from edgeon._model.errors import EdgeonError, InputError, PluginError

# A plugin that calls sys.exit must not end the run as if it had succeeded.
FAILURES = (Exception, SystemExit)

_CORE = Path(__file__).parent.parent


def describe(error: BaseException) -> str:
    """The error, with the first line of the plugin's own code that led to it."""
    text = f"{type(error).__name__}: {error}"
    for frame in traceback.extract_tb(error.__traceback__):
        file = Path(frame.filename)
        ours = file.is_relative_to(_CORE) or frame.filename.startswith("<")
        if not ours and file.parent.name != "importlib" and file.name != "contextlib.py":
            return f"{text} ({file.name}, line {frame.lineno})"
    return text


def blamed(who: str, error: BaseException) -> EdgeonError:
    """A plugin that raises `InputError` is refusing the data; anything else is its own fault."""
    if isinstance(error, InputError):
        return InputError(f"{who}: {error}")
    return PluginError(f"{who} raised {describe(error)}.")


@contextmanager
def blaming(who: str) -> Iterator[None]:
    """Run a component's code. Errors already written for the user pass unchanged."""
    try:
        yield
    except (EdgeonError, MemoryError):
        raise
    except FAILURES as error:
        raise blamed(who, error) from error
