"""What every format is read into."""

from collections.abc import Sequence
from typing import Any, Literal

import attrs


@attrs.define(kw_only=True)
class Sheet:
    """Rows of raw values by header, and where they came from."""

    source: str
    rows: list[dict[str, Any]]
    table: str
    style: Literal["exact", "graph", "cells"]
    """`exact` knows no synonyms. Only `cells` were typed, or passed through a spreadsheet."""
    headers: Sequence[str] = ()
    """Needed only where a column may be empty throughout."""
    noun: str = "row"
    numbers: Sequence[int] = ()
    delimiter: str = ""
    not_fields: frozenset[str] = frozenset()
    """Headers that look like fields and mean something else in this format."""
    known: Sequence[dict[str, Any]] = ()
    """By row: values that the format itself supplies, such as a geometry's position."""

    def where(self, index: int) -> str:
        return f"{self.source}, {self.noun} {self.numbers[index] if self.numbers else index + 1}"


def settings_sheet(source: str, values: dict[str, Any]) -> Sheet:
    """`values` may nest, as `weights` does."""
    flat = {key: value for key, value in values.items() if not isinstance(value, dict)}
    for key, value in values.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{inner}": item for inner, item in value.items()}
    rows = [{"setting": key, "value": value} for key, value in flat.items()]
    return Sheet(source=source, rows=rows, table="settings", style="exact", noun="setting")
