"""What a plan achieves on an objective other than the score."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import fsum, isclose

from edgeon._model.errors import InputError
from edgeon._model.objectives import coverage_weights, parsed
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Metrics, Objective
from edgeon._verify.loads import Flow
from edgeon._verify.pricing import TOLERANCE
from edgeon._verify.violations import exceeds


def value_of(
    name: str, column: str | None, scenario: Scenario, metrics: Metrics, flows: Sequence[Flow]
) -> float:
    demands, lacking = scenario.demands, metrics.unserved
    if name == "coverage":
        weights = coverage_weights(scenario, column)
        lost = (lacking.get(d.id, 0.0) / (1 + d.backups) for d in demands)
        return 1 - fsum(w * share for w, share in zip(weights, lost, strict=True)) / fsum(weights)
    if name == "delay":
        # Leaving traffic unserved must not pay, so it counts at its limit.
        working: dict[str, float] = defaultdict(float)
        for flow in flows:
            working[flow.demand.id] += flow.share
        copies = {d.id: 1 + d.backups - d.has_standby for d in demands}
        unserved = (
            d.network * max(copies[d.id] - working[d.id], 0.0) * scenario.delay_limit(d)
            for d in demands
            if d.id in lacking
        )
        total = fsum(flow.traffic * flow.delay_ms for flow in flows) + fsum(unserved)
        return total / (fsum(d.network * copies[d.id] for d in demands) or 1.0)
    return metrics.cost if name == "cost" else metrics.sites


def false_claims(
    stated: Objective, scenario: Scenario, metrics: Metrics, flows: Sequence[Flow]
) -> Iterator[str]:
    try:
        value = value_of(parsed(stated.name)[0], stated.column, scenario, metrics, flows)
    except InputError as error:
        yield f"The plan's objective cannot be checked. {error}"
        return
    if not isclose(stated.value, value, rel_tol=TOLERANCE, abs_tol=1e-9):
        yield f"The plan states a {stated.name} of {stated.value:.9g}, but has {value:.9g}."
    sign = -1 if stated.name == "coverage" else 1
    if stated.bound is not None and exceeds(sign * stated.bound, sign * value):
        yield f"The plan states a bound of {stated.bound:.9g} on its {stated.name}, and beats it."
