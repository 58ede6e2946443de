"""JSON that looks like a graph or a fibre network, and has more lists or its own words."""

import json

import pytest

import edgeon
from planners import save_text

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")

NODES = [{"id": "Aro", "lat": 50.1, "lon": 8.4}, {"id": "Bel", "lat": 50.3, "lon": 8.6}]
EDGES = [{"source": "Aro", "target": "Bel", "km": 41}]
LOADS = [{"node": "Bel", "cpu": 3, "traffic_gbps": 2}]


def saved(**lists):
    return save_text("net.json", json.dumps({"nodes": NODES} | lists))


@pytest.mark.parametrize("key", ["demands", "workloads"])
@pytest.mark.parametrize(
    "links",
    [
        {"links": EDGES},
        {"edges": [{"from": "Aro", "to": "Bel", "km": 41}]},
        {"nodes": [{"name": "Aro"}, {"name": "Bel"}], "links": EDGES},
        {"spans": [{"id": "s", "start": "Aro", "end": "Bel", "fibreLength": 41}]},
        {"spans": [{"from": "Aro", "to": "Bel", "km": 41}]},
    ],
)
def test_every_list_of_rows_is_read(links, key):
    scenario = edgeon.read(saved(**links, **{key: LOADS}))
    assert [(link.a, link.b, link.length_km) for link in scenario.links] == [("Aro", "Bel", 41)]
    assert [(d.node, d.compute, d.network) for d in scenario.demands] == [("Bel", 3, 2000)]


def test_the_groups_of_a_drawing_are_no_nodes():
    file = saved(links=EDGES, groups=[{"id": "g1", "name": "North"}, {"id": "g2", "name": "South"}])
    assert [node.id for node in edgeon.read(file).nodes] == ["Aro", "Bel"]


def test_a_table_in_another_shape_is_named():
    file = saved(links=EDGES, traffic={"Aro": 5, "Bel": 7}, about={"author": "Kim"})
    skipped = [w for w in edgeon.interpret(file).warnings if w.startswith("Skipped")]
    assert ["[traffic]" in warning for warning in skipped] == [True]


def test_spans_in_other_words_do_not_take_the_units_of_the_fibre_standard():
    file = saved(spans=[{"from": "Aro", "to": "Bel", "capacity": 1000}])
    assert edgeon.read(file).links[0].bandwidth == 1000
