"""Which version of the model a scenario needs. One that uses no addition stays version 1."""

from functools import cache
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
        rows = (row for table in TABLES for row in getattr(scenario, table))
        is_new = added_values(scenario.settings) or any(map(added_values, rows))
        is_new = is_new or any(site.status == "required" for site in scenario.sites)
        scenario._memo["version"] = LATEST if is_new else 1
    return int(scenario._memo["version"])
