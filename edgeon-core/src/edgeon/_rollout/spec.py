"""What a rollout is asked to plan."""

from functools import cached_property

import attrs
import numpy as np

from edgeon._analysis.homes import Homes, homes_in, pays_to_move, with_homes
from edgeon._model.period import Period
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._model.years import is_out, year_named
from edgeon._problem.arrays import Floats
from edgeon._problem.question import Question
from edgeon._problem.tolerance import margin


@attrs.frozen(kw_only=True, eq=False)
class RolloutSpec:
    """The periods' scenarios are complete, and list their sites and links in one order."""

    network: Scenario
    """The first, with each site and link as it is in its own years."""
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
    def max_new_sites(self) -> Floats:
        limits = (period.max_new_sites for period in self.periods)
        return np.array([np.inf if most is None else most for most in limits], np.float64)

    @cached_property
    def years(self) -> list[int | None]:
        return [year_named(period.id) for period in self.periods]

    @cached_property
    def has_moves(self) -> bool:
        later = (period.scenario for period in self.periods[1:])
        return any(pays_to_move(own, demand) for own in later for demand in own.demands)

    def pins_in(self, period: int) -> Question:
        """A site is pinned open only in its own years."""
        network, year = self.network, self.years[period]
        opened = (
            tuple(site for site in sites if not is_out(network, network.sites[site], year))
            for sites in self.pins.opened
        )
        return attrs.evolve(self.pins, opened=tuple(filter(None, opened)))

    def scenario_near(
        self, period: int, near: Solution | Homes | None, plan: Solution | None
    ) -> Scenario:
        """For `plan`. Demands that pay to move and have no home of their own get that of `near`."""
        own = self.periods[period].scenario
        if near is None or not self.has_moves:
            return own
        homes = homes_in(own, near, plan) if isinstance(near, Solution) else near
        homeless = (d.id for d in own.demands if d.home is None and pays_to_move(own, d))
        return with_homes(own, {name: homes[name] for name in homeless if homes.get(name)})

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
