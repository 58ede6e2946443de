"""The interpretation, as users and programs get it."""

from collections.abc import Iterator, Mapping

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
    is_own: bool = False
    """Whether it is in EdgeON's own format, which leaves nothing to guess."""

    def heading(self) -> str:
        if self.role == "skip":
            return f"{self.source}: skipped ({self.reason})"
        rows = f"{self.rows:,} row{'s' * (self.rows != 1)}"
        return f"{self.source}: {self.role}, {rows}" + f" in {self.crs}" * bool(self.crs)

    def summary(self) -> str:
        """One line."""
        unused = [column.header for column in self.columns if column.field is None]
        count = sum(map(len, self.left_out.values()))
        names = ", ".join(unused[:_ROWS_SHOWN]) + ", …" * (len(unused) > _ROWS_SHOWN)
        return (
            self.heading()
            + f", {count:,} left out" * bool(count)
            + f"; unused: {names}" * bool(unused)
        )

    def lines(self) -> Iterator[str]:
        yield self.heading() + f" ({self.reason})" * bool(self.reason and self.role != "skip")
        columns = [c for c in self.columns if not self.is_own or c.field != c.header]
        width = min(40, max((len(column.header) for column in columns), default=0))
        yield from (f"  {column.header:{width}}  {column.meaning}" for column in columns)
        for reason, numbers in self.left_out.items():
            shown = ", ".join(map(str, numbers[:_ROWS_SHOWN]))
            more = f" and {len(numbers) - _ROWS_SHOWN:,} more" * (len(numbers) > _ROWS_SHOWN)
            yield f"  Left out, {reason}: row{'s' * (len(numbers) > 1)} {shown}{more}"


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
