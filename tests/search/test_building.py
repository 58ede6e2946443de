"""Links to build, sites to enlarge, resources and limits on load, worked by hand."""

import attrs
import numpy as np
import pytest

import edgeon
from cases import (
    EXPLORERS,
    MONEY_ONLY,
    demand,
    link,
    network,
    plan,
    site,
    three_towns,
    with_settings,
)
from edgeon import LoadLimit, Plan, Routes

every_explorer = pytest.mark.parametrize("explorer", EXPLORERS)


def outcome(scenario, explorer, **options):
    solution = edgeon.solve(scenario, explorer=explorer, **options)
    assert solution.status == "optimal" or explorer != "milp"
    return " ".join(solution.sites + solution.built_links), round(solution.metrics.cost, 2)


def village(fibre, **settings):
    """Its 60 go to the town over a fibre that is not laid yet, or stay in a site of 500."""
    return network(
        [link("v-t", unit_cost=1, status="candidate", fixed_cost=fibre)],
        [site("t", status="existing"), site("v", cost=500, running_cost=50)],
        [demand("v")],
        **MONEY_ONLY | settings,
    )


@every_explorer
def test_lay_fibre_or_build_a_site(explorer):
    assert outcome(village(400), explorer) == ("t v-t", 460)
    assert outcome(village(495), explorer) == ("t v", 550)


@every_explorer
def test_the_budget_counts_links_and_not_running_costs(explorer):
    dear_to_run = attrs.evolve(site("v", cost=500), running_cost=900)
    scenario = attrs.evolve(village(600), sites=[site("t", status="existing"), dear_to_run])
    assert outcome(scenario, explorer) == ("t v-t", 660)
    assert outcome(with_settings(scenario, budget=500), explorer) == ("t v", 1400)


@every_explorer
@pytest.mark.parametrize("penalty", [None, 700])
def test_a_link_that_no_demand_would_pay_for_alone(explorer, penalty):
    """The fibre saves each of five demands 540, and costs 2,000."""
    links = [
        link("v-t", unit_cost=10),
        link("v-t-2", unit_cost=1, status="candidate", fixed_cost=2e3),
    ]
    demands = [demand("v", id=f"d{i}", penalty=penalty) for i in range(5)]
    scenario = network(links, [site("t", status="existing")], demands, split=False, **MONEY_ONLY)
    assert outcome(scenario, explorer) == ("t v-t-2", 2300)


def grown(load, **larger):
    """At 1 a unit of compute, the hall costs 100 + 200 more than the room, and the other 250."""
    sites = [site("a", 100, id="room", status="existing", running_cost=10)]
    sites += [site("a", 300, 100, id="hall", replaces="room", running_cost=30, **larger)]
    sites += [site("b", 100, 150), site("a", 900, id="no successor")]
    settings = MONEY_ONLY | {"compute_price": 1}
    return network([link("a-b", unit_cost=1)], sites, [demand("a", load)], **settings)


@pytest.mark.parametrize("explorer", sorted(set(EXPLORERS) - {"mec"}))  # That avoids node b.
def test_enlarge_this_site_or_open_another(explorer):
    assert outcome(grown(100), explorer) == ("room", 10)
    assert outcome(grown(150), explorer) == ("room b", 10 + 250 + 50)
    assert outcome(grown(190), explorer) == ("hall", 300 + 30)
    assert outcome(grown(100, status="required"), explorer) == ("hall", 300 + 30)


@every_explorer
@pytest.mark.parametrize(("split", "result"), [(True, ("a b", 450)), (False, ("a c", 560))])
def test_gpus(explorer, split, result):
    """Each town needs 2 of them. a has 5, b has 1, and c has 2."""
    towns = with_settings(three_towns(), split=split)
    sites = [
        attrs.evolve(s, resources={"gpu": n}) for s, n in zip(towns.sites, (5, 1, 2), strict=True)
    ]
    demands = [attrs.evolve(row, resources={"gpu": 2}) for row in towns.demands]
    assert outcome(attrs.evolve(towns, sites=sites, demands=demands), explorer) == result


def limited(*limits):
    return type("Limits", (), {"edgeon_load_limits": staticmethod(edgeon.hookimpl(lambda: limits))})


@every_explorer
@pytest.mark.parametrize(
    ("limit", "result"),
    [
        (LoadLimit("power", {"b": 2}, "compute", at_most=360), ("b", 220)),
        (LoadLimit("power", {"b": 2}, "compute", {"b": 1}, at_most=360), ("a b", 360)),
        (LoadLimit("licences", {"a": 1, "b": 1}, {"c": 1}, at_most=0), ("b c", 460)),
    ],
)
def test_limits_on_load(explorer, limit, result):
    assert outcome(three_towns(), explorer, plugins=[limited(limit)]) == result


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LoadLimit("x", {"a": -1}, at_most=1), "-1 is negative"),
        (lambda: LoadLimit("x", {"a": 1}, "power", at_most=1), "'compute', 'network' or a mapping"),
        (lambda: LoadLimit("x", {"z": 1}, at_most=1), "'z' is no site's id"),
        (lambda: LoadLimit("x", {"a": 1}, {"z": 1}, at_most=1), "'z' is no demand's id"),
        (lambda: edgeon.SiteLimit("x", {"a": 1}, at_most=1), "not a list of edgeon.LoadLimit"),
    ],
)
def test_a_wrong_limit_on_load_names_its_plugin(make, message):
    class Wrong:
        @edgeon.hookimpl
        def edgeon_load_limits(self):
            return [make()]

    with pytest.raises(edgeon.PluginError, match=f"'wrong'.*{message}"):
        edgeon.solve(three_towns(), plugins=[Wrong])


def needing(gpus, offered):
    sites = [site("a", resources=offered)]
    return network([], sites, [demand("a", id=name, resources={"gpu": gpus}) for name in "xy"])


@pytest.mark.parametrize(
    ("scenario", "plugins", "reason"),
    [
        (needing(2, {}), [], "needs 1 site with gpu"),
        (needing(2, {"gpu": 3}), [], "need 4 gpu, backups included; the sites offer 3"),
        (
            three_towns(),
            [limited(LoadLimit("co2", dict.fromkeys("abc", 1), at_most=9))],
            "co2.*180",
        ),
        (village(600, budget=400), [], "budget"),
        (
            network([], [site("a", status="required"), site("a", id="old", status="existing")], []),
            [],
            "`replaces`",
        ),
    ],
)
def test_why_there_is_no_plan(scenario, plugins, reason):
    with pytest.raises(edgeon.NoPlanError, match=reason) as error:
        edgeon.solve(scenario, plugins=plugins)
    assert error.value.proven


OVER_THE_FIBRE = plan(("v", "t", 1, "v-t"))


@pytest.mark.parametrize(
    ("scenario", "solution", "message"),
    [
        (village(400), OVER_THE_FIBRE, "'v-t' is not built"),
        (
            village(400, budget=1),
            attrs.evolve(OVER_THE_FIBRE, built_links=("v-t",)),
            "costs 400.00",
        ),
        (
            village(400),
            attrs.evolve(plan(("v", "v", 1), sites="t"), built_links=("x",)),
            "no candidate",
        ),
        (grown(1), plan(("a", "hall", 1), sites=["room"]), "more than one open site"),
        (grown(1), plan(("a", "no successor", 1)), "'room' exists"),
        (grown(1, status="required"), plan(("a", "room", 1)), "'hall' is required"),
        (needing(2, {"gpu": 3}), plan(("x", "a", 1), ("y", "a", 1)), "a gpu load of 4 on 3"),
    ],
)
def test_the_verifier_knows_each_rule(scenario, solution, message):
    (violation,) = edgeon.verify(scenario, solution).violations
    assert message in violation


class AllAtHome:
    """An explorer for version 1, which builds its plans without the placement."""

    uses_strategy = False

    def explore(self, search):
        count = len(search.problem.demands.node)
        none = np.zeros(count + 1, np.int64)
        routes = Routes(demand=np.arange(count), site=none[1:], start=none, arcs=none[:0])
        search.offer(Plan(sites=none[:1], routes=routes, share=np.ones(count)))


def test_an_explorer_that_knows_no_additions_is_refused_by_name():
    assert edgeon.solve(needing(1, {"gpu": 3}), explorer=AllAtHome).sites == ("a",)
    scenario = needing(2, {"gpu": 3})
    scenario = attrs.evolve(
        scenario, sites=[*scenario.sites, site("a", id="b", resources={"gpu": 4})]
    )
    with pytest.raises(edgeon.InputError, match="'all-at-home' cannot cope"):
        edgeon.solve(scenario, explorer=AllAtHome)


def test_an_older_object_may_use_a_new_name_for_something_else():
    class Cable:
        id, a, b, delay_ms, unit_cost, status = "a-b", "a", "b", 0.1, 1, "in service"

    class Own:
        towns = three_towns()
        nodes, sites, demands, settings = towns.nodes, towns.sites, towns.demands, towns.settings
        links = Cable, towns.links[1]

    with pytest.warns(edgeon.InputWarning, match="'status' of a link is not used"):
        assert outcome(Own, "hsa") == ("b", 220)
