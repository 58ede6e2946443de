"""The one year of a forecast that a plain plan is for."""

import attrs

from edgeon._input.forecast.periods import Growing, scenario_in
from edgeon._input.forecast.value import Forecast
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.years import CALENDAR
from edgeon._model.errors import InputError
from edgeon._model.scenario import Scenario


def one_year(scenario: Scenario, forecast: Forecast, reading: Reading) -> Scenario:
    asked, years = reading.overrides.year, forecast.years
    if not years and not forecast.outlooks:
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
    own = scenario_in(scenario, forecast, Growing(first, year, year))
    return attrs.evolve(own, assumptions=reading.assumptions, warnings=reading.doubts)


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
    if any(budget is not None for budget in forecast.budgets.values()):
        said.append(
            "The periods' budgets bind only `edgeon rollout`. For a single plan, use "
            "--set settings.budget=VALUE."
        )
    if said:
        reading.tell(" ".join(said))
