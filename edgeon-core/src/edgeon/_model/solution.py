"""A plan, its figures and how it was made."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs

from edgeon._model.scenario import Assumption

if TYPE_CHECKING:
    from edgeon._model.rollout import Rollout

OPTIMAL_GAP = 1e-4


@attrs.frozen
class Standby:
    """The site that takes over a share after a failure, and the links from the demand to it."""

    site: str
    links: tuple[str, ...] = ()


@attrs.frozen
class Assignment:
    """A share of one demand, sent to one site over `links`, in order from the demand."""

    demand: str
    site: str
    share: float = 1.0
    links: tuple[str, ...] = ()
    standby: Standby | None = attrs.field(default=None, kw_only=True)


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
    moves: float = 0.0
    plugins: Mapping[str, float] = attrs.Factory(dict)


@attrs.frozen(kw_only=True)
class Metrics:
    """A plan's figures, as the verifier measured them. `unserved` is in copies, by demand.

    `coverage` is the share of the traffic that is served. A demand's copies count equally.
    """

    cost: float = 0.0
    sites: int = 0
    mean_usage: float = 0.0
    mean_delay_ms: float = 0.0
    worst_delay_ms: float = 0.0
    costs: Costs = attrs.Factory(Costs)
    unserved: Mapping[str, float] = attrs.Factory(dict)
    coverage: float | None = None
    fullest_usage: float | None = None
    """The mean usage that people are shown: of each site's fullest resource in its fullest hour."""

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


@attrs.frozen
class Spare:
    """What a site keeps free for standbys, above its own peak, and the failure that needs it.

    `resource` is compute, network or a further one. `kind` is site, link, node or risk.
    """

    site: str
    resource: str
    amount: float
    kind: str
    id: str
    hour: str | None = None


@attrs.frozen
class BusyHour:
    """When a site's fullest resource, or a link's fuller direction, is fullest.

    `kind` is site or link. `usage` is of the whole capacity.
    """

    kind: str
    id: str
    hour: str
    usage: float


@attrs.frozen(kw_only=True)
class Objective:
    """What a run sought in place of the least score. No plan is better than `bound`.

    `value` is in money for `cost`, a count for `sites`, a share for `coverage` (of `column`, or
    else of the traffic), and ms for `delay`.
    """

    name: str
    value: float
    bound: float | None = None
    column: str | None = None

    @property
    def gap(self) -> float | None:
        """The most that the value can be off the best possible, as a fraction of the bound."""
        sign = -1 if self.name == "coverage" else 1
        return None if self.bound is None else _gap(sign * self.value, sign * self.bound)

    @property
    def is_optimal(self) -> bool:
        return self.gap is not None and self.gap <= OPTIMAL_GAP


def _gap(value: float, bound: float) -> float | None:
    if value <= bound + 1e-12:
        return 0.0
    return (value - bound) / abs(bound) if bound else None


@attrs.frozen(kw_only=True)
class ActivePlugin:
    """A rule plugin that governed a run."""

    name: str
    version: str | None = None
    parameters: Mapping[str, Any] = attrs.Factory(dict)


@attrs.frozen(kw_only=True)
class Run:
    """What is needed to repeat a run. `opened` and `closed` are its pins.

    `history` holds pairs of seconds and the best score, or the best value of another objective.
    """

    explorer: str = ""
    strategy: str | None = None
    seed: int = 0
    seconds: float = 0.0
    time_limit: float | None = None
    workers: int = 1
    ended_by: str = "schedule"
    parameters: Mapping[str, Any] = attrs.Factory(dict)
    plugins: tuple[ActivePlugin, ...] = ()
    opened: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()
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
    spare: tuple[Spare, ...] = ()
    busy_hours: tuple[BusyHour, ...] = ()
    score: float | None = None
    bound: float | None = None
    status: str = "feasible"
    objective: Objective | None = None
    """None where the score was minimised. `bound` and `status` are always about the score."""
    metrics: Metrics = attrs.Factory(Metrics)
    run: Run = attrs.Factory(Run)
    scenario_hash: str | None = None
    network_hash: str | None = None
    """Of the nodes, links and sizes alone, which stay the same from year to year."""
    kept_links: tuple[str, ...] = ()
    """Candidates that an earlier plan built, and that this one took as existing."""
    assumptions: tuple[Assumption, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    version: int = attrs.field(default=1, eq=False)
    """Of the model that its scenario needs, and so of its file."""

    @property
    def gap(self) -> float | None:
        """The most that the score can lie above the best possible, as a fraction of the bound."""
        return None if self.score is None or self.bound is None else _gap(self.score, self.bound)

    def __repr__(self) -> str:
        return f"<Solution {self.status}: score {self.score}, {len(self.sites)} sites>"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the search. `solution` is the best plan so far, verified.

    From `edgeon.rollout` it carries the best `rollout`, and `solution` is that of its last period.
    """

    rollout: "Rollout | None" = None

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution)
        self.solution = solution
