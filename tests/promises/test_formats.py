"""The samples in v1/ are frozen. They must open, whole, in every release."""

import json
import shutil
from pathlib import Path

import pytest

import edgeon

V1 = Path(__file__).with_name("v1")


def holds(new, old):
    """Later releases may add keys."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("name", ["scenario.json", "scenario.xlsx", "scenario.graphml", "scenario"])
def test_a_scenario_opens_whole(name, tmp_path):
    edgeon.write(tmp_path / "again.json", edgeon.read(V1 / name))
    assert holds(
        *(json.loads(p.read_bytes()) for p in (tmp_path / "again.json", V1 / "scenario.json"))
    )


def test_a_solution_opens_whole_and_still_belongs_to_its_scenario(tmp_path):
    scenario, plan = edgeon.read(V1 / "scenario.json"), edgeon.read_solution(V1 / "solution.json")
    edgeon.write(tmp_path / "again.json", scenario, plan)
    assert holds(
        *(json.loads(p.read_bytes()) for p in (tmp_path / "again.json", V1 / "solution.json"))
    )
    verdict = edgeon.verify(scenario, plan, plugins=["regional-cost"])
    assert verdict.violations == ()
    assert verdict.score == pytest.approx(plan.score)
    assert not any("another scenario" in note for note in verdict.notes)


def test_a_config_file_means_the_same(cli):
    shutil.copytree(V1, "study")
    assert cli("run", "--config", "study/edgeon.toml").code == 0
    new, old = edgeon.read_solution("study/new.json"), edgeon.read_solution(V1 / "solution.json")
    assert (new.run.explorer, new.run.strategy, new.run.seed, new.run.time_limit) == (
        "tsa",
        "en-sg",
        7,
        5,
    )
    assert (new.scenario_hash, new.run.parameters["tsa.alpha"]) == (old.scenario_hash, 0.9)
    assert new.run.plugins[0].parameters["lease"] == {"*": 1000}


def test_a_solution_of_version_2_opens_whole_and_still_belongs_to_its_scenario(tmp_path):
    saved = V1.with_name("v2") / "solution.json"
    scenario, plan = edgeon.read(saved.with_name("scenario.json")), edgeon.read_solution(saved)
    edgeon.write(tmp_path / "again.json", scenario, plan)
    assert holds(*(json.loads(p.read_bytes()) for p in (tmp_path / "again.json", saved)))
    verdict = edgeon.verify(scenario, plan)
    assert (verdict.violations, verdict.notes) == ((), ())
    assert verdict.unavoidable == plan.unavoidable


def test_a_solution_of_version_3_opens_whole_and_still_belongs_to_its_scenario(tmp_path):
    saved = V1.with_name("v3") / "solution.json"
    scenario, plan = edgeon.read(saved.with_name("scenario.json")), edgeon.read_solution(saved)
    edgeon.write(tmp_path / "again.json", scenario, plan)
    assert holds(*(json.loads(p.read_bytes()) for p in (tmp_path / "again.json", saved)))
    verdict = edgeon.verify(scenario, plan)
    assert (verdict.violations, verdict.notes) == ((), ())
    assert plan.spare and plan.busy_hours and any(row.standby for row in plan.assignments)
    assert (verdict.spare, verdict.busy_hours) == (plan.spare, plan.busy_hours)
    assert verdict.metrics.costs.moves == plan.metrics.costs.moves > 0
