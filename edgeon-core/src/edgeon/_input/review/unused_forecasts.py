"""Unused columns that tell of growth, or that rows are alternatives and should not add up."""

from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import flag, some
from edgeon._input.sheets.coded import count_of
from edgeon._input.vocabulary.headers import field_of
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.synonyms import SERVICES
from edgeon._input.vocabulary.years import CALENDAR, is_year, year_of

_GROWTH = "growth cagr croissance wachstum crecimiento crescimento 增长"
_CASES = "scenario case variant scénario szenario escenario cenário"
_PARTS = "cell sector band technology class customer tenant name product segment"
_DISCOUNT = "discount wacc actualisation diskont descuento desconto 折现"
_READY = "available availability earliest ready rfs"
_FEW_STEPS = 3


def as_forecast(table: Table, header: str) -> str:
    """What to say of the column, if anything."""
    if table.role not in ("nodes", "demands", "periods"):
        return _as_first_year(table, header)
    if mentions(header, _GROWTH) and any(c.isdigit() for c in str(sample(table, header))):
        way = f" {table.column_flag('growth', header)} takes this one." * (table.role != "periods")
        return f"is unused. A demand has one rate of growth, for all its loads and years.{way}"
    if table.role == "periods":
        return _as_term(table, header)
    node = table.header_of("node")
    if table.role != "demands" or not node or table.other_uses.get(header):
        return ""
    nodes, pairs, steps = (
        count_of(table.groups(own)) for own in ([node], [node, header], [header])
    )
    if pairs == nodes or (table.grain.things is not None and header not in table.grain.key):
        return ""
    words = sorted(str(cell).strip() for cell in table.distinct(header))
    added = f"is unused, so its rows ({some(words)}) are separate demands, whose loads add up."
    one = flag("where", f"{table.label}:{header}={words[0]}")
    if mentions(header, _CASES):
        return f"{added} {one} takes one."
    is_panel = pairs == nodes * steps and (steps >= _FEW_STEPS or nodes > 1)
    # Rows with limits of their own are services.
    terms = [node, *table.headers_of("max_delay_ms", "ultra_low_latency", "backups")]
    has_terms = count_of(table.groups(terms)) == pairs
    if is_panel and not has_terms and not mentions(header, f"{SERVICES} {_PARTS}"):
        return (
            f"{added} If they are times, {table.column_flag('time', header)} takes the peak; if "
            f"they are alternatives, {one} takes one."
        )
    return ""


def _as_first_year(table: Table, header: str) -> str:
    match = field_of("demands", header)
    if not mentions(header, _READY) and not (match and match.field == "first_year"):
        return ""
    if not any(is_year(cell) and (year_of(cell) or 0) > CALENDAR for cell in sample(table, header)):
        return ""
    return f"is unused: only demands have a first year. All {table.role} are there from the start."


def _as_term(table: Table, header: str) -> str:
    if mentions(header, _DISCOUNT):
        return "is unused. A rollout has one rate for all years, as in --discount 0.08."
    if "budget" in table.fields and content_of(sample(table, header)) == "figures":
        return "is unused. A period has only a budget, which limits what it spends on building."
    return ""
