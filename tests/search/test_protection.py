"""Backups that survive the loss of a link, a node or a risk, worked by hand."""

import attrs
import pytest

import edgeon
from cases import EXPLORERS, MONEY_ONLY, STRATEGIES, demand, link, network, plan, site
from edgeon import Node
from edgeon.testing._searches import BuildAndRepair, FirstFit


def guarded(level, **fields):
    return demand("s", 1, backups=1, protection=level, **fields)


def trap(level="link", split=True):
    """The best route, s-a-b-t, shares a link with every route to u. The best pair costs 22."""
    prices = {"s-a": 1, "a-b": 1, "b-t": 1, "s-b": 10, "a-u": 10}
    links = [link(ends, unit_cost=price) for ends, price in prices.items()]
    return network(links, [site("t"), site("u")], [guarded(level)], split=split, **MONEY_ONLY)


def routes(solution):
    return sorted(row.links for row in solution.assignments)


@pytest.mark.parametrize("split", [True, False])
@pytest.mark.parametrize("explorer", EXPLORERS)
def test_the_best_first_route_blocks_every_second_one(explorer, split):
    solution = edgeon.solve(trap(split=split), explorer=explorer)
    assert routes(solution) == [("s-a", "a-u"), ("s-b", "b-t")]
    assert solution.status == "optimal" or explorer != "milp"


@pytest.mark.parametrize("strategy", [*STRATEGIES, FirstFit()])
def test_a_strategy_alone_gets_out_of_that_trap(strategy):
    params = {"route.alternatives": 1}
    solution = edgeon.solve(trap(), explorer=BuildAndRepair(), strategy=strategy, params=params)
    assert solution.metrics.cost == pytest.approx(22)


def test_a_chain_of_traps():
    """Each rung tempts the first route to change sides, which leaves no side for the second."""
    links = [link("s-a0", unit_cost=1), link("s-b0", unit_cost=9)]
    for i in range(5):
        cheap, dear = ("b", "a") if i % 2 == 0 else ("a", "b")
        links += [link(f"a{i}-b{i}", unit_cost=1), link(f"{cheap}{i}-{cheap}{i + 1}", unit_cost=1)]
        links.append(link(f"{dear}{i}-{dear}{i + 1}", unit_cost=9))
    ladder = network(links, [site("a5"), site("b5")], [guarded("node")], split=False, **MONEY_ONLY)
    solution = edgeon.solve(ladder, explorer=BuildAndRepair(), bound=False)
    assert solution.metrics.cost == pytest.approx(60)


def hub(level, **changes):
    """Two links lead to the hub h, with t and u behind it. A dearer link goes straight to u."""
    links = [link("s-h", unit_cost=1), link("s-h-2", unit_cost=2), link("s-u", unit_cost=9)]
    links += [link("h-t", unit_cost=1), link("h-u", unit_cost=1)]
    links = [attrs.evolve(row, risks=changes.get(row.id.replace("-", ""))) for row in links]
    return network(links, [site("t"), site("u")], [guarded(level)], **MONEY_ONLY)


@pytest.mark.parametrize("explorer", EXPLORERS)
@pytest.mark.parametrize(
    ("scenario", "cost"),
    [
        (hub("site"), 4),
        (hub("link"), 5),
        (hub("node"), 11),
        (hub("link", sh=["duct"], sh2=["duct"]), 11),
        (hub("link", sh=["duct"], ht=["duct"]), 5),
        (hub("site", sh=["duct"], sh2=["duct"]), 4),
    ],
)
def test_each_level_counts_its_own_failures(explorer, scenario, cost):
    solution = edgeon.solve(scenario, explorer=explorer)
    assert solution.metrics.cost == pytest.approx(cost, abs=1e-4)
    assert solution.status == "optimal" or explorer != "milp"


@pytest.mark.parametrize("explorer", EXPLORERS)
def test_the_nearest_site_shares_a_risk_with_each_other_one(explorer):
    sites = [site("t", risks=["flood", "power"]), site("u", risks=["flood"]), site("v")]
    links = [link("s-t", unit_cost=1), link("s-u", unit_cost=5), link("s-v", unit_cost=6)]
    nodes = [Node("v", processing_delay_ms=0, risks=["power"])]
    scenario = network(links, sites, [guarded("site")], nodes, split=False, **MONEY_ONLY)
    assert edgeon.solve(scenario, explorer=explorer).metrics.cost == pytest.approx(11)


def uplink(*more, sites=()):
    links = [link("s-h", risks=["bridge"]), link("h-t"), link("h-u"), *more]
    return network(links, [site("t"), site("u"), *sites], [guarded("link", max_delay_ms=1)])


@pytest.mark.parametrize("more", [(), [link("s-u", 2)], [link("s-u", status="forbidden")]])
def test_an_only_uplink_is_excused_and_listed(more):
    listed = [attrs.astuple(row) for row in edgeon.solve(uplink(*more)).unavoidable]
    assert listed == [("link", "s-h", ("s",)), ("risk", "bridge", ("s",))]


def test_a_link_that_could_be_built_or_a_site_at_the_mast_is_no_excuse():
    built = edgeon.solve(uplink(link("s-u", status="candidate", fixed_cost=1e9)))
    assert (built.built_links, built.unavoidable) == (("s-u",), ())
    assert "s" in edgeon.solve(uplink(sites=[site("s", cost=1e9)])).sites


def test_the_verifier_names_the_failure():
    shared_hub = plan(("s", "t", 1, "s-h", "h-t"), ("s", "u", 1, "s-h-2", "h-u"))
    assert edgeon.verify(hub("link"), shared_hub).violations == ()
    assert edgeon.verify(hub("node"), shared_hub).violations == (
        "Demand 's' loses 2 copies if node 'h' fails, and may lose 1.",
    )


def test_no_plan_names_the_protection():
    scenario = uplink(link("s-u", bandwidth=0.5))
    with pytest.raises(edgeon.NoPlanError, match="the link protection of 's'") as error:
        edgeon.solve(scenario, explorer="milp")
    assert error.value.proven
    with pytest.raises(edgeon.NoPlanError, match="protection 'link'"):
        edgeon.solve(scenario, explorer="hsa")


@pytest.mark.parametrize("scenario", [trap(), hub("link", sh=["duct"], ht=["duct"])])
def test_the_flow_formulation_agrees(scenario):
    by_flow = edgeon.solve(scenario, explorer="milp", params={"formulation": "flow"})
    optimum = float(by_flow.notes[-1].rpartition(" ")[2].rstrip("."))
    assert optimum == pytest.approx(edgeon.solve(scenario, explorer="milp").score)
