import csv
from pathlib import Path

import pytest

import edgeon
from cases import three_towns

COMPARE = "compare", "towns.json", "--explorer", "hsa,milp", "--strategy", "tg-g,en-g", "--seeds", 2


@pytest.fixture(autouse=True)
def towns(cli):
    edgeon.write("towns.json", three_towns())


def rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def test_compare_across_a_setting(cli):
    result = cli(
        *COMPARE, "--vary", "settings.budget=50,500", "--param", "hsa.effort=0.5", "-o", "out"
    )
    summary = [(r["value"], r["plans"], r["cost"]) for r in rows("out/summary.csv")]
    assert summary == [("50", "0", "")] * 4 + [("500", "2", "220")] * 4
    assert "no plan" in result.out
    assert Path("out/summary.png").exists()


def test_finished_runs_survive_an_interruption_and_are_not_repeated(cli):
    def interrupt(trials, total):
        if len(trials) == 3:
            raise KeyboardInterrupt

    options = {"explorers": ["hsa"], "seeds": range(5), "folder": "out"}
    with pytest.raises(KeyboardInterrupt):
        edgeon.compare([three_towns()], observer=interrupt, **options)
    for changes, kept in ({}, 3), ({}, 5), ({"params": {"effort": 0.5}}, 0):
        counts = []
        edgeon.compare(
            [three_towns()], observer=lambda t, _, c=counts: c.append(len(t)), **options, **changes
        )
        assert counts == list(range(kept, 6))


def test_pareto_saves_a_table_a_chart_and_valid_plans(cli):
    assert cli("pareto", "towns.json", "-o", "front").code == 0
    assert [row["sites"] for row in rows("front/pareto.csv")] == ["1", "2", "3"]
    assert Path("front/pareto.svg").exists()
    assert cli("check", "towns.json", "front/plan-3.json").code == 0


def test_failures_and_explain(cli):
    cli("run", "towns.json", "-o", "plan.json")
    assert "Of 6 single failures" in cli("failures", "towns.json", "plan.json", "-o", "f.csv").out
    assert rows("f.csv")[0]["lost_at_once"] == "180"
    assert (
        "(+160)" in cli("explain", "towns.json", "plan.json", "--site", "b", "-o", "other.json").out
    )
    assert cli("check", "towns.json", "other.json").code == 0
    assert "Nearest: 'b'" in cli("explain", "towns.json", "plan.json", "--site", "bb").err
