import json
import signal
from pathlib import Path

import attrs
import openpyxl
import pytest

import edgeon
from years import town

QUICK = "--explorer", "hsa", "--param", "effort=0.05"
TWO_YEARS = "rollout", "town.json", "--years", 2, "--growth", 2, "--start", 2027, *QUICK


@pytest.fixture
def rollout(cli):
    edgeon.write("town.json", town(8)[0].scenario)
    return lambda *flags: cli(*TWO_YEARS, *flags)


def test_the_folder_has_the_plans_and_a_schedule(rollout, cli):
    result = rollout("--discount", 0.25, "--budget", "120", "--budget", "2028=110", "-o", "out")
    assert result.code == 0, result.err
    lines = [" ".join(line.split()) for line in result.out.splitlines()]
    assert {"Spending 100 100", "Budget 120 110", "Headroom ×1.25 ×1.25"} <= set(lines)
    assert "total 180" in cli("check", "out").out
    assert cli("check", "out/2028-scenario.json", "out/2028-plan.json").code == 0

    head, *rows = openpyxl.load_workbook("out/schedule.xlsx")["schedule"].values
    last = dict(zip(head, rows[-1], strict=True))
    wanted = {"period": "2028", "spending": 100, "budget_left": 10, "discounted_cost": 80}
    assert {key: last[key] for key in wanted} == wanted


def test_a_forecast_brings_its_years_budgets_and_new_services(cli):
    tables = {
        "nodes": "id\na\nb",
        "links": "a,b,delay_ms,unit_cost\na,b,0.1,0",
        "sites": "node,compute_capacity,network_capacity,fixed_cost\na,10,10,100\nb,10,10,120",
        "demands": "id,node,compute,network,First year\nvoice,a,8,8,\nvideo,a,8,8,2028",
        "periods": "Year,Budget\n2027,110\n2028,130",
    }
    for name, text in tables.items():
        Path(f"{name}.csv").write_text(text)
    free = "--set", "settings.compute_price=0", "--set", "settings.network_price=0"
    result = cli("rollout", *(f"{name}.csv" for name in tables), *free, *QUICK, "--json")
    assert result.code == 0, result.err
    periods = json.loads(result.out)["periods"]
    assert [(p["id"], p["budget"], p["spent"]) for p in periods] == [
        ("2027", 110, 100),
        ("2028", 130, 120),
    ]


def test_a_config_file_and_two_workers(rollout, cli):
    Path("study.toml").write_text("input = 'town.json'\nyears = 2\ngrowth = 2\nbudget = 120\n")
    found = json.loads(
        cli("rollout", "--config", "study.toml", "--workers", 2, *QUICK, "--json").out
    )
    assert (found["total"], found["run"]["workers"]) == (pytest.approx(200), 2)
    assert 0 < found["bound"] <= 200


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        (("--budget", "90"), 3, "2027"),
        (("--budget", "1,000"), 2, "a comma parts two years"),
        (("--budget", "lots"), 2, "--budget takes"),
        (("--budget", "2031=5"), 2, "Valid: 2027, 2028"),
        (("-o", "out.json"), 2, "in a folder"),
    ],
)
def test_refusals(rollout, flags, code, words):
    result = rollout(*flags)
    assert (result.code, words in result.err) == (code, True), result.err


@pytest.fixture(scope="module")
def planned():
    """The hall in the first year, for 150."""
    return edgeon.rollout(town(8, 16), explorer="hsa", params={"effort": 0.05})


def with_last(rollout, **changes):
    last = attrs.evolve(rollout.periods[-1], **changes)
    return attrs.evolve(rollout, periods=(*rollout.periods[:-1], last))


def test_check_finds_what_is_wrong_between_the_years(planned, cli):
    halves = tuple(
        edgeon.Assignment("town", *own) for own in (("town", 0.5), ("mast", 0.5, ("town-mast",)))
    )
    moved = with_last(planned, plan=edgeon.Solution(sites=("town", "mast"), assignments=halves))
    edgeon.write_rollout("out", with_last(moved, budget=199))
    result = cli("check", "out")
    assert result.code == 1
    for words in (
        "2028: Site 'hub' is gone",
        "2028: It spends 200",
        "total of 150.00, but costs 350",
    ):
        assert words in result.out
    assert (
        "above its total" in edgeon.verify_rollout(attrs.evolve(planned, bound=151)).violations[0]
    )


def test_any_name_of_a_period_can_be_saved(planned, tmp_path):
    edgeon.write_rollout(tmp_path / "out", with_last(planned, id="../FY 28/29"))
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert edgeon.read_rollout(tmp_path / "out").periods[1].id == "../FY 28/29"


def test_ctrl_c_leaves_the_best_whole_rollout():
    def press_once(progress):
        if progress.score is not None and not pressed:
            pressed.append(progress.stage)
            signal.raise_signal(signal.SIGINT)

    pressed = []
    with pytest.raises(edgeon.Interrupted) as stop:
        edgeon.rollout(town(8, 16), explorer="hsa", time_limit=600, observer=press_once)
    found = stop.value.rollout
    assert (found.total, found.run.ended_by) == (found.year_by_year, "interrupt")
    assert edgeon.verify_rollout(found)


def test_no_time_at_all_still_gives_a_rollout():
    found = edgeon.rollout(town(8, 16), explorer="hsa", time_limit=0)
    assert (len(found.periods), found.run.ended_by) == (2, "time limit")


def test_a_seed_repeats():
    scenario = edgeon.grow(edgeon.generate(30, shape="operator"), 0.5)
    options = {"years": 2, "growth": 2, "explorer": "hsa", "params": {"effort": 0.02}}
    one, other = (edgeon.rollout(scenario, headroom=False, **options) for _ in range(2))
    assert [p.plan.assignments for p in one.periods] == [p.plan.assignments for p in other.periods]
