"""The solver's process: jobs come on standard input, and news leaves on standard output."""

import contextlib
import os
import pickle
import queue
import sys
import threading
from typing import IO

from edgeon_milp._solver.job import Job
from edgeon_milp._solver.process_tree import kill_tree


def _listen(pipe: IO[bytes], jobs: "queue.Queue[Job]") -> None:
    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(pipe))
    # The search is gone, and no solver may outlive it.
    kill_tree(os.getpid())
    os._exit(1)


def main(solver: str) -> None:
    # The pipes move off the standard streams. Solvers print to those, and on Windows a library
    # that looks at standard input as it loads waits for as long as a thread is reading it.
    pipe, channel = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if solver == "highs":
        from edgeon_milp._solver.with_highs import solve_with_highs as solve
    else:
        from edgeon_milp._solver.with_pyomo import solve_with_pyomo as solve
    jobs: queue.Queue[Job] = queue.Queue()
    threading.Thread(target=_listen, args=(pipe, jobs), daemon=True).start()

    def tell(kind: str, content: object) -> None:
        pickle.dump((kind, content), channel)
        channel.flush()

    while job := jobs.get():
        try:
            tell("ending", solve(job, tell))
        except Exception as error:
            tell("failure", f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main(sys.argv[1])
