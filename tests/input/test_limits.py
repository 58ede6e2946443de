"""A text past a limit is refused by a count, before it is parsed. So each one here is cut short."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import edgeon
from edgeon._input.files import limits
from edgeon._input.files.counting import vet_json, vet_xml

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
MARK = "<k:Placemark><k:name>n#</k:name></k:Placemark>"
FEATURE = '{"type": "Feature", "properties": {"name": "n#", "note": "]}{\\""}},'
# The start, a row and the end.
TEXTS = {
    "n.csv": ("name\r", "n#\r", "", "rows"),
    "n.kml": ('<k:kml xmlns:k="k">', MARK, "</k:kml>", "placemarks"),
    "n.graphml": ("<graphml><graph>", '<node id="n#"></node>', "</graph></graphml>", "nodes"),
    "n.gml": ("graph [", " node [ id # ]", "]", "nodes"),
    "n.geojson": ('{"type": "FeatureCollection", "features": [', FEATURE, "]}", "rows or features"),
    "n.json": ("[", '{"name": "n#"},', "]", "rows or features"),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", TEXTS)
def test_rows_up_to_the_limit_and_no_more(name, encoding, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 9)
    start, row, end, noun = TEXTS[name]
    rows = [row.replace("#", str(number)) for number in range(10)]
    Path(name).write_bytes((start + "".join(rows[:9]).rstrip(",") + end).encode(encoding))
    assert 9 in [sheet.rows for sheet in edgeon.interpret(name).sheets]
    Path(name).write_bytes((start + "".join(rows) + '"').encode(encoding))
    with pytest.raises(edgeon.InputError, match=f"more than 9 {noun}"):
        edgeon.read(name)


def test_the_last_cell_of_each_row_counts(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 8)
    Path("n.csv").write_text("name;lat;lon\na;1;2\nb;3;4\n")
    with pytest.raises(edgeon.InputError, match="more than 8 cells"):
        edgeon.read("n.csv")


def depth(value):
    inner = value.values() if type(value) is dict else value
    return 0 if type(value) is str else 1 + max(map(depth, inner), default=0)


WORDS = st.text('"\\[]{}é', max_size=5)


@given(
    st.recursive(WORDS, lambda inner: st.lists(inner) | st.dictionaries(WORDS, inner)),
    st.integers(1, 7),
)
def test_nesting_is_counted_wherever_the_blocks_part(value, size):
    def blocks(levels):
        text = "[" * levels + json.dumps(value, ensure_ascii=False) + "]" * levels
        return (text[at : at + size] for at in range(0, len(text), size))

    vet_json(blocks(limits.NESTING - depth(value)), "it")
    with pytest.raises(edgeon.InputError, match="levels of nesting"):
        vet_json(blocks(limits.NESTING - depth(value) + 1), "it")


@pytest.mark.parametrize("size", range(1, 12))
def test_only_tags_count_towards_the_nesting_of_xml(size):
    def blocks(levels):
        asides = "<?x <a> ?><!-- <a> <![CDATA[ --><![CDATA[<br><!--<a>]]]><b c='d'/><b></b>"
        text = "<!DOCTYPE a>" + "<a>" * (levels - 1) + asides * 2 + "</a>" * (levels - 1)
        return (text[at : at + size] for at in range(0, len(text), size))

    vet_xml(blocks(limits.NESTING), "it", ["node"])
    with pytest.raises(edgeon.InputError, match="levels of nesting"):
        vet_xml(blocks(limits.NESTING + 1), "it", ["node"])
