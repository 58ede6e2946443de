"""The entry point."""

import edgeon


@edgeon.hookimpl
def edgeon_strategies() -> dict[str, type]:
    # Imported here: commands that plan nothing should not wait for numba.
    from edgeon_strategies import _strategies

    return {
        "en-g": _strategies.GreedySites,
        "tg-g": _strategies.GreedyDemands,
        "en-sg": _strategies.ScoredSites,
        "tg-sg": _strategies.ScoredDemands,
    }
