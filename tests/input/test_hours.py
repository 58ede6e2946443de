"""Counters, named shapes and variants of a forecast become hours and profiles."""

import json

import pytest

import edgeon
from edgeon._input.document import scenario_hash
from planners import LINKS, NODES, feature, hint, save_map, save_text

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
ROWS = "Node|Time|Traffic\nAro|08:00|10\nAro|12:00|40\nAro|20:00|20\n" + (
    "Bel|08:00|6\nBel|12:00|3\nBel|20:00|12"
)
DAY = "08:00", "12:00", "20:00"
LOADS = {"Aro": [10, 40, 20], "Bel": [6, 3, 12]}


def files(**tables):
    tables = {"nodes": NODES, "links": LINKS} | tables
    return [save_text(f"{n}.csv", text.replace("|", ",")) for n, text in tables.items() if text]


def read(paths, set=None, columns=None, **flags):
    return edgeon.read(*paths, set=set, columns=columns, overrides=edgeon.Overrides(**flags))


def by_hour(scenario, field="network"):
    flat = [1] * max(1, len(scenario.hours))
    return {
        d.id: [round(getattr(d, field) * f, 9) for f in scenario.profiles.get(d.profile, flat)]
        for d in scenario.demands
    }


def said(scenario):
    return " ".join(one.message for one in (*scenario.warnings, *scenario.assumptions))


@pytest.mark.parametrize(
    "counters",
    [
        ROWS,
        "Node|Hour|Traffic\nBel|20|12\nAro|12|40\nAro|8|10\nBel|8|6\nAro|20|20\nBel|12|3",
        ROWS.replace("08:00", "8:00 AM").replace("12:00", "12:00 PM").replace("20:00", "8:00 PM"),
        "Node|8:00|12:00|20:00\nAro|10|40|20\nBel|6|3|12",
        "Node|08:00:00|12:00:00|20:00:00\nAro|10|40|20\nBel|6|3|12",
        "Node|Traffic H8 (Gbps)|Traffic H12 (Gbps)|Traffic H20 (Gbps)\nAro|.01|.04|.02\n"
        "Bel|.006|.003|.012",
        "Node|Cell|8h|12h|20h\nAro|a|9|10|20\nAro|b|1|30|0\nBel|c|6|3|12",
        "Node|Time|Cell|Traffic\nAro|08:00|a|9\nAro|12:00|a|10\nAro|20:00|a|20\nAro|08:00|b|1\n"
        "Aro|12:00|b|30\nAro|20:00|b|0\nBel|08:00|c|6\nBel|12:00|c|3\nBel|20:00|c|12",
    ],
)
def test_counters_become_profiles_of_each_peak(counters):
    scenario = read(paths := files(load=counters))
    assert (scenario.hours, by_hour(scenario)) == (DAY, LOADS)
    assert {d.id: d.network for d in scenario.demands} == {"Aro": 40, "Bel": 12}
    sheet = edgeon.interpret(*paths).sheets[2]
    assert "add up to 52, and the busiest hour, '12:00', has 43" in sheet.hours
    assert [(t.in_file, t.in_scenario, t.changes) for t in sheet.totals] == [(91, 91, {})]


@pytest.mark.parametrize(
    "counters",
    [
        "Node|Date|00:00|12:00\nAro|01/03/2027|3|4\nAro|28/02/2027|1|2",
        "Node|2027-02-28 00:00|2027-02-28 12:00|2027-03-01 00:00|2027-03-01 12:00\nAro|1|2|3|4",
        "Node|Hour|Date|Traffic\nAro|0|2/28/27|1\nAro|0|3/1/27|3\nAro|12|2/28/27|2\nAro|12|3/1/27|4",
        "Node|Time|Traffic\nAro|2027-02-28|1\nAro|2027-02-28T12:00:07Z|2\nAro|2027-03-01|3\n"
        "Aro|2027-03-01T12:00:00Z|4",
    ],
)
def test_days_and_their_hours_are_in_order(counters):
    scenario = read(files(load=counters))
    assert scenario.hours[1:3] == ("2027-02-28 12:00", "2027-03-01 00:00")
    assert by_hour(scenario) == {"Aro": [1, 2, 3, 4]}


@pytest.mark.parametrize(
    "days", [("28 Feb 2027", "Mar 1 2027"), ("28-Feb-27", "1-Mar-27"), (46446, 46447)]
)
def test_dates_in_words_or_as_a_spreadsheets_numbers(days):
    scenario = read(files(load="Node|Date|Traffic\nAro|{1}|2\nAro|{0}|1".format(*days)))
    assert (scenario.hours, by_hour(scenario)) == (("2027-02-28", "2027-03-01"), {"Aro": [1, 2]})


def test_a_file_for_each_day_is_one_table():
    day = "Node|Date|08:00|20:00\nAro|2027-03-0{0}|{0}|5\nBel|2027-03-0{0}|6|{1}"
    scenario = read(files(monday=day.format(1, 7), tuesday=day.format(2, 8)))
    assert by_hour(scenario) == {"Aro": [1, 5, 2, 5], "Bel": [6, 7, 6, 8]}
    with pytest.raises(edgeon.InputError, match=r"tuesday\.csv, row 3"):
        read(files(monday=day.format(1, 7), tuesday=day.format(2, -8)))


def test_the_hour_that_comes_twice_in_autumn_is_two():
    rows = "Node|Time|Traffic\nAro|2027-10-31T02:00:00+02:00|1\nAro|2027-10-31T02:00:00+01:00|2"
    assert read(files(load=rows)).hours == ("2027-10-31 00:00", "2027-10-31 01:00")


def test_counters_may_name_the_cells_of_a_table_of_masts():
    masts = "Site ID|Cell|Lat|Lon\nA|a1|50|8\nA|a2|50|8\nB|b1|50.1|8"
    paths = files(nodes=masts, links="", traffic="Cell|8:00|9:00\na1|1|2\na2|4|3\nb1|5|6")
    loads = by_hour(scenario := read(paths, merge="Site ID"))
    assert [(d.node, loads[d.id]) for d in scenario.demands] == [
        ("A", [1, 2]),
        ("A", [4, 3]),
        ("B", [5, 6]),
    ]


def test_a_long_run_of_hours_needs_no_telling_name():
    hours = [f"2027-03-0{1 + at // 24} {at % 24}:00" for at in range(48)]
    scenario = read(files(export=f"Mast|{'|'.join(hours)}\nAro{'|1' * 47}|2\nBel||3{'|1' * 46}"))
    assert (by_hour(scenario)["Bel"][:3], scenario.hours[-1]) == ([3, 3, 1], "2027-03-02 23:00")


def test_a_gap_is_named_and_takes_its_larger_neighbour():
    scenario = read(paths := files(load=ROWS.replace("Bel|12:00|3\n", "")))
    assert by_hour(scenario)["Bel"] == [6, 12, 12]
    assert "1 of 6 figures are missing: 'Bel' at '12:00'" in said(scenario)
    assert edgeon.interpret(*paths).sheets[2].totals[0].changes == {"filled into gaps": 12}


def test_rows_that_share_few_times_give_peaks():
    rows = "".join(f"\n{node}|{at}|{at}" for at, node in enumerate(("Aro", "Bel", "Cor") * 2))
    scenario = read(files(load=f"Id|Hour|Traffic{rows}"))
    assert by_hour(scenario) == {"Aro": [3], "Bel": [4], "Cor": [5]}
    assert "given for different times" in said(scenario)


def test_a_missing_cell_is_named():
    rows = "".join(f"\nAro|{hour}|a|1\nAro|{hour}|b|2" for hour in DAY).removesuffix("|b|2")
    assert "'Aro' at '20:00'" in said(read(files(load=f"Node|Time|Cell|Traffic{rows}|a|")))


def test_one_profile_covers_every_load():
    paths = files(load="Node|Hour|CPU|Traffic\nAro|1|8|10\nAro|2|2|40\nAro|3|4|10")
    assert by_hour(scenario := read(paths), "compute") == {"Aro": [8, 8, 4]}
    assert "rise and fall differently" in said(scenario)
    assert by_hour(read(paths, {"input.shape": "network"}), "compute") == {"Aro": [2, 8, 2]}


@pytest.mark.parametrize(
    ("wanted", "kept"),
    [
        ("2027-03-02", [4, 5, 6]),
        ("2027-03-01 12:00..2027-03-02 08:00", [2, 3, 4]),
        ("2027-03-02T12:00..", [5, 6]),
        ("8-12", [1, 2, 4, 5]),
        ("19:00..09:00", [1, 3, 4, 6]),
        ("08:00,20", [1, 3, 4, 6]),
    ],
)
def test_hours_picks_a_range(wanted, kept):
    rows = "".join(f"\nAro|2027-03-0{1 + at // 3} {DAY[at % 3]}|{at + 1}" for at in range(6))
    scenario = read(files(load=f"Node|Time|Traffic{rows}"), hours=wanted)
    assert (by_hour(scenario), scenario.demands[0].network) == ({"Aro": kept}, max(kept))


@pytest.mark.parametrize(
    ("load", "flags", "words"),
    [
        (ROWS, {"hours": "08:00,15:00"}, "'15:00' is none of the input's hours, which are '08:00'"),
        ("Node|Traffic\nAro|1", {"percentile": 99}, "--percentile: the input has no hours"),
        (ROWS, {"percentile": 0.99}, "from 1 to 100"),
        ("Node|8:00|9:00|10:00\nAro|1|2|3\nBel|1|lots|3\nCor|1|2|3", {}, "row 3.*'9:00'"),
        ("Node|8:00|9:00|10:00\nAro|1|2|3\nBel|1|-2|3", {}, "row 3.*at least 0"),
    ],
)
def test_what_cannot_be_meant_is_refused(load, flags, words):
    with pytest.raises(edgeon.InputError, match=words):
        read(files(load=load), **flags)


def test_a_percentile_trims_spikes_and_says_what_that_leaves_out():
    rows = "".join(f"\nAro|{at}|{510 if at == 7 else 5 + at % 2 * 5}" for at in range(100))
    scenario = read(files(load=f"Node|Interval|Traffic{rows}"), percentile=99)
    assert by_hour(scenario)["Aro"][5:9] == [10, 5, 10, 5]
    assert "leaves out 40% of the load" in said(scenario)
    assert "'Aro', from 510 to 10" in said(scenario)


def test_peaks_gives_the_scenario_without_hours(convert):
    plain = read(files(load="Node|Traffic\nAro|40\nBel|12"))
    save_text("edgeon.toml", "peaks = true")
    peaks = convert(*files(load=ROWS), "--config", "edgeon.toml")[0]
    assert (peaks.hours, scenario_hash(peaks)) == ((), scenario_hash(plain))


def test_a_plan_from_before_version_3_still_checks(cli):
    sites = "Node|CPU|Network{}\nAro|200|60{}"
    old = read(files(load="Node|Traffic\nAro|40\nBel|12", sites=sites.format("", "")))
    link = next(link.id for link in old.links if link.b == "Bel")
    shares = [{"demand": "Aro", "links": []}, {"demand": "Bel", "links": [link]}]
    plan = {"format": "edgeon-solution", "version": 1, "status": "feasible", "sites": ["Aro"]}
    plan["assignments"] = [own | {"site": "Aro", "share": 1} for own in shares]
    save_text("plan.json", json.dumps(plan | {"scenario_hash": scenario_hash(old)}))
    for ceiling in ("", ""), ("|Max utilisation", "|50%"):
        result = cli("check", *files(load=ROWS, sites=sites.format(*ceiling)), "plan.json")
        assert (result.code, "read with --peaks" in result.err) == (0, True), result.out


@pytest.mark.parametrize(
    "forecast",
    [
        "Node|Scenario|Traffic\nAro|low|1\nAro|base|2\nAro|high|4",
        "Node|Traffic (low)|Traffic (base)|Traffic (high)\nAro|1|2|4",
        "Node|Low|Base|High\nAro|1|2|4",
    ],
)
def test_variants_of_a_forecast_are_load_cases(forecast):
    scenario = read(paths := files(demands=forecast))
    assert [hour.lower() for hour in scenario.hours] == ["low", "base", "high"]
    assert by_hour(scenario) == {"Aro": [1, 2, 4]}
    assert by_hour(read(paths, hours="low..base")) == {"Aro": [1, 2]}


def test_priorities_are_no_variants():
    scenario = read(files(demands="Node|Priority|Traffic\nAro|low|1\nAro|high|2"))
    assert [demand.network for demand in scenario.demands] == [1, 2]


@pytest.mark.parametrize(
    "forecast",
    [
        "Node|Year|Case|Traffic\nAro|2027|low|1\nAro|2027|high|2\nAro|2028|low|2\nAro|2028|high|8",
        "Node|Traffic 2027 low|Traffic 2027 high|Traffic 2028 low|Traffic 2028 high\nAro|1|2|2|8",
    ],
)
def test_each_year_has_its_own_profile(forecast):
    periods = edgeon.read_periods(*files(demands=forecast))
    assert [by_hour(period.scenario) for period in periods] == [{"Aro": [1, 2]}, {"Aro": [2, 8]}]


@pytest.mark.parametrize(
    "profiles",
    [
        "Hour|Office|Homes\n8|0.25|0.5\n12|1|0.25\n20|0.5|1",
        "|Factors|\nHour|Office|Homes\n8|0.25|0.5\n12|1|0.25\n20|0.5|1\nTotal|1.75|1.75",
        "Time|Office (%)|Homes (%)\n08:00|25|50\n12:00|100|25\n20:00|50|100",
        "Profile|08:00|12:00|20:00\nOffice|25%|100%|50%\nHomes|50%|25%|100%",
        "Shape|Hour|Factor\nOffice|8|.25\nOffice|12|1\nOffice|20|.5\nHomes|8|.5\nHomes|12|.25\n"
        "Homes|20|1",
    ],
)
def test_named_shapes(profiles):
    demands = "Node|Traffic|Land use\nAro|40|office\nBel|12|Homes\nCor|7|"
    scenario = read(files(demands=demands, profiles=profiles))
    assert (scenario.hours, by_hour(scenario)) == (DAY, LOADS | {"Cor": [7, 7, 7]})


def test_shapes_may_tell_kinds_of_day_apart():
    profiles = "Kind|Hour|tv|work\nweekday|8|1|2\nweekday|9|1|2\nweekend|8|3|0\nweekend|9|4|0"
    scenario = read(files(demands="Node|Traffic|Profile\nBel|1|tv", profiles=profiles))
    assert (scenario.hours[2], by_hour(scenario)) == ("weekend 08:00", {"Bel": [1, 1, 3, 4]})


def test_a_shape_repeats_on_each_day_of_the_counters():
    counters = "Node|Date|08:00|20:00\nAro|2027-03-01|1|2\nAro|2027-03-02|3|4"
    shaped = {"demands": "Node|Traffic|Profile\nBel|10|tv", "profiles": "Hour|tv\n8|0.1\n20|1"}
    assert by_hour(read(files(load=counters, **shaped))) == {
        "Aro": [1, 2, 3, 4],
        "Bel": [1, 10, 1, 10],
    }


@pytest.mark.parametrize(
    ("profiles", "words"),
    [
        ("Hour|tv\n8|1\n9|-1", "row 3: a factor"),
        ("Hour|tv\n8|1\n8|2", "second factor for '08:00'"),
        ("Hour|tw\n8|1\n9|2", "row 2.*no profile 'tv'"),
    ],
)
def test_bad_shapes_are_named(profiles, words):
    with pytest.raises(edgeon.InputError, match=words):
        read(files(demands="Node|Traffic|Profile\nBel|10|tv", profiles=profiles))


def test_a_catalogue_of_services_is_no_table_of_profiles():
    demands, services = "Node|Traffic|Profile\nBel|10|gold", "Profile|Jitter\ngold|1\nsilver|5"
    (demand,) = read(files(demands=demands, profiles=services)).demands
    assert (demand.profile, demand.tags["Profile"]) == (None, "gold")


STATIONS = "id|lat|lon|cells\nA|50|8.01|1\nB|50|8.02|3\nC|50|8.11|1"
ACTIVITY = "zone|time|calls\n1|08:00|8\n1|20:00|4\n2|08:00|1\n2|20:00|5"
SHARED = {"A": [2, 1], "B": [6, 3], "C": [1, 5]}


def test_an_area_is_shared_among_the_stations_nearest_its_centre():
    zones = "zone|lat|lon\n1|50|8\n2|50|8.1\n3|50|8.3"
    activity = f"{ACTIVITY}\n3|08:00|7\n3|20:00|2"
    paths = files(nodes="", links="", stations=STATIONS, zones=zones, traffic=activity)
    assert by_hour(read(paths, columns={"weight": "cells"})) == SHARED | {"C#2": [7, 2]}
    assert by_hour(read(paths))["A"] == [4, 2]
    assert edgeon.interpret(*paths).sheets[2].totals[0].changes == {}


def test_stations_may_name_their_areas():
    stations = "id|lat|lon|cells|zone\nA|50|8.01|1|1\nB|50|8.02|3|1\nC|50|8.11|1|2"
    paths = files(nodes="", links="", stations=stations, kpi=f"{ACTIVITY}\n9|08:00|7\n9|20:00|2")
    assert by_hour(scenario := read(paths, columns={"weight": "cells"})) == SHARED
    assert "their loads are left out: '9'" in said(scenario)


def test_a_forecast_by_area_is_accounted_for():
    stations = "id|lat|lon|district\nA|50|8|east\nB|50.1|8|east"
    demands = "District|Year|Traffic\neast|2027|10\neast|2028|20"
    paths = files(nodes=stations, links="", demands=demands)
    assert by_hour(edgeon.read(*paths, year=2028)) == {"A": [10], "B": [10]}
    assert edgeon.interpret(*paths, year=2028).sheets[1].totals[0].in_scenario == 20


def test_hours_that_where_chooses_do_not_add_up():
    assert by_hour(read(files(load=ROWS), where="Time!=08:00")) == {"Aro": [40, 20], "Bel": [3, 12]}


def test_hours_beside_a_column_of_peaks_are_offered(convert):
    paths = files(load="Node|Peak traffic|08:00|09:00\nBel|2|1|2")
    assert by_hour(convert(*paths, *hint(convert(*paths)[1], "are unused"))[0]) == {"Bel": [1, 2]}


def test_stations_may_lie_within_outlines():
    def box(zone, west, east):
        ring = [[west, 49], [east, 49], [east, 51], [west, 51], [west, 49]]
        return feature("Polygon", [ring], zone=zone)

    paths = files(nodes="", links="", stations=STATIONS, activity=ACTIVITY)
    paths.append(save_map(box(1, 5, 8.05), box(2, 8.05, 8.2)))
    assert by_hour(read(paths, columns={"weight": "cells"})) == SHARED


def test_many_columns_are_confirmed_by_their_ends(convert):
    paths = files(load=f"Node|{'|'.join(map(str, range(24)))}\nAro{'|1' * 23}|2")
    scenario, told = convert(*paths, *hint(convert(*paths)[1], "a guess"), "--unit", "0=Gbps")
    assert (by_hour(scenario)["Aro"][-2:], scenario.hours[-1]) == ([1000, 2000], "23:00")
    assert "0 … 23  network (Gbps)" in told and "Warning" not in told


def test_the_flags_apply_to_a_scenario_file(convert):
    edgeon.write("hourly.json", read(files(load=ROWS)))
    assert by_hour(convert("hourly.json", "--hours", "12..")[0]) == {
        "Aro": [40, 20],
        "Bel": [3, 12],
    }
    assert by_hour(read(["hourly.json"], peaks=True, percentile=60)) == {"Aro": [20], "Bel": [6]}


@pytest.mark.parametrize(
    ("header", "one", "two"),
    [("Day type", "WD", "WE"), ("When", "Mon-Fri", "Weekend"), ("Part", "Summer", "Winter")],
)
def test_kinds_of_day_are_load_cases(header, one, two):
    rows = f"Aro|{one}|9|50\nAro|{one}|21|60\nAro|{two}|9|20\nAro|{two}|21|65"
    scenario = read(files(demands=f"Node|{header}|Hour|Traffic\n{rows}"))
    assert scenario.hours == tuple(f"{d} {h}" for d in (one, two) for h in ("09:00", "21:00"))
    assert by_hour(scenario) == {"Aro": [50, 60, 20, 65]}
    wide = f"Node|{header}|09:00|21:00\nAro|{one}|50|60\nAro|{two}|20|65"
    assert by_hour(read(files(demands=wide))) == by_hour(scenario)
    daily = f"Node|{header}|Traffic\nAro|{one}|60\nAro|{two}|65"
    assert by_hour(read(files(demands=daily))) == {"Aro": [60, 65]}


def test_a_kind_of_day_adds_nothing_to_a_date():
    rows = "Node|Date|Day type|Traffic\nAro|2027-03-05|Weekday|5\nAro|2027-03-06|Weekend|8"
    assert read(files(demands=rows)).hours == ("2027-03-05", "2027-03-06")


@pytest.mark.parametrize("peaks", [False, True])
def test_peaks_are_only_said_to_be_taken_where_hours_are_dropped(peaks):
    assert ("takes its peak" in said(read(files(demands=ROWS), peaks=peaks))) == peaks
