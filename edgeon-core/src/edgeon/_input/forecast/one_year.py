"""The one year of a forecast that a plain plan is for."""

import attrs

from edgeon._input.forecast.periods import Growing, fits_calendar, on_calendar, scenario_in
from edgeon._input.forecast.value import Forecast
from edgeon._input.reading import Reading, some
from edgeon._input.vocabulary.years import CALENDAR
from edgeon._model.errors import InputError
from edgeon._model.scenario import Scenario
from edgeon._model.years import dated_rows


def one_year(scenario: Scenario, forecast: Forecast, reading: Reading, *, is_own: bool) -> Scenario:
    """A file that EdgeON wrote `is_own`, and may be that of one year already."""
    asked, years = reading.overrides.year, forecast.years
    if not years and not forecast.outlooks:
        if asked is not None and dated_rows(scenario):
            return _dated(scenario, forecast, Growing(asked, asked, asked), reading)
        if not is_own:
            _say_years_are_unused(scenario, reading)
        if asked is not None and ("year", "") not in reading.followed:
            raise InputError(
                f"--year {asked}: the input has no forecast. Give it columns such as 'Traffic "
                f"{asked}', or a column Year; `edgeon check` shows how it is read."
            )
        return scenario
    first = years[0] if years else 1
    reading.year = year = asked or forecast.usual or first
    if year < first or first < CALENDAR < year:
        way = " A table of periods gives them their years." * (first < CALENDAR)
        raise InputError(f"--year {year}: the input's years start with {first}.{way}")
    if asked is None:
        _say_which(forecast, year, reading)
    elif years and year > years[-1] and not any(o.growth for o in forecast.outlooks.values()):
        reading.warn(
            f"The forecast ends with {years[-1]} and has no growth, so {year} is the same."
        )
    if year > first > CALENDAR and not forecast.is_anchored:
        reading.assume(
            f"The input does not say which year its figures are for: they are {first}'s. A table "
            "of periods says otherwise."
        )
    return _dated(scenario, forecast, Growing(first, year, year), reading)


def _dated(scenario: Scenario, forecast: Forecast, to: Growing, reading: Reading) -> Scenario:
    own = scenario_in(on_calendar(scenario, to.base), forecast, to)
    if not fits_calendar(own, to.year):
        reading.warn(
            "Sites or links have calendar years, which are unused, as the periods are numbered. A "
            "table of periods gives them their years."
        )
    return attrs.evolve(own, assumptions=reading.assumptions, warnings=reading.doubts)


def _say_years_are_unused(scenario: Scenario, reading: Reading) -> None:
    rows = [row for row in dated_rows(scenario) if row.last_year or row.status != "existing"]
    if rows:
        reading.tell(
            f"First and last years are unused, as no year is named: {some([r.id for r in rows])}. "
            "--year YEAR plans with the sites and links of one, and `edgeon rollout` with all."
        )


def _say_which(forecast: Forecast, year: int, reading: Reading) -> None:
    years, said = forecast.years, []
    if len(years) > 1:
        other = years[-1] if year != years[-1] else years[0]
        said.append(
            f"The input covers the years {years[0]} to {years[-1]}, and only {year} is used. "
            f"--year {other} takes another, and `edgeon rollout` plans them together."
        )
    elif any(outlook.growth for outlook in forecast.outlooks.values()):
        reading.note(
            f"The demands are those of the first year, before any growth. --year {year + 1} takes "
            "the next, and `edgeon rollout` plans several together."
        )
    if any(own["max_new_sites"] is not None for own in forecast.limits.values()):
        said.append("The periods' max_new_sites binds only `edgeon rollout`.")
    if any(own["budget"] is not None for own in forecast.limits.values()):
        said.append(
            "The periods' budgets bind only `edgeon rollout`. For a single plan, use "
            "--set settings.budget=VALUE."
        )
    if said:
        reading.tell(" ".join(said))
