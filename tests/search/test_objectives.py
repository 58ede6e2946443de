"""Each objective and each pin, worked by hand on a line of towns."""

import attrs
import pytest

import edgeon
from cases import EXPLORERS, demand, link, network, site, three_towns, with_settings
from edgeon import Node, Weights
from edgeon._solve import stages
from edgeon._solve.run import run

every_explorer = pytest.mark.parametrize("explorer", EXPLORERS)


def line(**settings):
    """a - b - c, a millisecond apart, with loads of 50, 10 and 20. Traffic costs 1 a link."""
    people = zip("abc", (50, 10, 20), (5, 10, 85), strict=True)
    return network(
        [link("a-b", 1, unit_cost=1), link("b-c", 1, unit_cost=1)],
        [
            site("a", 80, 200),
            site("b", 80, 150),
            site("c", 30, 10),
            site("a", 55, 20, id="a-small"),
        ],
        [demand(name, load, tags={"Population": count}) for name, load, count in people],
        [Node("a", name="Abingdon", processing_delay_ms=0)],
        compute_price=0,
        network_price=0,
        **settings,
    )


def answer(scenario, objective, explorer=None, **options):
    solution = edgeon.solve(scenario, objective=objective, explorer=explorer, **options)
    assert edgeon.verify(scenario, solution).violations == ()
    assert solution.objective.is_optimal or explorer not in ("milp", None)
    return " ".join(solution.sites), round(solution.objective.value, 4)


@every_explorer
def test_cost(explorer):
    assert answer(line(), "cost", explorer) == ("c a-small", 40)


@every_explorer
def test_fewest_sites_and_then_the_cheapest(explorer):
    # b costs 150 + 70, and a 200 + 50.
    assert answer(line(), "sites", explorer) == ("b", 1)


@every_explorer
def test_most_traffic_or_most_people(explorer):
    near = line(max_sites=1, max_delay_ms=0.5)
    assert answer(near, "coverage", explorer) == ("a-small", 50 / 80)
    assert answer(near, "coverage:population", explorer) == ("c", 0.85)
    assert answer(line(budget=25), "coverage", explorer) == ("a-small", round(55 / 80, 4))


@every_explorer
def test_least_delay(explorer):
    assert answer(line(max_sites=1), "delay", explorer) == ("a", 50 / 80)
    assert answer(line(max_sites=2), "delay", explorer) == ("c a-small", 10 / 80)


def test_full_coverage_takes_the_cheapest_sites():
    assert answer(line(max_sites=3), "coverage") == ("c a-small", 1)


def test_a_nodes_column_is_shared_among_its_demands():
    nodes = [Node(name, tags={"homes": homes}) for name, homes in (("a", 60), ("b", 40))]
    demands = [demand("a", id="x"), demand("a", id="y"), demand("b")]
    scenario = network([], [site("a", 60), site("b", 60)], demands, nodes, max_sites=1)
    assert answer(scenario, "coverage:homes") == ("b", 0.4)


def test_the_score_and_its_bound_stay_the_models():
    solution = edgeon.solve(line(), objective="cost")
    assert (solution.bound, solution.gap, solution.status) == (None, None, "feasible")
    assert solution.score == pytest.approx(edgeon.verify(line(), solution).score)
    assert edgeon.solve(line(weights=Weights(2, 0, 0)), objective="cost").status == "optimal"
    assert edgeon.solve(line()).objective is None


def test_a_saved_plan_keeps_its_objective_and_a_false_one_is_caught(tmp_path):
    scenario = line(max_sites=1, max_delay_ms=0.5)
    edgeon.write(tmp_path / "plan.json", scenario, edgeon.solve(scenario, objective="coverage"))
    saved = edgeon.read_solution(tmp_path / "plan.json")
    assert "any demand may go unserved" in edgeon.verify(scenario, saved).notes[0]
    boast = attrs.evolve(saved, objective=attrs.evolve(saved.objective, value=0.9))
    assert "states a coverage of 0.9" in edgeon.verify(scenario, boast).violations[0]
    assert not edgeon.verify(scenario, attrs.evolve(saved, objective=None))


def test_an_observer_hears_of_the_objective_in_its_own_terms():
    heard, sites = [], []

    def observe(now):
        heard.append(now)
        sites.append(now.plan() and now.plan().sites)

    edgeon.solve(line(), objective="cost", observer=observe)
    assert (heard[-1].objective, heard[-1].score) == ("cost", pytest.approx(40))
    assert (sites[0], sites[-1]) == (None, ("c", "a-small"))


@every_explorer
@pytest.mark.parametrize(
    ("pins", "result"),
    [
        ({"open": ["b"]}, ("b c a-small", 180)),
        ({"close": "c"}, ("b a-small", 190)),
        ({"close": "abingdon"}, ("b c", 210)),
        ({"open": "Abingdon", "close": "a-small"}, ("a c", 220)),
    ],
)
def test_pins(explorer, pins, result):
    assert answer(line(), "cost", explorer, **pins) == result


def test_a_pinned_node_gets_its_best_size():
    dear = attrs.evolve(line(), demands=[demand("c", 20)])
    assert answer(dear, "cost", open="Abingdon") == ("c a-small", 30)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "costs"}, "Did you mean 'cost'"),
        ({"objective": "coverage:people"}, "Unknown column to cover 'people'"),
        ({"objective": "delay:x"}, "Only the objective coverage"),
        ({"open": "Abingdom"}, "Did you mean"),
        ({"open": "b", "close": "b"}, "both open and closed"),
    ],
)
def test_a_wrong_question(options, message):
    with pytest.raises(edgeon.InputError, match=message):
        edgeon.solve(line(), **options)


def test_pins_that_allow_no_plan():
    with pytest.raises(edgeon.NoPlanError, match=r"pinned.*max_sites"):
        edgeon.solve(with_settings(three_towns(), max_sites=1), open=["a", "c"])


def test_only_columns_of_figures_are_offered_for_coverage():
    scenario = network([], [site("a")], [demand("a", tags={"Homes": 3, "Owner": "us"})])
    with pytest.raises(edgeon.InputError, match=r"Valid: Homes, compute, network\."):
        edgeon.solve(scenario, objective="coverage:trees")


@pytest.mark.parametrize("replaces", ["a", None])
def test_clashing_pins_advise_replaces_only_where_it_is_missing(replaces):
    sites = [site("a", status="existing"), site("a", 600, id="large", replaces=replaces)]
    with pytest.raises(edgeon.NoPlanError, match="at most one open site") as refusal:
        edgeon.solve(network([], sites, [demand("a")]), open=["a", "large"])
    assert ("`replaces`" in str(refusal.value)) == (replaces is None)


def test_one_demand_beyond_the_budget_is_not_said_to_lack_a_site_in_common():
    sites = [site("a", cost=50), site("b", cost=90), site("c", cost=1)]
    rows = [link("a-b"), link("b-c", 9)], sites, [demand("a", backups=1)]
    with pytest.raises(edgeon.NoPlanError, match="'a' in full takes budget of at least 140,"):
        edgeon.solve(network(*rows, budget=100, compute_price=0, network_price=0))


def test_a_limit_on_load_that_leaves_no_plan_is_named():
    class Power:
        @edgeon.hookimpl
        def edgeon_load_limits(self):
            return [edgeon.LoadLimit("substation", {"b": 1}, demands={"a": 6}, at_most=5)]

    rows = [link("a-b")], [site("a"), site("b")], [demand("a", backups=1, protection="link")]
    with pytest.raises(
        edgeon.NoPlanError, match=r"(?s)with [^.]*substation.*allows no more than 5"
    ):
        edgeon.solve(network(*rows), plugins=[Power()], explorer="hsa")


@pytest.mark.parametrize("error", [MemoryError("no room"), edgeon.PluginError("no room")])
def test_the_first_plan_outlasts_a_tie_break_that_fails(error, monkeypatch):
    def run_once(request):
        if request.start is not None:
            raise error
        return run(request)

    monkeypatch.setattr(stages, "run", run_once)
    found = edgeon.solve(line(), objective="sites", explorer="hsa")
    assert found.objective.value == 1
    assert found.notes[-1] == "No cheaper plan was sought among the equally good ones. no room"


def test_no_tie_break_starts_when_the_time_is_up(monkeypatch):
    requests = []

    def overrun(request):
        requests.append(request)
        found = run(attrs.evolve(request, time_limit=None))
        return attrs.evolve(found, run=attrs.evolve(found.run, seconds=60))

    monkeypatch.setattr(stages, "run", overrun)
    found = edgeon.solve(line(), objective="sites", explorer="hsa", time_limit=60)
    assert (len(requests), found.objective.value, found.run.ended_by) == (1, 1, "time limit")
