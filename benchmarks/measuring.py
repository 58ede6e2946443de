"""The time and memory of a whole command. EdgeON and its peers are all measured here."""

import contextlib
import signal
import subprocess
import sys
import tempfile
from typing import Any

import psutil

Record = dict[str, Any]

_SAMPLE_SECONDS = 0.5
# A child's peak memory starts at its parent's, so commands are started from a small process.
_LAUNCHER = """
import resource, signal, subprocess, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)  # A job in the background ignores it.
timeout, ending, began = float(sys.argv[1]) or None, int(sys.argv[2]), time.monotonic()
command = subprocess.Popen(sys.argv[3:], stdout=sys.stderr)
try:
    code = command.wait(timeout)
except subprocess.TimeoutExpired:
    command.send_signal(ending)
    code = command.wait()
    code = 124 if code == -signal.SIGKILL else code
print(time.monotonic() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(code)
"""
TIMED_OUT = 124


def timed(
    *command: object,
    timeout: float = 0,
    ending: int = signal.SIGKILL,
    may_exit: tuple[int, ...] = (),
) -> Record:
    """Wall time, and the peak memory of all its processes together. Raises if the command fails.

    At the timeout it gets the signal `ending`.
    """
    arguments = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, (timeout, int(ending), *command))]
    together = 0
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=log, text=True) as launcher,
    ):
        while True:
            try:
                report, _ = launcher.communicate(timeout=_SAMPLE_SECONDS)
                break
            except subprocess.TimeoutExpired:
                together = max(together, _resident_bytes_below(launcher.pid))
        if launcher.returncode not in (0, *may_exit):
            log.seek(0)
            raise RuntimeError(f"{command} failed:\n{log.read()[-2000:]}")
    seconds, kibibytes = map(float, report.split())
    # Samples can miss a short peak, which the system records for the largest process.
    peak = max(together, kibibytes * 1024)
    return {"seconds": seconds, "gigabytes": peak / 1e9, "exit": launcher.returncode}


def _resident_bytes_below(pid: int) -> int:
    total = 0
    for process in psutil.Process(pid).children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total
