"""Rows that are no part of the network: filtered, out of service, totals and headings."""

from collections import Counter

from edgeon._input.interpretation.table import CHOOSING, Table
from edgeon._input.interpretation.totals import leave_out_headings, leave_out_totals
from edgeon._input.overrides import Condition
from edgeon._input.reading import Reading, flag, some
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.values import parser

_TO_BUILD = (
    " A planned link with a cost is a candidate that the plan may build: give it a column "
    "fixed_cost, or use --set links.cost_per_km=VALUE."
)


def leave_out_rows(table: Table, ends: set[str], reading: Reading) -> None:
    """`ends` are the names that links refer to."""
    filtered, keeps_all = set(), False
    for text in reading.overrides.where:
        condition = Condition.of(text)
        if header := table.find(condition.column):
            reading.followed.add(("where", text))
            # Only a list of the states to keep replaces the usual choice of them.
            filtered.add(header if condition.sign == "=" else "")
            keeps_all |= condition[1:] == ("=", "*") and header != table.header_of("in_service")
            table.other_uses[header] = CHOOSING
            table.leave_out(table.where(header, condition.fails), f"not {text}")
    if table.sheet.is_verbatim or table.role == "matrix":
        _hidden(table, reading)
        return
    if table.sheet.style == "cells" and not (table.sheet.shape or table.sheet.is_own or keeps_all):
        _struck(table, reading)
        leave_out_totals(table, ends, reading)
        leave_out_headings(table, ends, reading)
    if (header := table.header_of("in_service")) and header not in filtered:
        _out_of_service(table, header, reading)
    _hidden(table, reading)


def _hidden(table: Table, reading: Reading) -> None:
    sheet, hidden = table.sheet, table.sheet.hidden_rows
    if hidden and (read := [at for at, _ in table.kept() if sheet.number(at) in hidden]):
        reading.warn(
            f"{sheet.source}: rows that are hidden or filtered out were read too: "
            f"{table.rows_named(read)}. If they do not count, delete them or choose with --where."
        )


def _struck(table: Table, reading: Reading) -> None:
    sheet = table.sheet
    if sheet.struck and (out := [at for at, _ in table.kept() if sheet.number(at) in sheet.struck]):
        table.leave_out(out, "struck through")
        header = next(h for h in table.headers if h != table.header_of("in_service"))
        reading.tell(
            f"{sheet.source}: rows that are struck through were left out: {table.rows_named(out)}. "
            f"{flag('where', f'{table.label}:{header}=*')} keeps them."
        )


def _out_of_service(table: Table, header: str, reading: Reading) -> None:
    about, source = fields_of(table.role)["in_service"], table.sheet.source
    parse = parser("in_service", about, table.columns[header].unit, None)
    # A mast that is yet to be built will still need serving.
    gone = ("forbidden", "candidate") if table.role == "links" else ("forbidden",)
    others = table.where(header, lambda c: c is not None and parse(str(c).strip()) != "existing")
    words = {
        at: str(table.sheet.rows[at][header]).strip() for at in others if at not in table.statuses
    }
    states = {word: parse(word) for word in dict.fromkeys(words.values())}
    if out := [at for at, word in words.items() if states[word] in gone]:
        for at in out:
            table.leave_out([at], f"its {header} is {words[at]}")
        counts = ", ".join(f"{n:,} {word}" for word, n in Counter(words[at] for at in out).items())
        keep = flag("where", f"{table.label}:{header}=*")
        reading.warn(
            f"{source}: {table.role} that are not in service by {header!r} were left out "
            f"({counts}): {table.rows_named(out)}. {keep} keeps them."
            + _TO_BUILD
            * any(states[words[at]] == "candidate" for at in out)
        )
    if odd := [word for word, state in states.items() if state not in (None, "existing", *gone)]:
        rarest = min(odd, key=Counter(words.values()).__getitem__)
        without = flag("where", f"{table.label}:{header}!={rarest}")
        reading.warn(
            f"{source}: {table.role} whose {header!r} is {some(list(map(repr, odd)))} count as in "
            f"service. If {rarest!r} is not, use {without}."
        )
