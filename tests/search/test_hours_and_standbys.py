"""Hours, ceilings, shared backups and homes bind every search."""

import attrs
import pytest

import edgeon
from cases import EXPLORERS, MONEY_ONLY
from edgeon import Demand, Link, Node, Scenario, Settings, Site

FREE = Settings(**MONEY_ONLY, split=False)
DAY_AND_NIGHT = {"hours": ["day", "night"], "profiles": {"day": [1, 0.2], "night": [0.2, 1]}}


def star(sites, demands, settings=FREE, **hours):
    """Each site has a node of its own, one free link from the hub where all demands start."""
    names = sorted({node for node, _, _ in sites})
    return Scenario(
        settings=settings,
        nodes=map(Node, ["hub", *names]),
        links=[Link(name, "hub", name, delay_ms=0.1, unit_cost=0) for name in names],
        sites=[Site(f"{node}{size}", node, size, 1000, cost) for node, size, cost in sites],
        demands=[Demand(f"d{i}", "hub", 10, 1, **own) for i, own in enumerate(demands)],
        **hours,
    )


def operator(rules, masts=60, **options):
    return edgeon.generate(masts, shape="operator", rules=rules, seed=3, **options)


@pytest.mark.parametrize("explorer", ["auto", "hsa", "milp"])
@pytest.mark.parametrize(("ceiling", "site"), [(1, "a12"), (0.7, "a18")])
def test_loads_that_peak_apart_share_a_site_up_to_its_ceiling(explorer, ceiling, site):
    sizes = [("a", 11, 1), ("a", 12, 2), ("a", 17, 3), ("a", 18, 4), ("a", 20, 5)]
    settings = attrs.evolve(FREE, max_site_usage=ceiling)
    scenario = star(sizes, [{"profile": "day"}, {"profile": "night"}], settings, **DAY_AND_NIGHT)
    assert edgeon.solve(scenario, explorer=explorer).sites == (site,)


@pytest.mark.parametrize("explorer", ["auto", "hsa", "milp"])
def test_shared_backups_need_one_spare_site_where_dedicated_ones_need_three(explorer):
    sites = [(node, 10, 1) for node in "abcdef"]
    shared = edgeon.solve(
        star(sites, [{"backups": 1, "backup_mode": "shared"}] * 3), explorer=explorer
    )
    assert len(shared.sites) == 4
    assert len({row.standby.site for row in shared.assignments}) == 1
    assert len(edgeon.solve(star(sites, [{"backups": 1}] * 3), explorer=explorer).sites) == 6


@pytest.mark.parametrize(("move_cost", "site", "cost"), [(1, "a20", 7), (3, "b20", 10)])
def test_demands_move_only_where_that_pays(move_cost, site, cost):
    scenario = star([("a", 20, 5), ("b", 20, 10)], [{"home": "b", "move_cost": move_cost}] * 2)
    plan = edgeon.solve(scenario)
    assert (plan.sites, plan.metrics.cost, plan.status) == ((site,), cost, "optimal")


@pytest.mark.parametrize("explorer", sorted(set(EXPLORERS) - {"milp"}))
def test_every_explorer_plans_an_operator_with_every_rule(explorer):
    scenario = operator(["hourly", "ring-standby", "homes"], 30)
    params = {"passes": 1} if explorer == "lns" else {"effort": 0.05}
    plan = edgeon.solve(scenario, explorer=explorer, params=params)
    assert edgeon.verify(scenario, plan).violations == ()
    assert sum(bool(row.standby) for row in plan.assignments) >= 30


@pytest.mark.parametrize("split", [False, True])
def test_hours_cost_less_than_peaks_and_the_bound_is_near(split):
    scenario = operator(["hourly"], 150)
    scenario = attrs.evolve(scenario, settings=attrs.evolve(scenario.settings, split=split))
    demands = [attrs.evolve(demand, profile=None) for demand in scenario.demands]
    hourly, peaks = (
        edgeon.solve(own, params={"effort": 0.1})
        for own in (scenario, attrs.evolve(scenario, demands=demands))
    )
    assert hourly.score < peaks.score
    assert hourly.gap < 0.1


def test_a_start_keeps_its_standbys():
    scenario = operator(["standby"], 30)
    first = edgeon.solve(scenario, params={"effort": 0.05})
    again = edgeon.solve(scenario, start=first, explorer="hsa", params={"effort": 0.01}, seed=1)
    assert again.score <= first.score


def test_a_plan_that_fits_only_the_busy_hour_is_mended():
    class Naive:
        def explore(self, search):
            search.placement.open(0)
            search.placement.open(1)
            for demand, site in enumerate([0, 0, 1]):
                search.placement.assign(demand, site)
            assert search.placement.is_complete
            search.offer(search.placement.plan())

    demands = [{"profile": "night"}, {"profile": "night"}, {"profile": "busy"}]
    hours = {"hours": ["day", "night"], "profiles": {"busy": [4, 0], "night": [0.2, 1]}}
    scenario = star([("a", 15, 1), ("b", 45, 1)], demands, **hours)
    plan = edgeon.solve(scenario, explorer=Naive())
    assert sorted(row.site for row in plan.assignments) == ["a15", "b45", "b45"]


def test_a_standby_uses_room_that_is_free_at_its_own_hour():
    shared = [{"profile": name, "backups": 1, "backup_mode": "shared"} for name in ("day", "night")]
    scenario = star([("a", 12, 1), ("b", 12, 1), ("c", 12, 1)], shared, **DAY_AND_NIGHT)
    homes = [
        attrs.evolve(d, home=home, move_cost=5)
        for d, home in zip(scenario.demands, "ab", strict=True)
    ]
    assert edgeon.solve(attrs.evolve(scenario, demands=homes), explorer="hsa").sites == (
        "a12",
        "b12",
    )
