"""What a run can seek, by name."""

import math
from collections import Counter
from numbers import Real

from edgeon._model.errors import InputError, unknown_name
from edgeon._model.scenario import Scenario

OBJECTIVES = {
    "paper": "The score: cost, sites and idle capacity, by the weights",
    "cost": "Least cost",
    "sites": "Fewest sites, and then least cost",
    "coverage": "Most traffic served, or most of a column: coverage:population",
    "delay": "Least mean delay, by traffic",
}


def parsed(objective: object) -> tuple[str, str | None]:
    """Its name, and the column that `coverage:COLUMN` names."""
    name, _, column = (part.strip() for part in str(objective).partition(":"))
    if (name := name.lower()) not in OBJECTIVES:
        raise unknown_name("objective", name, OBJECTIVES)
    if column and name != "coverage":
        raise InputError(f"Only the objective coverage takes a column, not {name}.")
    return name, column or None


def coverage_weights(scenario: Scenario, column: str | None) -> list[float]:
    """By demand. A node's figure is shared equally among its demands."""
    demands, name = scenario.demands, column or "network"
    if name.lower() in ("network", "traffic", "compute"):
        weights = [d.compute if name.lower() == "compute" else d.network for d in demands]
    elif any(name in demand.tags for demand in demands):
        weights = [_amount(d.tags.get(name), f"demand {d.id!r}", name) for d in demands]
    elif any(name in node.tags for node in scenario.nodes):
        at, node = Counter(demand.node for demand in demands), scenario.node
        weights = [
            _amount(node[d.node].tags.get(name), f"node {d.node!r}", name) / at[d.node]
            for d in demands
        ]
    else:
        tags = [row.tags for row in demands] + [row.tags for row in scenario.nodes]
        columns = {str(tag) for own in tags for tag in own if isinstance(own[tag], Real)}
        raise unknown_name("column to cover", name, {"compute", "network", *columns})
    if not any(weights):
        raise InputError(f"There is nothing to cover: {name!r} is 0 or empty for every demand.")
    return weights


def _amount(value: object, row: str, column: str) -> float:
    if value is None:
        return 0.0
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"The {column!r} of {row} must be a number of at least 0, not {value!r}.")
    return float(value)
