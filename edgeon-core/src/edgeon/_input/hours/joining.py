"""The profiles of all tables, over one list of hours."""

import numpy as np

from edgeon._input.hours.choosing import picked, refuse_idle_choices, trimmed
from edgeon._input.hours.value import Series, span
from edgeon._input.reading import Reading, some
from edgeon._input.sheets.coded import Floats
from edgeon._model.errors import InputError
from edgeon._model.profiles import Profiles


def chosen(series: Series, reading: Reading) -> Series:
    """Stated profiles under `--hours`, `--percentile` and `--peaks`. The stated loads stay."""
    asked, names = reading.overrides, list(series.profiles)
    if not series.hours or (asked.hours, asked.percentile, asked.peaks) == (None, None, False):
        return series
    is_kept = picked(series.hours, series.source, reading)
    hours = tuple(hour for hour, kept in zip(series.hours, is_kept, strict=True) if kept)
    factors = series.profiles.factors[:, is_kept] if names else np.zeros((0, len(hours)))
    factors = trimmed(factors, names, f"{series.source}, profiles", reading)
    if asked.peaks:
        hours, factors = ("peak",), factors.max(axis=1, keepdims=True)
    return Series(series.source, hours, Profiles(names, factors))


def joined(reading: Reading) -> Series:
    refuse_idle_choices(reading)
    if len(reading.series) < 2:
        return reading.series[0] if reading.series else Series("", (), Profiles())
    hours: dict[str, None] = {}
    for series in sorted(reading.series, key=lambda series: -max(map(len, ("", *series.hours)))):
        # The hours of one day repeat on every day of a longer series.
        times = {_time(hour) for hour in hours}
        hours |= dict.fromkeys(hour for hour in series.hours if hour not in times)
    labels = sorted(hours) if all(hour[2:3] == ":" or hour[4:5] == "-" for hour in hours) else hours
    names = [name for series in reading.series for name in series.profiles]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        sources = " and ".join(own.source for own in reading.series if twice in own.profiles)
        raise InputError(f"The profile {twice!r} is given twice: in {sources}.")
    factors = [_over(list(labels), series, reading) for series in reading.series if series.profiles]
    return Series("", tuple(labels), Profiles(names, np.concatenate(factors) if names else None))


def _time(hour: str) -> str:
    return hour.rpartition(" ")[2]


def _over(hours: list[str], series: Series, reading: Reading) -> Floats:
    """Nothing says how it runs in the hours of other tables, so there it is at its peak."""
    own, factors = {hour: at for at, hour in enumerate(series.hours)}, series.profiles.factors
    columns = [own.get(hour, own.get(_time(hour), -1)) for hour in hours]
    if lacking := [repr(hour) for hour, at in zip(hours, columns, strict=True) if at < 0]:
        reading.warn(
            f"{series.source} has the hours {span(series.hours)}, and lacks those of other tables: "
            f"{some(lacking)}. In those, its demands are at their peaks."
        )
    return np.column_stack((factors, factors.max(axis=1)))[:, columns]
