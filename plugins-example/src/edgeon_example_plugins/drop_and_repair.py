"""An explorer in plain Python."""

from __future__ import annotations  # Naming edgeon.Search at import would load numba.

import attrs

import edgeon


@attrs.frozen(kw_only=True)
class DropAndRepair:
    """Closes a few sites, has the strategy repair the plan, and keeps it unless it is worse."""

    rounds: int = attrs.field(default=500, metadata={"help": "Tries, if there is no time limit"})

    def explore(self, search: edgeon.Search) -> None:
        placement, score, done = search.placement, search.complete(), 0
        search.offer()
        while not search.should_stop(done / max(self.rounds, 1)):
            if done >= self.rounds and search.seconds_left is None:
                return
            placement.begin()
            for site in search.rng.permutation(placement.open_sites())[: search.rng.integers(1, 4)]:
                placement.close(site)
            if (repaired := search.complete()) <= score:
                score = repaired
                search.offer()
            else:
                placement.undo()
            done += 1


@edgeon.hookimpl
def edgeon_explorers() -> dict[str, type]:
    return {"drop-and-repair": DropAndRepair}
