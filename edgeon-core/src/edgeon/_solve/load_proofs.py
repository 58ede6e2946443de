"""Simple proofs that the further resources, or a limit on load, allow no plan."""

from collections.abc import Iterator

import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._problem.folding.limits import needed_resources
from edgeon._problem.problem import Problem
from edgeon._problem.tolerance import STRETCH


def too_much_load(scenario: Scenario, problem: Problem) -> Iterator[str]:
    """`problem` is padded."""
    loads, sites, demands = problem.loads, problem.sites, problem.demands
    if not len(loads) or not sites.allowed.any():
        return
    needed = loads.amounts @ (demands.copies * np.isinf(demands.penalty))
    for kind, name in enumerate(needed_resources(scenario)):
        rows, largest = np.flatnonzero(loads.kind == kind), np.zeros(len(problem.nodes.delay))
        np.maximum.at(largest, sites.node[loads.owner[rows]], loads.upper[rows])
        if needed[kind] > largest.sum() * STRETCH:
            yield (
                f"The demands need {needed[kind]:,.10g} {name}, backups included; the sites offer "
                f"{round(largest.sum(), 2):,.6g}. Add or enlarge sites, or give demands a penalty."
            )
    for row in np.flatnonzero(loads.owner < 0).tolist():
        weight, standing = (
            np.bincount(*table.row(row), len(sites.node))
            for table in (loads.weights, loads.when_open)
        )
        least = (
            standing[sites.required].sum() + needed[loads.kind[row]] * weight[sites.allowed].min()
        )
        if least > loads.upper[row] * STRETCH:
            yield (
                f"The sites that must be open and the demands that must be served take "
                f"{loads.names[row]} to at least {least:,.10g}, over its {loads.upper[row]:,.5g}. "
                "Raise it, or give demands a penalty."
            )
