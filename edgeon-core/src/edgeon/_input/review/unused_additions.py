"""Unused columns that may hold risks, resources, protection or the sites to replace."""

from collections.abc import Sequence
from typing import Any

from edgeon._input.interpretation.columns import addition_in, is_taken
from edgeon._input.interpretation.contents import content_of, names_in, referring, sample
from edgeon._input.interpretation.risks import name_of_risk
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag, some
from edgeon._input.review.candidates import is_harmless
from edgeon._input.review.unused_forecasts import as_forecast
from edgeon._input.review.unused_sizing import as_ceiling, as_home
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.headers import field_of
from edgeon._input.vocabulary.resources import RESOURCE, is_resource, name_and_unit
from edgeon._input.vocabulary.risks import are_grades
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.states import flag_of, protection_of
from edgeon._input.vocabulary.values import ONE_SPARE

_OF_RISKS = "risk srlg duct conduit trench flood substation hazard risque risiko riesgo risco"
_OTHER_SIDE = {"sites": ("demands",), "sizes": ("demands",), "demands": ("sites", "sizes")}


def warn_of_addition(table: Table, header: str, tables: list[Table], reading: Reading) -> bool:
    """Whether it did."""
    advice = _by_version(table, header)
    if not advice and not table.sheet.is_verbatim:
        cells = sample(table, header)
        advice = (
            _as_risks(table, header, cells)
            or as_ceiling(table, header, cells)
            or as_home(table, header, tables, reading)
            or _as_resource(table, header, cells, tables)
            or _as_choice(table, header, cells, tables)
            or as_forecast(table, header)
        )
    if advice:
        confirm = flag("unused", f"{table.label}:{header}")
        reading.warn(f"{table.sheet.source}: {header!r} {advice} {confirm} confirms it as a tag.")
    return bool(advice)


def _by_version(table: Table, header: str) -> str:
    if not (added := addition_in(table, header)) or is_taken(table, header, added):
        return ""
    if added.field in ("year", "time"):
        return ""  # Most are the dates of building, and rows that repeat are refused anyway.
    version = table.newest
    since = max(fields_of(table.role)[added.field].since, 2)
    ways = [f"state version {since}"] * (version < since)
    ways += [f"name it {added.field}"] * (header != added.field)
    why = f"says that it is version {version}" if version < since else "takes only exact names"
    return (
        f"is only a tag, as the file {why}. To have it read, {' and '.join(ways)}, or use "
        f"{table.column_flag(added.field, header)}."
    )


def _as_risks(table: Table, header: str, cells: Sequence[Any]) -> str:
    if "risks" not in fields_of(table.role) or not mentions(header, _OF_RISKS):
        return ""
    if not are_grades(header, cells):
        is_text = content_of(cells) == "text"
        way = table.column_flag("risks", header)
        return f"is unused. If it names risks that rows share, use {way}." * is_text
    words = sorted({str(cell).strip() for cell in cells})
    if all(flag_of(word) is not None for word in words):
        way = f"If all that say yes fail together, use {table.column_flag('risks', header)}."
    else:
        unit = ",".join(
            f"{w}:{'none' if at else name_of_risk(header)}" for at, w in enumerate(words)
        )
        way = f"If all that say {words[0]!r} fail together, use "
        way = f"{way}{table.column_flag('risks', header, unit)}." * (
            len(words) < 7 and "," not in "".join(words)
        )
    return f"is unused, as its values ({some(words)}) are no names of risks. {way}".strip()


def _as_resource(table: Table, header: str, cells: Sequence[Any], tables: list[Table]) -> str:
    """Figures of one name on both sides, or beside a resource that only the other side has."""
    name = name_and_unit(header)[0]
    match = field_of(table.role, header)
    if match and is_resource(match.field) and content_of(cells) != "figures":
        return f"is unused, as it holds no amounts of {name}. Give each row's as a figure."
    if not name or content_of(cells) != "figures" or is_harmless(table, header, cells, "figures"):
        return ""
    for other in (t for t in tables if t.role in _OTHER_SIDE.get(table.role, ())):
        free = (h for h in other.headers if h not in other.columns | other.other_uses)
        if RESOURCE + name in other.fields or name in (name_and_unit(h)[0] for h in free):
            return (
                f"is unused, and the {other.role} have it too. If sites offer it and demands need "
                f"it, use {table.column_flag(RESOURCE + name, header)}."
            )
    return ""


def _as_choice(table: Table, header: str, cells: Sequence[Any], tables: list[Table]) -> str:
    is_spare = any(str(cell).strip().lower() in ONE_SPARE for cell in cells)
    if table.role == "demands" and is_spare and "backups" not in table.fields:
        way = table.column_flag("backups", header)
        return f"is unused, so no demand has a backup. {way} reads it."
    if table.role == "demands" and "protection" not in table.fields:
        kinds = [protection_of(str(cell)) for cell in cells]
        if {"link", "node"} & {*kinds} and (all(kinds) or mentions(header, "protection")):
            way = table.column_flag("protection", header)
            return f"is unused, so backups only survive the loss of a site. {way} reads it."
    if table.role == "sites" and "replaces" not in table.fields and (own := table.header_of("id")):
        ids = names_in(table, own)
        nodes = (names_in(t, h) for t in tables if t.role == "nodes" for h in t.columns)
        if header in referring(table, ids.difference(*nodes)) and names_in(table, header) != ids:
            way = table.column_flag("replaces", header)
            return f"is unused and names other sites. If a site replaces the one named, use {way}."
    return ""
