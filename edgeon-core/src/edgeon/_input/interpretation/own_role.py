"""What a sheet is by itself: by the user's word, its format, its name and its headers."""

from edgeon._input.interpretation.columns import asked_for
from edgeon._input.interpretation.contents import (
    content_of,
    names_in,
    sample,
)
from edgeon._input.interpretation.dimensions import is_priced
from edgeon._input.interpretation.nested import field_in
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.sheets.sheet import is_called
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.headers import field_of
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.synonyms import PERIODS, SHEET_NAMES
from edgeon._input.vocabulary.years import undated
from edgeon._model.errors import InputError

_PLACE = {"lat", "lon", "x_km", "y_km", "position"}
_OF_A_SITE = "node", "lat", "compute_capacity"
OFFERS, NEEDS = {"compute_capacity", "network_capacity"}, {"compute", "network"}


def first_role(table: Table, reading: Reading) -> None:
    _told(table, reading)
    if not table.role:
        table.role, table.reason = _guess(table, reading)


def _told(table: Table, reading: Reading) -> None:
    sheet = table.sheet
    table.role, table.reason = sheet.table, sheet.reason
    if sheet.is_hidden:
        table.role, table.reason = "skip", "it is hidden"
    for name, role in reading.overrides.roles.items():
        if not is_called(sheet.file, sheet.part, name):
            continue
        is_fixed = sheet.table not in ("", "skip", "nodes") or role in ("settings", "matrix")
        if role in ("skip", sheet.table) or not is_fixed:
            table.role, table.reason, table.is_told = role, "by --role", True
            reading.followed.add(("role", name))
        elif name == sheet.part:
            raise InputError(f"--role {name}={role}: {sheet.source} cannot be that.")


def named_role(table: Table) -> str | None:
    # A graph's edges have two ends, and edge servers have a node, a place or something to offer.
    if mentions(table.name, "edge") and (
        mentions(table.name, "site node dc location")
        or any((m := field_of("sites", h)) and m.field in _OF_A_SITE for h in table.headers)
    ):
        return "candidates"
    return next((role for role, words in SHEET_NAMES.items() if mentions(table.name, words)), None)


def fields_as(table: Table, role: str, reading: Reading) -> dict[str, str]:
    """By field, the header that would hold it if the sheet had this role."""
    matches = [(header, field_in(table, role, header)) for header in reversed(table.headers)]
    matches += [(h, match) for h, match in table.angles.items() if match.field in fields_of(role)]
    found = {
        undated(m.field)[0]: h for h, m in matches if m and (not m.is_weak or m.field in _PLACE)
    }
    return found | {match.field: header for _, header, match in asked_for(table, role, reading)}


def is_placed(table: Table, reading: Reading) -> bool:
    if table.sheet.shape or _PLACE & fields_as(table, "nodes", reading).keys():
        return True
    return any(content_of(sample(table, header)[:5]) == "points" for header in table.headers)


def has_lines(table: Table) -> bool:
    return any(content_of(sample(table, header)[:5]) == "lines" for header in table.headers)


def is_built(table: Table, reading: Reading) -> bool:
    """Whether its rows cost money or exist already, which only sites do."""
    fields = fields_as(table, "sites", reading)
    status = field_of("sites", fields.get("status", ""))
    has_traffic = "network" in fields_as(table, "nodes", reading)
    has_costs = "fixed_cost" in fields or ("compute_capacity" in fields and is_priced(table))
    return not has_traffic and (has_costs or bool(status and status.unit))


def _guess(table: Table, reading: Reading) -> tuple[str, str]:
    named, fields = named_role(table), fields_as(table, "nodes", reading).keys()
    as_link = fields_as(table, "links", reading).keys()
    if (
        has_lines(table)
        or {"a_lat", "b_lat"} <= as_link
        or ({"a", "b"} <= as_link and not table.sheet.shape)
    ):
        return "links", "its columns"
    placed, as_site = is_placed(table, reading), fields_as(table, "sites", reading).keys()
    at_nodes = placed or "node" in as_site
    as_period = fields_as(table, "periods", reading).keys()
    is_by_year = "year" in as_period and not at_nodes and not fields & (NEEDS | OFFERS)
    if is_by_year and not named and (mentions(table.name, PERIODS) or _has_budgets(table)):
        return "periods", "its columns"
    lists_sizes = as_site & OFFERS and mentions("".join(table.headers[:1]), SHEET_NAMES["sizes"])
    if not at_nodes and (named == "sizes" or lists_sizes):
        return "sizes", "its name"
    if named == "links" and not placed:
        return "links", "its name"
    if named in ("candidates", "sites", "demands", "nodes"):
        return "sites" if named == "candidates" else named, "its name"
    offers, needs = fields & OFFERS, fields & NEEDS
    if not placed and "node" in as_site and as_site & OFFERS and is_built(table, reading):
        return "sites", "its columns"
    if not placed and "node" in as_site and bool(offers) != bool(needs):
        return "sites" if offers else "demands", "its columns"
    if placed or fields & {"id", "name"}:
        return "nodes", "its columns"
    return "", ""


def _has_budgets(table: Table) -> bool:
    return any(mentions(header, "budget presupuesto orçamento 预算") for header in table.headers)


def link_ends(tables: list[Table], reading: Reading) -> set[str]:
    """The names at the ends of links, before their columns are settled."""
    found: set[str] = set()
    for table in (t for t in tables if t.role == "links" and not t.sheet.is_own):
        fields = fields_as(table, "links", reading)
        found.update(*(names_in(table, fields[end]) for end in "ab" if end in fields))
    return found
