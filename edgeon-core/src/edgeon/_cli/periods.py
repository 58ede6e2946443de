"""From the flags of `edgeon rollout` to its periods."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from edgeon._cli.study import Study
from edgeon._model.errors import InputError

if TYPE_CHECKING:
    from edgeon._model.period import Period

_FORMS = {
    "budget": "--budget takes MONEY, YEAR=MONEY or a list such as 5e5,3e5,none",
    "max_new_sites": "--max-new-sites takes N, YEAR=N or a list such as 5,3,none",
}


def read_periods(
    study: Study, years: int | None, growth: float, start: int | None
) -> Sequence["Period"]:
    from edgeon._input.forecast.periods import periods_of
    from edgeon._input.read import read_all_years
    from edgeon._input.vocabulary.years import CALENDAR
    from edgeon._model.wording import odd_growth
    from edgeon._model.years import dated_rows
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
    first = periods[0].scenario
    is_still = all(p.scenario.demands == first.demands for p in periods) and not dated_rows(first)
    if len(periods) > 1 and is_still:
        warn("Every year has the same demands. --growth 1.3 adds 30% a year.")
    elif stalls and int(periods[-1].id) > last > CALENDAR:
        warn(
            f"The forecast ends with {last}. After that only demands with a rate of their own "
            "grow, unless you give --growth."
        )
    return periods


def limited(periods: Sequence["Period"], field: str, flags: Iterable[object]) -> Sequence["Period"]:
    """Each flag is a figure, YEAR=FIGURE, or a list of either. A later one wins."""
    from edgeon._rollout.arguments import with_limit

    for flag in map(str, flags):
        parts = [part.strip() for part in flag.split(",")]
        if any(len(part) > 1 and part.startswith("0") and part.isdigit() for part in parts):
            name = field.replace("_", "-")
            raise InputError(f"In --{name} {flag}, a comma parts two years. Write 1000000 or 1e6.")
        if all("=" in part for part in parts):
            pairs = (part.rpartition("=") for part in parts)
            given: object = {year.strip(): _figure(field, flag, text) for year, _, text in pairs}
        else:
            amounts = [_figure(field, flag, part) for part in parts]
            given = amounts if len(amounts) > 1 else amounts * len(periods)
        periods = with_limit(periods, field, given)
    return periods


def _figure(field: str, flag: str, text: str) -> float | None:
    if text.strip().lower() == "none":
        return None
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{_FORMS[field]}, not {flag!r}.") from None
