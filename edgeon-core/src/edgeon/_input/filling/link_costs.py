"""The cost of building a link, from its length."""

from collections.abc import Sequence
from typing import Any

import attrs

from edgeon._input.reading import Reading
from edgeon._input.rows.records import Record
from edgeon._input.vocabulary.cells import CellError
from edgeon._input.vocabulary.fields import fields_of
from edgeon._input.vocabulary.values import parser
from edgeon._model.errors import InputError
from edgeon._model.fields import FieldError, checked_value
from edgeon._model.rows import FIBRE_MS_PER_KM, Link

_FIELD = "cost_per_km"


def with_costs(links: Sequence[Link], records: Sequence[Record], reading: Reading) -> list[Link]:
    """A link's own rate adds to its fixed cost. That of `--set` is for those with neither."""
    own = {r.values.get("id"): r.values[_FIELD] for r in records if _FIELD in r.values}
    given = reading.sets.get("links", {}).get(_FIELD)
    if not own and given is None:
        return list(links)
    try:
        usual = _checked(parser(_FIELD, fields_of("links")[_FIELD], "", ".")(given))
    except (CellError, FieldError) as error:
        raise InputError(f"--set links.{_FIELD} {getattr(error, 'reason', error)}.") from None
    found = []
    for link in links:
        km = (
            link.length_km if link.length_km is not None else (link.delay_ms or 0) / FIBRE_MS_PER_KM
        )
        try:
            rate = _checked(own[link.id]) if link.id in own else 0.0 if link.fixed_cost else usual
            cost = link.fixed_cost + rate * km * (link.status == "candidate")
            found.append(link if cost == link.fixed_cost else attrs.evolve(link, fixed_cost=cost))
        except FieldError as error:
            raise InputError(f"links {link.id!r}: its {_FIELD} {error.reason}.") from None
    if given is not None and found == list(links):
        reading.warn(f"--set links.{_FIELD} changed nothing: no candidate link lacks a cost.")
    return found


def _checked(rate: Any) -> float:
    return float(checked_value(Link, "fixed_cost", rate))
