"""Which version of the model a scenario needs. One that uses no addition stays version 1."""

from functools import cache
from operator import attrgetter
from typing import Any

import attrs

from edgeon._model.fields import LATEST as LATEST
from edgeon._model.fields import described
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario


@cache
def additions(row_type: type) -> dict[str, Any]:
    """The fields that version 1 lacks, with their defaults."""
    names = described(row_type, LATEST).keys() - described(row_type, 1).keys()
    return {f.name: f.default for f in attrs.fields(row_type) if f.name in names}


def added_values(row: Any) -> dict[str, Any]:
    """What a row or the settings say that version 1 cannot."""
    defaults = additions(row.__class__)
    return {name: v for name, default in defaults.items() if (v := getattr(row, name)) != default}


def version_of(scenario: Scenario) -> int:
    if "version" not in scenario._memo:
        tables = [(scenario.settings,), *(getattr(scenario, table) for table in TABLES)]
        needed = [_version_of_rows(rows) for rows in tables if rows]
        needed += [2] * any(site.status == "required" for site in scenario.sites)
        needed += [3] * bool(scenario.hours or scenario.profiles)
        scenario._memo["version"] = max(needed)
    return int(scenario._memo["version"])


def _version_of_rows(rows: tuple[Any, ...]) -> int:
    row_type: type = type(rows[0])
    fields = described(row_type)
    used = (
        fields[name].since
        for name, default in additions(row_type).items()
        if list(map(attrgetter(name), rows)).count(default) < len(rows)
    )
    return max(used, default=1)
