"""Which explorer runs when none is named."""

from collections.abc import Mapping
from difflib import get_close_matches

from edgeon._plugins.parameters import fields_of
from edgeon._plugins.registry import Registry

AUTO, HSA, STRATEGY = "auto", "hsa", "tg-g"


def default_explorer(registry: Registry, strategy: object, params: Mapping[str, object]) -> str:
    """`auto`, unless it is not installed, or the user asks for something of `hsa`'s."""
    explorers = registry.components("explorer")
    if strategy is not None or AUTO not in explorers:
        return HSA
    own = {str(field.alias) for field in fields_of(explorers[AUTO])}
    of_hsa = {str(field.alias) for field in fields_of(explorers.get(HSA))} - own
    for key in params:
        owner, _, name = key.rpartition(".")
        # A near miss too, so that the error names the parameter that was meant.
        if owner == HSA or (
            not owner and get_close_matches(name.replace("-", "_"), of_hsa, 1, 0.85)
        ):
            return HSA
    return AUTO
