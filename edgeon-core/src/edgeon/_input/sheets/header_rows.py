"""Find the header in a grid of cells. It may take several rows."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from edgeon._input.reading import Reading
from edgeon._input.vocabulary.cells import as_text
from edgeon._input.vocabulary.fields import ROW_TABLES, fields_of
from edgeon._input.vocabulary.headers import GROUP_MARK, field_of, units_in
from edgeon._input.vocabulary.spelling import squeezed
from edgeon._input.vocabulary.units import dimensions_of, factor, is_volume, without_period
from edgeon._input.vocabulary.years import without_year

Grid = Sequence[Sequence[Any]]
HEADER_ROWS = 40
_OF_COMPUTE = "vcpu", "cores"
_FIGURE = re.compile(r"\s*[-+]?[\d.,]+\s*")


def filled(row: Sequence[Any]) -> list[Any]:
    return [cell for cell in row if type(cell) is not str or cell.strip()]


def is_figure(cell: Any) -> bool:
    return type(cell) in (int, float) or (type(cell) is str and bool(_FIGURE.fullmatch(cell)))


def header_strength(row: Sequence[Any], reading: Reading) -> int:
    """How many different fields the cells name."""
    named = {squeezed(header): key for key, header in reading.columns.items()}
    found = set()
    for cell in row[:200]:
        if isinstance(cell, str) and cell.strip() and len(cell) < 200:
            known = (field_of(table, cell) for table in ROW_TABLES)
            fields = [match.field for match in known if match and not match.is_weak]
            found.update([named[squeezed(cell)]] if squeezed(cell) in named else fields[:1])
    return len(found)


def find_header(grid: Grid, reading: Reading) -> int:
    """The first row to name several fields; failing that, the first wide row of words."""
    rows = [filled(row) for row in grid[:HEADER_ROWS]]
    width, ranks, follows_words = max(map(len, rows)), [], False
    for cells in rows:
        figures = [str(as_text(cell)) for cell in cells if is_figure(cell)]
        is_wide, has_figures = len(cells) > width / 2, bool(figures) and not _are_years(figures)
        # Under a header in unknown words, data such as "A, B, 10" must not pass for one.
        is_data = follows_words and has_figures and any(map(is_figure, cells[1:]))
        strength = (
            0 if is_data and _is_mostly_data(cells, reading) else header_strength(cells, reading)
        )
        ranks.append((min(strength, 3) if len(cells) > 1 or width == 1 else 0, is_wide))
        follows_words |= is_wide and not has_figures
    best = max(ranks)
    if best[0] < 2 and any(is_wide for _, is_wide in ranks) and width > 1:
        return next(at for at, (_, is_wide) in enumerate(ranks) if is_wide)
    return ranks.index(best)


def _are_years(figures: list[str]) -> bool:
    return len(figures) > 1 and all(without_year(figure)[1] for figure in figures)


def _is_mostly_data(cells: list[Any], reading: Reading) -> bool:
    return header_strength([cell for cell in cells if len(str(cell)) > 1], reading) < 2


def joined_header(grid: Grid, top: int) -> tuple[list[str], int, int]:
    """The headers with their units and groups, and the first and last row that they take."""
    own, first, last = _texts(grid[top]), top, top
    if top and _is_units(above := _texts(grid[top - 1])):
        own, first = _with_units(own, above), top - 1
    elif top and any(_texts(grid[top - 1])[1:]):
        grouped = _under_groups(own, _texts(grid[top - 1]), only_known=True)
        own, first = grouped, top - (grouped != own)
    if _is_subheader(grid, top):
        below = _texts(grid[top + 1])
        own, last = _under_groups(below + [""] * (len(own) - len(below)), own), top + 1
    if last + 1 < len(grid) and _is_units(below := _texts(grid[last + 1]), grid[last]):
        own, last = _with_units(own, below), last + 1
    return distinct(own), first, last


def _texts(row: Sequence[Any]) -> list[str]:
    return [" ".join(str(as_text(cell)).split()) for cell in row]


def _is_units(row: list[str], header: Sequence[Any] = ()) -> bool:
    """Merged cells repeat the header, and one cell may say what the row is."""
    cells = [cell.strip("()[]") for cell in row if cell not in ("", "-") and cell not in header]
    units = [
        c for c in cells if dimensions_of(c) or _is_other_unit(c) or squeezed(c) in _OF_COMPUTE
    ]
    if not cells:
        return "-" in row
    is_telling = any(len(unit) > 1 or not unit.isalpha() or unit == "m" for unit in units)
    return is_telling and 2 * len(units) >= len(cells) and not any(map(is_figure, cells))


def _is_other_unit(unit: str) -> bool:
    """An amount of data, a power, a percentage, or money by the month or year."""
    money, times = without_period(unit)
    return (
        is_volume(unit) or unit in ("W", "kW", "MW", "%") or bool(times and factor("money", money))
    )


def _with_units(headers: list[str], units: list[str]) -> list[str]:
    units = [unit.strip("()[]") for unit in units] + [""] * len(headers)
    return [
        f"{header} ({unit})" if header and _is_further(unit, header) else header
        for header, unit in zip(headers, units, strict=False)
    ]


def _is_further(unit: str, header: str) -> bool:
    """Whether it is a unit, and not the one that the header has already."""
    own = units_in(header)
    sizes = [(factor(d, unit), [factor(d, other) for other in own]) for d in dimensions_of(unit)]
    if _is_other_unit(unit):
        return f"({unit})" not in header and not header.endswith(f" {unit}")
    return bool(sizes) and not any(size in others for size, others in sizes)


def _is_subheader(grid: Grid, top: int) -> bool:
    """Words in the row below, where the header has a gap and the data has figures."""
    if top + 2 >= len(grid):
        return False
    figures = [str(as_text(cell)) for cell in grid[top + 1] if is_figure(cell)]
    if figures and not _are_years(figures):
        return False
    own, below = _texts(grid[top]), _texts(grid[top + 1])
    cells = zip(own, below, grid[top + 2], strict=False)
    has_gap = any(not head and word and is_figure(cell) for head, word, cell in cells)
    return has_gap and not _is_units(below, grid[top])


def _under_groups(headers: list[str], groups: list[str], *, only_known: bool = False) -> list[str]:
    found, group = [], ""
    for header, above in zip(headers, groups + [""] * len(headers), strict=False):
        group = above or group
        both = f"{group}{GROUP_MARK}{header}"
        if not header or not group or header == group:
            found.append(header or above)
        else:
            found.append(both if not only_known or _says_more(both, header) else header)
    return found


def _says_more(both: str, header: str) -> bool:
    """A banner says nothing of the columns under it. A unit or a field's name does."""
    for table in ROW_TABLES:
        if (match := field_of(table, both)) and match != (alone := field_of(table, header)):
            is_number = fields_of(table)[match.field].kind == "number"
            if is_number or (alone is None and match.field in ("a", "b")):
                return True
    return False


def distinct(cells: Sequence[Any]) -> list[str]:
    """A header that is empty or repeated gets a name of its own, so that its column is kept."""
    seen, headers = Counter[str](), []
    for number, text in enumerate(_texts(cells), start=1):
        seen[header := text or f"column {number}"] += 1
        headers.append(header if seen[header] == 1 else f"{header} #{seen[header]}")
    return headers
