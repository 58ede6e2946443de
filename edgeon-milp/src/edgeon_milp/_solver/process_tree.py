"""Start a process out of Ctrl-C's reach, and end it with all that it started."""

import contextlib
import os
import signal
import subprocess
import sys
from typing import Any

APART: dict[str, Any]
"""Arguments for `Popen`."""

if sys.platform == "win32":
    # `start_new_session` does nothing here.
    APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}

    def kill_tree(leader: int) -> None:
        with contextlib.suppress(OSError):
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True)

else:
    APART = {"start_new_session": True}

    def kill_tree(leader: int) -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)
