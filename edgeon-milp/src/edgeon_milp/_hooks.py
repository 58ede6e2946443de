"""The hook that this package adds."""

from typing import Any

import edgeon


@edgeon.hookspec
def edgeon_milp_constraints(scenario: edgeon.Scenario, model: Any) -> None:
    """Add variables and linear constraints to a Pyomo model. Only `milp` honours it.

    Use `model.open[site id]`, `model.unserved[demand id]`, and `model.served[demand id, site id]`
    for the pairs in `model.pairs`. It is called once for each model of a run.
    """
