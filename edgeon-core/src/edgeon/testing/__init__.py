"""The contract kit: what every plugin must do. It needs the `testing` extra.

@pytest.mark.parametrize("check", edgeon.testing.checks("my-plugin"), ids=str)
def test_contract(check):
    check()
"""

from edgeon.testing._check import Check, CheckFailed
from edgeon.testing._collect import checks
from edgeon.testing._scenarios import scenarios

__all__ = ["Check", "CheckFailed", "checks", "scenarios"]
