"""The entry point."""

import edgeon
from edgeon_milp import _hooks


@edgeon.hookimpl
def edgeon_hookspecs() -> object:
    return _hooks


@edgeon.hookimpl
def edgeon_explorers() -> dict[str, type]:
    from edgeon_milp._explorers import Exact, LargeNeighbourhoods

    return {"milp": Exact, "lns": LargeNeighbourhoods}
