"""The HiGHS that the benchmarks compare with."""

import json
from pathlib import Path

import pytest

import edgeon
from cases import three_towns
from edgeon_milp._solver.matrix import Matrix

_PLUGIN = Path(__file__).parents[2] / "benchmarks/plain_highs.py"


def test_plain_highs_gets_the_exact_model_and_finds_the_optimum(cli, monkeypatch):
    edgeon.write("net.json", three_towns())
    best = edgeon.solve(three_towns(), explorer="milp").score
    monkeypatch.delattr(Matrix, "loosen")
    ran = cli("run", "net.json", "--plugin", _PLUGIN, "--explorer", "plain-highs", "--json")
    assert json.loads(ran.out)["score"] == pytest.approx(best)
