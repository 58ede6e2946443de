import csv
from pathlib import Path

import attrs
import pytest

import edgeon
from cases import site, three_towns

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


@pytest.mark.quick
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
    assert "Did you mean 'b'" in cli("explain", "towns.json", "plan.json", "--site", "bb").err


def test_a_run_is_repeated_when_a_file_that_a_rule_reads_has_changed(cli):
    Path("banned.py").write_text(
        "import attrs, edgeon, pathlib\n"
        "@attrs.frozen\n"
        "class Banned:\n"
        "    names: pathlib.Path\n"
        "    @edgeon.hookimpl\n"
        "    def edgeon_allow_site(self, site):\n"
        "        return site.id not in self.names.read_text()\n"
    )
    flags = "--explorer", "hsa", "--plugin", "banned.py", "--param", "names=list.txt", "-o", "out"
    for banned, cost in ("c", "220"), ("b", "380"):
        Path("list.txt").write_text(banned)
        assert cli("compare", "towns.json", *flags).code == 0
        assert rows("out/summary.csv")[0]["cost"] == cost


def test_a_timed_comparison_warms_a_method_up_once(monkeypatch):
    limits = []

    def solve(*arguments, time_limit, **options):
        limits.append(time_limit)
        return edgeon.solve(*arguments, time_limit=time_limit, **options)

    monkeypatch.setattr("edgeon._analysis.runs.solve", solve)
    monkeypatch.setattr("edgeon._analysis.runs._warmed_up", set())
    edgeon.compare([three_towns()], explorers=["hsa"], seeds=range(2), time_limit=7)
    assert limits == [1.5, 7, 7]


def test_pareto_shows_what_a_plan_leaves_unserved(cli):
    result = cli("pareto", "towns.json", "--set", "demands.penalty=1", "-o", "front")
    assert ("Unserved" in result.out, rows("front/pareto.csv")[0]["unserved"]) == (True, "3")


def test_explain_names_a_limit_that_rules_a_site_out(cli):
    budget = "--set", "settings.budget=150"
    cli("run", "towns.json", *budget, "-o", "plan.json")
    answer = cli("explain", "towns.json", "plan.json", *budget, "--site", "c").out
    assert "takes budget of at least 300, and that is 150" in answer


def test_keeping_a_plan_of_other_data_is_pointed_out(cli):
    cli("run", "towns.json", "-o", "plan.json")
    Path("next.toml").write_text('input = "towns.json"\nkeep = "plan.json"\ngrow = 2\n')
    result = cli("run", "--config", "next.toml", "-o", "next.json")
    assert "other data" not in result.err
    assert len(edgeon.read_solution("next.json").sites) == 2
    assert "other data" not in cli("run", "towns.json", "--keep", "next.json").err
    edgeon.write("other.json", attrs.evolve(three_towns(), sites=[site(n, 500) for n in "abc"]))
    assert "other data" in cli("run", "other.json", "--keep", "next.json").err
