"""`auto`."""

import math

from edgeon import Search


def run_auto(search: Search, effort: float) -> None:
    suits = search.relocate(effort if search.seconds_left is None else math.inf)
    if suits and search.best is not None:
        return
    search.run("hsa", effort=effort)
