"""The flags that override a guess. Every command that takes `--column` takes them all."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

_REPEATABLE = {
    "role": (
        "SHEET=ROLE",
        "nodes, links, sites, demands, sizes, periods, profiles, areas, settings, matrix or skip.",
    ),
    "unit": (
        "HEADER=UNIT",
        "A column's unit, as in 'x1000 EUR/quarter' or GB/h; or WORD:MEANING,...",
    ),
    "unused": ("HEADER", "Keep a column only as a tag."),
    "where": ("COLUMN=A,B", "Keep only these rows. Also !=, < and >; * is any text."),
    "host-at": ("COLUMN=A,B", "Only these nodes have sites."),
    "demand-at": ("COLUMN=A,B", "Only these nodes have demands."),
    "merge": ("COLUMN|position", "The key: rows that share it are one, and their loads add up."),
    "crs": ("[FILE=]EPSG:CODE", "The system of coordinates that state none."),
}
_SNAP = "How near a node or a line's end must be to join a line. [default: up to 0.5]"
_YEAR = "Which year of a forecast to take. [default: its first]"
_HOURS = "Plan for these hours only: 17:00..22:00, 2027-03-01..2027-03-07, or base,high."
_PERCENTILE = "Trim each demand's spikes down to this percentile of its hours, such as 99."
_PEAKS = "Plan for every demand's own peak at once, and not hour by hour."


def with_overrides(command: Callable[..., None]) -> Callable[..., None]:
    """`Study.of` finds their values in the context, so the command need not name them."""
    signature = inspect.signature(command)
    own = list(signature.parameters.values())
    if "columns" not in signature.parameters:
        return command
    kinds: dict[str, Any] = {
        name.replace("-", "_"): Annotated[
            list[str] | None, Option(f"--{name}", metavar=metavar, help=text)
        ]
        for name, (metavar, text) in _REPEATABLE.items()
    }
    kinds["snap"] = Annotated[float | None, Option("--snap", metavar="KM", help=_SNAP)]
    kinds["year"] = Annotated[int | None, Option("--year", metavar="YEAR", help=_YEAR)]
    kinds["hours"] = Annotated[str | None, Option("--hours", metavar="FIRST..LAST", help=_HOURS)]
    kinds["percentile"] = Annotated[
        float | None, Option("--percentile", metavar="PERCENT", help=_PERCENTILE)
    ]
    kinds["peaks"] = Annotated[bool | None, Option("--peaks/--no-peaks", help=_PEAKS)]
    at = list(signature.parameters).index("columns")
    added = [own[at].replace(name=name, annotation=kind) for name, kind in kinds.items()]

    @functools.wraps(command)
    def wrapped(**arguments: Any) -> None:
        command(**{name: arguments[name] for name in signature.parameters})

    parameters = [*own[: at + 1], *added, *own[at + 1 :]]
    vars(wrapped)["__signature__"] = signature.replace(parameters=parameters)
    return wrapped
