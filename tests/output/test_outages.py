import random
from itertools import pairwise

import attrs
import pytest
from hypothesis import Phase, given, reject, settings
from hypothesis import strategies as st

import edgeon
from cases import MONEY_ONLY, demand, link, network, plan, site, with_settings
from edgeon.testing import scenarios
from planned import mast_on_a_ring, named


def losses(scenario, solution, **options):
    found = edgeon.failures(scenario, solution, **options)
    return {f.id: (f.lost_at_once, f.lost_after_rerouting, f.lost_unavoidably) for f in found}


def test_a_risk_takes_all_its_parts_even_those_not_in_use():
    links = [link("a-b", risks=["duct"]), link("a-c", risks=["duct"]), link("a-d")]
    sites = [site("b", risks=["flood"]), site("c"), site("d", 20)]
    nodes = [named("c", "c", risks=["flood"]), named("far", "far", risks=["unrelated"])]
    scenario = network(links, sites, [demand("a")], nodes)
    found = losses(scenario, plan(("a", "b", 1, "a-b"), sites="cd"), kind="risk")
    assert found == {"duct": (60, 40, 0), "flood": (60, 40, 0)}


def test_rerouting_takes_built_links_only():
    offers = [link(f"a-b-{n}", status="candidate", fixed_cost=n, bandwidth=n) for n in (25, 99)]
    scenario = network([link("a-b"), *offers], [site("b")], [demand("a")])
    solution = attrs.evolve(plan(("a", "b", 1, "a-b")), built_links=("a-b-25",))
    assert losses(scenario, solution, kind="link") == {"a-b": (60, 35, 0)}


class Power:
    @edgeon.hookimpl
    def edgeon_load_limits(self):
        return [edgeon.LoadLimit("power", {"c": 1}, when_open={"b": 10}, at_most=15)]


@pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
@pytest.mark.parametrize(("plugins", "lost"), [((), 30), ([Power], 45)])
def test_rerouting_keeps_to_resources_and_load_limits(plugins, lost):
    sites = [site("b", resources={"gpu": 4}), site("c", resources={"gpu": 2})]
    scenario = network([link("a-b"), link("a-c")], sites, [demand("a", resources={"gpu": 4})])
    found = losses(scenario, plan(("a", "b", 1, "a-b"), sites="c"), kind="site", plugins=plugins)
    assert found["b"] == pytest.approx((60, lost, 0))


def test_unavoidable_losses_are_told_from_those_that_protection_would_prevent():
    scenario = mast_on_a_ring("site")
    found = losses(scenario, edgeon.solve(scenario), kind="link")
    assert found == {"mast-hub": (60, 60, 60), "hub-b": (60, 60, 0), "b-c": (0, 0, 0)}


def test_an_unknown_kind_is_refused():
    with pytest.raises(edgeon.InputError, match="Did you mean 'link'"):
        edgeon.failures(mast_on_a_ring(), plan(), kind="links")


def risky_network(seed, level):
    """A ring with a chord to build and a spur. Under `site`, only sites have risks."""
    rng = random.Random(seed)

    def risks(chance):
        return [name for name in ("duct", "flood", "grid") if rng.random() < chance]

    on_routes = 0.08 * (level != "site")
    links = [link(f"{i}-{(i + 1) % 6}", risks=risks(on_routes)) for i in range(6)]
    links += [link("0-spur"), link("1-4", status="candidate", fixed_cost=rng.randint(1, 50))]
    nodes = [named(str(i), str(i), risks=risks(on_routes / 2)) for i in range(6)]
    sites = [site(n, 400, rng.randint(1, 99), risks=risks(0.25)) for n in rng.sample("012345", 4)]
    demands = [
        demand(node, backups=1, protection=level) for node in ("spur", *rng.sample("012345", 2))
    ]
    return network(links, sites, demands, nodes, split=seed % 2 == 0, **MONEY_ONLY)


@pytest.mark.parametrize(
    ("level", "kinds"),
    [("site", "site risk"), ("link", "site risk link"), ("node", "site risk link node")],
)
def test_a_protected_demand_loses_traffic_only_to_the_failures_listed_as_unavoidable(level, kinds):
    plans = excused = 0
    for seed in range(10):
        scenario = risky_network(seed, level)
        try:
            solution = edgeon.solve(scenario, explorer="hsa", params={"effort": 0.1}, bound=False)
        except edgeon.NoPlanError:
            continue
        found = [f for f in edgeon.failures(scenario, solution) if f.kind in kinds]
        listed = {(f.kind, f.id): set(f.demands) for f in solution.unavoidable}
        assert {(f.kind, f.id): set(f.demands) for f in found if f.demands} == listed, seed
        assert all(f.demands == f.unavoidable for f in found), seed
        plans, excused = plans + 1, excused + len(listed)
    assert plans >= 6
    assert excused or level == "site"


def with_standbys(scenario, level):
    """Most demands get a shared backup, and each node a link to the next, so that many have one."""
    shared = {"backup_mode": "shared", "protection": level, "max_delay_ms": 5}
    rows = [
        attrs.evolve(row, **shared, backups=int(at != 2), penalty=1e9 if at % 2 else None)
        for at, row in enumerate(scenario.demands)
    ]
    ring = [link(f"{a.id}-{b.id}", 1, bandwidth=150) for a, b in pairwise(scenario.nodes)]
    unlimited = with_settings(scenario, max_sites=None, budget=None)
    return attrs.evolve(unlimited, demands=rows, links=[*scenario.links, *ring])


def is_covered(scenario, level, failure):
    if failure.kind == "risk" and level == "site":
        return not any(failure.id in row.risks for row in (*scenario.nodes, *scenario.links))
    return (
        failure.kind
        in {"site": "site", "link": "site risk link", "node": "site risk link node"}[level]
    )


def test_no_single_failure_loses_or_overloads_anything_that_has_a_standby():
    switched = []

    @settings(phases=[Phase.generate], max_examples=settings().max_examples // 2)
    @given(drawn=scenarios(version=3), level=st.sampled_from(["site", "link", "node"]))
    def check(drawn, level):
        scenario = with_standbys(drawn, level)
        try:
            solution = edgeon.solve(scenario, explorer="hsa", params={"effort": 0.02}, bound=False)
        except edgeon.NoPlanError:
            reject()
        guarded = {d.id for d in scenario.demands if d.has_standby} - {*solution.metrics.unserved}
        excused = {(f.kind, f.id): set(f.demands) for f in solution.unavoidable}
        for failure in edgeon.failures(scenario, solution):
            if is_covered(scenario, level, failure):
                assert guarded & {*failure.demands} <= excused.get(
                    (failure.kind, failure.id), set()
                )
                assert failure.overloaded == ()
                switched.append(failure.failed_over > 0)

    check()
    assert sum(switched) >= 10
