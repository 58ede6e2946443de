"""Saving destroys nothing, whatever the name, and whenever it fails."""

import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path
from xml.etree import ElementTree

import attrs
import numpy as np
import pyogrio
import pytest
import shapely
from pyogrio.raw import read, write

import edgeon
from edgeon._model.atomic import atomically
from edgeon._output.drawing import figure_saved_as
from mapped import brownfield, pacific
from years import town

LAYERS = {"sites", "nodes", "links", "routes", "demands"}


@pytest.fixture(autouse=True)
def in_an_empty_folder(cli):
    pass


@contextmanager
def disk_full_at(size):
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def contents():
    return {str(path): path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def own_layer(name):
    point, owner = shapely.to_wkb([shapely.Point(8, 50)]), [np.array(["me"], object)]
    write("mine.gpkg", point, owner, ["owner"], layer=name, geometry_type="Point", crs="EPSG:4326")


def counts(path="mine.gpkg"):
    return {name: len(read(path, layer=name)[2]) for name, _ in pyogrio.list_layers(path)}


def test_a_geopackage_keeps_its_own_layers_and_loses_the_earlier_plan():
    own_layer("ducts")
    edgeon.write("mine.gpkg", *brownfield())
    scenario, plan = pacific()
    edgeon.write("mine.gpkg", scenario, plan)
    assert counts() == {"ducts": 1, "sites": 1, "nodes": 5, "links": 5, "routes": 1, "demands": 1}
    waiting = attrs.evolve(scenario, demands=[attrs.evolve(scenario.demands[0], penalty=1)])
    for _ in range(2):
        edgeon.write("mine.gpkg", waiting, attrs.evolve(plan, sites=(), assignments=()))
    assert counts() == {"ducts": 1, "sites": 0, "nodes": 5, "links": 5, "routes": 0, "demands": 1}


def test_a_layer_by_a_plans_name_stays_too():
    own_layer("Nodes")
    for _ in range(2):
        with pytest.warns(edgeon.InputWarning, match="the plan's are plan_sites"):
            edgeon.write("mine.gpkg", *brownfield())
    assert counts().keys() == {"Nodes", *(f"plan_{name}" for name in LAYERS)}
    assert read("mine.gpkg", layer="Nodes")[3][0].tolist() == ["me"]


def test_a_geopackage_that_is_open_is_refused():
    own_layer("ducts")
    with closing(sqlite3.connect("mine.gpkg")) as gis:
        gis.executescript("PRAGMA journal_mode = WAL; CREATE TABLE notes (text)")
        before = contents()
        with pytest.raises(edgeon.InputError, match="a GIS has it open"):
            edgeon.write("mine.gpkg", *brownfield())
        assert contents() == before


def test_a_database_of_another_kind_is_not_replaced():
    with closing(sqlite3.connect("mine.gpkg")) as database:
        database.execute("CREATE TABLE notes (text)")
    before = contents()
    with pytest.raises(edgeon.InputError, match=r"Cannot write mine\.gpkg"):
        edgeon.write("mine.gpkg", *brownfield())
    assert contents() == before


@pytest.mark.parametrize("name", ["new!net.gpkg", "plan;v2.gpkg", "a!b/plan?x#y.gpkg"])
def test_a_path_is_only_a_path(name):
    Path("net.gpkg").write_text("mine")
    Path("a!b").mkdir()
    edgeon.write(name, *brownfield())
    assert contents().keys() == {"net.gpkg", "a!b", name}
    assert Path("net.gpkg").read_text() == "mine"
    assert counts(Path(name).rename("plain.gpkg")).keys() == LAYERS


@pytest.mark.parametrize(
    "ending", ["/", ".json", ".xlsx", ".csv", ".gpkg", ".geojson", ".kml", ".graphml", ".svg"]
)
def test_a_full_disk_gets_one_line_and_changes_nothing(ending):
    Path("plan").mkdir()
    Path("plan/sites.csv" if ending == "/" else f"plan{ending}").write_text("old")
    before, plan = contents(), brownfield()
    with pytest.raises(edgeon.InputError) as caught, disk_full_at(300):
        edgeon.write(f"plan{ending}", *plan)
    assert str(caught.value).startswith(f"Cannot write plan{ending.strip('/')}: File too large")
    assert ("\n" in str(caught.value), contents()) == (False, before)


@pytest.mark.parametrize("mishap", [PermissionError(13, "Access is denied"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", range(5))
def test_several_files_change_together_or_not_at_all(step, mishap, monkeypatch):
    Path("out").mkdir()
    for name in "a", "c", "notes":
        Path("out", name).write_text("old")
    before, replace, steps = contents(), Path.replace, iter(range(99))

    def fail_once(source, target):
        if next(steps) == step:
            raise mishap
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", fail_once)
    with pytest.raises((edgeon.InputError, KeyboardInterrupt)), atomically(Path("out")) as draft:
        (draft / "sub").mkdir(parents=True)
        for name in "a", "sub/b", "c":
            (draft / name).write_text("new")
    assert contents() == before


def test_a_rollouts_folder_is_replaced_whole_or_not_at_all():
    old = edgeon.read_rollout(Path(__file__).parents[1] / "promises/rollout-v1")
    new = attrs.evolve(old, total=old.total + 1)
    edgeon.write_rollout("out", old)
    Path("out/notes.txt").write_text("mine")
    before = contents()
    # There is room for all but the report.
    with pytest.raises(edgeon.InputError, match="Cannot write out: File"), disk_full_at(20_000):
        edgeon.write_rollout("out", new)
    assert contents() == before
    edgeon.write_rollout("out", new)
    assert edgeon.read_rollout("out").total == new.total != old.total
    assert contents().keys() == before.keys()


@pytest.mark.parametrize(
    ("given", "reason"),
    [("out/2028-scenario.json", "it is an input"), ("n.json", "in the way")],
)
def test_a_clash_in_a_rollouts_folder_is_refused_before_the_search(cli, given, reason, monkeypatch):
    Path("out/2028-plan.json" if given == "n.json" else "out").mkdir(parents=True)
    edgeon.write(given, town(8)[0].scenario)
    before = contents()
    monkeypatch.setattr(edgeon, "rollout", lambda *_, **__: pytest.fail("It searched."))
    result = cli("rollout", given, "--years", 2, "--start", 2027, "-o", "out")
    assert (result.code, reason in result.err, contents()) == (2, True, before)


@pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
def test_an_svg_is_well_formed_for_any_name():
    name = "a\x01\x0b\ufffe\ud800 --> ]]> <&"
    scenario, plan = brownfield()
    nodes = [attrs.evolve(node, name=name) for node in scenario.nodes]
    edgeon.write("map.svg", attrs.evolve(scenario, name=name, nodes=nodes), plan)
    with figure_saved_as(Path("chart.svg"), 3, 2) as figure:
        figure.subplots().barh([name], [1])
    for path in "map.svg", "chart.svg":
        assert r"a\x01\x0b\ufffe\ud800" in "".join(ElementTree.parse(path).getroot().itertext())
