"""One site at a, b or c serves all three towns, for 380, 220 or 480. Each rule tips that."""

import json
from importlib.metadata import distribution

import attrs
import pytest

import edgeon
from edgeon import testing

EXPLORERS = "hsa", "tsa", "ea", "mec", "milp", "lns", "drop-and-repair"
TOWNS = edgeon.Scenario(
    settings=edgeon.Settings(compute_price=0, network_price=0, weights=edgeon.Weights(1, 0, 0)),
    nodes=[
        edgeon.Node(name, x_km=10 * at, y_km=0, tags={"region": region})
        for at, (name, region) in enumerate([("a", "west"), ("b", "west"), ("c", "east")])
    ],
    links=[edgeon.Link(a + b, a, b, delay_ms=0.1, unit_cost=1) for a, b in ("ab", "bc")],
    sites=[
        edgeon.Site("a", "a", 300, 300, 200, tags={"region": "rural", "vendor": "x"}),
        edgeon.Site("b", "b", 300, 300, 100, tags={"region": "city", "substation": "old"}),
        edgeon.Site("c", "c", 300, 300, 300, tags={"region": "rural", "vendor": "x"}),
    ],
    demands=[edgeon.Demand(name, name, 60, 60) for name in "abc"],
)
UNTAGGED = attrs.evolve(TOWNS, sites=[attrs.evolve(site, tags={}) for site in TOWNS.sites])
every_explorer = pytest.mark.parametrize("explorer", EXPLORERS)


def outcome(explorer, rule, scenario=TOWNS, **params):
    # The example explorer leaves the choice of sites to chance, which this strategy supplies.
    strategy = "nearest" if explorer == "drop-and-repair" else "tg-g"
    plan = edgeon.solve(
        scenario, explorer=explorer, strategy=strategy, plugins=[rule], params=params
    )
    return "".join(plan.sites), round(plan.metrics.cost, 6)


@pytest.fixture
def zone(tmp_path):
    around_b = {"type": "Polygon", "coordinates": [[[5, -1], [15, -1], [15, 1], [5, 1], [5, -1]]]}
    feature = {"type": "Feature", "properties": {}, "geometry": around_b}
    (path := tmp_path / "park.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]}), "utf-16"
    )
    return path


@every_explorer
def test_regional_cost(explorer):
    # 30 kW for a year is 262,800 kWh: 262.8 in the city and 26.28 elsewhere.
    prices = {"energy_price": {"city": 0.001, "*": 0.0001}, "lease": {"*": 10}, "years": 1}
    assert outcome(explorer, "regional-cost", **prices) == ("a", 380 + 26.28 + 10)


@every_explorer
def test_no_build_zone(explorer, zone):
    assert outcome(explorer, "no-build-zone", zone=zone) == ("a", 380)


@pytest.mark.parametrize("explorer", EXPLORERS[:-1])
def test_data_residency(explorer):
    assert outcome(explorer, "data-residency", UNTAGGED) == ("bc", 100 + 300 + 60)


@every_explorer
def test_substation_power(explorer):
    assert outcome(explorer, "substation-power", limit_kw=29) == ("a", 380)
    assert outcome(explorer, "substation-power", limit_kw=30) == ("b", 220)


@every_explorer
def test_power_by_load(explorer):
    # With all three towns b draws 5 + 18 kW, whatever its capacity.
    assert outcome(explorer, "power-by-load", limit_kw=23) == ("b", 220)
    # The example explorer never tries a second site.
    result = ("a", 380) if explorer == "drop-and-repair" else ("ab", 360)
    assert outcome(explorer, "power-by-load", limit_kw=22) == result


@pytest.mark.parametrize("explorer", EXPLORERS[:-1])
def test_carbon_cap(explorer):
    # 18 kW for a year is 63 tonnes at 400 g/kWh, and 8 at 50.
    clean = attrs.evolve(TOWNS.site["a"], tags={"g_per_kwh": 50})
    towns = attrs.evolve(TOWNS, sites=[clean, *TOWNS.sites[1:]])
    assert outcome(explorer, "carbon-cap", towns, tonnes=64) == ("b", 220)
    assert outcome(explorer, "carbon-cap", towns, tonnes=8) == ("a", 380)


@pytest.mark.parametrize("explorer", ["hsa", "tsa", "ea", "mec", "lns"])
def test_volume_discount(explorer):
    assert outcome(explorer, "volume-discount", from_sites=2, rebate=190) == ("ac", 560 - 380)


def test_milp_refuses_the_volume_discount_by_name():
    with pytest.raises(edgeon.InputError, match="edgeon_plan_cost of the plugin 'volume-discount'"):
        outcome("milp", "volume-discount")


def test_a_region_without_a_price_is_an_error():
    with pytest.raises(edgeon.InputError, match="no price for the region 'rural'"):
        outcome("hsa", "regional-cost", lease={"city": 1})


@pytest.mark.parametrize("name", ["cap.orlib", "cap.txt"])
def test_or_library(tmp_path, name):
    (tmp_path / name).write_text("2 2\n10 100\n10 150\n8\n16 40\n6\n30 12\n")
    # Neither warehouse holds all 14 units.
    assert edgeon.solve(edgeon.read(tmp_path / name)).metrics.cost == pytest.approx(250 + 16 + 12)


# Some random scenarios have no substation.
@pytest.mark.filterwarnings("ignore:.* limits nothing")
@pytest.mark.parametrize("name", sorted(distribution("edgeon-example-plugins").entry_points.names))
def test_contract(name, zone):
    params = {"regional-cost": {"lease": {"*": 1}}, "no-build-zone": {"zone": zone}}
    params |= {"drop-and-repair": {"rounds": 10}, "data-residency": {"in_transit": True}}
    for check in testing.checks(name, params=params.get(name), like=TOWNS, examples=8):
        check()


@pytest.mark.parametrize("rule", ["data-residency", "substation-power", "power-by-load"])
def test_a_rule_that_finds_no_tag_says_so(rule):
    bare = attrs.evolve(UNTAGGED, nodes=[attrs.evolve(node, tags={}) for node in TOWNS.nodes])
    with pytest.warns(edgeon.InputWarning, match="the tag"):
        assert outcome("hsa", rule, bare) == ("b", 220)
