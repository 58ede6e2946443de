"""The solver's process: jobs come on standard input, and news leaves on standard output."""

import contextlib
import os
import pickle
import queue
import signal
import sys
import threading

from edgeon_milp._solver.job import Job
from edgeon_milp._solver.with_highs import solve_with_highs


def _listen(jobs: "queue.Queue[Job]") -> None:
    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    # The search is gone, and no solver may outlive it.
    if hasattr(os, "killpg"):
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def main() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a solver prints must stay out of the channel.
    jobs: queue.Queue[Job] = queue.Queue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()

    def tell(kind: str, content: object) -> None:
        pickle.dump((kind, content), channel)
        channel.flush()

    while job := jobs.get():
        try:
            if job.solver == "highs":
                tell("ending", solve_with_highs(job, tell))
            else:
                from edgeon_milp._solver.with_pyomo import solve_with_pyomo

                tell("ending", solve_with_pyomo(job, tell))
        except Exception as error:
            tell("failure", f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
