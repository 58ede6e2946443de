"""The entry point."""

import edgeon


@edgeon.hookimpl
def edgeon_explorers() -> dict[str, type]:
    # Imported here: commands that plan nothing should not wait for numba.
    from edgeon_explorers._auto import Automatic
    from edgeon_explorers._ea import Evolution
    from edgeon_explorers._hsa import HybridAnnealing
    from edgeon_explorers._mec import RadioSites
    from edgeon_explorers._tsa import TraditionalAnnealing

    return {
        "auto": Automatic,
        "hsa": HybridAnnealing,
        "tsa": TraditionalAnnealing,
        "ea": Evolution,
        "mec": RadioSites,
    }
