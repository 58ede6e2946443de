import json
import tomllib

import attrs
import pytest

import edgeon
from edgeon._workbench.intake import take_over
from edgeon._workbench.order import Order
from edgeon._workbench.question import Question, question_from
from edgeon._workbench.study import Study


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "study").mkdir()
    return tmp_path / "study"


def test_the_same_command_again_keeps_what_the_page_changed(folder, tmp_path):
    (towns := tmp_path / "towns.csv").write_text("id\na")
    given = Question(set={"settings.budget": "5"})
    take_over(study := Study(folder), [towns], given)
    # As earlier releases saved it.
    assert study.given == "e31979a82246cc89f1a3e7fd99d3254d9735b785ea7d6873dd9f6459ede89fbf"
    study.change(question=Question(unused=("Height",), set={"settings.budget": "6"}))

    take_over(again := Study(folder), [towns], given)
    assert again.draft == study.draft

    towns.write_text("id\nb")
    take_over(edited := Study(folder), [towns], Question())
    assert edited.draft.question == study.draft.question
    assert (edited.inputs_of(edited.draft) / "towns.csv").read_text() == "id\nb"

    take_over(other := Study(folder), [towns.rename(tmp_path / "masts.csv")], Question())
    assert (other.draft.files, other.draft.question) == (("masts.csv",), Question())


def test_a_shapefile_and_a_folder_come_whole(folder, tmp_path):
    (tmp_path / "tables").mkdir()
    for name in "net.shp", "net.dbf", "other.dbf", "tables/nodes.csv", "tables/rule.py":
        (tmp_path / name).write_text(name)
    take_over(study := Study(folder), [tmp_path / "net.shp", tmp_path / "tables"], Question())
    kept = study.inputs_of(study.draft)
    assert {file.name for file in kept.rglob("*.*")} == {"net.shp", "net.dbf", "nodes.csv"}


@pytest.mark.parametrize(
    ("change", "words"), [({"version": 2}, "version"), ({"files": ["../towns.csv"]}, "outside")]
)
def test_a_study_that_cannot_be_opened_is_left_as_it_is(folder, change, words):
    Study(folder)
    file = folder / "study.json"
    file.write_text(text := json.dumps(json.loads(file.read_text()) | change))
    with pytest.raises(edgeon.InputError, match=words):
        Study(folder)
    assert file.read_text() == text


def test_hours_and_the_limits_on_years_reach_the_reader_and_the_config(folder):
    asked = Question(hours="low,high", percentile=99, peaks=True, max_new_sites=0, lead_time=1)
    assert question_from(attrs.asdict(asked)) == asked
    single = Order(asked, folder, ("net.json",), {})
    assert single.reading()["overrides"] == edgeon.Overrides(
        hours="low,high", percentile=99, peaks=True
    )
    assert single.network_key != attrs.evolve(single, question=Question()).network_key
    assert "lead-time" not in single.config()
    years = attrs.evolve(single, question=attrs.evolve(asked, years=3))
    config = tomllib.loads(years.config())
    keys = "hours", "percentile", "peaks", "max-new-sites", "lead-time"
    assert [config[key] for key in keys] == ["low,high", 99, True, 0, 1]
