"""Links are two-way, so a row for each direction would double their capacity."""

from typing import Any

from edgeon._input.interpretation.table import Table
from edgeon._input.reading import SHOWN, Reading, some
from edgeon._input.rows.merging import Rules, joined
from edgeon._input.rows.records import Record
from edgeon._input.vocabulary.spelling import folded

_WORSE: Rules = dict.fromkeys(("bandwidth", "max_usage", "availability"), min) | dict.fromkeys(
    ("length_km", "delay_ms", "unit_cost", "fixed_cost"), max
)
_Pair = tuple[Record, Record]


def paired(table: Table, records: list[Record], reading: Reading) -> list[Record]:
    sheet, asked = table.sheet, reading.option("directions")
    directed = [record for record in records if "direction" in record.values]
    is_undirected_graph = sheet.style == "graph" and sheet.table == "links" and not sheet.shape
    if not directed and (sheet.is_own or is_undirected_graph):
        return records
    is_matrix = table.role == "matrix"
    pairs = [] if asked == "keep" and not is_matrix else _opposites(directed or records)
    if directed:
        message = "The graph is directed: each edge, or pair of opposite edges, is a two-way link."
        reading.assume(message, len(directed) - len(pairs))
    if not pairs:
        return records
    names = some([f"{a.values['a']}–{a.values['b']}" for a, _ in pairs[:SHOWN]], len(pairs))
    is_sure = bool(directed or asked or is_matrix)
    if not is_sure and 2 * len(pairs) < 0.8 * len(records):
        reading.warn(
            f"{sheet.source}: some links are also listed the other way round, and count twice: "
            f"{names}. If those are their two directions, use --set input.directions=pair."
        )
        return records
    unequal = sum(not _are_alike(*pair) for pair in pairs)
    if unequal or not is_sure:
        reading.warn(
            f"{sheet.source}: opposite directions were joined into two-way links ({names})."
            + f" {unequal:,} differ, and take the smaller capacity and the longer delay."
            * bool(unequal)
            + " If they are separate links, use --set input.directions=keep." * (not is_matrix)
        )
    for pair in pairs:
        joined([*pair], _WORSE).values["is_paired"] = True
    if not is_matrix:
        table.leave_out((other.position for _, other in pairs), "the other direction of a link")
    dropped = {id(other) for _, other in pairs}
    return [record for record in records if id(record) not in dropped]


def _opposites(records: list[Record]) -> list[_Pair]:
    waiting: dict[tuple[Any, Any], list[Record]] = {}
    found = []
    for record in records:
        a, b = record.values.get("direction") or (record.values.get("a"), record.values.get("b"))
        if type(a) is not str or type(b) is not str or a == b:
            continue
        if "direction" not in record.values:
            a, b = folded(a), folded(b)
        others = waiting.get((b, a), [])
        if fitting := [at for at, o in enumerate(others[:20]) if _is_same_link(o, record)]:
            alike = (at for at in fitting if _are_alike(others[at], record))
            found.append((others.pop(next(alike, fitting[0])), record))
        else:
            waiting.setdefault((a, b), []).append(record)
    return found


def _are_alike(one: Record, other: Record) -> bool:
    return all(one.values.get(field) == other.values.get(field) for field in _WORSE)


def _is_same_link(one: Record, other: Record) -> bool:
    """The two sides of a ring also run from A to B and from B to A, as may an upgrade."""
    if one.values.get("status") != other.values.get("status"):
        return False
    lines = [[part.tolist() for part in r.values.get("parts", ())] for r in (one, other)]
    return lines[0] in (lines[1], [part[::-1] for part in reversed(lines[1])])
