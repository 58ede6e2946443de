"""Unused columns that tell of years, or that rows are alternatives and should not add up."""

from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import flag, some
from edgeon._input.sheets.coded import count_of
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.headers import field_of
from edgeon._input.vocabulary.spelling import mentions
from edgeon._input.vocabulary.synonyms import CASES, SERVICES
from edgeon._input.vocabulary.years import is_calendar_year, without_year
from edgeon._model.period import LIMITS

_GROWTH = "growth cagr croissance wachstum crecimiento crescimento 增长"
_PARTS = "cell sector band technology class customer tenant name product segment"
_DISCOUNT = "discount wacc actualisation diskont descuento desconto 折现"
_READY = "available availability earliest ready rfs"
_ENDS = "end eol until expiry expires decommissioning decommission retirement retire closure"
_LIFETIME = (
    "life lifetime lifespan depreciation amortisation amortization amortissement nutzungsdauer "
    "lebensdauer abschreibung vida 寿命 折旧"
)
_RESIDUAL = "residual salvage resale scrap résiduelle restwert 残值"
_TREND = "inflation erosion escalation indexation"
_FEW_STEPS = 3


def as_forecast(table: Table, header: str) -> str:
    """What to say of the column, if anything."""
    if advice := _as_price(table, header) or _as_year(table, header):
        return advice
    if table.role not in ("nodes", "demands", "periods"):
        return ""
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
    if mentions(header, CASES):
        way = table.column_flag("time", header)
        return f"{added} {one} takes one, and {way} plans for each in turn."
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


def _as_price(table: Table, header: str) -> str:
    cells = sample(table, header)
    if table.role == "demands" or not any(c.isdigit() for c in str(cells)):
        return ""
    if mentions(header, _RESIDUAL):
        return "is unused. A rollout counts no residual value: what is built is paid in full."
    if mentions(header, _LIFETIME) and not any(map(is_calendar_year, cells)):
        return "is unused. Sites and links have no lifetime, but may have a last_year."
    name, year = without_year(header)
    match = field_of("links" if table.role == "links" else "sites", name) if year else None
    is_dated_price = match and match.field in ("fixed_cost", "running_cost", "unit_cost")
    if is_dated_price and match and match.field in fields_of(table.role):
        way = table.column_flag(match.field, header)
        return f"is unused. Prices are the same in every year; {way} takes this year's for all."
    return "is unused. Prices are the same in every year." * mentions(header, _TREND)


def _as_year(table: Table, header: str) -> str:
    field = "last_year" if mentions(header, _ENDS) else "first_year" * mentions(header, _READY)
    is_of_sites = table.role != "nodes" or "compute_capacity" in table.fields
    if not field or not is_of_sites or table.role in ("demands", "periods"):
        return ""
    if field in table.fields or not any(map(is_calendar_year, sample(table, header))):
        return ""
    if field not in fields_of(table.role) or (table.role, field) == ("nodes", "first_year"):
        return f"is unused. To give sites a {field}, list them in a table of sites."
    way = table.column_flag(field, header)
    return f"is unused, so all are there in every year. If it is their {field}, use {way}."


def _as_term(table: Table, header: str) -> str:
    if mentions(header, _DISCOUNT):
        return "is unused. A rollout has one rate for all years, as in --discount 0.08."
    if table.fields & {*LIMITS} and content_of(sample(table, header)) == "figures":
        return "is unused. A period has only a budget for building, and max_new_sites."
    return ""
