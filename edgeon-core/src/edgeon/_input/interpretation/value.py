"""The interpretation, as users and programs get it."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from operator import attrgetter

import attrs

from edgeon._model.scenario import Assumption

_ROWS_SHOWN = 8


@attrs.frozen
class InterpretedColumn:
    header: str
    field: str | None
    """None if it is unused, and only kept as a tag."""
    unit: str = ""

    @property
    def meaning(self) -> str:
        return (self.field or "unused") + f" ({self.unit})" * bool(self.unit)


@attrs.frozen
class ControlTotal:
    """The sum of a column, in its field's unit."""

    header: str
    unit: str
    in_file: float
    in_scenario: float
    changes: Mapping[str, float] = attrs.Factory(dict)
    """By cause. They add up to the difference."""

    def __str__(self) -> str:
        unit = f" {self.unit}" * (self.unit not in ("", "money"))
        start = f"Total of {self.header}: {_figure(self.in_file)}{unit} in the file"
        if not self.changes:
            return f"{start} and in the scenario"
        causes = "; ".join(f"{_figure(change, '+')} {why}" for why, change in self.changes.items())
        return f"{start}, {_figure(self.in_scenario)} in the scenario ({causes})"


def _figure(value: float, sign: str = "") -> str:
    return format(value, f"{sign},.0f" if abs(value) >= 1e6 else f"{sign},.7g")


@attrs.frozen(kw_only=True)
class InterpretedSheet:
    source: str
    label: str
    """What overrides call it."""
    role: str
    reason: str
    rows: int
    """How many were kept."""
    columns: tuple[InterpretedColumn, ...] = ()
    left_out: Mapping[str, tuple[int, ...]] = attrs.Factory(dict)
    """By reason, the numbers of the rows."""
    crs: str = ""
    rows_in: int = 0
    """How many there are below the header."""
    combined: int = 0
    """How many went into an earlier row."""
    key: tuple[str, ...] = ()
    """The headers that are alike in all rows of one thing."""
    grain: str = ""
    """What a row is about and how rows become one, in words."""
    totals: tuple[ControlTotal, ...] = ()
    is_own: bool = False
    """Whether it is in EdgeON's own format, which leaves nothing to guess."""
    hours: str = ""
    """Those that it gives, in words."""

    def heading(self) -> str:
        if self.role == "skip":
            return f"{self.source}: skipped ({self.reason})"
        rows = f"{self.rows:,} row{'s' * (self.rows != 1)}"
        rows += f" from {self.rows_in:,}" * (self.rows_in > self.rows)
        return f"{self.source}: {self.role}, {rows}" + f" in {self.crs}" * bool(self.crs)

    def summary(self) -> str:
        """One line."""
        unused = [column.header for column in self.columns if column.field is None]
        count = sum(map(len, self.left_out.values()))
        names = ", ".join(unused[:_ROWS_SHOWN]) + ", …" * (len(unused) > _ROWS_SHOWN)
        return (
            self.heading()
            + f", {self.hours.partition(', ')[0]}" * bool(self.hours)
            + f", {count:,} left out" * bool(count)
            + f"; unused: {names}" * bool(unused)
        )

    def lines(self) -> Iterator[str]:
        yield self.heading() + f" ({self.reason})" * bool(self.reason and self.role != "skip")
        columns = [c for c in self.columns if not self.is_own or c.field != c.header]
        columns = list(_shortened(columns))
        width = min(40, max((len(column.header) for column in columns), default=0))
        yield from (f"  {column.header:{width}}  {column.meaning}" for column in columns)
        yield from (f"  {line}" for line in self.account())

    def account(self) -> Iterator[str]:
        """What became of its rows and figures."""
        if self.grain:
            yield self.grain
        if self.hours:
            yield f"It has {self.hours}"
        if self.combined:
            yield f"Combined with an earlier row: {self.combined:,}"
        for reason, numbers in self.left_out.items():
            shown = ", ".join(map(str, numbers[:_ROWS_SHOWN]))
            more = f" and {len(numbers) - _ROWS_SHOWN:,} more" * (len(numbers) > _ROWS_SHOWN)
            yield f"Left out, {reason}: row{'s' * (len(numbers) > 1)} {shown}{more}"
        yield from map(str, self.totals)


def _shortened(columns: list[InterpretedColumn]) -> Iterator[InterpretedColumn]:
    """A column for each hour of a month would fill many screens."""
    for (field, _), alike in groupby(columns, attrgetter("field", "unit")):
        first, *others = alike
        if field and len(others) >= _ROWS_SHOWN:
            yield attrs.evolve(first, header=f"{first.header} … {others[-1].header}")
        else:
            yield from (first, *others)


@attrs.frozen(kw_only=True)
class Interpretation:
    """How the input was read. `str` gives what `edgeon check` prints of its sheets."""

    sheets: tuple[InterpretedSheet, ...]
    assumptions: tuple[Assumption, ...] = ()
    warnings: tuple[str, ...] = ()
    errors: tuple[str, ...] = ()
    """Why `read` refuses it, if it does."""
    years: tuple[int, ...] = ()
    """Those that its forecast covers."""

    def __str__(self) -> str:
        return "\n".join(line for sheet in self.sheets for line in sheet.lines())
