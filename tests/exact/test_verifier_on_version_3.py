"""The verifier against cases worked out by hand, the reference's plans, and another checker."""

import random
import runpy

import pytest
from attrs import evolve

import edgeon
from cases import MONEY_ONLY, demand, link, network, plan, site, with_settings
from edgeon import Assignment, LoadLimit, Node, Solution, Standby
from edgeon._input.document import scenario_document
from edgeon._input.solution_file import solution_document
from edgeon._model.solution import BusyHour, Spare
from edgeon._plugins.rules import Rules
from edgeon._verify import verifier
from reference import Tables, best_plan, routes
from trials import seeds, trial


def changed(scenario, table, name, **fields):
    rows = [evolve(row, **fields) if row.id == name else row for row in getattr(scenario, table)]
    return evolve(scenario, **{table: rows})


def violations(scenario, solution, rules=None):
    plugins = [rules.plugin()] if rules else []
    return edgeon.verify(scenario, solution, plugins=plugins).violations


def fork():
    """Two demands of 60 at a. Their sites x and z lie behind m, and y stands by for both."""
    shared = {"backups": 1, "backup_mode": "shared"}
    return network(
        [link(ends, unit_cost=1) for ends in ("a-m", "m-x", "m-z", "a-n", "n-y", "m-y")],
        [site("x", 60, 100), site("y", 60, 100), site("z", 60, 100)],
        [demand("a", id="p", **shared), demand("a", id="q", **shared)],
        **MONEY_ONLY,
    )


def with_hours(scenario, p, q):
    scenario = evolve(scenario, hours=["noon", "night"], profiles={"p": p, "q": q})
    return evolve(scenario, demands=[evolve(d, profile=d.id) for d in scenario.demands])


FORK, AT_Y = fork(), Standby("y", ("a-n", "n-y"))
P, Q = (Assignment(d, s, 1, ("a-m", f"m-{s}"), standby=AT_Y) for d, s in ("px", "qz"))
APART = Solution(sites=("x", "y", "z"), assignments=(P, Q))
AGAINST_CUTS = changed(FORK, "demands", "q", protection="link")
UNPROTECTED = evolve(FORK, demands=[evolve(d, backups=0) for d in FORK.demands])
# At x and on a-m: 45 at noon, and 15 + 45 at night.
HOURLY = with_hours(UNPROTECTED, p=[0.75, 0.25], q=[0, 0.75])
TOGETHER = plan(("p", "x", 1, "a-m", "m-x"), ("q", "x", 1, "a-m", "m-x"))


def with_q(*rows):
    return evolve(APART, assignments=(P, *(evolve(Q, **fields) for fields in rows)))


def test_a_site_is_sized_for_its_own_busy_hour_and_scored_at_its_mean():
    verdict = edgeon.verify(changed(HOURLY, "links", "a-m", bandwidth=80), TOGETHER)
    assert verdict.violations == ()
    assert verdict.busy_hours == (
        BusyHour("site", "x", "night", 1),
        BusyHour("link", "a-m", "night", 0.75),
    )
    assert (verdict.metrics.mean_usage, verdict.metrics.costs.traffic) == (0.875, 2 * 120)


def test_standbys_share_what_is_spare_and_cost_nothing():
    verdict = edgeon.verify(with_settings(FORK, max_link_usage=0.1), APART)
    assert (verdict.violations, verdict.metrics.cost) == ((), 300 + 2 * 120)
    assert verdict.spare == tuple(Spare("y", r, 60, "site", "x") for r in ("compute", "network"))


def test_a_failure_may_fill_a_capacity_above_its_ceiling():
    scenario = changed(FORK, "links", "a-n", bandwidth=60, max_usage=0.5)
    assert violations(changed(scenario, "sites", "y", max_usage=0.5), APART) == ()


def test_a_failure_is_tried_only_if_it_counts_for_a_share_with_a_standby():
    optional = changed(AGAINST_CUTS, "demands", "q", penalty=1000)
    assert "load of 120 on 60 if link" in violations(optional, APART)[0]
    verdict = edgeon.verify(optional, with_q({"standby": None}))
    assert (verdict.violations, verdict.metrics.costs.penalties) == ((), 1000)


def test_a_share_stays_if_the_failure_takes_its_standby_too():
    stays = evolve(P, standby=Standby("y", ("a-m", "m-y")))
    assert violations(AGAINST_CUTS, evolve(APART, assignments=(stays, Q))) == ()


def test_the_reference_tries_only_the_failures_that_count():
    """If r had a standby, a cut of a-m would count, and move both p and q to y."""
    r = demand("a", 0, "r", backups=1, backup_mode="shared", protection="link", penalty=1000)
    scenario = changed(with_settings(FORK, split=False), "links", "m-y", status="forbidden")
    (rules := Tables()).pair_costs.update({(name, "y"): 1e6 for name in "pqr"})
    found = best_plan(evolve(scenario, demands=[*FORK.demands, r]), rules)
    assert [row.standby for row in found.assignments] == [AT_Y, AT_Y, None]
    assert found.score == pytest.approx((300 + 2 * 120 + 1000) / 100)


@pytest.mark.parametrize(("home", "moves"), [("x", 0.25 * 40), ("z", 0.75 * 40), ("y", 40)])
def test_a_move_is_paid_for_the_part_that_works_away_from_home(home, moves):
    scenario = changed(with_settings(FORK, move_cost=40), "demands", "q", home=home)
    parts = with_q({"share": 0.25}, {"share": 0.75, "site": "x", "links": P.links})
    assert edgeon.verify(scenario, parts).metrics.costs.moves == moves
    free = changed(scenario, "demands", "q", move_cost=0)
    assert edgeon.verify(free, parts).metrics.costs.moves == 0


BROKEN = [
    (with_hours(UNPROTECTED, [1, 0], [0.5, 0]), TOGETHER, "compute load of 90 on 60 at 'noon'"),
    (changed(HOURLY, "links", "a-m", bandwidth=59), TOGETHER, "carries 60 from 'a' at 'night'"),
    (changed(HOURLY, "nodes", "m", transit_capacity=59), TOGETHER, "passes on 60 at 'night'"),
    (changed(HOURLY, "demands", "p", resources={"gpu": 4}), TOGETHER, "load of 3 on 0 at 'noon'"),
    (with_settings(HOURLY, max_site_usage=0.9), TOGETHER, "on 60, of which 90% may be used"),
    (changed(HOURLY, "links", "a-m", bandwidth=99, max_usage=0.6), TOGETHER, "99, of which 60%"),
    (FORK, with_q({"standby": None}), "has 1 copies served, and needs 2"),
    (
        FORK,
        with_q({"standby": None}, {"standby": None, "site": "y", "links": AT_Y.links}),
        "at work",
    ),
    (FORK, with_q({"standby": Standby("z", Q.links)}), "its standby is at the same site"),
    (FORK, with_q({"standby": Standby("y", ("a-n",))}), "for its standby at 'y', its route ends"),
    (FORK, evolve(APART, sites=("x", "z")), "the site is not open"),
    (changed(FORK, "demands", "q", backup_mode="dedicated"), APART, "has no shared backup"),
    (changed(FORK, "links", "n-y", delay_ms=5), APART, "route takes 5.1 ms"),
    (changed(FORK, "links", "n-y", status="candidate"), APART, "is not built"),
    (changed(FORK, "nodes", "n", transit_capacity=0), APART, "no route may pass through"),
    (AGAINST_CUTS, with_q({"standby": Standby("y", ("a-m", "m-y"))}), "loses both a share and"),
    (changed(FORK, "sites", "y", network_capacity=59), APART, "load of 60 on 59 if site 'x'"),
    (changed(FORK, "links", "n-y", bandwidth=59), APART, "carries 60 from 'n' if site 'x'"),
    (changed(FORK, "nodes", "n", transit_capacity=59), APART, "passes on 60 if site 'x'"),
    (with_hours(AGAINST_CUTS, [1, 0.5], [0, 1]), APART, "load of 90 on 60 at 'night' if link"),
    (
        evolve(FORK, nodes=[Node(n, risks=["flood"] * (n in "xz")) for n in FORK.node]),
        APART,
        "load of 120 on 60 if risk 'flood'",
    ),
]


@pytest.mark.parametrize(("scenario", "solution", "words"), BROKEN, ids=[row[2] for row in BROKEN])
def test_each_broken_rule_is_named(scenario, solution, words):
    assert any(words in violation for violation in violations(scenario, solution))


@pytest.mark.parametrize("vetoed", ["y", "n-y"])
def test_vetoes_bind_standbys(vetoed):
    (rules := Tables()).vetoes.add(("q", vetoed))
    assert len(violations(FORK, APART, rules)) == 1


def test_standbys_escape_the_costs_and_load_limits_of_plugins():
    (rules := Tables()).pair_costs["q", "y"] = 7
    rules.link_costs["n-y"] = 7
    rules.load_limits.append(LoadLimit("watts", {"y": 1}, "compute", at_most=0))
    verdict = edgeon.verify(FORK, APART, plugins=[rules.plugin()])
    assert (verdict.violations, verdict.metrics.cost) == ((), 300 + 2 * 120)


def test_a_limit_on_load_holds_in_every_hour():
    (rules := Tables()).load_limits.append(LoadLimit("watts", {"x": 2}, "compute", at_most=119))
    (violation,) = violations(HOURLY, TOGETHER, rules)
    assert "is at 120 at 'night', above 119" in violation


@pytest.mark.parametrize("seed", seeds(12, version=3))
def test_the_references_plans_pass_with_their_scores(seed):
    scenario, rules = trial(seed)
    found = best_plan(scenario, rules, limits=0.98, shares=0.98)
    assert found is None or violations(scenario, found, rules) == ()


def nearby_cases(seed):
    """The best plan, and then that plan or its scenario with one thing changed."""
    rng, (scenario, _) = random.Random(seed), trial(seed)
    if not (best := best_plan(scenario, limits=0.6)) or not best.assignments:
        return
    best, ways = evolve(best, score=None), list(routes(scenario))
    yield scenario, best
    for _ in range(6):
        rows = list(best.assignments)
        row = rows.pop(rng.randrange(len(rows)))
        own = [w for w in ways if w.demand.id == row.demand and w.site.id in best.sites]
        way = rng.choice(own)
        moved = evolve(row, site=way.site.id, links=way.links)
        standby = Standby(way.site.id, way.links) if way.demand.has_standby else None
        for other in (
            [moved],
            [evolve(row, standby=rng.choice([standby, standby, standby, None]))],
            [evolve(half, share=row.share / 2) for half in (row, moved)],
        ):
            yield scenario, evolve(best, assignments=(*rows, *other))
        level, size = rng.choice(["site", "link", "node"]), rng.choice([20, 60, 100])
        yield changed(scenario, "demands", row.demand, protection=level), best
        yield changed(scenario, "sites", way.site.id, compute_capacity=size), best
        yield changed(scenario, "links", rng.choice(way.links or [""]), bandwidth=size), best


def test_another_checker_agrees_on_valid_and_broken_plans(shared, count=25):
    check, seen = runpy.run_path(str(shared / "tools/check_plan.py"))["check"], set()
    for seed in seeds(count, version=3):
        for scenario, solution in nearby_cases(seed):
            document = solution_document(solution)
            del document["score"]
            faults, figures = check(scenario_document(scenario), document)
            verdict = verifier.verify(scenario, solution, Rules())
            theirs = not faults, any("fails" in f or "failure" in f for f in faults)
            ours = bool(verdict), any(" fails" in violation for violation in verdict.violations)
            assert ours == theirs, (seed, faults, verdict.violations)
            assert not verdict or verdict.score == pytest.approx(figures["score"]), seed
            seen.add(ours)
    assert seen == {(True, False), (False, False), (False, True)}
