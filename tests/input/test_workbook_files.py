"""What a workbook holds beside its values, in each format."""

import zipfile
from pathlib import Path

import pytest
import xlsxwriter

import edgeon

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
HEAD = "name", "lat", "lon", "compute"


def xlsx(*results, hidden=()):
    """Each node's compute is a formula with that stored result."""
    with xlsxwriter.Workbook("net.xlsx") as book:
        sheet = book.add_worksheet("Nodes")
        sheet.write_row(0, 0, HEAD)
        sheet.set_column(1, 1, None, None, {"hidden": True})
        for row, result in enumerate(results, start=1):
            sheet.write_row(row, 0, [f"n{row}", 50, row])
            sheet.write_formula(row, 3, "=4*3", None, result)
            sheet.set_row(row, None, None, {"hidden": row in hidden})
    return "net.xlsx"


def ods(*rows):
    """A row is its attributes and its cells."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(
        f"<table:table-row {own}>{''.join(cells)}</table:table-row>"
        for own, *cells in [("", *map(cell, HEAD)), *rows]
    )
    with zipfile.ZipFile("net.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Nodes &amp; masts">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return "net.ods"


def cell(text, own=""):
    start = f'<table:table-cell {own} office:value-type="string">'
    return f"{start}<text:p>{text}</text:p></table:table-cell>"


def test_a_placeholder_is_no_result():
    with pytest.raises(edgeon.InputError, match=r"row 2: compute .*FORMULA with no result"):
        edgeon.read(xlsx(0, 0))


def test_a_zero_among_results_is_doubted():
    (warning,) = edgeon.interpret(xlsx(12, 0)).warnings
    assert "the formulas in D3 are read as 0" in warning


def test_a_zero_that_a_spreadsheet_calculated_is_a_result():
    with zipfile.ZipFile(xlsx(0, 12)) as old, zipfile.ZipFile("saved.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert not edgeon.interpret("saved.xlsx").warnings
    assert edgeon.read("saved.xlsx").demands[-1].compute == 12


def test_hidden_rows_are_read_and_named():
    rows = [["", *map(cell, (f"n{n}", 50, n, 12))] for n in (1, 2, 3)]
    rows[1][0] = 'table:visibility="filter"'
    for path in xlsx(12, 12, 12, hidden=[2]), ods(*rows):
        (warning,) = edgeon.interpret(path).warnings
        assert "hidden or filtered out were read too: row 3 ('n2')." in warning
        assert len(edgeon.read(path).demands) == 3
        assert not edgeon.interpret(path, overrides=edgeon.Overrides(where="name!=n2")).warnings


def test_a_hidden_row_of_an_xls():
    data = bytearray(Path(__file__).with_name("two-sheets.xls").read_bytes())
    data[data.index(b"\x08\x02\x10\x00\x01\x00") + 16] |= 0x20  # The second row's flags.
    Path("net.xls").write_bytes(data)
    assert any("were read too: row 2" in text for text in edgeon.interpret("net.xls").warnings)


def test_a_merged_cell_of_an_ods_holds_for_each_of_its_rows():
    twice, merged = 'table:number-columns-repeated="2"', 'table:number-rows-spanned="2"'
    path = ods(
        ('table:number-rows-repeated="2"', "<table:table-cell/>"),
        ("", cell("a"), cell(50, twice), cell(5, merged)),
        ("", cell("b"), cell(51, twice), "<table:covered-table-cell/>"),
        ("", cell("c"), cell(52, twice), cell(7)),
    )
    assert [demand.compute for demand in edgeon.read(path).demands] == [5, 5, 7]


def test_an_ods_row_past_those_that_can_be_read_is_not_lost():
    gap = 'table:number-rows-repeated="1048575"', "<table:table-cell/>"
    with pytest.raises(edgeon.InputError, match="more than 1,048,576 rows"):
        edgeon.read(ods(gap, ("", cell("a"))))
