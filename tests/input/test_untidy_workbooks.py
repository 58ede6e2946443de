import pytest

import edgeon
from untidy import TRUTH, WORKBOOKS, facts, saved

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")


@pytest.mark.parametrize("name", WORKBOOKS)
def test_it_is_read_rightly_or_a_warning_names_each_thing_to_override(name, convert):
    flags, _ = WORKBOOKS[name]
    assert facts(convert(saved(name), *flags)[0]) == TRUTH
    said = " ".join(edgeon.interpret("net.xlsx").warnings)
    for flag, argument in zip(flags[::2], flags[1::2], strict=True):
        before, _, after = argument.partition("=")
        assert (after if flag in ("--column", "--where") else before) in said
