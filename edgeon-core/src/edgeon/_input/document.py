"""A scenario as the plain data of its file."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any

import attrs

from edgeon._model.fields import described
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario
from edgeon._model.settings import Settings
from edgeon._model.versions import LATEST, added_values, additions, version_of

FORMAT, VERSION = "edgeon-scenario", LATEST


def row_document(row: Any) -> dict[str, Any]:
    """The row's values, without those that are absent."""
    values = {name: v for name in row.__match_args__ if (v := getattr(row, name)) is not None}
    if values.get("name") == row.id:
        del values["name"]
    if not row.tags:
        del values["tags"]
    if line := getattr(row, "geometry", None):
        values["geometry"] = line[:]
    return values | added_values(row)


def scenario_document(scenario: Scenario) -> dict[str, Any]:
    version, settings = version_of(scenario), scenario.settings
    later = described(Settings).keys() - described(Settings, version).keys()
    head = {"format": FORMAT, "version": version, "name": scenario.name}
    head["settings"] = attrs.asdict(
        settings, filter=lambda field, value: value not in (None, {}) and field.name not in later
    )
    if scenario.hours or scenario.profiles:
        head["hours"] = list(scenario.hours)
        head["profiles"] = scenario.profiles
    return head | {table: list(map(row_document, getattr(scenario, table))) for table in TABLES}


def plain(value: Any) -> Any:
    """For `json`'s `default`: tags may hold whatever a program put there."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def scenario_text(scenario: Scenario, *, only_ascii: bool = False) -> str:
    """One row a line, so that it can be edited and compared."""
    encode = json.JSONEncoder(ensure_ascii=only_ascii, default=plain).encode
    lines = []
    for key, value in scenario_document(scenario).items():
        if key in TABLES and value:
            text = "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        elif key == "profiles" and value:
            rows = (f"{encode(name)}: {encode(value[name])}" for name in value)
            text = "{\n  " + ",\n  ".join(rows) + "\n }"
        else:
            text = encode(value)
        lines.append(f" {encode(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def scenario_hash(scenario: Scenario) -> str:
    """Of all that decides a plan's validity and score. Names, tags and row order do not.

    Saved plans hold this hash, so what goes into it must never change.
    """
    if "hash" not in scenario._memo:
        scenario._memo["hash"] = _hash(scenario)
    return str(scenario._memo["hash"])


def network_hash(scenario: Scenario) -> str:
    """Of what a plan's ids stand for. Saved plans hold it, so it must never change either."""
    if "network hash" not in scenario._memo:
        tables = (
            sorted(scenario.node),
            sorted(map(attrgetter("id", "a", "b", "delay_ms", "bandwidth"), scenario.links)),
            sorted((s.id, s.node, s.compute_capacity, s.network_capacity) for s in scenario.sites),
        )
        digest = hashlib.sha256(json.dumps(tables).encode())
        scenario._memo["network hash"] = f"sha256:{digest.hexdigest()[:24]}"
    return str(scenario._memo["network hash"])


def _hash(scenario: Scenario) -> str:
    later = additions(Settings)
    settings = attrs.astuple(scenario.settings, filter=lambda field, _: field.name not in later)
    digest = hashlib.sha256(repr(settings).encode())
    for table, row_type in TABLES.items():
        fields = [name for name in described(row_type, 1) if name not in _NOT_HASHED]
        rows = sorted(map(attrgetter(*fields), getattr(scenario, table)), key=lambda row: row[0])
        digest.update(json.dumps(rows).encode())
        if version_of(scenario) > 1 and (added := _added(getattr(scenario, table))):
            digest.update(json.dumps(added, sort_keys=True).encode())
    if own := _hashed_additions(scenario.settings):
        digest.update(json.dumps(own, sort_keys=True).encode())
    for name in sorted({demand.profile for demand in scenario.demands if demand.profile}):
        digest.update(
            json.dumps(name).encode() + (scenario.profiles[name] + 0.0).astype("<f8").data
        )
    return f"sha256:{digest.hexdigest()[:24]}"


def _added(rows: Iterable[Any]) -> dict[str, dict[str, Any]]:
    return {row.id: values for row in rows if (values := _hashed_additions(row))}


def _hashed_additions(row: Any) -> dict[str, Any]:
    values = added_values(row).items()
    return {n: sorted(v) if n == "risks" else v for n, v in values if n not in _NOT_HASHED}


_NOT_HASHED = (
    *("name", "tags", "lat", "lon", "x_km", "y_km", "length_km", "currency"),
    *("availability", "risk_availability", "first_year", "last_year"),
)
