"""Each objective is some scenario's score, so the reference can hold its bound to account."""

import os

import pytest
from attrs import evolve

import edgeon
from cases import MONEY_ONLY, with_settings
from edgeon import Weights
from reference import best_plan, opening_cost
from trials import trial

SCENARIOS = int(os.environ.get("EDGEON_SCENARIOS", 40)) // 4


def free(scenario, price_of_link, penalty):
    """Only links' traffic and unserved copies cost anything."""
    return evolve(
        with_settings(scenario, **MONEY_ONLY),
        links=[evolve(e, unit_cost=price_of_link(e), fixed_cost=0) for e in scenario.links],
        sites=[evolve(site, fixed_cost=0, running_cost=0) for site in scenario.sites],
        demands=[evolve(d, penalty=penalty(d)) for d in scenario.demands],
    )


def stand_in(scenario, objective):
    """A scenario, and what turns its score into the objective's value."""
    demands = scenario.demands
    if objective == "sites":
        return with_settings(scenario, weights=Weights(0, 1, 0)), lambda score: score
    if objective == "cost":
        new = [s for s in scenario.sites if s.status in ("candidate", "required")]
        scale = sum(opening_cost(scenario, site) for site in new) / max(len(new), 1) or 1
        return with_settings(scenario, weights=Weights(1, 0, 0)), lambda score: score * scale
    if objective == "coverage":
        lost = free(scenario, lambda _: 0, lambda d: d.network / (1 + d.backups))
        return lost, lambda score: 1 - score / sum(d.network for d in demands)

    def late(d):
        return d.penalty and d.network * (scenario.delay_limit(d) - 0.05)

    # Every node of a trial takes 0.05 ms.
    slow = free(scenario, lambda link: link.delay_ms + 0.05, late)
    return slow, lambda score: 0.05 + score / sum(d.network * (1 + d.backups) for d in demands)


@pytest.mark.parametrize("objective", ["cost", "sites", "coverage", "delay"])
@pytest.mark.parametrize("seed", range(SCENARIOS))
def test_no_bound_on_an_objective_is_false(seed, objective):
    scenario = with_settings(trial(seed)[0], budget=None)
    scenario = evolve(
        scenario, demands=[evolve(d, network=d.network or 1) for d in scenario.demands]
    )
    other, value_of = stand_in(scenario, objective)
    if (best := best_plan(other, limits=0.6)) is None:
        return
    found = edgeon.solve(scenario, objective=objective, explorer=("auto", "milp")[seed // 2 % 2])
    assert not [note for note in found.notes if "No cheaper plan" in note], "The tie-break failed."
    sign, value, objective = (
        -1 if objective == "coverage" else 1,
        value_of(best.score),
        found.objective,
    )
    assert sign * (objective.bound - value) <= 1e-7 * abs(value) + 1e-9
    if objective.is_optimal:
        assert sign * (objective.value - value) <= 1.1e-4 * abs(value) + 1e-9
