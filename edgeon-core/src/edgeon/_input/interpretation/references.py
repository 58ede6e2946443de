"""Find by their values the columns that name nodes, where the headers did not tell."""

from edgeon._input.interpretation.contents import SAMPLE, keys_of, names_in, referring
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.sheets.coded import count_of
from edgeon._input.vocabulary.cells import NOTHING
from edgeon._input.vocabulary.headers import Match, field_of
from edgeon._input.vocabulary.spelling import mentions, squeezed
from edgeon._input.vocabulary.synonyms import GROUPINGS, NAME

_NAMES = {squeezed(word) for word in NAME.split()}


def referred_names(tables: list[Table]) -> set[str]:
    """All that the ends of links name."""
    typed = (table for table in tables if table.role == "links" and not table.sheet.is_own)
    columns = [(t, h) for t in typed for h, match in t.columns.items() if match.field in ("a", "b")]
    return set[str]().union(*(names_in(table, header) for table, header in columns))


def find_references(tables: list[Table], ends: set[str], reading: Reading) -> None:
    nodes = [table for table in tables if table.role == "nodes"]
    for table in nodes:
        if not table.sheet.is_own and not table.sheet.table:
            _find_ids(table, ends, reading)
    hosted = [table for table in tables if table.role in ("sites", "demands") and not table.area]
    for table in hosted:
        _join_on_a_shared_header(table, nodes, ends)
    has_links = any(table.role == "links" for table in tables)
    for table in (t for t in nodes if not t.sheet.is_own and not t.sheet.table):
        _find_uplink(table, nodes, ends, has_links)
    for table in (table for table in hosted if not table.sheet.is_own):
        headers = [(t, h) for t in nodes for f in ("id", "name") if (h := t.header_of(f))]
        _find_node(table, set[str]().union(ends, *(names_in(t, h) for t, h in headers)), reading)
        name = table.header_of("id") or ""
        if "node" in table.fields and squeezed(name) in _NAMES and table.columns[name].rank >= 0:
            # Such rows go by their nodes, and saved plans know them so.
            del table.columns[name]
        elif (
            "node" in table.fields
            and name
            and table.columns[name].rank >= 0
            and _is_a_kind(table, name)
        ):
            del table.columns[name]
    for table in (t for t in tables if t.role == "sizes" and "id" not in t.fields):
        for header in [header for header in keys_of(table) if header not in table.columns][:1]:
            table.columns[header] = Match("id")
    _find_sizes(tables)


def _is_a_kind(table: Table, header: str) -> bool:
    """A name that comes again at other nodes, as a chain of shops does, is no id."""
    nodes = table.groups([header, *table.headers_of("node")])
    return table.role == "demands" and count_of(table.groups([header])) < count_of(nodes) == len(
        nodes
    )


def _find_ids(table: Table, ends: set[str], reading: Reading) -> None:
    named = [header for field in ("id", "name") if (header := table.header_of(field))]
    if any(table.columns[header].rank < 0 for header in named) or (named and not ends):
        return
    if any(len(ends & (own := names_in(table, h))) > min(len(own), len(ends)) / 2 for h in named):
        return
    keys = {h: names for h, names in keys_of(table).items() if h not in table.columns}
    keys = {h: names for h, names in keys.items() if h not in table.other_uses}
    best = max(keys, key=lambda header: len(ends & keys[header]), default=None)
    if best and len(ends & keys[best]) > len(ends) / 2:
        table.columns = {h: match for h, match in table.columns.items() if match.field != "id"}
        table.columns[best] = Match("id")
        reading.assume(
            f"{table.sheet.source}: links name nodes by {best!r}, so it holds their ids."
        )
    elif not named and table.sheet.style == "cells":
        words = [h for h, names in keys.items() if not any(n[:1].isdigit() for n in names)]
        if words and table.headers.index(words[0]) < 2:
            table.columns[words[0]] = Match("name")


def _find_node(table: Table, names: set[str], reading: Reading) -> None:
    own = table.header_of("node")
    if table.joins or (own and table.columns[own].rank < 0):
        return
    is_placed = table.is_placed
    found = referring(table, names, numbers=True)
    if own in found or (own and not is_placed and not referring(table, names)):
        return
    if own and is_placed:
        # The town that a site is in need not be a node.
        del table.columns[own]
    free = [h for h in referring(table, names) if h not in table.columns | table.other_uses]
    if not own and not is_placed:
        # Where nothing else places a demand, the site that serves it is its node.
        free += [h for h in table.headers_of("home") if h in found and table.columns[h].rank >= 0]
    if free and table.header_of("id") not in found:
        table.columns = {h: match for h, match in table.columns.items() if match.field != "node"}
        table.columns[free[0]] = Match("node")
        if not field_of("nodes", free[0]):
            reading.assume(f"{table.sheet.source}: {free[0]!r} holds the names of its rows' nodes.")


def _join_on_a_shared_header(table: Table, nodes: list[Table], ends: set[str]) -> None:
    """`cellId` in one table is `cellId` in the other, though its values may also pass for ids."""
    own = table.header_of("node")
    for header in () if table.sheet.is_own else [own] if own else table.free[:3]:
        for other, key in ((t, key) for t in nodes if (key := t.find(header)) in t.free):
            names, known = names_in(table, header), names_in(other, key)
            if len(known) < len(other.sheet.rows) or not names or not names <= known:
                continue
            if not own and (table.is_placed or key not in keys_of(other)):
                continue
            table.columns.setdefault(header, Match("node", 0))
            if ends or len(nodes) > 1 or other.sheet.is_own or other.header_of("id"):
                table.joins, other.other_uses[key] = (other, key), "joins other tables"
            else:
                other.columns[key] = Match("id", 0)
            return


def _find_uplink(table: Table, nodes: list[Table], ends: set[str], has_links: bool) -> None:
    """A column that names another node for each row, where no link reaches these rows."""
    own = table.header_of("id") or table.header_of("name")
    if not own or "uplink" in table.fields or (has_links and not ends):
        return
    if 2 * len(ends & names_in(table, own)) > len(names_in(table, own)):
        return
    names = set[str]().union(*(names_in(t, h) for t in nodes for h in t.headers_of("id", "name")))
    rows = table.sheet.rows[:SAMPLE]
    found = [
        header
        for header in referring(table, names)
        if header in table.free
        and not mentions(header, GROUPINGS)
        and names_in(table, header) - NOTHING <= names
        and 2 * sum(row.get(header, row.get(own)) != row.get(own) for row in rows) >= len(rows)
        and not any(names_in(table, header) == names_in(table, h) for h in table.columns)
    ]
    if len(found) == 1:
        table.columns[found[0]] = Match("uplink", 0)
        table.guessed.append(found[0])


def _find_sizes(tables: list[Table]) -> None:
    sizes = [(t, header) for t in tables if t.role == "sizes" and (header := t.header_of("id"))]
    names = set[str]().union(*(names_in(table, header) for table, header in sizes))
    for table in (t for t in tables if names and t.role in ("nodes", "sites")):
        free = [h for h in referring(table, names) if h not in table.columns | table.other_uses]
        if free and "size" not in table.fields:
            table.columns[free[0]] = Match("size")
