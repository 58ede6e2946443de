"""The scheduler, and the steps that it shares the time among."""

import math

import attrs
import numpy as np
import pytest

import edgeon
from cases import MONEY_ONLY, demand, link, network, plan, site
from edgeon._engine.scheduler import Allowance, Step, schedule
from edgeon._engine.task import PartTask
from edgeon._problem.arrays import ragged
from edgeon._problem.folding.limits import fold_load_limits


class CoreAlone:
    """Without annealing or the solver, which could make up for a fault in core's steps."""

    def explore(self, search):
        search.schedule()


class Race:
    """Steps that each close a set share of the gap with a slice of 1e6."""

    def __init__(self, gap=1.0):
        self.gap, self.turns = gap, []

    def step(self, name, share, slices=100, waits_for=0, first_work=0.0):
        def run():
            while len(self.turns) < waits_for:
                yield None
            for _ in range(slices):
                self.gap *= 1 - share
                self.turns.append(name)
                yield 1e6

        return Step(run(), first_work)

    def run(self, *steps, work=math.inf, is_over=bool, is_owed=bool):
        allowance = Allowance(is_over=is_over, seconds=float, work=work)
        schedule(steps, allowance, lambda: self.gap, is_owed)
        return "".join(self.turns)


def test_the_step_that_gains_fastest_gets_most_turns_and_none_starves():
    race = Race()
    turns = race.run(race.step("a", 0.0), race.step("b", 0.002), work=60e6)
    assert len(turns) == 60
    assert 2 <= turns.count("a") <= 10


def test_a_step_waits_for_others_and_the_loop_ends_when_all_are_spent():
    race = Race()
    assert race.run(race.step("a", 0.5, 1, waits_for=2), race.step("b", 0.1, 3)) == "bbab"


def test_a_step_that_could_not_gain_in_the_work_left_is_not_begun():
    race = Race()
    assert race.run(race.step("a", 0.9, first_work=1e9), race.step("b", 0.1, 2), work=5e6) == "bb"


def test_what_is_owed_outlasts_the_clock():
    race = Race()
    step = race.step("a", 0.1)
    assert race.run(step, is_over=lambda: True, is_owed=lambda: len(race.turns) < 3) == "aaa"


def test_a_step_of_ones_own_runs_beside_cores():
    class Watching:
        def explore(self, search):
            def slices():
                while search.best is None:
                    yield None
                seen.append(search.best_score)
                yield 1e5

            search.schedule(edgeon.Step(slices()), "not-installed", effort=0.2)

    seen = []
    found = edgeon.solve(edgeon.generate(40), explorer=Watching())
    assert len(seen) == 1
    assert found.bound < found.score <= seen[0]


@pytest.mark.parametrize("rules", [["protection"], ["protection", "brownfield", "gpu"]])
def test_an_operator_with_rules_is_planned_near_its_bound(rules):
    scenario = edgeon.generate(200, shape="operator", seed=3, rules=rules)
    assert edgeon.solve(scenario, params={"effort": 0.5}).gap < 0.1


def test_exchanges_that_merge_into_a_small_model_are_solved_exactly():
    rng, hubs = np.random.default_rng(1), [f"h{i}" for i in range(6)]
    links = [link(f"{hubs[i - 1]}-{hub}", 0.3) for i, hub in enumerate(hubs)]
    masts = {f"m{i}": hubs[i % 6] for i in range(240)}
    links += [link(f"{mast}-{hub}", 0.01) for mast, hub in masts.items()]
    sizes = (700, 10), (1900, 21)
    sites = [
        site(h, size, cost + i, f"{h} {size}") for i, h in enumerate(hubs) for size, cost in sizes
    ]
    demands = [demand(mast, int(rng.integers(10, 30))) for mast in masts]
    scenario = network(links, sites, demands, max_delay_ms=0.4, **MONEY_ONLY)
    found = edgeon.solve(scenario, explorer=CoreAlone())
    assert found.status == "optimal"
    assert found.score == pytest.approx(edgeon.solve(scenario, explorer="milp").score)


@pytest.mark.parametrize("rules", [[], ["protection", "brownfield", "gpu"]])
def test_the_parts_of_workers_join_into_one_plan_and_one_bound(monkeypatch, rules):
    limits = {"_LEAST_PART": 100, "_LEAST_PART_OF_MATRIX": 100, "_LARGEST_PART": 150}
    for name, demands in limits.items():
        monkeypatch.setattr(f"edgeon._engine.engine.{name}", demands)
    found, call = [], PartTask.__call__
    monkeypatch.setattr(PartTask, "__call__", lambda *a: found.append(call(*a)) or found[-1])
    scenario, options = edgeon.generate(300, shape="operator", seed=2, rules=rules), {"effort": 0.1}
    shared, alone = (edgeon.solve(scenario, workers=n, params=options) for n in (2, 1))
    assert found[0].duals is not None
    assert all(part.plan is not None for part in found)
    # Parts this small are mostly seam, which costs much of the bound.
    assert 0.5 * alone.bound < shared.bound <= alone.score
    assert shared.score < 1.06 * alone.score


def two_towns(split):
    """Both sites must open, transport is free, and either has room for three of the four masts."""
    links = [link("a-b", 0.5)]
    demands = [demand(town, 10, f"{town}{i}") for town in "ba" for i in range(2)]
    return network(links, [site("a", 30, 1), site("b", 30, 1)], demands, split=split, **MONEY_ONLY)


@pytest.mark.parametrize("split", [True, False])
@pytest.mark.parametrize("explorer", ["auto", "hsa", "milp"])
def test_ties_go_to_the_nearest_site(explorer, split):
    found = edgeon.solve(two_towns(split), explorer=explorer)
    assert all(row.site == row.demand[0] for row in found.assignments)


@pytest.mark.parametrize("split", [True, False])
def test_ties_go_to_the_sites_of_a_start(split):
    rows = ("a0", "b", 1, "a-b"), ("a1", "a", 1), ("b0", "a", 1, "a-b"), ("b1", "b", 1)
    found = edgeon.solve(two_towns(split), start=plan(*rows))
    assert {(row.demand, row.site) for row in found.assignments} == {row[:2] for row in rows}


def test_a_capacity_of_a_new_kind_needs_nothing_of_the_search(monkeypatch):
    """At night x and y both send twice as much, and the cheap link carries only one of them."""

    def with_night(*arguments):
        none = ragged([{}])
        return attrs.evolve(
            fold_load_limits(*arguments),
            names=("night",),
            amounts=np.array([[20.0, 20.0]]),
            kind=np.array([0]),
            upper=np.array([25.0]),
            owner=np.array([-1]),
            passage=np.array([0]),
            weights=none,
            when_open=none,
        )

    monkeypatch.setattr("edgeon._problem.compile.fold_load_limits", with_night)
    links = [link("a-b-cheap", unit_cost=1), link("a-b-dear", unit_cost=3)]
    demands = [demand("a", 10, "x"), demand("a", 10, "y")]
    scenario = network(links, [site("b", cost=9)], demands, split=False, **MONEY_ONLY)
    found = edgeon.solve(scenario, explorer=CoreAlone())
    assert sorted(row.links for row in found.assignments) == [("a-b-cheap",), ("a-b-dear",)]
    assert found.gap < 0.15
