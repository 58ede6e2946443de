"""Plans for a sequence of periods, and what they cost together."""

import attrs

from edgeon._model.headroom import Headroom
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Objective, Run, Solution


@attrs.frozen(kw_only=True)
class Work:
    """Something that a period pays for. `action` is open, enlarge or lay."""

    action: str
    id: str
    """Of the site or link."""
    cost: float
    replaces: str | None = None


@attrs.frozen(kw_only=True)
class PlannedPeriod:
    """A period with its plan. Money is as paid in that period, not discounted."""

    id: str
    scenario: Scenario
    plan: Solution
    budget: float | None = None
    max_new_sites: int | None = None
    works: tuple[Work, ...] = ()
    headroom: Headroom | None = None

    @property
    def spent(self) -> float:
        """What the budget limits."""
        return sum((work.cost for work in self.works), 0.0)

    @property
    def running_cost(self) -> float:
        """All other cost: traffic, running sites, moves, penalties and what plugins add."""
        return self.plan.metrics.cost - self.plan.metrics.investment


@attrs.frozen(kw_only=True, repr=False)
class Rollout:
    """No valid rollout has a total below `bound`."""

    periods: tuple[PlannedPeriod, ...]
    discount_rate: float = 0.0
    upgrade_cost: float = 0.0
    total: float | None = None
    bound: float | None = None
    year_by_year: float | None = None
    """The total of planning each period on top of the last; None where that found no plan."""
    run: Run = attrs.Factory(Run)
    notes: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        """The most that the total can lie above the best possible, as a fraction of the bound."""
        return None if self.total is None else self.objective.gap

    @property
    def objective(self) -> Objective:
        return Objective(name="cost", value=self.total or 0.0, bound=self.bound)

    def __repr__(self) -> str:
        return f"<Rollout: total {self.total}, {len(self.periods)} periods>"
