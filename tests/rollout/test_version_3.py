"""Hours, ceilings, standbys and moves in rollouts."""

import attrs
import openpyxl
import pytest

import edgeon
from cases import demand, link, site
from years import BOTH, periods, quickly, works

LINKS = [link("town-near", unit_cost=0), link("town-far", unit_cost=1)]


def homes(rollout):
    return [period.scenario.demands[0].home for period in rollout.periods]


@BOTH
@pytest.mark.parametrize(("price", "last_home", "total"), [(5, "near", 15), (50, "far", 30)])
def test_a_demand_moves_to_a_new_site_once_and_only_if_that_pays(explorer, price, last_home, total):
    sites = [site("near", first_year=2028), site("far", status="existing")]
    given = periods(LINKS, sites, [[demand("town", 10, home="far")]] * 3, move_cost=price)
    found = quickly(given, explorer)
    assert homes(found) == ["far", "far", last_home]
    assert found.bound <= total == pytest.approx(found.total)


@BOTH
def test_a_demand_starts_where_it_can_stay(explorer):
    sites = [site("near", status="existing", last_year=2028), site("far", status="existing")]
    given = periods(LINKS, sites, [[demand("town", 10)]] * 3, move_cost=50, split=False)
    found = quickly(given, explorer)
    assert (found.total, found.year_by_year) == pytest.approx((30, 60))
    assert homes(found) == [None, "far", "far"]
    assert explorer == "hsa" or found.gap < 1e-3


def test_moves_are_listed_and_their_homes_verified(tmp_path):
    sites = [site("near", status="existing", last_year=2027), site("far", first_year=2028)]
    found = quickly(periods(LINKS, sites, [[demand("town", 10)]] * 2, move_cost=50))
    edgeon.write_rollout(tmp_path / "years.xlsx", found)
    listed = list(openpyxl.load_workbook(tmp_path / "years.xlsx")["moves"].values)
    assert listed[1:] == [("2028", "town", "town", "near", "far", 1, 50)]

    first, last = found.periods
    settled = attrs.evolve(last.scenario, demands=[demand("town", 10, home="far")])
    forged = attrs.evolve(found, periods=(first, attrs.evolve(last, scenario=settled)))
    assert "The home of demand 'town'" in " ".join(edgeon.verify_rollout(forged).violations)


@BOTH
def test_a_site_is_enlarged_when_its_busy_hour_passes_the_ceiling(explorer):
    sites = [site("town", 10, 100), site("town", 20, 150, id="hall")]
    hourly = {"hours": ["day", "night"], "profiles": {"work": [1, 0.2], "home": [0.2, 1]}}
    given = [
        attrs.evolve(period, scenario=attrs.evolve(period.scenario, **hourly, demands=demands))
        for period, load in zip(
            periods([], sites, [[], []], max_site_usage=0.8), (6, 7), strict=True
        )
        for demands in [[demand("town", load, id=name, profile=name) for name in ("work", "home")]]
    ]
    assert works(quickly(given, explorer, discount=1)) == [["open town"], ["enlarge hall"]]


@BOTH
def test_a_standby_needs_its_site_and_its_link(explorer):
    links = [LINKS[0], link("town-far", unit_cost=1, status="candidate", fixed_cost=30)]
    sites = [site("near", status="existing"), site("far", 10, 100), site("far", 20, 120, id="hall")]
    demands = [[demand("town", load, backups=1, backup_mode="shared")] for load in (8, 16)]
    found = quickly(periods(links, sites, demands), explorer, discount=1)
    assert works(found) == [["lay town-far", "open far"], ["enlarge hall"]]
    assert found.total == pytest.approx(130 + 20 / 2)
    assert explorer == "hsa" or found.gap < 1e-3
