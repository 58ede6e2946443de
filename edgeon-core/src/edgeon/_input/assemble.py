"""The stages in order: from the sheets of all inputs to one scenario."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import attrs

from edgeon._input.filling.areas import share_out_areas
from edgeon._input.filling.attaching import attach, nodes_from_places, take_ids_for_nodes
from edgeon._input.filling.hosting import (
    fill_missing_columns,
    hosted_records,
    mark_chosen,
    take_costs_of_nodes,
)
from edgeon._input.filling.lengths import fill_delays, with_delays
from edgeon._input.filling.lines.join import join_lines
from edgeon._input.filling.link_costs import with_costs
from edgeon._input.filling.mesh import estimated_links
from edgeon._input.filling.sizes import sized_sites
from edgeon._input.forecast.calendar import forecast_of
from edgeon._input.forecast.one_year import one_year
from edgeon._input.forecast.series import with_outlooks
from edgeon._input.hours.counters import take_counters
from edgeon._input.hours.joining import joined
from edgeon._input.hours.shapes import take_profiles
from edgeon._input.interpretation.interpret import interpret_tables, tables_of
from edgeon._input.interpretation.shown import interpreted
from edgeon._input.interpretation.table import Table
from edgeon._input.interpretation.value import ControlTotal
from edgeon._input.reading import Reading
from edgeon._input.review.control import control_totals
from edgeon._input.review.defaults import note_defaults
from edgeon._input.review.doubts import doubts
from edgeon._input.review.effects import idle_move_costs, warn_of_blocked_sites, warn_of_link_costs
from edgeon._input.review.tables import warn_of_added_prices, warn_of_overlaps, with_currency
from edgeon._input.review.unused import warn_of_unused_columns
from edgeon._input.rows import references
from edgeon._input.rows.checked import build_rows, give_ids, refuse_unknown_nodes
from edgeon._input.rows.directions import paired
from edgeon._input.rows.matrix import matrix_records
from edgeon._input.rows.merging import placed_records
from edgeon._input.rows.records import Records
from edgeon._input.rows.replacements import resolve_replacements
from edgeon._input.rows.settings import read_settings, warn_of_idle_settings
from edgeon._input.rows.sizing import resolve_sizing
from edgeon._input.rows.spellings import spell_resources_alike, spell_risks_alike
from edgeon._input.sheets.ofds import unflattened
from edgeon._input.sheets.sheet import Sheet
from edgeon._input.vocabulary.fields import ROW_TABLES
from edgeon._model.errors import InputError, InputWarning
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Scenario


def assemble(sheets: Sequence[Sheet], name: str, reading: Reading) -> Scenario:
    """Even if it raises, `reading` holds the interpretation as far as it got."""
    tables = tables_of(unflattened(list(sheets), reading), reading)
    totals: dict[Table, tuple[ControlTotal, ...]] = {}
    try:
        interpret_tables(tables, reading)
        warn_of_unused_columns(tables, reading)
        scenario, found = _scenario(tables, name, reading)
        if not reading.keeps_all_years:
            is_own = all(table.sheet.is_own or table.role == "settings" for table in tables)
            scenario = one_year(scenario, reading.forecast, reading, is_own=is_own)
        totals = control_totals(tables, found, scenario, reading)
    finally:
        reading.interpreted = interpreted(tables, totals)
    return scenario


@contextmanager
def warnings_issued(reading: Reading) -> Iterator[None]:
    """For programs, the doubts become Python's warnings."""
    try:
        yield
    finally:
        for doubt in reading.doubts:
            warnings.warn(doubt.message, InputWarning, stacklevel=4)


def reviewed(scenario: Scenario, reading: Reading, *, strict: bool) -> Scenario:
    if strict and scenario.assumptions:
        reading.doubts = list(doubts(scenario))
        listed = "".join(f"\n- {a.message} ({a.count:,}×)" for a in scenario.assumptions)
        raise InputError(f"--strict refuses to assume the following.{listed}")
    for note in reading.notes:
        reading.assume(note.message, note.count)
    scenario = attrs.evolve(
        scenario,
        assumptions=reading.assumptions,
        warnings=reading.doubts,
        interpretation=[line for sheet in reading.interpreted for line in sheet.lines()],
    )
    reading.doubts = list(doubts(scenario))
    # The scenario does not keep this one, as it may yet be given homes.
    reading.doubts += () if reading.gets_homes_later else idle_move_costs(scenario)
    return scenario


def _scenario(tables: list[Table], name: str, reading: Reading) -> tuple[Scenario, Records]:
    of_settings = [table for table in tables if table.role == "settings"]
    stated_name, settings, given_settings = read_settings(of_settings, reading)
    settings = with_currency(settings, tables, reading)
    given = {"links" if table.role == "matrix" else table.role for table in tables}
    given |= {"links" for table in tables if "uplink" in table.fields}
    found = _records(tables, reading)
    _connect(tables, found, given, reading)
    if not found["nodes"]:
        reading.raise_problems()
        source = tables[0].sheet.source if tables else name
        raise InputError(f"{source}: the network is empty: no nodes.")
    _host(found, given, reading)
    note_defaults(found, settings, given_settings, "links" in given, reading)
    fill_delays(found["links"], reading)
    for table in TABLES:
        give_ids(table, found[table])
    resolve_replacements(found, reading)
    resolve_sizing(found, reading)
    spell_risks_alike(found, reading)
    rows: dict[str, Any] = {table: build_rows(table, found[table], reading) for table in TABLES}
    reading.raise_problems()
    spell_resources_alike(found, rows)
    reading.forecast = forecast_of(found, reading)
    if "links" not in given:
        mesh = estimated_links(rows["nodes"], found["nodes"], reading)
        rows["links"] = build_rows("links", mesh, reading)
    rows["links"] = with_delays(rows["nodes"], rows["links"], reading)
    rows["links"] = with_costs(rows["links"], found["links"], reading)
    warn_of_added_prices(rows["sites"], settings, given_settings, reading)
    warn_of_idle_settings(rows["demands"], rows["sites"], rows["links"], reading)
    warn_of_link_costs(rows["links"], reading)
    if not all(record.sheet.is_verbatim for record in found["sites"]):
        warn_of_blocked_sites(rows["sites"], reading)
    series = joined(reading)
    scenario = Scenario(
        name=stated_name or name,
        settings=settings,
        hours=series.hours,
        profiles=series.profiles,
        assumptions=reading.assumptions,
        warnings=reading.doubts,
        **rows,
    )
    return scenario, found


def _records(tables: list[Table], reading: Reading) -> Records:
    found: Records = {role: [] for role in ROW_TABLES}
    for table in (table for table in tables if table.role == "profiles"):
        take_profiles(table, reading)
    for table in tables:
        if table.role == "matrix":
            found["links"] += paired(table, matrix_records(table, reading), reading)
        elif table.role in ROW_TABLES:
            own = placed_records(table, reading)
            take_counters(table, own, reading)
            found[table.role] += paired(table, own, reading) if table.role == "links" else own
    for role in "nodes", "demands":
        found[role] = with_outlooks(found[role], reading)
    if any(table.role == "matrix" for table in tables):
        reading.raise_problems()
    return found


def _connect(tables: list[Table], found: Records, given: set[str], reading: Reading) -> None:
    """Afterwards every link has two nodes, and every site and demand one."""
    references.name_nodes(found, reading)
    references.follow_joins(found)
    share_out_areas(found, reading)
    take_ids_for_nodes(found)
    references.leave_out_orphans(tables, found, reading)
    if "nodes" not in given:
        nodes_from_places(found, reading)
    references.resolve(found, reading)
    join_lines(found, reading)
    if "nodes" not in given:
        references.nodes_from_references(found, reading)
        references.resolve(found, reading)
    attach(found, "links" in given, reading)
    ids = {id_ for record in found["nodes"] if type(id_ := record.values.get("id")) is str}
    if ids:
        refuse_unknown_nodes([*found["links"], *found["sites"], *found["demands"]], ids, reading)
    warn_of_overlaps(found, reading)


def _host(found: Records, given: set[str], reading: Reading) -> None:
    is_topology = not found["sites"] and not found["demands"]
    for table in "sites", "demands":
        mark_chosen(table, found, reading)
        if table == "sites":
            take_costs_of_nodes(found, reading)
        if table == "sites" and found["sizes"]:
            found[table] = sized_sites(found, reading)
        else:
            is_missing = is_topology or table not in given
            found[table] += hosted_records(table, found["nodes"], found[table], is_missing, reading)
        fill_missing_columns(table, found[table], reading)
