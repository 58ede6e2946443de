"""For strategies and explorers with compiled inner loops. See docs/explorer-api.md.

Plain Python needs none of this: `Placement` has a method for every change.
"""

from edgeon._native.bundle import Bundle
from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.compiled_strategy import CompiledStrategy
from edgeon._placement.kernels.basics import include, random, random_below, sort_by
from edgeon._placement.kernels.best import keep_if_best, recount_debt, restore_best
from edgeon._placement.kernels.changes import (
    assign,
    choice_of,
    close_site,
    open_site,
    release,
)
from edgeon._placement.kernels.further import assign_further
from edgeon._placement.kernels.moves import (
    begin_move,
    energy,
    judge,
    mend_limits,
    replay_move,
    run_strategy,
    stash_move,
    undo_move,
    wake_claimants,
)
from edgeon._placement.kernels.room import can_open, copies_at, route_room, site_room, usage
from edgeon._placement.kernels.state import NONE, SLIVER, State

__all__ = [
    "NONE",
    "SLIVER",
    "Bundle",
    "CompiledStrategy",
    "State",
    "assign",
    "assign_further",
    "begin_move",
    "can_open",
    "choice_of",
    "close_site",
    "copies_at",
    "energy",
    "include",
    "inner_kernel",
    "judge",
    "keep_if_best",
    "kernel",
    "mend_limits",
    "open_site",
    "random",
    "random_below",
    "recount_debt",
    "release",
    "replay_move",
    "restore_best",
    "route_room",
    "run_strategy",
    "site_room",
    "sort_by",
    "stash_move",
    "undo_move",
    "usage",
    "wake_claimants",
]
