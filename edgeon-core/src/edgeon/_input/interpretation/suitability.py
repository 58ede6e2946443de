"""Whether the values under a common header, such as Type or Status, are the field's."""

from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading
from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.headers import Match, field_of
from edgeon._input.vocabulary.risks import are_grades
from edgeon._input.vocabulary.spelling import mentions, squeezed
from edgeon._input.vocabulary.states import word_meanings
from edgeon._input.vocabulary.values import parser
from edgeon._input.vocabulary.years import YEARS, is_calendar_year
from edgeon._model.fields import FieldError
from edgeon._model.line import as_line

# A column that holds one of these is meant for EdgeON, whatever else is in it.
_OUR_WORDS = {"forbidden", "candidate", "required"}
_TRIED = 20_000
_SIDES = {"lat_side": "NS北南", "lon_side": "EWOL东西"}


def is_of_the_node(table: Table, header: str, match: Match) -> bool:
    """A node that is live has no edge site for that, unless its row gives the site's capacity."""
    if word_meanings(match.unit) or table.sheet.is_own:
        return False
    fields = {m.field for h in table.headers if (m := field_of("nodes", h))} | table.fields
    words = {squeezed(str(cell)) for cell in table.distinct(header)}
    is_ours = words & _OUR_WORDS or words <= {"existing"}
    return not is_ours and not fields & {"compute_capacity", "network_capacity", "size"}


def _is_list_of_pairs(cell: object) -> bool:
    """Anything else under that name was a tag before links had geometries, and stays one."""
    if isinstance(cell, str):
        return cell.startswith("[[")
    try:
        return as_line(cell) is not None
    except FieldError:
        return False


def _holds_years(table: Table, header: str, field: str) -> bool:
    """Under `End of life`, a 10 is more likely a lifetime than the number of a period."""
    if table.role == "demands" or header == field or mentions(header, "first"):
        return True
    return any(map(is_calendar_year, sample(table, header)))


def suits(table: Table, header: str, match: Match, reading: Reading) -> bool:
    """Whether a column with a common header is the field, even if a cell or two are wrong."""
    about, sheet = fields_of(table.role)[match.field], table.sheet
    if match.field in _SIDES:
        return all(
            str(c).strip()[:1].upper() in _SIDES[match.field] for c in table.distinct(header)
        )
    if match.field == "course":
        return all(
            _is_list_of_pairs(cell) for cell in table.cells(header, 20) or table.distinct(header)
        )
    if match.field == "position":
        return not sheet.shape and content_of(sample(table, header)) == "pairs"
    if match.field in ("size", "uplink", "geometry"):
        return False
    if match.field == "risks":
        return bool(cells := sample(table, header)) and not are_grades(header, cells)
    if match.field in ("year", "time"):
        return False  # Only if rows repeat, which shows once their ids and nodes are known.
    if match.field == "first_year" and table.role == "nodes" and not mentions(header, "first"):
        return False  # It is more likely the day on which the mast was built.
    if match.field in YEARS and not _holds_years(table, header, match.field):
        return False
    if match.field == "resources":
        return all(isinstance(c, dict) or {*"=:"} & {*str(c)} for c in sample(table, header))
    values = [row.get(header) for row in sheet.rows[:_TRIED]]
    if about.kind == "text":
        texts = [str(value) for value in values if isinstance(value, str | int)]
        are_names = not all(text.replace(".", "").isdigit() for text in texts)
        return match.field == "node" or (are_names and len(set(texts)) == len(values))
    parse, choices = parser(match.field, about, match.unit, None), about.choices
    fitting, odd = [], []
    for position, value in enumerate(values):
        try:
            parsed = parse(value)
        except CellError as error:
            parsed = 0.0 if "may mean" in str(error) else str(value)
        if parsed in choices if about.kind == "choice" else type(parsed) in (int, float):
            fitting.append(value)
        elif parsed is not None:
            odd.append(position)
    if not odd or any(squeezed(str(word)) in _OUR_WORDS for word in fitting):
        return bool(fitting)
    if len(fitting) >= (1 if match.field == "in_service" else len(odd)) and match.field not in (
        "kind",
        "status",
    ):
        return True
    if fitting and sheet.style == "cells":
        example = f"{values[odd[0]]}:{about.choices[0]}" if about.choices else ""
        way = f"give each such word a meaning: {table.unit_flag(header, example)}"
        table.other_uses[header] = ""
        reading.warn(
            f"{sheet.where(odd[0])}: {values[odd[0]]!r:.60} is no {match.field}, so the whole "
            f"column {header!r} went into tags. To use it, {way if example else 'mend such cells'}."
        )
    return False
