"""What a plan's shared backups ask of operations: who goes where, and what must stay free."""

from typing import NamedTuple

from edgeon._model.names import label
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Spare
from edgeon._model.wording import amount
from edgeon._verify.failover import takeovers
from edgeon._verify.loads import Capacity, Flow
from edgeon._verify.verifier import Verdict

_KINDS = "site", "risk", "node", "link"


class Failover(NamedTuple):
    """A failure, and the shares that it moves: each at work, and at its standby."""

    kind: str
    id: str
    shares: list[tuple[Flow, Flow]]

    @property
    def traffic(self) -> float:
        return sum(flow.traffic for flow, _ in self.shares)


class Reserve(NamedTuple):
    """A site's spare capacity in one resource, beside its load and its size."""

    spare: Spare
    used: float
    capacity: float
    failure: str
    """In words, such as `site Hubton`."""

    @property
    def usage(self) -> float:
        """Once the failure has happened."""
        return (self.used + self.spare.amount) / self.capacity

    @property
    def kept_free(self) -> str:
        unit = "Mbit/s" if self.spare.resource == "network" else self.spare.resource
        return f"{amount(self.spare.amount)} {unit}"

    @property
    def cause(self) -> str:
        return self.failure + f" at {self.spare.hour}" * (self.spare.hour is not None)


def failovers(scenario: Scenario, verdict: Verdict) -> list[Failover]:
    """Those of sites first, and of each kind the one that moves the most traffic first."""
    found = [
        Failover(*failure, [(flow, flow.standby) for flow in flows if flow.standby])
        for failure, flows in takeovers(scenario, verdict.flows).items()
    ]
    return sorted(found, key=lambda failover: (_KINDS.index(failover.kind), -failover.traffic))


def reserves(scenario: Scenario, verdict: Verdict) -> dict[str, list[Reserve]]:
    """By site. Among sites, and among a site's resources, the fullest after a failure is first."""
    found = []
    for spare in verdict.spare:
        capacity = Capacity.at_site(spare.site, spare.resource)
        if size := capacity.size(scenario):
            failure = f"{spare.kind} {label(scenario, spare.kind, spare.id)}"
            found.append(Reserve(spare, verdict.loads.peak(capacity), size, failure))
    by_site: dict[str, list[Reserve]] = {}
    for reserve in sorted(found, key=lambda reserve: -reserve.usage):
        by_site.setdefault(reserve.spare.site, []).append(reserve)
    return by_site
