"""The folder rollout-years/ is frozen: first and last years, the most new sites, and a move."""

from pathlib import Path

import pytest

import edgeon


def test_a_rollout_with_years_opens_whole_and_is_still_valid():
    rollout = edgeon.read_rollout(Path(__file__).with_name("rollout-years"))
    verdict = edgeon.verify_rollout(rollout)
    assert (verdict.violations, verdict.notes) == ((), ())
    assert verdict.total == pytest.approx(30 + (200 + 16 + 25) / 1.25)
    assert [period.max_new_sites for period in rollout.periods] == [1, 1]
    last = rollout.periods[1].scenario
    assert (last.site["old"].last_year, last.site["far"].first_year) == (2027, 2028)
    assert last.demand["town"].home == "near"
