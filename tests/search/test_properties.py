import math

import pytest
from hypothesis import given, settings

import edgeon
from cases import HEURISTICS, STRATEGIES
from edgeon.testing import scenarios
from reference import optimum


def attempt(scenario, **options):
    try:
        return edgeon.solve(scenario, **options)
    except edgeon.NoPlanError as error:
        return error


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("explorer", HEURISTICS)
@settings(max_examples=settings().max_examples // 3)
@given(scenario=scenarios(max_nodes=9, max_demands=7))
def test_every_plan_passes_the_verifier(explorer, strategy, scenario):
    result = attempt(scenario, explorer=explorer, strategy=strategy, params={"effort": 0.2})
    if isinstance(result, edgeon.Solution):
        assert edgeon.verify(scenario, result).violations == ()


@pytest.mark.parametrize("explorer", [*HEURISTICS, "milp", "lns"])
@given(scenario=scenarios(max_nodes=5, version=2))
def test_against_brute_force(explorer, scenario):
    best, result = optimum(scenario), attempt(scenario, explorer=explorer)
    if isinstance(result, edgeon.NoPlanError):
        assert best == math.inf
        assert result.proven or explorer in HEURISTICS
        return
    slack = 1e-6 * max(1, abs(best))
    assert result.bound - slack <= best <= result.score + slack
    if explorer == "milp":
        assert result.status == "optimal"
    if result.status == "optimal":
        assert result.score <= best * 1.0001 + slack
    elif explorer != "mec":
        assert result.score <= best * 1.05 + slack
