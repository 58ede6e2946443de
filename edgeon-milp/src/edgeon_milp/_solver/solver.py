"""The search's end of the solver's process."""

import contextlib
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any

from edgeon import InputError
from edgeon_milp._solver.job import Effort, Ending, Floats
from edgeon_milp._solver.matrix import Matrix
from edgeon_milp._solver.process_tree import APART, kill_tree

_POLL_SECONDS = 0.05
# How long past its own time limit a solver is given before it is killed.
_PATIENCE_SECONDS = 1.0


class Solver(contextlib.AbstractContextManager["Solver"]):
    """Solvers overrun time limits, swallow Ctrl-C and crash. None of that reaches the search."""

    def __init__(self, name: str) -> None:
        if name != "highs":
            from edgeon_milp._solver.with_pyomo import is_available

            if not is_available(name):
                raise InputError(
                    f"The solver {name!r} is not installed, or Pyomo does not know it. "
                    "`pyomo help --solvers` lists those it finds; 'highs' comes with EdgeON."
                )
        self.name = name
        self.failures: list[str] = []
        self._start()

    def __exit__(self, *_: object) -> None:
        self._kill()

    def solve(
        self,
        matrix: Matrix,
        effort: Effort,
        should_stop: Callable[[], bool],
        on_values: Callable[[], None],
        on_bound: Callable[[float], None] = lambda _: None,
    ) -> Ending:
        """`on_values` is called each time that the model's variables hold a new solution.

        Large penalties can hide all other costs from a solver. Its optimum shows that, and the
        model is then solved again in a finer unit.
        """
        began, seconds = time.monotonic(), effort.seconds
        ending, values = self._solve_once(matrix, effort, should_stop, on_values, on_bound)
        while ending == "optimal" and values is not None and matrix.rescale(self.name, values):
            if seconds is not None:
                if (left := began + seconds - time.monotonic()) <= 0:
                    return "stopped"
                effort = effort._replace(seconds=left)
            ending, values = self._solve_once(matrix, effort, should_stop, on_values, on_bound)
            if ending == "infeasible":
                return "stopped"  # It had a solution, so that is its rounding.
        return ending

    def _solve_once(
        self,
        matrix: Matrix,
        effort: Effort,
        should_stop: Callable[[], bool],
        on_values: Callable[[], None],
        on_bound: Callable[[float], None],
    ) -> tuple[Ending, Floats | None]:
        """With the solver's last solution."""
        if self._process.returncode is not None:
            self._start()
        job = matrix.job._replace(solver=self.name, effort=effort)
        allowance, values = matrix.allowance(self.name), None
        threading.Thread(target=_send, args=(job, self._process.stdin), daemon=True).start()
        seconds = float("inf") if effort.seconds is None else effort.seconds
        deadline = time.monotonic() + seconds + _PATIENCE_SECONDS
        while not should_stop() and time.monotonic() < deadline:
            try:
                kind, content = self._news.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == "values":
                matrix.load(values := content)
                on_values()
            elif kind == "bound":
                on_bound((content - allowance) * matrix.unit)
            elif kind == "ending":
                return content, values
            else:
                self.failures.append(content)
                break
        self._kill()
        return "stopped", values

    def _start(self) -> None:
        self._process = subprocess.Popen(
            # -P: no file in the user's folder may be imported.
            [sys.executable, "-P", "-m", "edgeon_milp._solver.worker", self.name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            **APART,
        )
        self._news: queue.Queue[tuple[str, Any]] = queue.Queue()
        arguments = self._process.stdout, self._news
        threading.Thread(target=_receive, args=arguments, daemon=True).start()

    def _kill(self) -> None:
        process = self._process
        if process.returncode is None:
            kill_tree(process.pid)
            process.kill()
            process.wait()
            with contextlib.suppress(OSError):
                assert process.stdin is not None
                process.stdin.close()


def _send(job: object, pipe: IO[bytes]) -> None:
    with contextlib.suppress(OSError, ValueError):
        pickle.dump(job, pipe)
        pipe.flush()


def _receive(pipe: IO[bytes], news: "queue.Queue[tuple[str, Any]]") -> None:
    with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            news.put(pickle.load(pipe))
    news.put(("failure", "its process died"))
