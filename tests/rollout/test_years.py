"""First and last years, the most new sites, and a lead time."""

import json
from pathlib import Path

import attrs
import openpyxl
import pytest

import edgeon
from cases import demand, link, site
from years import BOTH, periods, quickly, town, works

LINKS = [link("town-near", unit_cost=0), link("town-far", unit_cost=0)]


def steady(sites, links=LINKS, years=3, **settings):
    return periods(links, sites, [[demand("town", 8)]] * years, **settings)


def enlarged_then_gone():
    sites = [
        site("near", 10, id="old", status="existing", last_year=2028),
        site("near", 20, 30, id="more", replaces="old"),
        site("near", 18, 200, id="new"),
    ]
    return periods(LINKS, sites, [[demand("town", load)] for load in (8, 16, 16)])


@BOTH
def test_a_site_that_replaces_one_ends_with_it_and_the_next_costs_all(explorer):
    found = quickly(enlarged_then_gone(), explorer, discount=1, upgrade_cost=4)
    assert works(found) == [[], ["enlarge more"], ["open new"]]
    assert found.total == pytest.approx(34 / 2 + 200 / 4)
    assert found.bound == pytest.approx(found.total if explorer == "milp" else 30 / 2 + 50, 1e-3)
    assert [s.status for s in found.periods[2].scenario.sites] == ["forbidden"] * 2 + ["candidate"]


@BOTH
def test_a_link_is_laid_when_the_old_one_ends_and_not_before_its_first_year(explorer):
    new = {"status": "candidate", "unit_cost": 0}
    links = [
        link("town-near", unit_cost=1, last_year=2028),
        link("town-near-early", fixed_cost=90, **new),
        link("town-near-late", fixed_cost=10, first_year=2028, **new),
    ]
    found = quickly(steady([site("near", status="existing")], links), explorer)
    assert works(found) == [[], ["lay town-near-late"], []]
    assert found.total == pytest.approx(8 + 10)


@BOTH
def test_a_site_is_built_early_where_a_later_year_may_not_have_two(explorer):
    sites = [site("near", 10, 100), site("far", 10, 150)]
    given = periods(LINKS, sites, [[], [demand("town", 15)]])
    found = quickly(given, explorer, discount=1, max_new_sites=1)
    assert works(found) == [["open near"], ["open far"]]
    with pytest.raises(edgeon.NoPlanError, match="max_new_sites allows 1 new site in all") as error:
        quickly(given, explorer, max_new_sites={2027: 0, 2028: 1})
    assert error.value.proven


def test_nothing_new_is_ready_within_the_lead_time():
    found = quickly(town(8, 8, 8, penalty=500), lead_time=2)
    assert [len(own) for own in works(found)] == [0, 0, 1]
    assert found.total == pytest.approx(500 + 500 + 100)
    assert "nothing new is ready before 2029" in found.notes[0]
    with pytest.raises(edgeon.NoPlanError, match="Not yet there in 2027: site 'town'"):
        quickly(town(8, 8), lead_time=1)


@pytest.mark.parametrize(("status", "pins"), [("required", []), ("candidate", ["far"])])
def test_a_site_that_must_open_does_so_in_its_first_year(status, pins):
    sites = [site("near", cost=100), site("far", cost=40, status=status, first_year=2028)]
    assert works(quickly(steady(sites), open=pins)) == [["open near"], ["open far"], []]


def test_a_forbidden_site_does_not_come_with_its_first_year():
    sites = [site("near", cost=100), site("far", status="forbidden", first_year=2028)]
    assert "stay forbidden after their first year: 'far'" in quickly(steady(sites)).notes[0]


def test_an_idle_existing_site_is_not_enlarged():
    sites = [
        site("far", 10, id="idle", status="existing"),
        site("far", 20, 30, id="more", replaces="idle"),
        site("town", 10, 100),
        site("town", 40, 150, id="hall"),
    ]
    given = periods([link("town-far", 9)], sites, [[demand("town", n)] for n in (8, 30)])
    assert quickly(given, upgrade_cost=20).total == pytest.approx(150)


def test_an_explorer_that_knows_no_last_years_proves_nothing():
    class Unaware:
        def explore(self, search):
            search.complete()
            search.offer()

        def explore_rollout(self, search):
            search.note("It was asked.")
            search.claim_bound(1e9)

    sites = [site("near", status="existing", last_year=2027), site("far", cost=100)]
    found = edgeon.rollout(steady(sites, move_cost=5), explorer=Unaware(), headroom=False)
    assert "It was asked." in found.notes
    assert (found.bound or 0) < found.total == pytest.approx(105)


@pytest.mark.parametrize(
    ("ids", "sites", "links", "options", "words"),
    [
        ("12", {"first_year": 2028}, {}, {}, "as in --start 2027"),
        ("ab", {}, {}, {"lead_time": 1}, "named by rising years"),
        ("21", {"first_year": 1}, {}, {}, "named by rising years"),
        ("12", {}, {"status": "candidate", "last_year": 1}, {}, "that a rollout builds stays"),
        ("12", {}, {}, {"lead_time": 0.5}, "a whole number of years"),
        ("12", {}, {}, {"max_new_sites": [1]}, "1 figures of max_new_sites for 2 periods"),
        ("12", {}, {}, {"max_new_sites": -1}, "max_new_sites"),
    ],
)
def test_years_that_cannot_be_followed_are_refused(ids, sites, links, options, words):
    given = steady([site("near", **sites)], [link("town-near", **links)], years=2)
    with pytest.raises(edgeon.InputError, match=words):
        quickly([attrs.evolve(p, id=name) for p, name in zip(given, ids, strict=True)], **options)


def test_the_verifier_knows_the_years():
    found = quickly(steady([site("near", cost=100), site("far", cost=40, first_year=2028)]))
    first, second, third = found.periods

    def faults(**changes):
        changed = attrs.evolve(found, periods=(attrs.evolve(first, **changes), second, third))
        return " ".join(edgeon.verify_rollout(changed).violations)

    assert faults() == ""
    assert "opens or enlarges 1 site; max_new_sites is 0" in faults(max_new_sites=0)
    assert "Site 'far' is outside its years" in faults(scenario=second.scenario)


def test_flags_config_and_files(cli):
    edgeon.write("net.json", enlarged_then_gone()[1].scenario)
    Path("edgeon.toml").write_text('max-new-sites = "1,0,1"\nlead-time = 0\nstart = 2027\n')
    flags = "--years", 3, "--config", "edgeon.toml", "--explorer", "hsa", "--param", "effort=0.05"
    said = " ".join(cli("rollout", "net.json", *flags, "-o", "out").out.split())
    assert "Max new sites 1 0 1 Retire 0 0 1" in said
    saved = json.loads(Path("out/rollout.json").read_text())
    assert [period["max_new_sites"] for period in saved["periods"]] == [1, 0, 1]
    assert edgeon.verify_rollout(edgeon.read_rollout("out")).total == pytest.approx(230)
    listed = [row[:2] for row in openpyxl.load_workbook("out/schedule.xlsx")["works"].values]
    assert listed[1:] == [("2027", "enlarge"), ("2029", "open"), ("2029", "retire")]
    assert "retire" in Path("out/report.html").read_text("utf-8")

    # A later year, on top of what has ended by then.
    flags = "--year", 2029, "--keep", "out/2028-plan.json", "--json"
    assert json.loads(cli("run", "net.json", *flags).out)["sites"] == ["new"]


def test_a_kept_enlargement_keeps_the_last_year_of_what_it_replaced():
    scenario = enlarged_then_gone()[1].scenario
    kept = edgeon.grow(scenario, keep=edgeon.Solution(sites=("more",), assignments=()))
    assert (kept.site["more"].status, kept.site["more"].last_year) == ("existing", 2028)
