"""A plan, its figures and how it was made."""

from collections.abc import Mapping
from typing import Any

import attrs

from edgeon._model.scenario import Assumption

OPTIMAL_GAP = 1e-4


@attrs.frozen
class Assignment:
    """A share of one demand, sent to one site over `links`, in order from the demand."""

    demand: str
    site: str
    share: float = 1.0
    links: tuple[str, ...] = ()


@attrs.frozen(kw_only=True)
class Costs:
    """Where the money goes. All but `idle_capacity`, a part of `capacity`, sum to the cost."""

    fixed: float = 0.0
    capacity: float = 0.0
    idle_capacity: float = 0.0
    links: float = 0.0
    running: float = 0.0
    traffic: float = 0.0
    penalties: float = 0.0
    plugins: Mapping[str, float] = attrs.Factory(dict)


@attrs.frozen(kw_only=True)
class Metrics:
    """A plan's figures, as the verifier measured them. `unserved` is in copies, by demand.

    `coverage` is the share of the traffic that is served, backups included.
    """

    cost: float = 0.0
    sites: int = 0
    mean_usage: float = 0.0
    mean_delay_ms: float = 0.0
    worst_delay_ms: float = 0.0
    costs: Costs = attrs.Factory(Costs)
    unserved: Mapping[str, float] = attrs.Factory(dict)
    coverage: float | None = None

    @property
    def investment(self) -> float:
        """What the budget limits: opening sites and building links."""
        return self.costs.fixed + self.costs.capacity + self.costs.links

    @property
    def spending(self) -> float:
        """The cost without penalties, which nobody pays."""
        return self.cost - self.costs.penalties


@attrs.frozen
class Unavoidable:
    """A failure that no plan can protect these demands against. `kind` is link, node or risk."""

    kind: str
    id: str
    demands: tuple[str, ...]


@attrs.frozen(kw_only=True)
class ActivePlugin:
    """A rule plugin that governed a run."""

    name: str
    version: str | None = None
    parameters: Mapping[str, Any] = attrs.Factory(dict)


@attrs.frozen(kw_only=True)
class Run:
    """What is needed to repeat a run. `history` holds (seconds, best score) pairs."""

    explorer: str = ""
    strategy: str | None = None
    seed: int = 0
    seconds: float = 0.0
    time_limit: float | None = None
    workers: int = 1
    ended_by: str = "schedule"
    parameters: Mapping[str, Any] = attrs.Factory(dict)
    plugins: tuple[ActivePlugin, ...] = ()
    versions: Mapping[str, str] = attrs.Factory(dict)
    command: tuple[str, ...] = ()
    history: tuple[tuple[float, float], ...] = ()


@attrs.frozen(kw_only=True, repr=False)
class Solution:
    """Open sites and assignments. No plan that obeys the rules scores below `bound`."""

    sites: tuple[str, ...]
    assignments: tuple[Assignment, ...]
    built_links: tuple[str, ...] = ()
    unavoidable: tuple[Unavoidable, ...] = ()
    score: float | None = None
    bound: float | None = None
    status: str = "feasible"
    metrics: Metrics = attrs.Factory(Metrics)
    run: Run = attrs.Factory(Run)
    scenario_hash: str | None = None
    assumptions: tuple[Assumption, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    version: int = attrs.field(default=1, eq=False)
    """Of the model that its scenario needs, and so of its file."""

    @property
    def gap(self) -> float | None:
        """The most that the score can lie above the best possible, as a fraction of the bound."""
        if self.score is None or self.bound is None:
            return None
        if self.score <= self.bound + 1e-12:
            return 0.0
        return (self.score - self.bound) / abs(self.bound) if self.bound else None

    def __repr__(self) -> str:
        return f"<Solution {self.status}: score {self.score}, {len(self.sites)} sites>"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the search. `solution` is the best plan so far, verified."""

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution)
        self.solution = solution
