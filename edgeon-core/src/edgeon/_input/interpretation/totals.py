"""Rows that a spreadsheet has for its reader: totals, headings and notes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.figures import figure_in
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.sheets.coded import Floats, Ints, grouped
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.headers import field_of
from edgeon._input.vocabulary.spelling import folded, mentions
from edgeon._input.vocabulary.synonyms import TOTALS
from edgeon._input.vocabulary.values import parser
from edgeon._input.vocabulary.years import is_year
from edgeon._model.fields import About

_MAY_BE_TOTAL = "tota", "sum", "somme", "soma", "gesamt", "ergebnis", "计", "汇总"
_PLACES = "lat", "lon", "x_km", "y_km", "position", "geometry"
_UNUSED = About("number", "A column that is unused")
_Marks = NDArray[np.bool_]


def leave_out_totals(table: Table, ends: set[str], reading: Reading) -> None:
    rows = table.sheet.rows
    labelled, places = _labelled(table, ends), table.headers_of(*_PLACES)
    plain = {at for at in labelled if folded(rows[at][labelled[at]]) in TOTALS.split()}
    suspects = set(labelled)
    # In a language that EdgeON lacks, the last row still shows itself: it names no node.
    if len(rows) > 2 and ends.isdisjoint(map(folded, rows[-1].values())):
        suspects |= {len(rows) - 1} if ends or len(rows[-1]) < _widths(table)[:-1].min() else set()
    suspects = {at for at in suspects if at in plain or not rows[at].keys() & places}
    needed = [*places, *table.headers_of("a", "b", "node")]
    sums, proven, unsure = set[int](), set[int](), []
    for at, fits in _sums(table, suspects, labelled):
        proven |= {at} if at in labelled and fits and all(fits) else set()
        if at not in labelled or rows[at].keys() & places:
            sums |= {at} if fits and all(fits) else set()
        elif any(fits) or any(header not in rows[at] for header in needed):
            sums.add(at)
        elif at in plain and at not in table.left_out:
            unsure.append(at)
    if found := sorted((sums | _unlabelled(table, sums)) - table.left_out.keys()):
        table.leave_out(found, "a total")
        named = table.rows_named(found)
        # Its name and every sum leave no doubt, but a place may be called Total.
        say = reading.note if table.role != "nodes" and proven >= {*found} else reading.tell
        say(f"{table.sheet.source}: totals were left out: {named}. {_keeping(table)}")
    if unsure:
        header = labelled[unsure[0]]
        without = flag("where", f"{table.label}:{header}!={rows[unsure[0]][header]}")
        reading.warn(
            f"{table.sheet.source}: {table.rows_named(unsure)} is called a total, but is not the "
            f"sum, and was kept. {without} leaves it out."
        )


def _keeping(table: Table) -> str:
    header = next(h for h in table.headers if h != table.header_of("in_service"))
    return f"{flag('where', f'{table.label}:{header}=*')} keeps them."


def _is_filled(table: Table, header: str) -> _Marks:
    cells, codes = table.coded(header)
    return np.array([cell is not None for cell in cells], bool)[codes]


def _widths(table: Table) -> Ints:
    """By row, how many cells are filled."""
    found = np.zeros(len(table.sheet.rows), np.int64)
    for header in table.headers:
        found += _is_filled(table, header)
    return found


def _may_be_total(text: str) -> bool:
    return any(map(text.lower().__contains__, _MAY_BE_TOTAL))


def _labelled(table: Table, ends: set[str]) -> dict[int, str]:
    """By position, the header of the cell that calls its row a total."""

    def is_label(cell: Any) -> bool:
        is_total = type(cell) is str and _may_be_total(cell) and mentions(cell, TOTALS)
        return bool(is_total) and (table.role == "links" or folded(cell) not in ends)

    return {
        at: header
        for header in table.headers
        if _may_be_total(" ".join([c for c in table.distinct(header) if type(c) is str]))
        for at in np.flatnonzero(table.coded(header).by_row(is_label, bool)).tolist()
    }


def _summable(table: Table) -> list[str]:
    """Hours and years are figures that nobody adds up."""
    fields = table.about
    return [
        header
        for header in table.headers
        if fields.get(header, _UNUSED).kind == "number"
        and not ((match := field_of("demands", header)) and match.field in ("year", "time"))
        and (header in fields or content_of(sample(table, header)) == "figures")
    ]


def _figures(table: Table, header: str) -> Floats:
    """With 0 for whatever is no figure."""
    if header in table.columns:
        found = table.figures(header)
    else:
        parse = parser("", _UNUSED, "", table.decimal)
        found = table.coded(header).by_row(lambda cell: figure_in(cell, parse), float)
    return np.where(np.isfinite(found), found, 0.0)


def _runs(column: Floats, suspects: Ints) -> tuple[Floats, Floats, float]:
    """The sums of the rows above and below each suspect, up to the next; and of all others."""
    others = column.copy()
    others[suspects] = 0
    sums = np.diff(np.concatenate([[0], others.cumsum()[suspects], [others.sum()]]))
    return sums[:-1], sums[1:], float(others.sum())


def _fit(figures: Floats, *totals: Floats | float) -> _Marks:
    found = [np.isclose(figures, total, rtol=2e-3, atol=0) for total in totals]
    return np.asarray(np.any(found, axis=0))


def _sums(
    table: Table, suspects: set[int], labelled: dict[int, str]
) -> Iterator[tuple[int, list[bool]]]:
    """For each figure of each row, whether it is the sum of all others, of a run or of its like."""
    if not suspects:
        return
    at, summable = np.array(sorted(suspects)), _summable(table)
    rows, fits = len(table.sheet.rows), []
    labels = {h: table.coded(h).labels(folded) for h in table.headers if h not in summable}
    alike = [
        grouped((own for h, own in labels.items() if h != header and own[at].any()), rows)
        for header in set(labelled.values())
    ]
    for column in (_figures(table, header) for header in summable):
        own, others = column[at], np.where(np.isin(np.arange(rows), at), 0, column)
        of_groups = (np.bincount(groups, others)[groups[at]] for groups in alike)
        fits.append((own != 0, _fit(own, *_runs(column, at), *of_groups)))
    for index, position in enumerate(at.tolist()):
        yield position, [bool(fit[index]) for is_given, fit in fits if is_given[index]]


def _unlabelled(table: Table, known: set[int]) -> set[int]:
    """Subtotals in any language: the few rows that lack a day or a name, each its run's sum."""
    summable, found = _summable(table), set[int]()
    used = [h for h in summable if h in table.columns and h not in table.headers_of(*_PLACES)]
    for header in (header for header in table.headers if used and header not in summable):
        gaps = np.flatnonzero(~_is_filled(table, header))
        at = np.union1d(gaps, list(known)).astype(np.int64)
        if not 0 < 2 * len(gaps) <= len(table.sheet.rows) or len(at) == len(known):
            continue
        lengths = _runs(np.ones(len(table.sheet.rows)), at)
        columns = [(c[at], _runs(c, at)) for c in (_figures(table, h) for h in used)]
        is_given = np.any([own != 0 for own, _ in columns], axis=0)
        whole = np.all([_fit(own, runs[2]) | (own == 0) for own, runs in columns], axis=0)
        for side in 0, 1:
            fits = np.all([_fit(own, runs[side]) | (own == 0) for own, runs in columns], axis=0)
            is_sum = is_given & (fits | whole)
            # One figure may be the sum of its neighbours by chance.
            proofs = sum(
                np.count_nonzero(own[is_sum & (np.asarray(lengths[side]) > 1)])
                for own, _ in columns
            )
            if proofs > 1 and (is_sum | np.isin(at, list(known))).all():
                found.update(at.tolist())
    return found


def leave_out_headings(table: Table, ends: set[str], reading: Reading) -> None:
    """One text alone among fuller rows is a heading or a footnote."""
    rows = table.sheet.rows
    lone = [at for at in np.flatnonzero(_widths(table) == 1).tolist() if at not in table.left_out]
    if not lone or 2 * len(lone) > len(rows) or len(table.columns) < 2:
        return
    if table.role == "periods":
        # A year whose budget is still open is a period all the same.
        lone = [at for at in lone if not is_year(*rows[at].values())]
    elif table.role != "links":
        has_figures = any(
            fields_of(table.role)[f].kind in ("number", "shape") for f in table.fields
        )
        lone = [at for at in lone if has_figures and folded(*rows[at].values()) not in ends]
    elif "geometry" in table.fields:
        lone = [at for at in lone if table.header_of("geometry") not in rows[at]]
    if lone:
        table.leave_out(lone, "a heading or a note")
        reading.tell(
            f"{table.sheet.source}: rows with a single cell were left out as headings or notes: "
            f"{table.rows_named(lone)}. {_keeping(table)}"
        )
