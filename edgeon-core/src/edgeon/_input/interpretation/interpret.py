"""The steps from sheets to interpreted tables."""

from collections.abc import Sequence
from pathlib import PurePath

from edgeon._input.interpretation.angles import angles_in
from edgeon._input.interpretation.budget_row import with_years_as_rows
from edgeon._input.interpretation.by_units import read_by_units
from edgeon._input.interpretation.candidate_links import find_candidate_links
from edgeon._input.interpretation.columns import map_columns
from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.coordinates import find_system
from edgeon._input.interpretation.grain import find_grains
from edgeon._input.interpretation.growth import find_growth_unit
from edgeon._input.interpretation.idle_flags import refuse_idle_flags
from edgeon._input.interpretation.left_out import leave_out_rows
from edgeon._input.interpretation.marks import find_decimals
from edgeon._input.interpretation.matrix import map_matrix
from edgeon._input.interpretation.metrics import with_metrics_as_columns
from edgeon._input.interpretation.nested import with_objects_as_columns
from edgeon._input.interpretation.references import find_references, referred_names
from edgeon._input.interpretation.resources import settle_resources
from edgeon._input.interpretation.risks import settle_risks
from edgeon._input.interpretation.roles import give_roles
from edgeon._input.interpretation.sequels import with_sequels_joined
from edgeon._input.interpretation.sizing import settle_sizing
from edgeon._input.interpretation.table import BY_POSITION, Table
from edgeon._input.interpretation.years import find_years
from edgeon._input.overrides import Condition
from edgeon._input.reading import Reading
from edgeon._input.sheets.sheet import Sheet, is_called
from edgeon._input.sheets.versions import spread_versions
from edgeon._input.vocabulary.fields import ROW_TABLES
from edgeon._input.vocabulary.headers import Match
from edgeon._input.vocabulary.states import JUNCTION_TAG, state_of
from edgeon._model.errors import InputError


def tables_of(sheets: Sequence[Sheet], reading: Reading) -> list[Table]:
    """Each with the shortest label that no sheet of another source answers to."""
    spread_versions(sheets)
    sources = {(sheet.file, sheet.part) for sheet in sheets}
    tables = []
    for sheet in map(with_years_as_rows, sheets):
        file = PurePath(sheet.file).name
        names = [sheet.part, f"{file} [{sheet.part}]"] if sheet.part else [file]
        own = (n for n in names if sum(is_called(*source, n) for source in sources) == 1)
        table = Table(sheet, next(own, sheet.source) if len(sources) < 200 else sheet.source)
        for reshaped in with_objects_as_columns, with_metrics_as_columns:
            if (sheet := reshaped(table, reading)) is not table.sheet:
                table = Table(sheet, table.label)
        table.angles = angles_in(table)
        table.newest = min(sheet.version or reading.newest, reading.newest)
        table.at_peaks = reading.overrides.peaks or table.newest < 3
        tables.append(table)
    return with_sequels_joined(tables, reading)


def interpret_tables(tables: list[Table], reading: Reading) -> None:
    give_roles(tables, reading)
    listing = [table for table in tables if table.role in ROW_TABLES]
    for table in listing:
        map_columns(table, reading)
        _find_merge(table, reading)
        _note_choosing(table, reading)
    ends = referred_names(tables)
    find_references(listing, ends, reading)
    settle_sizing(tables, reading)
    read_by_units(listing, reading)
    for table in listing:
        _find_status(table, reading)
        find_candidate_links(table, reading)
        find_growth_unit(table, reading)
    settle_resources(listing, reading)
    settle_risks(listing, reading)
    find_years(listing, reading)
    read = [table for table in tables if table.role != "skip"]
    for table in read:
        if table.role == "matrix":
            map_matrix(table, reading)
        find_system(table, reading)
    find_decimals(read, reading)
    for table in read:
        if table.role not in ("settings", "profiles"):
            leave_out_rows(table, ends, reading)
        for number in table.sheet.overfull:
            reading.refuse(
                f"{table.sheet.source}, row {number}: it has more cells than the header. Put text "
                f"or numbers that hold a {table.sheet.delimiter!r} in quotation marks."
            )
    find_grains(listing, reading)
    refuse_idle_flags(tables, reading)
    _report_skipped(tables, reading)


def _find_merge(table: Table, reading: Reading) -> None:
    for wanted in reading.overrides.merge if table.role in ("nodes", "demands") else ():
        if header := table.find(wanted):
            table.columns = {h: m for h, m in table.columns.items() if m.field != "id"}
            table.columns.setdefault(header, Match("id"))
            table.merge_by = (header,)
        elif wanted == BY_POSITION and table.role == "nodes":
            table.merge_by = (BY_POSITION,)
        else:
            continue
        reading.followed.add(("merge", wanted))


def _find_status(table: Table, reading: Reading) -> None:
    is_open = "status" not in {*table.fields, *reading.sets.get("sites", {})}
    is_open &= not table.sheet.table
    if (
        table.role == "sites"
        and is_open
        and (state := state_of(table.name)) not in (None, "candidate")
    ):
        table.status = str(state)
        reading.assume(
            f"{table.sheet.source}: by its name, its sites are {state}. If they are not, use "
            "--set sites.status=candidate."
        )


def _note_choosing(table: Table, reading: Reading) -> None:
    if table.role == "nodes":
        for text in (*reading.overrides.host_at, *reading.overrides.demand_at):
            if header := table.find(Condition.of(text).column):
                table.other_uses[header] = "chooses nodes"
        marks = {"Internal": "marks foreign nodes", JUNCTION_TAG: "marks junctions"}
        table.other_uses |= {header: marks[header] for header in table.headers if header in marks}


def _report_skipped(tables: list[Table], reading: Reading) -> None:
    messages, plain = [], set()
    for table in (
        t for t in tables if t.role == "skip" and not t.is_told and t.sheet.table != "skip"
    ):
        if table.sheet.is_hidden:
            messages.append(f"{table.sheet.source} is hidden.")
        elif (
            table.sheet.rows or (table.sheet.series and table.sheet.series.hours) or not tables[1:]
        ):
            is_pairs = "requests" in table.reason
            role = table.sheet.table or ("links" if is_pairs else "ROLE")
            messages.append(
                f"{table.sheet.source}: {table.reason}. {table.role_flag(role)} reads it"
                + (", with --column FIELD=HEADER for its columns." if role == "ROLE" else ".")
            )
            contents = (content_of(sample(table, header)) for header in table.headers)
            plain |= {messages[-1]} if {*contents} <= {"text"} else set()
    if all(table.role == "skip" for table in tables):
        raise InputError(messages[0] if messages else "The input has no table of nodes or links.")
    for message in messages:
        (reading.tell if message in plain else reading.warn)(f"Skipped: {message}")
