import pytest

import edgeon
from untidy import TRUTH, WORKBOOKS, facts, saved

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")


@pytest.mark.parametrize("name", WORKBOOKS)
def test_it_is_read_rightly_or_a_warning_names_each_thing_to_override(name, convert):
    flags, _ = WORKBOOKS[name]
    assert facts(convert(saved(name), *flags)[0]) == TRUTH
    found = edgeon.interpret("net.xlsx")
    said = " ".join(found.warnings)
    read = {f"{c.field}={c.header}" for sheet in found.sheets for c in sheet.columns}
    read |= {f"{sheet.label}={sheet.role}" for sheet in found.sheets}
    for flag, argument in zip(flags[::2], flags[1::2], strict=True):
        before, _, after = argument.partition("=")
        is_needless = argument.rpartition(":")[2] in read
        assert is_needless or (after if flag in ("--column", "--where") else before) in said
