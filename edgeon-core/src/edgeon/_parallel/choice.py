"""The executor that `--workers` and `--scheduler` ask for."""

from collections.abc import Iterable
from contextlib import closing
from numbers import Integral

from edgeon._model.errors import InputError
from edgeon._parallel.executor import Executor, InThisProcess


def check_workers(workers: object) -> None:
    if not isinstance(workers, Integral) or int(workers) < 1:
        raise InputError(f"workers must be a whole number of at least 1, not {workers!r}.")


def executor_for(
    workers: int, scheduler: str | None, packages: Iterable[str]
) -> "closing[Executor]":
    """`packages` are those that a cluster's workers need."""
    check_workers(workers)
    executor: Executor = InThisProcess()
    if scheduler is not None:
        from edgeon._parallel.cluster import Cluster

        executor = Cluster(scheduler, packages)
    elif workers > 1:
        from edgeon._parallel.processes import LocalProcesses

        executor = LocalProcesses(workers)
    return closing(executor)
