"""What people call a row. Ids are often codes that nobody knows by heart."""

from collections import Counter

from edgeon._model.rows import Demand, Link, Site
from edgeon._model.scenario import Scenario

_LONGEST_ID = 24


def name_of(scenario: Scenario, row: Site | Demand | Link) -> str:
    """Its own name, or else its node's; a link goes by its ends, as in every warning."""
    if isinstance(row, Link):
        return f"{scenario.node[row.a].name} – {scenario.node[row.b].name}"
    if own := own_name(row):
        return own
    node = scenario.node[row.node]
    if node.name == node.id:
        return row.id
    if isinstance(row, Demand) and len(row.id) <= _LONGEST_ID and _shares_its_node(scenario, row):
        return f"{node.name} ({row.id})"
    return node.name


def own_name(row: Site | Demand | Link) -> str | None:
    names = (value for key, value in row.tags.items() if str(key).lower() == "name")
    return next((name for name in names if isinstance(name, str) and name.strip()), None)


def _shares_its_node(scenario: Scenario, demand: Demand) -> bool:
    if "demands at" not in scenario._memo:
        scenario._memo["demands at"] = Counter(row.node for row in scenario.demands)
    return bool(scenario._memo["demands at"][demand.node] > 1)
