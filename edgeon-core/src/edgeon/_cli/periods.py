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
    from edgeon._input.vocabulary.years import CALENDAR
    from edgeon._model.wording import odd_growth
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
    if doubt := odd_growth(growth):
        warn(f"--growth {doubt}")
    start = reading.overrides.year if start is None else start
    periods = periods_of(study.grown(scenario), years, growth, start, reading.forecast)
    forecast = reading.forecast
    last = forecast.years[-1] if forecast.is_anchored else 0
    stalls = growth == 1 and any(o.figures and not o.growth for o in forecast.outlooks.values())
    if len(periods) > 1 and all(p.scenario.demands == periods[0].scenario.demands for p in periods):
        warn("Every year has the same demands. --growth 1.3 adds 30% a year.")
    elif stalls and int(periods[-1].id) > last > CALENDAR:
        warn(
            f"The forecast ends with {last}. After that only demands with a rate of their own "
            "grow, unless you give --growth."
        )
    return periods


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
