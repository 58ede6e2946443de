"""How the input was read, in the terminal."""

from collections.abc import Iterable

from edgeon._input.reading import Reading
from edgeon._model.scenario import Assumption
from edgeon._output.terminal import note, safe, say, warn


def show_reading(reading: Reading, assumptions: Iterable[Assumption], *, in_full: bool) -> None:
    show_sheets(reading, in_full=in_full, stderr=True)
    show_assumptions(assumptions)
    for doubt in reading.doubts:
        warn(safe(doubt.message))


def show_sheets(reading: Reading, *, in_full: bool, stderr: bool) -> None:
    """The short form is a line for each sheet that left anything to guess."""
    if in_full:
        lines = [line for sheet in reading.interpreted for line in sheet.lines()]
    else:
        guessed = (
            s for s in reading.interpreted if s.role != "skip" and (s.left_out or not s.is_own)
        )
        lines = [f"Read {sheet.summary()}" for sheet in guessed]
    if (years := reading.forecast.years) or reading.year:
        span = " to ".join(map(str, sorted({years[0], years[-1]}))) if years else "from 1"
        lines.append(
            f"Years: {span}" + f"; the demands are those of {reading.year}" * bool(reading.year)
        )
    if lines:
        say("\n".join(map(safe, lines)), stderr=stderr)


def show_assumptions(assumptions: Iterable[Assumption]) -> None:
    for assumption in assumptions:
        note(f"Assumed ({assumption.count:,}×): {safe(assumption.message)}")
