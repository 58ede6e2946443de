"""The years of sites and links, the periods' limits, and the years between milestones."""

from pathlib import Path

import pytest

import edgeon

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")

SITES = "id,node,compute_capacity,network_capacity,status,{}\ns,a,10,10,{},{}"
TABLES = {
    "nodes": "id\na\nb",
    "links": "a,b,delay_ms\na,b,0.1",
    "sites": SITES.format("fixed_cost", "candidate", 5),
    "demands": "id,node,compute,network\nd,a,8,1",
}


@pytest.fixture
def network(tmp_path):
    def save(**tables):
        for name, text in (TABLES | tables).items():
            Path(tmp_path, f"{name}.csv").write_text(text, "utf-8")
        return tmp_path

    return save


def there(folder, table="sites"):
    periods = edgeon.read_periods(folder, years=3, start=2027)
    return [p.id for p in periods if getattr(p.scenario, table)[0].status != "forbidden"]


@pytest.mark.parametrize(
    ("header", "status", "cell", "years"),
    [
        ("Available from", "candidate", 2029, "2029"),
        ("RFS date", "candidate", "2028-03-01", "2028 2029"),
        ("First year", "candidate", 2, "2028 2029"),
        ("End of life", "existing", "FY28", "2027 2028"),
        ("last_year", "existing", 2027, "2027"),
        ("End of life", "existing", "9999-12-31", "2027 2028 2029"),
    ],
)
def test_the_years_of_sites_and_links(network, header, status, cell, years):
    links = f"a,b,delay_ms,fixed_cost,status,{header}\na,b,0.1,5,{status},{cell}"
    folder = network(sites=SITES.format(header, status, cell), links=links)
    assert there(folder) == there(folder, "links") == years.split()


def test_a_single_plan_follows_the_year_that_is_named_or_says_that_none_is(network):
    folder = network(sites=SITES.format("End of life", "existing", 2028))
    statuses = [edgeon.read(folder, year=year).sites[0].status for year in (None, 2028, 2029)]
    assert statuses == ["existing", "existing", "forbidden"]
    assert "no year is named" in edgeon.interpret(folder).warnings[0]


def test_a_size_comes_when_both_it_and_its_place_are_ready(network):
    sizes = "size,compute_capacity,network_capacity,Available from\nS,10,10,\nL,40,40,2030"
    folder = network(sites="id,node,Available from\ns,a,2028", sizes=sizes)
    assert {s.id: s.first_year for s in edgeon.read(folder).sites} == {"s-S": 2028, "s-L": 2030}


def test_the_most_new_sites_of_each_period(network):
    periods = edgeon.read_periods(network(periods="Year,Max new sites\n2027,2\n2028,\n2029,0"))
    assert [period.max_new_sites for period in periods] == [2, None, 0]


@pytest.mark.parametrize(
    ("figures", "traffic"),
    [
        ("10,80,20", [10, 20, 40, 80, 40, 20]),
        ("10,,320", [10, 20, 40, 80, 160, 320]),
        ("10,0,20", [10, 10, 10, 0, 0, 20]),
    ],
)
def test_between_milestones_demand_grows_at_a_constant_rate(network, figures, traffic):
    folder = network(demands=f"node,Traffic 2025,Traffic 2028,Traffic 2030\na,{figures}")
    periods = edgeon.read_periods(folder)
    assert [p.scenario.demands[0].network for p in periods] == pytest.approx(traffic)
    assert edgeon.read(folder, year=2027) == periods[2].scenario


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("Capex 2028", 900, "Prices are the same in every year"),
        ("Price erosion", "5%", "Prices are the same in every year"),
        ("Useful life (years)", 8, "have no lifetime"),
        ("End of life", 10, "have no lifetime"),
        ("Residual value", 100, "no residual value"),
        ("Decommissioning", 2031, "If it is their last_year"),
        ("Power ready", 2029, "If it is their first_year"),
    ],
)
def test_an_unused_column_about_years_gets_a_warning(network, header, cell, words):
    sites = SITES.format(f"Capex,{header}", "candidate", f"1000,{cell}")
    assert any(words in text for text in edgeon.interpret(network(sites=sites)).warnings)
