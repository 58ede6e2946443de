"""What it costs to serve a demand away from its home."""

from collections.abc import Mapping

import attrs
import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._problem.arrays import Ragged, group, incidence, spans
from edgeon._problem.folding.columns import floats, ints
from edgeon._problem.problem import Demands, Sites


def with_homes(
    scenario: Scenario, demands: Demands, sites: Sites, number: Mapping[str, int], per_money: float
) -> Demands:
    """Each counts its move in any case, and gets that back for its share at home."""
    score = floats(map(scenario.move_cost, scenario.demands)) * per_money
    if not len(movers := np.flatnonzero(score)):
        return demands
    home = ints(number[scenario.demands[demand].home or ""] for demand in movers.tolist())
    start, at_node = group(sites.node, len(number))
    counts, shape = np.diff(start)[home], (len(score), len(sites.node))
    at_home = incidence(movers.repeat(counts), at_node[spans(start[home], counts)], *shape)
    rules = (demands.site_rules.matrix(shape[1]) - at_home * score[:, None]).tocsr()
    rules.sort_indices()
    return attrs.evolve(demands, site_rules=Ragged.of(rules), move_score=score)
