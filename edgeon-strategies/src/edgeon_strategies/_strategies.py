"""The four strategies and their parameters."""

from collections.abc import Callable
from typing import Any

import attrs
from attrs import validators

from edgeon import Placement
from edgeon.kernels import Bundle, CompiledStrategy, State
from edgeon_strategies._kernels import en_greedy, en_scored, tg_greedy, tg_scored
from edgeon_strategies._kernels.workspace import workspace

_Compiled = tuple[Callable[[State, Any], None], Bundle]


def _fraction(default: float, help_text: str) -> Any:
    checks: list[Any] = [validators.ge(0), validators.lt(1)]
    return attrs.field(default=default, validator=checks, metadata={"help": help_text})


@attrs.frozen(kw_only=True)
class GreedySites(CompiledStrategy):
    """Each demand, hardest first, tries its sites in a random order."""

    def compiled(self, placement: Placement) -> _Compiled:
        return en_greedy.serve, workspace(placement)


@attrs.frozen(kw_only=True)
class GreedyDemands(CompiledStrategy):
    """Sites, in a random order, fill themselves with the demands near them."""

    skip_rate: float = _fraction(0.03, "Chance that a repair passes over a pairing")

    def compiled(self, placement: Placement) -> _Compiled:
        return tg_greedy.serve, workspace(placement, **attrs.asdict(self))


@attrs.frozen(kw_only=True)
class _Scored:
    pop_bonus: float = _fraction(
        0.05, "Share of its cost that a PoP is let off when sites are ranked"
    )
    usage_weight: float = _fraction(0.03, "Weight of filling a site, and of filling it evenly")


@attrs.frozen(kw_only=True)
class ScoredSites(_Scored, CompiledStrategy):
    """Each demand, hardest first, takes its best-scored site."""

    def compiled(self, placement: Placement) -> _Compiled:
        return en_scored.serve, workspace(placement, **attrs.asdict(self))


@attrs.frozen(kw_only=True)
class ScoredDemands(_Scored, CompiledStrategy):
    """The best-scored sites fill themselves with their best-scored demands."""

    def compiled(self, placement: Placement) -> _Compiled:
        return tg_scored.serve, workspace(placement, skip_rate=0.03, **attrs.asdict(self))
