"""The folder rollout-v1/ is frozen. It must open, whole, in every release."""

import json
from pathlib import Path

import pytest

import edgeon

SAMPLE = Path(__file__).with_name("rollout-v1")


def kept(new, old):
    """The part of `new` that `old` has keys for, since later releases may add some."""
    if isinstance(old, dict):
        return {key: kept(new[key], value) for key, value in old.items()}
    return [kept(*pair) for pair in zip(new, old, strict=True)] if isinstance(old, list) else new


def test_a_rollout_opens_whole_and_is_still_valid(tmp_path):
    rollout = edgeon.read_rollout(SAMPLE)
    verdict = edgeon.verify_rollout(rollout)
    assert (verdict.violations, verdict.notes) == ((), ())
    assert verdict.total == pytest.approx(rollout.total)
    assert [period.works for period in verdict.periods] == [p.works for p in rollout.periods]
    edgeon.write_rollout(tmp_path, rollout)
    for file in SAMPLE.iterdir():
        new, old = (json.loads(path.read_bytes()) for path in (tmp_path / file.name, file))
        assert kept(new, old) == old, file.name
