"""Unused columns that tell of growth, or that rows are alternatives and should not add up."""

from collections import defaultdict

from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import flag, some
from edgeon._input.vocabulary.headers import field_of
from edgeon._input.vocabulary.spelling import folded, mentions

_GROWTH = "growth cagr croissance wachstum crecimiento crescimento 增长"
_CASES = "scenario case variant scénario szenario escenario cenário"
_FEW_STEPS = 3


def as_forecast(table: Table, header: str) -> str:
    """What to say of the column, if anything."""
    if table.role not in ("nodes", "demands", "periods"):
        return ""
    if mentions(header, _GROWTH) and any(c.isdigit() for c in str(sample(table, header))):
        way = f" {table.column_flag('growth', header)} takes this one." * (table.role != "periods")
        return f"is unused. A demand has one rate of growth, for all its loads and years.{way}"
    node = table.header_of("node")
    if table.role != "demands" or not node or table.other_uses.get(header):
        return ""
    at_node: dict[str, set[str]] = defaultdict(set)
    for _, row in table.kept():
        at_node[folded(row.get(node))].add(str(row.get(header, "")).strip())
    words = max(map(sorted, at_node.values()), key=len, default=[])
    if len(words) < 2:
        return ""
    added = f"is unused, so its rows ({some(words)}) are separate demands, whose loads add up."
    fields = {match.field for word in words[:20] if (match := field_of("demands", word))}
    if {"compute", "network"} <= fields:
        return f"{added} Give compute and traffic columns of their own."
    if mentions(header, _CASES):
        return f"{added} {flag('where', f'{table.label}:{header}={words[0]}')} takes one."
    is_panel = len(words) >= _FEW_STEPS and all(own == {*words} for own in at_node.values())
    if is_panel and content_of(sample(table, header)) == "figures":
        return f"{added} If they are hours, {table.column_flag('time', header)} takes the peak."
    return ""
