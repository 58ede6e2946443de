"""What a planner is told where a rollout may not be what they meant."""

import json
from pathlib import Path

import openpyxl
import pytest

import edgeon
from years import town

QUICK = "--explorer", "hsa", "--param", "effort=0.05", "--no-bound"
SITES = "id,node,compute_capacity,network_capacity,fixed_cost\nsmall,a,10,99,100\nlarge,a,40,99,300"
TABLES = {
    "nodes": "id\na\nb",
    "links": "a,b,delay_ms,unit_cost\na,b,0.1,0",
    "sites": SITES,
    "demands": "id,node,CPU 2027A,CPU 2028F,network,penalty\nd,a,8,16,1,1000",
    "settings": "setting,value\ncompute_price,0\nnetwork_price,0",
}


@pytest.fixture
def network(cli):
    def save(**tables):
        Path("net").mkdir()
        for name, text in (TABLES | tables).items():
            Path("net", f"{name}.csv").write_text(text)
        return "net"

    return save


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"periods": "Year,Budget,Discount rate\n2027,100,8%"}, "--discount 0.08"),
        ({"periods": "Year,Capex,Opex\n2027,100,5"}, "'Opex' is unused"),
    ],
)
def test_terms_that_a_rollout_lacks_are_not_dropped_in_silence(network, tables, words):
    assert any(words in text for text in edgeon.interpret(network(**tables)).warnings)


def test_a_comparison_that_there_was_no_time_for_is_not_called_a_failure(network, cli, monkeypatch):
    monkeypatch.setattr("edgeon._rollout.schedule._usual_seconds", lambda _: 1000.0)
    said = " ".join(cli("rollout", network(), "--time-limit", 2).out.split())
    assert "Year by year not tried" in said


def test_a_year_without_money_and_one_without_a_limit(network, cli):
    result = cli("rollout", network(periods="Year,Budget\n2027,0\n2028,-"), *QUICK, "-o", "out")
    assert "Spending has no limit in 2028." in result.out
    assert "Budget 0 no limit" in " ".join(result.out.split())
    assert "unlimited" not in result.out
    head, first, _ = openpyxl.load_workbook("out/schedule.xlsx")["schedule"].values
    assert first[head.index("headroom_is")] is None
    assert "serves nothing" in cli("headroom", "out/2027-scenario.json", "out/2027-plan.json").out
    assert (
        "also holds 2028-plan.json" in cli("rollout", "net", "--years=1", *QUICK, "-o", "out").err
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--growth", 20), "For 20% more, give 1.2."),
        (("--years", 3), "The forecast ends with 2028."),
        (("--start", 2028, "--years", 2), "Every year has the same demands."),
    ],
)
def test_growth_that_may_be_a_slip(network, cli, flags, words):
    assert words in cli("rollout", network(), *flags, *QUICK).err


def test_a_pin_is_named_as_a_cause(network, cli):
    folder = network(demands="node,CPU 2027,CPU 2028,network\na,8,16,1")
    result = cli("rollout", folder, "--open", "small", *QUICK)
    assert (result.code, "Pins hold in every period" in result.err) == (3, True)


def test_check_reads_every_figure_of_the_file(network, cli):
    cli("rollout", network(), "--discount", 0.25, *QUICK, "-o", "out")
    text = (file := Path("out/rollout.json")).read_text()
    for changes, code, words in (
        ({}, 0, "total 260"),
        ({"works": []}, 1, "has to enlarge 'large'"),
        ({"works": [{"action": "enlarge", "id": "large", "cost": 1}]}, 1, "which costs 200.00"),
        ({"works": [{"action": "lay", "id": "x", "cost": 1}]}, 1, "which its plan does not"),
        ({"spent": 1}, 0, "its parts come to 200.00"),
        ({"id": "2027"}, 2, "several periods are named"),
        ({"budget": float("nan")}, 2, "must be at least 0"),
    ):
        document = json.loads(text)
        document["periods"][1] |= changes
        file.write_text(json.dumps(document))
        result = cli("check", "out")
        assert (result.code, words in " ".join((result.out + result.err).split())) == (code, True)
    file.write_text(json.dumps(json.loads(text) | {"upgrade_cost": -200, "total": 100}))
    assert cli("check", "out").code == 2
    file.unlink()
    assert "rollout.json" in cli("check", "out").err


@pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
@pytest.mark.parametrize(
    ("periods", "budgets"),
    [
        ("Item,FY27,FY28,Total\nBudget (k€),1,2.5,3.5\nStaff,4,4,", [1000, 2500]),
        (",2027,2028\nCapex,100,0", [100, 0]),
        ("Year,Budget\n2027,100\n2028,200\n2029,", [100, 200, None]),
    ],
)
def test_layouts_of_budgets(network, periods, budgets):
    found = edgeon.read_periods(network(periods=periods))
    assert [(int(p.id), p.budget) for p in found] == list(enumerate(budgets, 2027))
    assert [p.scenario.demands[0].compute for p in found[:2]] == [8, 16]


def test_the_workbook_shows_money_and_shares(network, cli):
    cli("rollout", network(), *QUICK, "-o", "out.xlsx")
    head, first, _ = openpyxl.load_workbook("out.xlsx")["schedule"].rows
    shown = {name.value: cell.number_format for name, cell in zip(head, first, strict=True)}
    assert (shown["spending"], shown["coverage"]) == ("#,##0.00", "0.0%")


def test_a_refusal_names_the_pins():
    with pytest.raises(edgeon.NoPlanError, match="That is with the pins: hub closed"):
        edgeon.rollout(town(5, 30), close=["hub"], explorer="hsa", params={"effort": 0.05})


def test_a_periods_plan_is_one_of_least_cost():
    found = edgeon.rollout(town(5), explorer="hsa", params={"effort": 0.05}, headroom=False)
    objective = found.periods[0].plan.objective
    assert (objective.name, objective.value) == ("cost", 100)
