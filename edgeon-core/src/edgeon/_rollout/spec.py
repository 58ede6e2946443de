"""What a rollout is asked to plan."""

from functools import cached_property

import attrs
import numpy as np

from edgeon._model.period import Period
from edgeon._problem.arrays import Floats
from edgeon._problem.question import Question
from edgeon._problem.tolerance import margin


@attrs.frozen(kw_only=True, eq=False)
class RolloutSpec:
    """The periods' scenarios are complete, and list their sites and links in one order."""

    periods: tuple[Period, ...]
    discount_rate: float
    upgrade_cost: float
    pins: Question

    def __len__(self) -> int:
        return len(self.periods)

    @cached_property
    def discounts(self) -> Floats:
        """By period, and then 0."""
        return np.append((1 + self.discount_rate) ** -np.arange(len(self), dtype=np.float64), 0.0)

    @cached_property
    def budgets(self) -> Floats:
        return np.array([np.inf if p.budget is None else p.budget for p in self.periods])

    @cached_property
    def most_installed(self) -> Floats:
        """By period: the budgets so far, with all that the verifier lets each be missed by."""
        return np.cumsum(self.budgets + margin(self.budgets))

    @cached_property
    def volumes(self) -> Floats:
        """By period: its demand beside that of the busiest."""
        loads = [
            np.array([(d.compute, d.network, 1 + d.backups) for d in p.scenario.demands])
            for p in self.periods
        ]
        sums = np.array([own[:, 2] @ own[:, :2] if len(own) else (0, 0) for own in loads])
        blend = (sums / np.maximum(sums.max(axis=0), 1e-300)).sum(axis=1)
        return np.asarray(blend / blend.max()) if blend.any() else np.ones(len(self))

    @property
    def busiest(self) -> int:
        """The last period of the greatest volume."""
        return len(self) - 1 - int(self.volumes[::-1].argmax())
