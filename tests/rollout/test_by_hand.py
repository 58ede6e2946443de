import attrs
import pytest

import edgeon
from cases import demand, link, site
from years import BOTH, periods, quickly, town, works


@BOTH
def test_the_large_site_is_built_early_because_it_is_cheaper_in_the_end(explorer):
    found = quickly(town(8, 16), explorer, discount=0.25)
    assert works(found) == [["open hub"], []]
    assert found.total == pytest.approx(150)
    assert found.year_by_year == pytest.approx(100 + 100 / 1.25)
    assert found.bound <= 150
    assert explorer == "hsa" or found.gap < 1e-4


@BOTH
def test_a_budget_forbids_that(explorer):
    found = quickly(town(8, 16, budgets=[120, 120]), explorer, discount=0.25)
    assert sorted(map(tuple, works(found))) == [("open mast",), ("open town",)]
    assert found.total == pytest.approx(100 + 100 / 1.25)


def test_a_steep_discount_makes_waiting_cheaper():
    assert quickly(town(8, 8, 16), discount=1).total == pytest.approx(100 + 100 / 4)


@pytest.mark.parametrize(
    ("fee", "expected", "total"),
    [(0, [["open small"], ["enlarge large"]], 200), (240, [["open large"], []], 300)],
)
def test_a_site_is_enlarged_unless_the_upgrade_costs_more_than_waiting_saves(fee, expected, total):
    sizes = [site("a", 10, 100, "small"), site("a", 40, 300, "large")]
    given = periods([], sizes, [[demand("a", 8)], [demand("a", 30)]])
    found = quickly(given, discount=1, upgrade_cost=fee)
    assert (works(found), found.total) == (expected, pytest.approx(total))


@BOTH
def test_a_link_is_laid_before_it_is_needed_when_its_year_has_no_money(explorer):
    links = [link("a-b", bandwidth=10, unit_cost=0)]
    links.append(link("a-b-2", status="candidate", fixed_cost=50, unit_cost=1))
    demands = [[demand("a", 8)], [demand("a", 8)], [demand("a", 14)]]
    given = periods(links, [site("b", 40, 100)], demands, [100, 60, 0])
    found = quickly(given, explorer, discount=1)
    assert works(found) == [["open b"], ["lay a-b-2"], []]
    assert found.total == pytest.approx(100 + 50 / 2 + 4 / 4)
    assert found.year_by_year is None


def test_an_existing_site_gives_way_only_to_a_larger_one():
    old = site("a", 10, id="old", status="existing", running_cost=50)
    smaller = site("a", 9, 1, "smaller", replaces="old")
    larger = site("a", 20, 70, "larger", replaces="old", running_cost=50)
    given = periods([], [old, smaller, larger], [[demand("a", 8)], [demand("a", 16)]])
    found = quickly(given, discount=1, upgrade_cost=10)
    assert works(found) == [[], ["enlarge larger"]]
    assert found.total == pytest.approx(50 + (70 + 10 + 50) / 2)


def test_sites_stay_when_demand_falls():
    found = quickly(town(30, 5, 0))
    assert [period.plan.sites for period in found.periods] == [("hub",)] * 3


def test_budgets_that_are_too_tight_name_the_year_and_the_sum():
    with pytest.raises(edgeon.NoPlanError) as refusal:
        quickly(town(8, 30, 30, budgets=[100, 5, 500]))
    assert refusal.value.proven
    assert "Period 2028 needs" in str(refusal.value)
    assert "come to 105" in str(refusal.value)


@BOTH
def test_budgets_that_only_add_up_are_proven_too_tight_by_the_one_model_alone(explorer):
    with pytest.raises(edgeon.NoPlanError, match="2028 is the first to fail") as refusal:
        quickly(town(8, 16, budgets=[110, 95]), explorer)
    assert refusal.value.proven == (explorer == "milp")
    assert "5 more than its budget of 95" in str(refusal.value)


def test_a_year_without_any_plan_is_named():
    with pytest.raises(edgeon.NoPlanError, match=r"In period 2028: No plan exists \(proven\)"):
        quickly(town(8, 100))


def test_demands_with_a_penalty_wait_for_the_money():
    found = quickly(town(8, 8, budgets=[0, 100], penalty=1000))
    assert [period.plan.metrics.coverage for period in found.periods] == [0, 1]
    assert found.total == pytest.approx(1100)


def test_pins_hold_in_every_period():
    assert quickly(town(8, 16), close=["hub"]).total == pytest.approx(200)
    found = quickly(town(8, 16), open=["mast"], discount=1)
    assert works(found) == [["open mast"], ["open town"]]


class Rent:
    @edgeon.hookimpl
    def edgeon_site_cost(self, site):
        return 40 if site.id == "hub" else 0


class NoHall:
    @edgeon.hookimpl
    def edgeon_check_plan(self, solution):
        return ["No hall."] * ("hub" in solution.sites)


class NoHallInModels:
    @edgeon.hookimpl
    def edgeon_milp_constraints(self, model):
        model.open["hub"].setub(0)


@pytest.mark.parametrize(
    ("plugin", "explorer"), [(Rent, "hsa"), (NoHall, "hsa"), (NoHallInModels, "milp")]
)
def test_a_plugin_holds_in_every_period(plugin, explorer):
    found = quickly(town(8, 16), explorer, plugins=[plugin])
    assert found.total == pytest.approx(200)
    assert edgeon.verify_rollout(found, plugins=[plugin])


def test_a_scenario_grows_into_named_years_with_budgets():
    found = quickly(town(5)[0].scenario, years=3, growth=2, start=2030, budget={2031: 0})
    assert [(p.id, p.scenario.demands[0].network, p.budget) for p in found.periods] == [
        ("2030", 5, None),
        ("2031", 10, 0),
        ("2032", 20, None),
    ]


def other_sites():
    first, second = town(8, 16)
    sites = second.scenario.sites[1:]
    return [first, attrs.evolve(second, scenario=attrs.evolve(second.scenario, sites=sites))]


@pytest.mark.parametrize(
    ("given", "options", "words"),
    [
        (town(8)[0].scenario, {}, "how many years"),
        (town(8, 16), {"growth": 2}, "leave out"),
        ([], {}, "not empty"),
        (town(8) * 2, {}, "Several periods are named '2027'"),
        (other_sites(), {}, "site 'town' differs between 2027 and 2028"),
        (town(8, 16), {"discount": 8}, "8% is 0.08"),
        (town(8, 16), {"budget": [1, 2, 3]}, "3 budgets for 2 periods"),
        (town(8, 16), {"budget": {"2029": 1}}, "2029"),
        (town(8, 16), {"budget": -1}, "budget must be at least 0"),
    ],
)
def test_bad_arguments_are_named(given, options, words):
    with pytest.raises(edgeon.InputError, match=words):
        edgeon.rollout(given, **options)
