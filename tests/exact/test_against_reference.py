"""No bound, optimum or proof is false. `nox -s proofs` runs 2,000 scenarios for each explorer."""

import os
import random
from functools import cache

import pytest

import edgeon
from cases import EXPLORERS
from reference import best_plan
from trials import seeds, starts_cold, trial

SCENARIOS = int(os.environ.get("EDGEON_SCENARIOS", 0))
VERSION = int(os.environ.get("EDGEON_VERSION", 0)) or None
# Those of version 3 take several times as long, so a plain run has few.
SEEDS = seeds(SCENARIOS or 40, VERSION) if SCENARIOS or VERSION else [*seeds(40, 2), *seeds(3, 3)]
# A horizon between two sums of the same delays; a gain below the solver's own tolerance; a plan
# that needs odd shares; a proof lost to a loop of no bandwidth.
ONCE_WRONG = 168, 735, 957, 1320, 1681

# Every size at which the product changes its ways, with a value that tiny scenarios exceed.
THRESHOLDS = {
    "edgeon._bound.certificate._LEAST_ROUTES_PER_DEMAND": 1,
    "edgeon._bound.certificate._MOST_ROUTES": 1,
    "edgeon._bound.master._PIVOTS_PER_CALL": 3,
    "edgeon._bound.pricer._DEMANDS_PER_CALL": 2,
    "edgeon._bound.relaxation._MOST_DEMANDS_FOR_LP": 0,
    "edgeon._bound.relaxation._ROUTES_PER_DEMAND": 1,
    "edgeon._engine.bounding._FEW_DEMANDS": 0,
    "edgeon._engine.diving._FEW_DEMANDS": 0,
    "edgeon._placement.route_lists._CHOICES_PER_CALL": 1,
    "edgeon._problem.demand_rules._LEAST_NODES": 1,
    "edgeon._problem.demand_rules._PAIRS": 0,
    "edgeon._problem.demand_rules._SPARE_HOSTS": 0,
    "edgeon._problem.shape._COPIES_THAT_EVEN_OUT": 0,
    "edgeon._problem.shape._LEAST_WHOLE_COPIES": 0,
    "edgeon._problem.shape._MANY_COPIES": 0,
    "edgeon._reduction.layout._MOST_HOSTS_AT_ONCE": 2,
    "edgeon._reduction.matrix._PAIRS_PER_CALL": 2,
    "edgeon._reduction.merged._LEAST_MERGING": 0,
    "edgeon._reduction.relaxation._FEW_PAIRS": 0,
    "edgeon._reduction.relaxation._LEAST_HOSTS": 0,
    "edgeon._reduction.relaxation._MOST_PAIRS": 8,
    "edgeon._reduction.relaxation._OPEN_SITES_IN_LIST": 0,
    "edgeon._reduction.shortlist._HOSTS_PER_OPEN_SITE": 1,
    "edgeon._reduction.shortlist._LEAST_HOSTS": 1,
    "edgeon._reduction.shortlist._LEAST_IN_VIEW": 1,
    "edgeon._routed.dive._DOUBTFUL_PER_STEP": 1,
    "edgeon._routed.dive._FEW_SITES": 0,
    "edgeon._routed.dive._ROUTES_PER_DEMAND": 1,
    "edgeon._routed.rebalance._MOST_DEMANDS": 2,
    "edgeon._routed.rebalance._ROUTES_PER_DEMAND": 1,
    "edgeon._solve.scouting._MOST_PAIRS_FOR_A_BOUND": 0,
    "edgeon_milp._columns._MOST_SIMPLE_ROUTES": 2,
    "edgeon_milp._lns._FIRST_SIZE": 1.5,
    "edgeon_milp._pricing._FEW_ROUTES": 0,
    "edgeon_milp._pricing._LEAST_ROUTES_PER_DEMAND": 1,
    "edgeon_milp._pricing._MOST_PAIRS": 12,
    "edgeon_milp._pricing._MOST_ROUTES": 1,
}


@cache
def known(seed):
    """A trial's plugins, and the scores of two plans that the verifier passes, or None.

    The first takes all the tolerance: nothing may deny it. The second is for searches to find.
    """
    scenario, rules = trial(seed)
    plugins, scores = [rules.plugin()] if rules else [], []
    for leeway in {"limits": 0.98, "shares": 0.98}, {"limits": 0.6}:
        if plan := best_plan(scenario, rules, **leeway):
            assert edgeon.verify(scenario, plan, plugins=plugins).violations == ()
        scores.append(plan and plan.score)
    return scenario, plugins, *scores


@pytest.mark.parametrize("explorer", EXPLORERS)
@pytest.mark.parametrize("seed", sorted({*SEEDS, *ONCE_WRONG * (VERSION != 3)}))
def test_against_the_reference(seed, explorer, monkeypatch):
    scenario, plugins, least, findable = known(seed)
    rng, params = random.Random(f"ways {seed}"), {}
    if as_if_large := rng.random() < 0.5:
        for name in (name for name in THRESHOLDS if rng.random() < 0.8):
            monkeypatch.setattr(name, THRESHOLDS[name])
    if explorer == "milp" and (rng.random() < 0.5 or starts_cold(seed)):
        params["warm_start"] = False

    try:
        plan = edgeon.solve(scenario, explorer=explorer, plugins=plugins, params=params, seed=seed)
    except edgeon.NoPlanError as error:
        assert not (error.proven and least is not None), "The proof is false."
        # The others choose the copies at work before they look for standbys.
        if explorer in ("auto", "milp") or not any(d.has_standby for d in scenario.demands):
            assert findable is None, "There is a plan to find."
        assert error.proven or explorer != "milp" or as_if_large or least is not None
        return
    assert least is not None
    assert plan.bound is not None or as_if_large
    assert plan.bound is None or plan.bound <= least + 1e-8
    if plan.status == "optimal":
        assert plan.score - least <= 1e-4 * abs(plan.score) + 1e-8
    elif explorer == "milp" and not as_if_large and findable is not None:
        # Only a plan at the very edge of the tolerance may keep it from its proof.
        assert plan.score <= findable + 1e-4 * abs(findable) + 1e-5
        # Or a score so near 0 that what the bound allows for the tolerance is over 0.01% of it.
        assert plan.score - least > 1e-5 * abs(least) or plan.score - plan.bound < 5e-6


def test_the_trials_strain_the_tolerance():
    scores = [known(seed)[2:] for seed in range(40)]
    assert any(least is None for least, _ in scores)
    assert any(
        findable is not None and (exact is None or exact.score > findable + 0.01)
        for exact, (_, findable) in zip(
            (best_plan(*trial(s)) for s in range(40)), scores, strict=True
        )
    )
