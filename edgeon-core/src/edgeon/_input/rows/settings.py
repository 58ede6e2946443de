"""Settings from files and from `--set`, and the `--set` values of the four tables."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from edgeon._input.document import VERSION
from edgeon._input.interpretation.contents import content_of
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.solution_file import refuse_newer
from edgeon._input.vocabulary.cells import CellError, as_text, cell_tag, cell_text, json_in
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.parts import PARTS, PERCENT, TYPED
from edgeon._input.vocabulary.resources import resource_name
from edgeon._input.vocabulary.settings import OF_A_RISK, SETTINGS, setting_named
from edgeon._input.vocabulary.spelling import squeezed
from edgeon._input.vocabulary.units import ROUND_TRIP
from edgeon._input.vocabulary.values import parser
from edgeon._model.errors import InputError, unknown_name
from edgeon._model.fields import FieldError, described
from edgeon._model.rows import TABLES, Demand, Link, Site
from edgeon._model.settings import Settings


def read_settings(
    tables: Iterable[Table], reading: Reading
) -> tuple[str | None, Settings, set[str]]:
    """The scenario's name, if it states one, its settings, and which of them were given."""
    name, settings, given = None, Settings(), set()
    for table in tables:
        sheet, is_typed = table.sheet, table.sheet.style == "cells"
        for position, row in enumerate(sheet.rows):
            key, value = str(row.get("setting", "")).strip(), row["value"]
            where = sheet.where(position) if is_typed else f"{sheet.source}, settings"
            if squeezed(key) == "version" and (not is_typed or key == "version"):
                refuse_newer(cell_tag(value, "."), VERSION, sheet.source)
            elif squeezed(key) == "name":
                name = name or str(cell_text(value) if is_typed else as_text(value))
            elif is_typed and not (known := _meaning(table, key, row, reading))[0]:
                _warn_of_unknown(table, where, key, value, reading)
            elif is_typed and SETTINGS[str(known[0])].since > max(table.newest, 2):
                reading.warn(f"{where}: {key!r} is not used. To have it read, state version 3.")
            elif squeezed(key) != "format":
                field, unit = known if is_typed else (key, "")
                if key.startswith(OF_A_RISK):
                    field = key if is_typed else row["setting"]
                if is_typed and field == "currency":
                    value = cell_text(value) if value not in ("", None) else None
                try:
                    settings = _changed(settings, str(field), value, table.decimal, unit)
                    given.add(field)
                except InputError as error:
                    reading.refuse(f"{where}: {error}")
    for key, value in reading.sets.get("settings", {}).items():
        try:
            settings = _changed(settings, key, value, ".")
        except InputError as error:
            raise InputError(f"--set settings.{key}: {error}") from None
    named = map(setting_named, {*given, *reading.sets.get("settings", {})})
    return name, settings, {setting for setting, _ in filter(None, named)}


def warn_of_idle_settings(
    demands: Sequence[Demand], sites: Sequence[Site], links: Sequence[Link], reading: Reading
) -> None:
    """A row's own value wins over the settings', even over one that was just typed."""
    typed = {known[0] for key in reading.sets.get("settings", {}) if (known := setting_named(key))}

    def warn(name: str, rows: Sequence[object], taking: Iterable[bool], why: str) -> None:
        if name in typed and rows and not any(taking):
            reading.warn(f"--set settings.{name} changes nothing: every {why}.")

    for name, is_urgent in ("max_delay_ms", False), ("ultra_low_delay_ms", True):
        held = (d.max_delay_ms is None and d.ultra_low_latency == is_urgent for d in demands)
        why = "demand has its own max_delay_ms, or takes the other of the two limits"
        warn(name, demands, held, why)
    held = (site.max_usage is None and site.status != "forbidden" for site in sites)
    warn("max_site_usage", sites, held, "site that may be used has its own max_usage")
    held = (r.max_usage is None and r.bandwidth is not None for r in links)
    warn("max_link_usage", links, held, "link has its own max_usage, or no limit of bandwidth")
    homed = [d for d in demands if d.home is not None or reading.gets_homes_later] or demands
    held = (demand.move_cost is None for demand in homed)
    warn("move_cost", homed, held, "demand that could move has its own move_cost")


def _meaning(
    table: Table, key: str, row: dict[str, Any], reading: Reading
) -> tuple[str | None, str]:
    field, unit = setting_named(key) or (None, "")
    unit = str(row.get("unit") or unit)
    if (
        field
        and SETTINGS[field].unit == "ms"
        and ROUND_TRIP.search(key)
        and not ROUND_TRIP.search(unit)
    ):
        unit = f"{unit or 'ms'} round trip"
    if field in PARTS and not unit:
        unit = PERCENT if PERCENT in key else TYPED
    table.settings[key] = field, unit or (SETTINGS[field].unit if field else "")
    return field, unit


def _warn_of_unknown(table: Table, where: str, key: str, value: Any, reading: Reading) -> None:
    """A remark, a date or a header in other words is harmless. A figure may be a limit."""
    if squeezed(key) != "format" and content_of([str(value).rstrip("% ")]) in ("figures", "flags"):
        reading.warn(
            f"{where}: {key!r} is no setting, so its {value} is not used. If it is one, give it "
            f"with --set settings.NAME=VALUE. The names are {', '.join(SETTINGS)}."
        )


def _changed(
    settings: Settings, key: str, value: Any, decimal: str | None, unit: str = ""
) -> Settings:
    if (known := setting_named(key)) is None:
        raise unknown_name("setting", key, SETTINGS)
    field, unit = known[0], unit or known[1]
    try:
        if field == "risk_availability":
            return attrs.evolve(settings, risk_availability=_of_risks(settings, key, value, unit))
        change: dict[str, Any] = {
            field.rpartition(".")[2]: parser(field, SETTINGS[field], unit, decimal)(value)
        }
        if field.startswith("weights."):
            change = {"weights": attrs.evolve(settings.weights, **change)}
        return attrs.evolve(settings, **change)
    except (CellError, FieldError) as error:
        raise InputError(f"{field} {getattr(error, 'reason', error)}.") from None


def _of_risks(settings: Settings, key: str, value: Any, unit: str) -> dict[str, Any]:
    """From `risk_availability.NAME`, or from one cell of all: `flood=99.9%; duct 3=99.99%`."""
    if key.startswith(OF_A_RISK):
        given = {key.removeprefix(OF_A_RISK): value}
    elif str(value).lstrip().startswith("{"):
        given = value if isinstance(value, dict) else json_in(value, "object")
    else:
        pairs = [pair.rpartition("=") for pair in str(value).split(";") if pair.strip()]
        if not all(name.strip() for name, _, _ in pairs):
            raise CellError(f"must name each risk, as in flood=99.9%, and not be {value!r:.60}")
        given = {name.strip(): part for name, _, part in pairs}
    parse = parser("risk_availability", SETTINGS["risk_availability"], unit, None)
    return {**settings.risk_availability, **{name: parse(part) for name, part in given.items()}}


def defaults_of(table: str, reading: Reading) -> dict[str, Any]:
    """The checked `--set` values of a table. `TABLE.tags.NAME` gives a tag."""
    fields = {n: a for n, a in described(TABLES[table]).items() if a.kind not in ("text", "tags")}
    converters = {field.name: field.converter for field in attrs.fields(TABLES[table])}
    found: dict[str, Any] = {}
    for field, value in reading.sets.get(table, {}).items():
        if field.startswith("tags."):
            tag = cell_tag(value, ".") if value != "" else value
            found.setdefault("tags", {})[field.removeprefix("tags.")] = tag
            continue
        if (table, field) == ("links", "cost_per_km"):
            continue  # It waits for the lengths.
        if table == "demands" and field in ("home", "profile"):
            continue  # They are names, which the records resolve.
        owner, _, resource = field.partition(".")
        if field not in fields and not (owner == "resources" and resource and owner in fields):
            raise InputError(f"--set {table}.{field}: {unknown_name('field', field, fields)}")
        try:
            parsed = parser(field, fields_of(table)[field], "", ".")(value)
            if resource:
                parsed = {**found.get(owner, {}), resource_name(resource): parsed}
            found[owner] = converters[owner](parsed)
        except (CellError, FieldError) as error:
            raise InputError(f"--set {table}.{field} {getattr(error, 'reason', error)}.") from None
    return found
