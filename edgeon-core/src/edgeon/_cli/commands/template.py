"""`edgeon template`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import edgeon

_Output = Annotated[Path, Option("--output", "-o", metavar="FILE", help="A new .xlsx file.")]


def template(output: _Output = Path("network.xlsx")) -> None:
    """Write a workbook to fill in, with its sheets, units and drop-down lists."""
    from edgeon._output.terminal import note, safe

    edgeon.write_template(output)
    note(f"Saved {safe(output)}. Write over its example rows, and then give it to `edgeon check`.")
