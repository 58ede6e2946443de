"""Hours, ceilings, standbys and homes in failures, explain, diff and growth."""

import attrs
import pytest

import edgeon
from cases import MONEY_ONLY, demand, link, network, plan, site, with_settings
from edgeon import Assignment, Solution, Standby

SHARED = {"backups": 1, "backup_mode": "shared"}


def by_day_and_night(scenario, **profiles):
    """Gives the named demands their factors."""
    rows = [attrs.evolve(d, profile=d.id if d.id in profiles else None) for d in scenario.demands]
    return attrs.evolve(scenario, hours=("day", "night"), profiles=profiles, demands=rows)


def guarded(*rows, sites=()):
    """From (demand, site, links, standby site, its links) rows."""
    made = tuple(Assignment(d, s, 1.0, way, standby=Standby(*rest)) for d, s, way, *rest in rows)
    used = {name for row in made for name in (row.site, row.standby.site)}
    return Solution(sites=tuple(sorted({*used, *sites})), assignments=made)


def one_spare_for_two(**settings):
    """a and b each serve their own 60, and c stands by for both."""
    scenario = network(
        [link("a-c", bandwidth=100), link("b-c")],
        [site("a", 100), site("b", 100), site("c", 70)],
        [demand("a", **SHARED), demand("b", **SHARED)],
        **MONEY_ONLY | settings,
    )
    return scenario, guarded(("a", "a", (), "c", ("a-c",)), ("b", "b", (), "c", ("b-c",)))


def failures(*case, **options):
    return {f"{f.kind} {f.id}": f for f in edgeon.failures(*case, **options)}


def test_standbys_take_over_and_may_fill_a_site_beyond_its_ceiling():
    found = failures(*one_spare_for_two(max_site_usage=0.6))
    assert {name: (f.lost_at_once, f.failed_over) for name, f in found.items()} == {
        **dict.fromkeys(["site a", "site b"], (0, 60)),
        **dict.fromkeys(["node a", "node b"], (60, 0)),
        **dict.fromkeys(["site c", "node c", "link a-c", "link b-c"], (0, 0)),
    }


def test_a_failure_that_no_protection_covers_may_overload_the_standby():
    links = [link("m-hub"), link("hub-a"), link("hub-b"), link("m-c")]
    demands = [demand("m", id=name, **SHARED) for name in "xy"]
    scenario = network(links, [site("a"), site("b"), site("c", 90)], demands)
    solution = guarded(
        ("x", "a", ("m-hub", "hub-a"), "c", ("m-c",)), ("y", "b", ("m-hub", "hub-b"), "c", ("m-c",))
    )
    cut = failures(scenario, solution)["link m-hub"]
    assert (cut.lost_at_once, cut.lost_after_rerouting, cut.despite_backups) == (30, 30, ())
    assert cut.overloaded == ("compute of site c", "network of site c")


def test_rerouting_leaves_the_standbys_their_room():
    scenario, solution = one_spare_for_two()
    scenario = attrs.evolve(
        scenario, demands=[*scenario.demands, demand("a", 30, "plain", max_delay_ms=0.1)]
    )
    rows = (*solution.assignments, Assignment("plain", "a"))
    lost = failures(scenario, attrs.evolve(solution, assignments=rows))["site a"]
    assert (lost.demands, lost.lost_at_once, lost.lost_after_rerouting) == (("plain",), 30, 20)


def test_each_failure_strikes_in_its_own_busy_hour():
    sites = [site("a", 200), site("b", 125, max_usage=0.8)]
    scenario = network([link("a-b")], sites, [demand("a"), demand("b", 100)])
    scenario = by_day_and_night(scenario, a=[2, 0.5], b=[0.25, 1])
    found = failures(scenario, plan(("a", "a", 1), ("b", "b", 1)), kind="site")
    assert [(f.id, f.hour, f.lost_at_once, f.lost_after_rerouting) for f in found.values()] == [
        ("a", "day", 120, 20),
        ("b", "night", 100, 0),
    ]


def test_the_failures_command_names_hours_and_standbys(cli):
    scenario, solution = one_spare_for_two()
    edgeon.write("net.json", scenario := by_day_and_night(scenario, a=[0.5, 1.1]))
    edgeon.write("plan.json", scenario, solution)
    out = " ".join(cli("failures", "net.json", "plan.json").out.split())
    assert "All traffic is 126 in the busiest hour" in out
    assert "standbys take over traffic: up to 66" in out
    assert "node a night 1 66" in out


def explained(scenario, solution, **asked):
    sites = [attrs.evolve(row, status="existing") for row in scenario.sites]
    return str(edgeon.explain(attrs.evolve(scenario, sites=sites), solution, **asked))


def test_explain_names_the_standby_the_spare_and_the_hour():
    scenario, solution = one_spare_for_two(max_site_usage=0.8)
    case = by_day_and_night(scenario, a=[0.5, 1.1]), solution
    text = explained(*case, site="c")
    assert "It is the standby of 'a', 'b'." in text
    assert "keeps 66 compute spare, which it needs at 'night' if site 'a' fails" in text
    text = explained(*case, site="a")
    assert "66% used" in text
    assert "compute is fullest: 66 of 100 at 'night'.\nIts ceiling is 80%" in text
    assert "up to 66 of 100 at 'night' if site 'a' fails" in explained(*case, link="a-c")
    text = explained(*case, demand="a")
    assert "by up to 1.1 at 'night', and by 0.8 on average" in text
    assert "Its standby is site 'c', over a > c" in text
    assert "site c is fullest, with 66 of 70 at 'night' if site 'a' fails" in text


@pytest.mark.parametrize(
    ("factors", "fields", "reason"),
    [
        ([1, 0], {}, "40 compute and 40 network free in its busy hour, but would add 60 a copy"),
        ([0, 1], {}, "the compute of site b would be at 120 of 100 at 'night'."),
        ([1, 0], {"max_site_usage": 0.6}, "0 compute and 0 network free below its ceiling"),
        ([1, 0.5], {"max_site_usage": 0.8}, "90 of 100 at 'night', with a ceiling of 80%."),
        ([1, 0], {"max_link_usage": 0.5}, "link a – b would be at 60 of 100 at 'day', with a ceil"),
    ],
)
def test_obstacles_from_hours_and_ceilings(factors, fields, reason):
    sites, demands = [site("a", 100), site("b", 100)], [demand("a"), demand("b")]
    links = [link("a-b", bandwidth=100, unit_cost=1)]
    scenario = network(links, sites, demands, split=False, **MONEY_ONLY, **fields)
    scenario = by_day_and_night(scenario, a=factors, b=[0, 1])
    text = explained(scenario, plan(("a", "a", 1), ("b", "b", 1)), demand="a")
    assert reason in text.splitlines()[-1]


def test_room_that_is_kept_for_standbys_is_an_obstacle():
    scenario, solution = one_spare_for_two(split=False)
    scenario = attrs.evolve(scenario, demands=[*scenario.demands, demand("a", 30, "plain")])
    solution = attrs.evolve(solution, assignments=(*solution.assignments, Assignment("plain", "a")))
    text = explained(scenario, solution, demand="plain")
    assert "lacks room: the compute of site c would be at 90 of 70 if site 'a' fails" in text


def test_explain_names_the_home_and_the_cost_of_the_move():
    demands = [demand("a", home="b"), demand("b", home="b", move_cost=9)]
    links = [link("a-b", unit_cost=1)]
    scenario = network(links, [site("a"), site("b")], demands, move_cost=25, **MONEY_ONLY)
    case = scenario, plan(("a", "a", 1), ("b", "b", 1))
    text = explained(*case, demand="a")
    assert "Its home is 'b'. 100% of it moves away, for 25." in text
    assert "would add 35 a copy to the score, with 25 saved by staying at its home" in text
    assert "it stays there. A move would cost 9." in explained(*case, demand="b")
    assert "home of 2 demands.\nThe plan moves 'a' away, for 25." in explained(*case, site="b")


def test_a_kept_plan_gives_homes_only_where_a_move_has_a_cost():
    demands = [demand("a"), demand("b", move_cost=0), demand("a", id="new", home="a")]
    scenario = network([link("a-b")], [site("a"), site("b")], demands)
    kept = plan(("a", "a", 0.4), ("a", "b", 0.6, "a-b"), ("b", "b", 1))
    assert edgeon.grow(scenario, keep=kept).demands == scenario.demands
    priced = edgeon.grow(with_settings(scenario, move_cost=5), 2, keep=kept)
    assert [(d.home, d.compute) for d in priced.demands] == [("b", 120), (None, 120), ("a", 120)]


@pytest.mark.parametrize("has_scenario", [True, False])
def test_moves_are_by_place_whatever_the_sites_are_called(has_scenario):
    demands = [demand("a", id=name) for name in "xyz"]
    scenario = network([link("a-b")], [site("a"), site("b")], demands)
    old = plan(("x", "old a", 1), ("y", "old a", 1), ("z", "old b", 1, "a-b"))
    new = plan(("x", "a", 1), ("y", "a", 0.25), ("y", "b", 0.75, "a-b"), ("z", "b", 1, "a-b"))
    old, new = (attrs.evolve(p, metrics=attrs.evolve(p.metrics, sites=2)) for p in (old, new))
    found = edgeon.diff(scenario if has_scenario else None, old, new)
    assert [(c.id, c.change, c.copies) for c in found.demands] == [("y", "moved", 0.75)]
    names = ("a", "b") if has_scenario else ("old a", "old b")
    assert [attrs.astuple(move) for move in found.moves] == [(*names, ("y",), 0.75)]


def test_diff_knows_standbys(cli):
    scenario, old = one_spare_for_two()
    scenario = attrs.evolve(scenario, sites=[site(node) for node in "abc"])
    new = guarded(("a", "a", (), "b", ("a-c", "b-c")), ("b", "c", ("b-c",), "b", ()))
    edgeon.write("net.json", scenario)
    for name, solution in ("old.json", old), ("new.json", new):
        edgeon.write(name, scenario, solution)
    out = " ".join(cli("diff", "net.json", "old.json", "new.json").out.split())
    assert "1 demand moved, 2 standbys moved" in out
    assert "Moves from To Demands Copies b c 1 1" in out


def test_studies_that_plan_again_keep_hours_standbys_and_homes():
    scenario = by_day_and_night(one_spare_for_two(move_cost=5)[0], a=[0.5, 1.1])
    demands = [attrs.evolve(row, home=row.node) for row in scenario.demands]
    scenario = attrs.evolve(scenario, demands=demands, sites=[site(n, 130, 10) for n in "abc"])
    solution = edgeon.solve(scenario)
    without = edgeon.explain(scenario, solution, site="a")
    assert "pays 5 for moves (+5)" in str(without)
    (trial,) = edgeon.compare(
        [scenario], explorers=["hsa"], seeds=[0], vary=("sites.fixed_cost", [10])
    )
    others = [point.solution for point in edgeon.pareto(scenario, runs=6)]
    for found in without.alternative, trial.solution, *others:
        verdict = edgeon.verify(scenario, found)
        assert (verdict.violations, verdict.notes) == ((), ())
        assert (found.spare, found.busy_hours) == (verdict.spare, verdict.busy_hours)
        assert found.spare


def test_a_demand_that_never_runs_keeps_its_backup_at_a_site_without_its_resource():
    idle = demand("a", backups=1, resources={"gpu": 1})
    scenario = network([link("a-b")], [site("a", resources={"gpu": 1}), site("b")], [idle])
    case = by_day_and_night(scenario, a=[0, 0]), plan(("a", "a", 1), ("a", "b", 1, "a-b"))
    assert failures(*case)["site a"].demands == ()
