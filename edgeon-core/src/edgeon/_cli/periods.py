"""From the flags of `edgeon rollout` to its periods."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from edgeon._cli.study import Study
from edgeon._model.errors import InputError

if TYPE_CHECKING:
    from edgeon._model.period import Period


def read_periods(
    study: Study, years: int | None, growth: float, start: int | None
) -> Sequence["Period"]:
    from edgeon._input.forecast.periods import periods_of
    from edgeon._input.read import read_all_years
    from edgeon._output.interpretation import show_reading
    from edgeon._output.terminal import warn

    if not study.inputs:
        raise InputError("Give the scenario to plan. `edgeon generate` makes one to try.")
    reading = study.reading()
    try:
        scenario = read_all_years(reading, study.inputs, study.plugins, strict=study.strict)
    except InputError:
        show_reading(reading, (), in_full=False)
        raise
    show_reading(reading, scenario.assumptions, in_full=False)
    if years is None and len(reading.forecast.years) < 2:
        raise InputError("The input has no forecast, so say how many years to plan: --years 4.")
    if 0 < growth < 1:
        warn(f"--growth {growth:g} shrinks demand. For {growth:.0%} more, give {1 + growth:g}.")
    start = reading.overrides.year if start is None else start
    return periods_of(study.grown(scenario), years, growth, start, reading.forecast)


def budgets(periods: Sequence["Period"], flags: Iterable[object]) -> Sequence["Period"]:
    """Each flag is MONEY, YEAR=MONEY, or a list of either. A later one wins."""
    from edgeon._rollout.arguments import with_budgets

    for flag in map(str, flags):
        parts = [part.strip() for part in flag.split(",")]
        if any(len(part) > 1 and part.startswith("0") and part.isdigit() for part in parts):
            raise InputError(f"In --budget {flag}, a comma parts two years. Write 1000000 or 1e6.")
        if all("=" in part for part in parts):
            pairs = (part.rpartition("=") for part in parts)
            periods = with_budgets(periods, {y.strip(): _money(flag, m) for y, _, m in pairs})
        else:
            amounts = [_money(flag, part) for part in parts]
            given = amounts if len(amounts) > 1 else amounts * len(periods)
            periods = with_budgets(periods, given)
    return periods


def _money(flag: str, text: str) -> float | None:
    if text.strip().lower() == "none":
        return None
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"--budget takes MONEY, YEAR=MONEY or a list such as 5e5,3e5,none, not {flag!r}."
        ) from None
