"""The samples in v3/ are frozen. They must open, whole, in every release."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest

import edgeon
from edgeon._input.document import scenario_hash

V3 = Path(__file__).with_name("v3")


@pytest.mark.filterwarnings("error::edgeon.InputWarning")
@pytest.mark.parametrize("name", ["scenario.json", "scenario.xlsx", "scenario.graphml", "scenario"])
def test_a_scenario_opens_whole_and_keeps_its_hash(name, tmp_path):
    edgeon.write(tmp_path / "again.json", scenario := edgeon.read(V3 / name))
    new, old = (json.loads(p.read_bytes()) for p in (tmp_path / "again.json", V3 / "scenario.json"))
    assert new == old
    assert scenario_hash(scenario) == "sha256:37f8aba0ed0d60ca9784a724"


@pytest.mark.parametrize("name", ["home", "profile"])
def test_an_operators_own_objects_may_use_a_later_fields_name(name):
    site = SimpleNamespace(id="s", node="n", compute_capacity=9, network_capacity=9)
    demand = SimpleNamespace(id="d", node="n", compute=1, network=1, **{name: "gold"})
    own = SimpleNamespace(nodes=[SimpleNamespace(id="n")], links=[], sites=[site], demands=[demand])
    plan = edgeon.Solution(sites=("s",), assignments=(edgeon.Assignment("d", "s"),))
    with pytest.warns(edgeon.InputWarning, match=f"attribute '{name}' of a demand is not used"):
        assert edgeon.verify(own, plan).violations == ()
