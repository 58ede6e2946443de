"""A column of names makes no network: a list of contacts has one too."""

from edgeon._input.interpretation.contents import (
    content_of,
    keys_of,
    names_in,
    referring,
    sample,
)
from edgeon._input.interpretation.dimensions import is_priced, kind_of_figures, load_of_hours
from edgeon._input.interpretation.own_role import (
    NEEDS,
    OFFERS,
    fields_as,
    is_built,
    is_placed,
    link_ends,
    named_role,
)
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.moments import hour_columns
from edgeon._input.vocabulary.spelling import mentions, words_in
from edgeon._input.vocabulary.synonyms import IDENTIFIERS


def further_nodes(tables: list[Table], guessed: list[Table], reading: Reading) -> dict[Table, bool]:
    """Returns those that were guessed to hold nodes, and whether links name their rows."""
    unsure = [t for t in guessed if t.role in ("nodes", "")]
    if not unsure or sum(t.role != "settings" and not t.sheet.is_unread for t in tables) < 2:
        return {}
    if len(unsure) == 1 and unsure[0].role and is_placed(unsure[0], reading):
        return {}
    ends = link_ends(tables, reading).union(*(names_in(t, h) for t in tables for h in t.columns))
    linked = [
        table
        for table in unsure
        if any(len(ends & names) >= min(2, len(names)) for names in keys_of(table).values())
    ]
    sure = _surely_nodes(tables, unsure, linked, reading)
    sure = sure or ([t for t in unsure if t.role][:1] if not ends else [])
    for table in unsure:
        if table in sure:
            table.role, table.reason = "nodes", table.reason or "links name its rows"
        else:
            table.role, table.reason = _beside_nodes(
                table, sure, table in linked, bool(ends), reading
            )
    return {t: t in linked for t in sure if not t.is_told and not t.sheet.table}


def warn_of_further_nodes(is_linked: dict[Table, bool], reading: Reading) -> None:
    placed = [table for table in is_linked if table.role == "nodes"]
    for table in (t for t in placed if len(placed) > 1 and not named_role(t) and not is_linked[t]):
        reading.warn(
            f"{table.sheet.source} is one of {len(placed)} tables read as nodes, which host, "
            f"demand and relay. If it holds users, use {table.role_flag('demands')}; other "
            "roles are sites, areas and skip."
        )


def places_at_nodes(tables: list[Table], guessed: list[Table], reading: Reading) -> None:
    """Towns with the names of a network's nodes are no second set of nodes."""
    nodes, ends = [table for table in tables if table.role == "nodes"], link_ends(tables, reading)
    for table in (t for t in guessed if t in nodes and len(nodes) > 1 and not named_role(t)):
        others = [other for other in nodes if other is not table and not table.sheet.shape]
        if any(_repeats_names(table, other, ends) for other in others):
            table.role, table.reason = "demands", "it names nodes"
            reading.warn(
                f"{table.sheet.source} names the nodes of another table, so its rows are read as "
                f"demands. If they are sites, use {table.role_flag('sites')}."
            )


def _repeats_names(table: Table, nodes: Table, ends: set[str]) -> bool:
    """Whether it mostly names those nodes, and links need none of its own names."""
    keys = keys_of(nodes).values()
    needed, known = (ends & set[str]().union(*own) for own in (keys_of(table).values(), keys))
    is_spare = not needed or (bool(nodes.sheet.shape) and needed <= known)
    return bool(known) and is_spare and any(referring(table, names) for names in keys)


def _surely_nodes(
    tables: list[Table], unsure: list[Table], linked: list[Table], reading: Reading
) -> list[Table]:
    sure = [t for t in tables if t.role == "nodes" and t not in unsure]
    sure += [t for t in unsure if t.role and (named_role(t) == "nodes" or is_placed(t, reading))]
    doubtful = [t for t in sure if t in unsure and t not in linked and not named_role(t)]
    if any(table in linked for table in sure):
        # Offices have positions too.
        sure = [t for t in sure if t not in doubtful or t.sheet.shape]
    offers = [t for t in doubtful if is_built(t, reading)]
    sure = [t for t in sure if t not in offers] or sure
    return sure or linked[:1] or [t for t in tables if t.role == "sites" and is_placed(t, reading)]


def _beside_nodes(
    table: Table, nodes: list[Table], is_linked: bool, has_links: bool, reading: Reading
) -> tuple[str, str]:
    """Its role, which is empty if it has none, and the reason."""
    fields = fields_as(table, "nodes", reading).keys()
    known = (names for other in nodes for names in keys_of(other).values())
    refers = any(referring(table, names) for names in known)
    if refers or is_placed(table, reading):
        if fields & OFFERS or is_built(table, reading) or (refers and "fixed_cost" in fields):
            return "sites", "its columns"
        if fields & NEEDS:
            return "demands", "its columns"
    kinds = {kind_of_figures(table, header) for header in table.headers}
    if refers and kinds & {"compute", "Mbit/s"}:
        return "sites" if is_priced(table) else "demands", "its units"
    if refers and table.newest >= 3 and any(map(load_of_hours, hour_columns(table.headers))):
        return "demands", "its hours"
    if refers:
        return "", "it names nodes, but no known figure"
    has_costs = "money" in kinds or "fixed_cost" in fields
    if nodes and has_costs and "compute" in kinds and not (is_linked or is_placed(table, reading)):
        return "sizes", "it has capacities and costs, and no places"
    if is_linked or (table.role and fields & (OFFERS | NEEDS) and not has_links):
        return "nodes", table.reason
    return "", "no link names its rows" if table.role else ""


def skip_bare_lists(tables: list[Table], guessed: list[Table], reading: Reading) -> None:
    """Site contacts and Users may be lists of people, which would then replace the defaults."""
    nodes = [table for table in tables if table.role == "nodes"]
    for table in (t for t in guessed if nodes and named_role(t) == t.role in ("sites", "demands")):
        if not table.sheet.rows or is_placed(table, reading) or _has_figures(table, reading):
            continue
        known = (names for other in nodes for names in keys_of(other).values())
        if len(words_in(table.name)) > 1 or not any(
            referring(table, n, numbers=True) for n in known
        ):
            table.role, table.reason = "skip", "it has no figures of sites or demands"


def _has_figures(table: Table, reading: Reading) -> bool:
    if fields_as(table, table.role, reading).keys() - {"id", "node"}:
        return True
    others = (header for header in table.headers if not mentions(header, IDENTIFIERS))
    return any(content_of(sample(table, header)) in ("figures", "states") for header in others)
