"""Opening the page in a browser, whose command line other users can read."""

import html
import os
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from edgeon._output.terminal import note

_PAGE = """<!doctype html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url={0}">
<title>EdgeON workbench</title>
<a href="{0}">Open the workbench</a>
"""


@contextmanager
def opened_in_browser(address: str, study: Path) -> Iterator[None]:
    """The browser is given a private file that leads on to the address with its token."""
    with ExitStack() as cleanup:
        try:
            file = _private_file(study, cleanup)
            file.write_text(_PAGE.format(html.escape(address)), "utf-8")
        except OSError as error:
            note(f"Cannot start a browser: {error.strerror}. Open the address yourself.")
        else:
            # Some browsers return only when they are closed.
            threading.Thread(target=webbrowser.open, args=(file.as_uri(),), daemon=True).start()
        yield


def _private_file(study: Path, cleanup: ExitStack) -> Path:
    """In the study if its file system keeps modes, as a browser's sandbox may hide /tmp."""
    (file := study / ".open.html").unlink(missing_ok=True)
    file.touch(0o600, exist_ok=False)
    cleanup.callback(_remove, file)
    if os.name == "posix" and not file.stat().st_mode & 0o077:
        return file
    return Path(cleanup.enter_context(tempfile.TemporaryDirectory()), "open.html")


def _remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()
