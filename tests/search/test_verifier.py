import attrs
import pytest

import edgeon
from cases import demand, link, network, plan, site, three_towns, with_settings
from edgeon import Node

TOWNS = three_towns()
AT_B = ("a", "b", 1, "a-b"), ("b", "b", 1), ("c", "b", 1, "b-c")
AT_C = ("a", "c", 1, "a-b", "b-c"), ("b", "c", 1, "b-c"), ("c", "c", 1)
HALVES = ("a", "a", 0.5), ("a", "b", 0.5, "a-b"), *AT_B[1:]


def changed(**tables):
    return attrs.evolve(TOWNS, **tables)


def test_the_score_of_a_hand_worked_plan():
    nodes = [Node("mast"), Node("hall")]
    load = edgeon.Demand("video", "mast", 30, 90)
    scenario = network([link("mast-hall")], [site("hall", cost=90_000)], [load], nodes)
    verdict = edgeon.verify(scenario, plan(("video", "hall", 1, "mast-hall")))
    assert verdict.metrics.cost == 3_300_000 + 90 * 700
    assert verdict.metrics.worst_delay_ms == pytest.approx(0.2)
    assert verdict.score == pytest.approx(0.35 * 3_363_000 / 3_300_000 + 0.33 + 0.32 * 0.8)


@pytest.mark.parametrize(
    ("scenario", "solution", "words"),
    [
        (TOWNS, plan(*AT_B[1:]), "has 0 copies served"),
        (TOWNS, attrs.evolve(plan(*AT_B), sites=()), "not open"),
        (TOWNS, plan(("a", "b", 1, "b-c"), *AT_B[1:]), "route breaks"),
        (TOWNS, plan(("a", "b", 1, "a-b", "b-c", "b-c"), *AT_B[1:]), "visits a node twice"),
        (TOWNS, attrs.evolve(plan(*AT_B), score=0.5), "states a score"),
        (TOWNS, attrs.evolve(plan(*AT_B), bound=9.0), "lower bound"),
        (TOWNS, attrs.evolve(plan(*AT_B), status="optimal"), "called optimal"),
        (with_settings(TOWNS, max_delay_ms=0.15), plan(*AT_C), "route takes 0.2 ms"),
        (with_settings(TOWNS, split=False), plan(*HALVES), "may not be split"),
        (with_settings(TOWNS, max_sites=1), plan(*HALVES), "max_sites is 1"),
        (with_settings(TOWNS, budget=99), plan(*AT_B), "budget"),
        (changed(sites=[site("b", 179)]), plan(*AT_B), "compute load of 180"),
        (changed(sites=[site("b", status="forbidden")]), plan(*AT_B), "forbidden"),
        (changed(sites=[site("b"), site("a", status="existing")]), plan(*AT_B), "exists"),
        (changed(sites=[site("b"), site("b", id="x")]), plan(*AT_B, sites="x"), "more than one"),
        (changed(links=[link("a-b"), link("b-c", bandwidth=119)]), plan(*AT_C), "carries 120"),
        (
            changed(nodes=[Node("a"), Node("b", transit_capacity=59), Node("c")]),
            plan(*AT_C),
            "passes on 60",
        ),
        (changed(demands=[demand("b", backups=1)]), plan(("b", "b", 2)), "at this one site"),
    ],
)
def test_each_broken_rule_is_named(scenario, solution, words):
    assert any(words in violation for violation in edgeon.verify(scenario, solution).violations)


def test_bandwidth_holds_in_each_direction():
    scenario = network(
        [link("a-b", bandwidth=60)], [site("a"), site("b")], [demand("a"), demand("b")]
    )
    assert edgeon.verify(scenario, plan(("a", "b", 1, "a-b"), ("b", "a", 1, "a-b")))


def test_messages_give_names_before_ids():
    nodes = [edgeon.Node("a", name="Ayr"), edgeon.Node("b", name="Bath")]
    scenario = network(
        [link("a-b", bandwidth=1)], [site("b", id="s1")], [demand("a", id="d1")], nodes
    )
    (violation,) = edgeon.verify(scenario, plan(("d1", "s1", 1, "a-b"))).violations
    assert violation.startswith("Link Ayr – Bath ('a-b') carries 60")
    with pytest.raises(edgeon.NoPlanError, match=r"Demand Ayr \('d1'\) at node Ayr \('a'\)"):
        edgeon.solve(scenario)


def test_a_rounding_error_in_the_shares_incurs_no_penalty():
    scenario = network([link("a-b")], [site("a"), site("b")], [demand("a", penalty=20_000)])
    shares = plan(("a", "a", 0.5), ("a", "b", 0.5 - 4e-16, "a-b"))
    assert edgeon.verify(scenario, shares).metrics.costs.penalties == 0
