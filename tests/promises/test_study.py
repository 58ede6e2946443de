import json
import shutil
from pathlib import Path

from edgeon._workbench.jobs import saved
from edgeon._workbench.study import Study


def test_a_study_of_version_1_opens_whole(cli):
    study = Study(shutil.copytree(Path(__file__).with_name("v2") / "study", Path("study")))
    assert (study.draft.files, study.runs()) == (("towns.csv", "spans.csv"), [1])
    assert study.run(1)[0] == study.draft
    assert study.draft.question.unit == {"spans.csv:Aufmass": "m"}
    view = json.loads(saved.view(study.run_folder(1)))
    assert (view["plans"][0]["sites"]["id"], view["figures"][0]["value"]) == (["Bel"], "3,252,000")
    result = cli("check", "--config", "study/runs/1/edgeon.toml", "study/runs/1/plan.json")
    assert (result.code, "The plan is valid" in result.out) == (0, True)
