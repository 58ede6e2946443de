"""What each sheet is, in the light of the others."""

from edgeon._input.interpretation.areas import find_areas
from edgeon._input.interpretation.contents import (
    keys_of,
    two_ends,
)
from edgeon._input.interpretation.dimensions import kind_of_figures
from edgeon._input.interpretation.further_links import further_links
from edgeon._input.interpretation.further_nodes import (
    further_nodes,
    places_at_nodes,
    skip_bare_lists,
    warn_of_further_nodes,
)
from edgeon._input.interpretation.own_role import (
    NEEDS,
    OFFERS,
    fields_as,
    first_role,
    is_placed,
    link_ends,
    named_role,
)
from edgeon._input.interpretation.sizing import find_profiles
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.headers import Match
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.synonyms import LOAD


def give_roles(tables: list[Table], reading: Reading) -> None:
    for table in tables:
        first_role(table, reading)
    guessed = [t for t in tables if not t.is_told and not t.sheet.table and not t.sheet.is_hidden]
    find_profiles(tables, guessed, reading)
    guessed = [table for table in guessed if table.role != "profiles"]
    _sites_as_nodes(tables, guessed, reading)
    _by_references(tables, guessed, reading)
    nodes = further_nodes(tables, guessed, reading)
    find_areas(tables, reading)
    warn_of_further_nodes(nodes, reading)
    places_at_nodes(tables, guessed, reading)
    skip_bare_lists(tables, guessed, reading)
    _skip_unknown(tables)
    further_links(tables, reading)
    _doubt_demands(guessed, reading)


def _sites_as_nodes(tables: list[Table], guessed: list[Table], reading: Reading) -> None:
    """Planners call masts and exchanges sites. So does EdgeON, only beside a table of nodes."""
    nodes = [t for t in tables if t.role == "nodes"]
    listed = [
        t for t in guessed if t.role in ("sites", "demands") and named_role(t) != "candidates"
    ]
    has_nodes = any(t not in guessed or named_role(t) or is_placed(t, reading) for t in nodes)
    if not listed:
        return
    ends = link_ends(tables, reading)
    if has_nodes and (not ends or any(ends & own for t in nodes for own in keys_of(t).values())):
        return
    for table in sorted(listed, key=lambda t: (not is_placed(t, reading), t.role != "sites"))[:1]:
        as_site, placed = fields_as(table, "sites", reading).keys(), is_placed(table, reading)
        has_traffic = "network" in fields_as(table, "nodes", reading)
        has_demands = any(t.role == "demands" for t in tables)
        if table.role == "demands":
            is_nodes = placed and not any(
                t.role == "sites" and is_placed(t, reading) for t in tables
            )
        elif has_traffic or not as_site & {*OFFERS, "fixed_cost"}:
            is_nodes = placed or bool(ends) or has_traffic
        else:
            is_nodes = placed and not has_demands and "fixed_cost" not in as_site
        if is_nodes:
            table.role, table.reason = "nodes", "no other sheet has them"


def _by_references(tables: list[Table], guessed: list[Table], reading: Reading) -> None:
    """Columns that hold the names of nodes are a link's ends, whatever they are called."""
    open_ = [
        table
        for table in tables
        if (table.role == "links" or (table in guessed and not is_placed(table, reading)))
        and not table.sheet.is_own
        and not table.sheet.shape
        and not {"a", "b"} <= fields_as(table, "links", reading).keys()
    ]
    for table in open_:
        fields = fields_as(table, "demands", reading).keys()
        may_move = fields & {"home", "move_cost"} and fields & NEEDS
        if table.role != "links" and table.newest >= 3 and may_move:
            continue
        others = [t for t in tables if t is not table and t.role in ("nodes", "sites", "")]
        for names in (names for other in others for names in keys_of(other).values()):
            if ends := two_ends(table, names, numbers=table.role == "links"):
                table.columns = {header: Match(end) for header, end in zip(ends, "ab", strict=True)}
                table.role, table.reason = "links", table.reason if table.is_told else "its values"
                reading.assume(
                    f"{table.sheet.source}: {ends[0]!r} and {ends[1]!r} hold the names of nodes, "
                    "so they are the ends of links."
                )
                break


def _doubt_demands(guessed: list[Table], reading: Reading) -> None:
    """A column of CPUs says what a place needs just as it says what a place offers."""
    roles = [table.role for table in guessed]
    for table in () if "sites" in roles and roles.count("demands") < 2 else guessed:
        if (table.role, named_role(table)) not in (("demands", None), ("nodes", "sites")):
            continue
        fields = fields_as(table, "nodes", reading).keys()
        has_rate = any(mentions(h, LOAD) and kind_of_figures(table, h) for h in table.headers)
        if "compute" in fields and "network" not in fields and not fields & OFFERS and not has_rate:
            reading.warn(
                f"{table.sheet.source}: its figures are read as demands, though they would suit "
                f"sites too. If they are capacities, use {table.role_flag('sites')}."
            )


def _skip_unknown(tables: list[Table]) -> None:
    for table in (table for table in tables if not table.role):
        headers = f"{table.headers!r:.150}"
        why = table.reason or f"it has no column of ids, names or positions among {headers}"
        table.role, table.reason = "skip", why
