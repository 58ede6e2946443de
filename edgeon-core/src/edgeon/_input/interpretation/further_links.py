"""Not every table with two ends a row holds links that traffic can use."""

from edgeon._input.interpretation.candidate_links import LINK_COSTS
from edgeon._input.interpretation.own_role import fields_as, has_lines, named_role
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.states import state_of
from edgeon._input.vocabulary.synonyms import REQUESTS


def further_links(tables: list[Table], reading: Reading) -> None:
    links = [table for table in tables if table.role == "links"]
    guessed = [t for t in tables if not t.is_told and not t.sheet.is_own]
    for table in (table for table in guessed if table.role == "matrix"):
        if links or mentions(" ".join([table.name, table.reason, *table.headers[:1]]), REQUESTS):
            table.role, table.reason = "skip", "a matrix of traffic, or one beside the links"
    sure = [table for table in links if _is_named(table) or _has_lengths(table, reading)]
    for table in (table for table in guessed if table in links):
        if table not in sure and (sure or mentions(table.name, REQUESTS)):
            table.role, table.reason = "skip", "its rows look like requests between nodes"
    links = [table for table in links if table.role == "links"]
    for table in (table for table in links if table in guessed and len(links) > 1):
        state = state_of(table.name)
        is_priced = fields_as(table, "links", reading).keys() & LINK_COSTS
        is_to_build = state == "candidate" and is_priced
        if not is_to_build and (not _is_named(table) or state not in (None, "existing")):
            reading.warn(
                f"{table.sheet.source} is one of {len(links)} tables read as links in service. If "
                f"it holds none, use {table.role_flag('skip')}."
            )


def _is_named(table: Table) -> bool:
    is_called_links = named_role(table) in ("links", "candidates")
    return bool(table.sheet.table) or table.is_told or is_called_links


def _has_lengths(table: Table, reading: Reading) -> bool:
    return has_lines(table) or bool(
        {"length_km", "a_lat"} & fields_as(table, "links", reading).keys()
    )
